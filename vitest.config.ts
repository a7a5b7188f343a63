import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    setupFiles: ['test/support/setup.ts'],
    // Limits only end a test that hangs; no test measures speed.
    testTimeout: 240_000,
    hookTimeout: 240_000,
  },
});

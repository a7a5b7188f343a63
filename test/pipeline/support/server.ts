import { temporalProgram } from './cluster.mjs';

/** Without a server the tests that need one are skipped, loudly. In CI that is a failure. */
export const hasTemporal = await temporalProgram().then(
  () => true,
  (error) => {
    if (process.env.CI === 'true') throw error;
    const rule = '!'.repeat(100);
    process.stderr.write(`\n${rule}\nTHE TESTS AGAINST TEMPORAL ARE SKIPPED. ${error.message}\n${rule}\n`);
    return false;
  },
);

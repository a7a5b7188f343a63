import { expect } from 'vitest';

/** Numbers, or lists of them to any depth. */
export function expectClose(actual, expected, tolerance, label = '') {
  if (Array.isArray(expected)) {
    expect(actual, label).toHaveLength(expected.length);
    expected.forEach((value, at) => expectClose(actual[at], value, tolerance, `${label}[${at}]`));
  } else {
    expect(actual, label).toBeTypeOf('number');
    expect(Math.abs(actual - expected), `${label}: ${actual} for ${expected}`).toBeLessThanOrEqual(tolerance);
  }
}

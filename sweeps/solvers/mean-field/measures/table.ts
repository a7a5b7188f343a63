import { expect } from './expect.js';

/** Each kind of measure, by the key that marks it. */
export const MEASURE_KINDS = {
  expect,
};

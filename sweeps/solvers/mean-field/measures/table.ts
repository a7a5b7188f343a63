import { expect } from './expect.js';
import { charge, orderingVector, spin, structureFactor } from './order.js';
import { criticalTemperature, formFactor, pairAmplitude, pairingEigenvalues, pairs } from './pairing.js';

/** Each kind of measure, by the key that marks it. */
export const MEASURE_KINDS = {
  expect,
  spin,
  charge,
  structureFactor,
  orderingVector,
  pairs,
  pairAmplitude,
  pairingEigenvalues,
  formFactor,
  criticalTemperature,
};

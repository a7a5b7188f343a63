import { expect, test } from 'vitest';
import { SOBOL_DIMENSIONS, sobolCoordinate } from '../../core/numerics/sobol.js';

test('point 1000 of the Sobol sequence is that of scipy.stats.qmc.Sobol(16, scramble=False)', () => {
  const point = Array.from(
    { length: SOBOL_DIMENSIONS },
    (_, dimension) => sobolCoordinate(dimension)(1000) * 1024,
  );
  expect(point).toEqual([225, 99, 531, 693, 287, 929, 47, 921, 513, 71, 87, 261, 165, 393, 147, 379]);
});

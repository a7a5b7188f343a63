import { expect, test } from 'vitest';
import { solveExample } from '../support/solve.js';

test('zero-pi-junction reverses its current where the field passes the Andreev level', async () => {
  for (const { h, phi, current } of await solveExample('zero-pi-junction')) {
    if (h / 2 > 0.02 * Math.cos(phi / 2)) expect(current).toBeLessThan(0);
    else expect(current / (0.04 * Math.PI * Math.sin(phi / 2))).toBeCloseTo(1, 1);
  }
});

test('point-contact falls through plateaus at even integers', async () => {
  const values = (await solveExample('point-contact')).map((row) => row.conductance);
  for (const plateau of [8, 6, 4, 2, 0]) {
    expect(values.filter((value) => Math.abs(value - plateau) < 0.01).length).toBeGreaterThanOrEqual(2);
  }
});

test('majorana-peak is quantised beyond the critical field, and absent below it', async () => {
  for (const { h, bias, conductance } of await solveExample('majorana-peak')) {
    if (h > 0.8 && bias === 0) expect(conductance).toBeCloseTo(2, 5);
    else expect(conductance).toBeLessThan(0.2);
  }
});

test('proximity-effect decays over the thermal length', async () => {
  const [free, attractive] = await solveExample('proximity-effect');
  const decayRate = (row) => Math.log(row.pairs_at_10 / row.pairs_at_14) / 4;
  expect(decayRate(free)).toBeCloseTo(2 * Math.asinh((Math.PI * 0.08) / 2), 2);
  expect(decayRate(attractive)).toBeLessThan(0.9 * decayRate(free));
  expect(attractive.pairs_at_10).toBeGreaterThan(2 * free.pairs_at_10);
});

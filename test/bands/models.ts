import { expect } from 'vitest';
import { solveSweep } from '../support/solve.js';

export const ROOT3 = Math.sqrt(3);

const cycle = (name) =>
  [
    [1, 0],
    [-1, 1],
    [0, -1],
  ].map((cell) => ({ from: name, to: name, cell }));

/** Its Chern number is sign(t2 sin φ) for |M| < 3√3 |t2 sin φ| (Haldane, 1988). */
export const haldane = (t2, phi, M) => [
  { hopping: -1, neighbor: 1 },
  { hopping: `${t2} * exp(im * (${phi}))`, bonds: cycle('A') },
  { hopping: `${t2} * exp(-im * (${phi}))`, bonds: cycle('B') },
  { onsite: M, on: 'A' },
  { onsite: `-(${M})`, on: 'B' },
];

export const kaneMele = (lambda, rashba, M) => [
  { hopping: `-1 + ${rashba} * im * (sx * dy - sy * dx) / dist`, neighbor: 1 },
  { hopping: `${lambda} * im * sz`, bonds: cycle('A') },
  { hopping: `-${lambda} * im * sz`, bonds: cycle('B') },
  { onsite: M, on: 'A' },
  { onsite: `-(${M})`, on: 'B' },
];

/** The rows of a mean-field sweep, by default at μ = 0 on the coarsest grid. */
export function rowsOf({ solver = { mu: 0 }, ...sections }, options = {}) {
  return solveSweep({ ...sections, solver: { kind: 'mean-field', kgrid: 1, ...solver } }, options);
}

export const rowOf = async (sections, options = {}) => (await rowsOf(sections, options))[0];
export const column = (rows, name) => rows.map((row) => row[name]);

export function expectClose(actual, expected, tolerance = 1e-10) {
  const [found, wanted] = [actual, expected].map((values) => [values].flat(3));
  expect(found).toHaveLength(wanted.length);
  expect(found.every((value) => typeof value === 'number')).toBe(true);
  expect(Math.max(...found.map((value, at) => Math.abs(value - wanted[at])))).toBeLessThan(tolerance);
}

import { describe, expect, test } from 'vitest';
import { unattended } from '../../core/progress.js';
import { inspect, solveSweep } from '../support/solve.js';

const POLYGON = 'path: [-1, -3 + 2 * im, -0.5 + 0.3 * im, 0, 1 + im]';
const PATHS = ['path: radial', 'path: sawtooth', POLYGON];

/** Complex, without inversion symmetry, and paired if Δ is not 0. */
const disordered = (solver, pairing) => `
  lattice: { preset: square, size: [4, 3], boundary: open }
  model:
    - { hopping: -exp(0.3 * im * y * dx) + 0.4 * im * (dx * sy - dy * sx), neighbor: 1 }
    - { onsite: random() + 0.3 * sx }
    - { pairing: ${pairing} * exp(im * x) }
  solver: { ${solver}, mu: -0.7 }
  measure:
    hop: { densityMatrix: { from: [0, 0], to: [2, 1] } }
    spin: { expect: [{ field: [1, 2, 3], where: x == 1 }] }
    pair: { expect: [{ pairing: 1 + 2 * im, where: x == 2 and y == 0 }] }
    double: { expect: [{ hubbard: 1, where: x == 3 and y == 1 }] }`;

describe('all methods and paths agree with the mean-field solver on the density matrix', () => {
  test.each([
    [0, 0],
    [0.05, 0],
    [0, 0.4],
    [3, 0.4],
  ])('at T = %f and Δ = %f', async (temperature, pairing) => {
    const [exact] = await solveSweep(disordered(`kind: mean-field, temperature: ${temperature}`, pairing));
    for (const choice of ['method: spectrum', 'method: kpm', ...PATHS]) {
      const [row] = await solveSweep(
        disordered(`kind: green, temperature: ${temperature}, ${choice}`, pairing),
      );
      const digits = choice === 'method: kpm' && temperature === 0 ? 4 : 8;
      for (const column of ['hop', 'spin', 'pair', 'double']) {
        expect(row[column], `${column} by ${choice}`).toBeCloseTo(exact[column], digits);
      }
    }
  });
});

test.each(['method: spectrum', 'method: kpm', ...PATHS])(
  'a flat band exactly at mu is half filled by %s',
  async (choice) => {
    const text = (solver) => `
    lattice: { preset: kagome, size: [3, 3], particles: spinless }
    model: [{ hopping: -1, neighbor: 1 }]
    solver: { kind: green, mu: 2, ${solver} }
    measure: { n: { charge: { at: [0, 0] } } }`;
    const [row] = await solveSweep(text(choice));
    // Of 27 levels, nine flat ones and one that touches them lie at mu.
    expect(row.n).toBeCloseTo(22 / 27, choice === 'method: kpm' ? 3 : 8);
  },
);

test.each(PATHS)('two leads make an infinite chain, by %s', async (path) => {
  const rows = await solveSweep(`
    sweep: { m: [-2.5, -2, -1.2, 0, 0.3] }
    lattice: { preset: chain, size: [3], boundary: open }
    model: [{ hopping: -1, neighbor: 1 }]
    leads: { a: { attach: x == 0, direction: [-1] }, b: { attach: x == 2, direction: [1] } }
    solver: { kind: green, mu: m, ${path} }
    measure: { n: { charge: {} }, far: { densityMatrix: { from: [0], to: [2] } } }`);
  for (const { m, n, far } of rows) {
    const k = Math.acos(Math.min(1, m / -2));
    for (const value of n) expect(value).toBeCloseTo((2 * k) / Math.PI, 7);
    expect(far).toBeCloseTo(Math.sin(2 * k) / Math.PI, 7);
  }
});

test.each(PATHS)('a level in a wide band has Lorentzian tails, by %s', async (path) => {
  const [row] = await solveSweep(`
    lattice: { sites: { A: [0] }, particles: spinless }
    model: [{ onsite: 0.3 }]
    leads: { bath: { attach: true, selfEnergy: -0.2 * im } }
    solver: { kind: green, ${path} }
    measure: { n: { charge: { at: [0] } } }`);
  expect(row.n).toBeCloseTo(0.5 - Math.atan(1.5) / Math.PI, 9);
});

test('the centre of a flake of 5,121 sites has the bonds of the observables tutorial of Quantica.jl 1.4', async () => {
  const [row] = await solveSweep(`
    lattice:
      preset: square
      particles: spinless
      region: "sqrt(x^2 + y^2) < 40 * (1 + 0.2 * cos(5 * atan2(y, x))) - 1e-9"
      extent: 50
    model: [{ onsite: 4 }, { hopping: -1, neighbor: 1 }]
    solver: { kind: green, mu: 4, tolerance: 1e-6 }
    measure: { west: { densityMatrix: { from: [0, 0], to: [-1, 0] } } }`);
  expect(row.method).toBe('sparse');
  expect(row.west).toBeCloseTo(0.20447767, 6);
});

test.each(['spectrum', 'sparse', 'kpm'])(
  'the Green function of a long ring is that of the chain, by %s',
  async (method) => {
    const [row] = await solveSweep(`
    lattice: { preset: chain, size: [300], particles: spinless }
    model: [{ hopping: -exp(0.4 * im * dx), neighbor: 1 }]
    solver: { kind: green, mu: 0.1, method: ${method} }
    measure:
      G: { greenFunction: { from: [0], to: [3], energy: -0.1, broadening: 0.2 } }
      states: { ldos: { energy: -0.1, broadening: 0.2, where: x < 2 } }`);
    // G(n) = (λ exp(0.4 i))ⁿ / √(ω² − 4), where λ = i (√1.01 − 0.1) at ω = 0.2 i.
    const [root, decay] = [Math.sqrt(4.04), Math.sqrt(1.01) - 0.1];
    const [[real, imag]] = row.G;
    expect(real).toBeCloseTo((-(decay ** 3) * Math.cos(1.2)) / root, 8);
    expect(imag).toBeCloseTo((-(decay ** 3) * Math.sin(1.2)) / root, 8);
    expect(row.states).toEqual([0, 1].map(() => expect.closeTo(1 / (Math.PI * root), 8)));
  },
);

test('`auto` diagonalises a small system, and takes moments for a large warm one', async () => {
  const rows = await solveSweep(`
    sweep: { L: [4, 100] }
    lattice: { preset: square, size: [L, L], particles: spinless }
    model: [{ hopping: -1, neighbor: 1 }]
    solver: { kind: green, temperature: 0.1 }
    measure: { n: { charge: { at: [0, 0] } } }`);
  expect(rows.map((row) => row.method)).toEqual(['spectrum', 'kpm']);
  for (const { n } of rows) expect(n).toBeCloseTo(0.5, 8);
});

test.each([
  ['method: kpm, maxMoments: 64', /Raise `maxMoments`/],
  ['method: sparse, tolerance: 1e-14', /too sharp/],
])('a tolerance that %s cannot meet makes the row unconverged', async (choice, advice) => {
  const text = `
    lattice: { preset: chain, size: [3], boundary: open, particles: spinless }
    model: [{ hopping: -1, neighbor: 1 }]
    solver: { kind: green, mu: sqrt(2) + 1e-9, ${choice} }
    measure: { n: { charge: {} } }`;
  const [row] = await solveSweep(text, { anyStatus: true });
  expect(row.status).toBe('unconverged');
  expect(row.error).toMatch(advice);
});

test.each(['method: sparse', 'method: kpm'])(
  '%s resumes from a checkpoint to the same numbers',
  async (choice) => {
    const { sweep } = await inspect(disordered(`kind: green, temperature: 0.1, ${choice}`, 0.4));
    let [calls, saved] = [0, undefined];
    const whole = sweep.solve(0, { ...unattended, checkpoint: () => calls++ });
    let left = Math.floor(0.7 * calls);
    const stop = (snapshot) => {
      if (left-- > 0) return;
      saved = structuredClone(snapshot());
      throw new Error('stop');
    };
    expect(() => sweep.solve(0, { checkpoint: stop })).toThrow('stop');
    let again = 0;
    const resumed = sweep.solve(0, { restored: saved, checkpoint: () => again++ });
    expect(resumed.cells.slice(4)).toEqual(whole.cells.slice(4));
    expect(again).toBeLessThan(calls / 2);
  },
);

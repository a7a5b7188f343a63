import { describe, expect, test } from 'vitest';
import { expectClose } from '../support/close.js';
import { randomModel } from '../support/random-model.js';
import { solveSweep } from '../support/solve.js';

const PER_SITE = [
  'energy',
  'free_energy',
  'grand_potential',
  'density',
  'gap',
  'moment',
  'charge_order',
  'pair_amplitude',
];
const STEP = 1e-4;

describe.each([
  { seed: 1, paired: false },
  { seed: 2, paired: false },
  { seed: 3, paired: true },
  { seed: 4, paired: true },
])('a random model, seed $seed, paired: $paired', ({ seed, paired }) => {
  const { lattice, model } = randomModel(seed, { paired });
  const solver = {
    kind: 'mean-field',
    temperature: 0.2,
    pairing: paired,
    tolerance: 1e-11,
    starts: 2,
    kgrid: [3, 2],
  };

  test.each([{ filling: 1.3 }, { mu: 0.4 }])(
    'k-space, supercells and real space agree at %o',
    async (ensemble) => {
      const solveOn = async (size, kgrid) =>
        (
          await solveSweep({
            lattice: { ...lattice, size },
            model,
            solver: { ...solver, ...ensemble, kgrid },
          })
        )[0];
      const primitive = await solveOn([1, 1], [3, 3]);
      const others = [
        await solveOn([3, 1], [1, 3]),
        await solveOn(
          [
            [1, 1],
            [0, 3],
          ],
          [3, 1],
        ),
      ];
      if (!paired) others.push(await solveOn([3, 3], 1));
      expect(primitive.moment).toBeGreaterThan(0.01);
      expect(primitive.pair_amplitude > 1e-4).toBe(paired);
      for (const other of others) {
        for (const column of PER_SITE) expectClose(other[column], primitive[column], 1e-9, column);
        expectClose(other.site_spin.slice(-2), primitive.site_spin, 1e-9);
      }
    },
  );

  // Hellmann-Feynman holds only at a stationary point, so only if the field is the derivative of the energy.
  test.each([
    [{ hopping: 'g * (0.3 + im * sx)', bonds: [{ from: 'B', to: 'B', cell: [0, 1] }] }],
    [{ exchange: ['g', '-g', '2 * g'], bonds: [{ from: 'A', to: 'B', cell: [1, 1] }] }],
  ])('∂F/∂g is the expectation value of %o', async (term) => {
    const [below, centre, above] = await solveSweep({
      sweep: { g: [0.2 - STEP, 0.2, 0.2 + STEP] },
      lattice,
      model: [...model, term],
      solver: { ...solver, filling: 1.3 },
      measure: { term: { expect: [term] }, all: { expect: [...model, term] } },
    });
    expectClose((above.free_energy - below.free_energy) / (2 * STEP), centre.term / 0.2, 1e-8);
    expectClose(centre.all, centre.energy, 1e-10);
  });

  test('∂Ω/∂μ = −n, ∂Ω/∂T = −S, and the filling gives μ back', async () => {
    const [centre, lessMu, moreMu, colder, warmer] = await solveSweep({
      sweep: { zip: { m: [0, -1, 1, 0, 0], w: [0, 0, 0, -1, 1] } },
      lattice,
      model,
      solver: { ...solver, mu: `0.4 + ${STEP} * m`, temperature: `0.2 + ${STEP} * w` },
    });
    const slope = (from, to) => (to.grand_potential - from.grand_potential) / (2 * STEP);
    expectClose(slope(lessMu, moreMu), -Number(centre.density), 1e-7);
    expectClose(slope(colder, warmer), (centre.free_energy - centre.energy) / 0.2, 1e-7);
    const [canonical] = await solveSweep({ lattice, model, solver: { ...solver, filling: centre.density } });
    expectClose(canonical.chemical_potential, 0.4, 1e-8);
    expectClose(canonical.free_energy, centre.free_energy, 1e-9);
  });
});

test('a spin rotation of the whole model changes no energy', async () => {
  const rows = await solveSweep(`
    sweep: { a: [0, 0.7, pi / 2] }
    lattice: { preset: square, size: [[1, 1], [1, -1]] }
    model:
      - { hopping: -1, neighbor: 1 }
      - { hubbard: 6 }
      - { field: [0.3 * sin(a) * cos(1), 0.3 * sin(a) * sin(1), 0.3 * cos(a)] }
    solver: { kind: mean-field, kgrid: 6, filling: 1 }`);
  for (const row of rows) {
    expect(row.phase).toBe('non-collinear');
    expectClose([row.energy, row.magnetization], [rows[0].energy, rows[0].magnetization], 1e-7);
  }
});

test('the attractive Hubbard model is the repulsive one with down spins turned into holes', async () => {
  const [attractive, repulsive] = await solveSweep(`
    sweep: { U: [-3, 3] }
    lattice: { preset: honeycomb }
    model: [{ hopping: -1, neighbor: 1 }, { hubbard: U }]
    solver: { kind: mean-field, kgrid: 8, filling: 1, temperature: 0.1, pairing: true }`);
  expectClose(attractive.free_energy + 3 / 2, repulsive.free_energy, 1e-9);
  expectClose(Math.hypot(attractive.pair_amplitude, attractive.charge_order / 2), repulsive.moment, 1e-6);
});

import { expect, test } from 'vitest';
import { expectClose } from '../support/close.js';
import { solveExample, solveSweep } from '../support/solve.js';

/** Free electrons, one on each site, whose spins a field holds in a cone with the wave vector (2π/3, π). */
const cone = (rest) => `
parameters: { tilt: 0.4 }
lattice: { preset: square, size: [3, 2] }
model:
  - field: [sin(tilt) * cos(2 * pi * x / 3 + pi * y), sin(tilt) * sin(2 * pi * x / 3 + pi * y), cos(tilt)]
solver: { kind: mean-field, kgrid: 1, filling: 1 }
${rest}`;

test('components, sizes, angles and structure factors of a cone', async () => {
  const [row] = await solveSweep(
    cone(`measure:
  size: { spin: { part: size, mean: true } }
  polar: { spin: { part: polar, where: y == 0 } }
  azimuth: { spin: { part: azimuth, where: y == 0 } }
  net: { spin: { mean: true } }
  peaks: { structureFactor: { of: spin, q: [[0, 0], [2 * pi / 3, pi], [0, 3.1416]] } }
  wave: { orderingVector: { of: charge } }`),
  );
  expectClose(
    [row.size, row.polar, row.azimuth],
    [0.5, [0.4, 0.4, 0.4], [0, (2 * Math.PI) / 3, (-2 * Math.PI) / 3]],
    1e-12,
  );
  expectClose(row.net, [0, 0, Math.cos(0.4) / 2], 1e-12);
  expectClose(row.peaks, [Math.cos(0.4) ** 2 / 4, Math.sin(0.4) ** 2 / 8, 0], 1e-12);
  expect([row.wave, row.notes, row.phase]).toEqual([
    null,
    'wave: There is no charge order.',
    'non-collinear',
  ]);
});

test('the ordering vector is that of the strongest wave, in the first zone', async () => {
  const definition = cone('measure: { wave: { orderingVector: { of: spin } } }');
  expectClose(
    (await solveSweep(definition, { set: { tilt: '1.4' } }))[0].wave,
    [(2 * Math.PI) / 3, Math.PI, 0],
    1e-9,
  );
  expectClose((await solveSweep(definition))[0].wave, [0, 0, 0], 1e-9);
});

test('the triangular Hubbard model orders at the corner of the zone, at 120 degrees', async () => {
  const row = (await solveExample('triangular-spiral')).at(-1);
  expectClose(row.wave_vector, [(4 * Math.PI) / 3, 0, 0], 1e-9);
  expectClose(row.bragg_peak, row.moment ** 2 / 2, 1e-7);
  expect(row.phase).toBe('non-collinear');
});

test('charge and spin by sublattice and by orbital', async () => {
  const [row] = await solveSweep(`
    lattice: { preset: honeycomb, orbitals: { A: 2, B: 1 } }
    model:
      - { onsite: [[-1, 0, 0, 0], [0, -1, 0, 0], [0, 0, 1, 0], [0, 0, 0, -1]], on: A }
      - { onsite: 1, on: B }
    solver: { kind: mean-field, kgrid: 1, mu: 0 }
    measure:
      second: { charge: { on: A, orbitals: [1], mean: true } }
      first: { charge: { orbitals: [0] } }
      sz: { spin: { part: z, orbitals: [1] } }
      inside: { orderingVector: { of: charge } }`);
  expect([row.second, row.first, row.sz, row.inside]).toEqual([1, [2, 0], [-0.5, 0], [0, 0, 0]]);
  expect(row.phase).toBe('ferromagnet + charge order');
});

test('the extended Hubbard model passes from spin to charge order at U = 4V', async () => {
  const rows = await solveExample('extended-hubbard', { set: { U: '4' } });
  for (const { V, phase } of rows)
    if (V !== 1) expect(phase).toBe(V < 1 ? 'antiferromagnet' : 'charge order');
});

test('the honeycomb example is magnetic above U = 2.23 only', async () => {
  const rows = await solveExample('hubbard-honeycomb', { set: { T: '0' } });
  for (const { U, moment } of rows) expect(moment > 1e-4, `U = ${U}`).toBe(U > 2.3);
});

test('`phases` reads parameters, columns and measures, and the first rule that holds wins', async () => {
  const rows = await solveSweep(`
    sweep: { gap: [0, 1, 2, 3] }
    lattice: { preset: chain }
    model: [{ field: [0, 0, gap] }]
    solver: { kind: mean-field, kgrid: 1, filling: 1 }
    measure: { sz: { spin: { part: z, mean: true } } }
    phases:
      - { name: weak, when: sz > 0.1 and gap_result < 1.5 }
      - { name: middle, when: moment > 0.1 and gap < 2.5 }
      - { name: strong, when: moment > 0.1 }`);
  expect(rows.map(({ phase }) => phase)).toEqual([null, 'weak', 'middle', 'strong']);
});

test.each([
  [
    'measure: { a: { structureFactor: { of: spin, q: [pi, pi] } } }',
    /measure\.a\.structureFactor\.q.*does not fit/,
  ],
  ['measure: { a: { charge: { orbitals: [1] } } }', /counted from 0 to 0/],
  ['measure: { a: { spin: { where: x > 9 } } }', /selects no site/],
  ['measure: { a: { pairAmplitude: [{ hubbard: 1 }] } }', /`pairing` terms only/],
  ['measure: { a: { excitations: { window: [0, 12] } } }', /within the bands 0 to 11/],
  ['measure: { a: { structurFactor: { of: spin, q: [0, 0] } } }', /Did you mean "structureFactor"/],
  ['phases: [{ name: a, when: momemt > 0 }]', /phases\[0\]\.when.*Did you mean "moment"/],
])('%s is refused', async (section, message) => {
  await expect(solveSweep(cone(section))).rejects.toThrow(message);
});

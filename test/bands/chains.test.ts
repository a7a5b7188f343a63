import { describe, expect, test } from 'vitest';
import { solveExample } from '../support/solve.js';
import { column, expectClose, haldane, rowOf, rowsOf } from './models.js';

const { PI } = Math;
const wrap = (phase) => Math.atan2(Math.sin(phase), Math.cos(phase));

describe('Zak phase', () => {
  const dimers = (inside, across, M = 0) => [
    { hopping: inside, bonds: [{ from: 'A', to: 'B' }] },
    { hopping: across, bonds: [{ from: 'B', to: 'A', cell: [1] }] },
    { onsite: M, on: 'A' },
    { onsite: -M, on: 'B' },
  ];
  const lattice = { vectors: [[2]], sites: { A: [0.2], B: [0.8] }, particles: 'spinless' };
  const measure = { zak: 'zak', bare: { zak: { positions: false } } };

  test('the SSH chain has its electrons in the middle of the strong bonds', async () => {
    const rows = await rowsOf({
      sweep: { w: [0.3, 0.9999, 1, 1.0001] },
      lattice,
      model: dimers(1, 'w'),
      measure,
    });
    expect(column(rows, 'bare')).toEqual([0, 0, null, PI]);
    expectClose([rows[0].zak, rows[1].zak, rows[3].zak], [PI / 2, PI / 2, -PI / 2], 1e-9);
    expect(rows[2].notes).toMatch(/^zak: The gap closes at k = \(-?0.5\)/);
  });

  test('it is 2π times the centre of charge of a polar dimer, also with the vector reversed', async () => {
    const rows = await rowsOf({
      sweep: { a: [2, -2] },
      lattice: { ...lattice, vectors: [['a']] },
      model: dimers(4, 0, 3),
      measure,
    });
    expectClose(
      column(rows, 'zak'),
      [1, 1].map(() => PI * (0.2 * 0.2 + 0.8 * 0.8)),
    );
  });

  test('the Rice-Mele chain has half the solid angle that its field encloses', async () => {
    const row = await rowOf({ lattice, model: dimers(0, 4, 3), measure });
    expectClose(row.bare, 2 * PI * 0.2);
  });

  test('a supercell of three cells has three times the charge, at the same places', async () => {
    const model = [
      ...dimers('0.7 + 0.2 * im', 1, 0.4),
      { hopping: '0.1 * im', bonds: [{ from: 'A', to: 'A', cell: [1] }] },
    ];
    const rows = await rowsOf({
      sweep: { n: [1, 2, 3] },
      lattice: { ...lattice, size: 'n' },
      model,
      measure,
    });
    expectClose(
      column(rows, 'zak'),
      [0, PI, 0].map((shift) => wrap(rows[0].zak + shift)),
      1e-9,
    );
    expect(Math.abs(Math.sin(2 * rows[0].zak))).toBeGreaterThan(0.1);
  });

  test('across the zone of a Chern insulator it winds by −2πC', async () => {
    const rows = await rowsOf({
      sweep: { k: { from: 0, to: 1, points: 13 } },
      lattice: { preset: 'honeycomb', particles: 'spinless' },
      model: haldane(0.2, 1.5, 0.3),
      measure: { zak: { zak: { line: { origin: [0, 'k'], vector: [1, 0] } } } },
    });
    expectClose(
      rows.slice(1).reduce((sum, row, at) => sum + wrap(row.zak - rows[at].zak), 0),
      -2 * PI,
      1e-8,
    );
  });
});

describe('Majorana number', () => {
  const measure = { majorana: 'majorana' };

  test('the Kitaev example is topological for |μ| < 2t', async () => {
    const rows = await solveExample('kitaev-chain');
    const expected = ({ mu, Delta }) => (Math.abs(mu) > 2 ? 1 : Math.abs(mu) < 2 && Delta !== 0 ? -1 : null);
    expect(column(rows, 'majorana')).toEqual(rows.map(expected));
  });

  test.each([1, 2, 3])('a Rashba wire on %i sites turns topological at h² = Δ² + μ²', async (size) => {
    const rows = await rowsOf({
      sweep: { h: [0, 0.4999, 0.5, 0.5001, 1] },
      lattice: { preset: 'chain', size },
      model: [
        { hopping: '-1 + 0.4 * im * sy * dx', neighbor: 1 },
        { onsite: '2 + h * (0.6 * sx + 0.8 * sz)' },
        { pairing: '0.3 * exp(0.9 * im)' },
      ],
      solver: { mu: 0.4 },
      measure,
    });
    expect(column(rows, 'majorana')).toEqual([1, 1, null, -1, -1]);
  });

  test('it tells whether a ribbon of complex pairing has end modes', async () => {
    const ribbon = (length, boundary, measures) =>
      rowsOf({
        sweep: { mu: [-4, -2.7, -1.3, 0.2] },
        lattice: { preset: 'square', size: [length, 3], boundary: [boundary, 'open'], particles: 'spinless' },
        model: [
          { hopping: -1, neighbor: 1 },
          { onsite: '0.1 * y' },
          { pairing: '0.6 * dx + 0.3 * exp(im) * dy', neighbor: 1 },
        ],
        solver: { mu: 'mu' },
        measure: measures,
      });
    const numbers = column(await ribbon(1, 'periodic', measure), 'majorana');
    const spectra = column(await ribbon(30, 'open', { bands: 'bands' }), 'bands');
    const modesPerEnd = spectra.map(
      ([levels]) => levels.filter((level) => Math.abs(level) < 1e-3).length / 2,
    );
    expect(numbers).toEqual([1, -1, 1, -1]);
    expect(modesPerEnd.map((count) => (-1) ** count)).toEqual(numbers);
  });

  test('pairing from an attraction alone gives it too', async () => {
    const row = await rowOf({
      lattice: { preset: 'chain', particles: 'spinless' },
      model: [
        { hopping: -1, neighbor: 1 },
        { density: -1.5, neighbor: 1 },
      ],
      solver: { filling: 0.4, pairing: true, kgrid: 32 },
      measure,
    });
    expect(row.majorana).toBe(-1);
  });
});

test.each([
  ['chain', 'majorana', /needs a `pairing` term/],
  ['square', 'zak', /needs a line through the zone, such as `line: { vector: \[1, 0\] }`/],
  ['square', { zak: { line: { vector: [2, 0] } } }, /line must cross the zone once/],
  ['square', { majorana: { line: { origin: [0, 0.2], vector: [1, 0] } } }, /line\.origin: .* 0 or 1\/2/],
])('on a %s lattice %j is refused', async (preset, bad, message) => {
  const model = [{ hopping: -1, neighbor: 1 }];
  await expect(rowOf({ lattice: { preset }, model, measure: { bad } })).rejects.toThrow(message);
});

import { describe, expect, test } from 'vitest';
import { inspect, solveSweep } from '../support/solve.js';

describe('a mean field with leads', () => {
  test("gives Anderson's local moment, which sets in at U = π Γ", async () => {
    const rate = 0.2;
    const rows = await solveSweep(`
      sweep: { U: [0.5, 0.8, 2] }
      lattice: { sites: { A: [0] } }
      model: [{ onsite: -U / 2 }, { hubbard: U }]
      leads: { metal: { attach: true, selfEnergy: -${rate} * im } }
      solver: { kind: mean-field, mu: 0 }`);
    for (const { U, moment, density } of rows) {
      let spin = 0.5;
      for (let pass = 0; pass < 2000; pass++) spin = Math.atan((U * spin) / rate) / Math.PI;
      expect(moment).toBeCloseTo(spin, 6);
      expect(density).toBeCloseTo(1, 7);
    }
    expect(rows[0].moment).toBeLessThan(1e-6);
    expect(rows[1].moment).toBeGreaterThan(0.1);
    expect(rows[0]).toMatchObject({ energy: null, free_energy: null, gap: null, chemical_potential: 0 });
  });

  test('agrees with the diagonalisation of a long closed system, at a temperature that hides its ends', async () => {
    const solver =
      'solver: { kind: mean-field, mu: -0.4, temperature: 0.3, pairing: true, magnetism: none, starts: 1 }';
    const [open] = await solveSweep(`
      lattice: { preset: chain, size: [4], boundary: open }
      model: [{ hopping: -1, neighbor: 1 }, { hubbard: -1.5 }]
      leads:
        left:
          attach: x == 0
          direction: [-1]
          model: [{ hopping: -1, neighbor: 1 }, { pairing: 0.5 }]
          phase: 0.7
      ${solver}
      measure: { pair: { expect: [{ pairing: im, where: x == 1 }] } }`);
    const [closed] = await solveSweep(`
      lattice: { preset: chain, region: x > -20.5 and x < 3.5 }
      model:
        - { hopping: -1, neighbor: 1 }
        - { hubbard: -1.5, where: x >= 0 }
        - { pairing: 0.5 * exp(0.7 * im), where: x < 0 }
      ${solver}
      measure: { pair: { expect: [{ pairing: im, where: x == 1 }] } }`);
    open.site_density.forEach((value, site) => expect(value).toBeCloseTo(closed.site_density[20 + site], 7));
    expect(Math.abs(open.pair)).toBeGreaterThan(1e-3);
    expect(4 * open.pair).toBeCloseTo(24 * closed.pair, 7);
  });

  test('conserves the supercurrent through a region with a self-consistent gap', async () => {
    const [row] = await solveSweep(`
      lattice: { preset: chain, size: [5], boundary: open }
      model: [{ hopping: -1, neighbor: 1 }, { hubbard: -1.2 }]
      leads:
        left: { attach: x == 0, bcs: { gap: 0.4, rate: 0.7 }, phase: 1.3 }
        right: { attach: x == 4, bcs: { gap: 0.4, rate: 0.7 } }
      solver: { kind: mean-field, mu: -0.5, pairing: true, magnetism: none, starts: 1 }
      measure:
        left: { josephson: left }
        right: { josephson: right }
        bonds: { bondCurrents: {} }`);
    expect(row.left).toBeGreaterThan(0.1);
    expect(row.right + row.left).toBeCloseTo(0, 6);
    expect(row.bonds).toHaveLength(4);
    for (const [, , current] of row.bonds) expect(current).toBeCloseTo(row.right, 6);
  });

  test('is polarised along a magnetic lead, whichever way that points', async () => {
    const rows = await solveSweep(`
      sweep: { angle: [0, 1] }
      lattice: { preset: chain, size: [1], boundary: open }
      model: [{ onsite: -0.5 }, { hubbard: 1 }]
      leads:
        magnet:
          attach: x == 0
          direction: [1]
          model: [{ hopping: -1, neighbor: 1 }, { field: [0, sin(angle), cos(angle)] }]
      solver: { kind: mean-field, mu: 0.3, temperature: 0.05 }`);
    const [[x, y, z]] = rows[1].site_spin;
    const size = rows[0].site_spin[0][2];
    expect(Math.abs(size)).toBeGreaterThan(0.01);
    [x, y, z].forEach((part, axis) =>
      expect(part).toBeCloseTo(size * [0, Math.sin(1), Math.cos(1)][axis], 6),
    );
  });

  test.each([
    ['filling: 1', '', /need a `mu`/],
    ['mu: 0, kgrid: 4', '', /`kgrid` can only be 1/],
    ['mu: 0', 'measure: { levels: { bands: { path: [[0], [0.5]], points: [3] } } }', /contacts has no bands/],
  ])('refuses %s %s', async (keys, measure, message) => {
    const text = `
      lattice: { preset: square, size: [2, 2], boundary: [open, periodic] }
      model: [{ hopping: -1, neighbor: 1 }, { hubbard: 1 }]
      leads: { left: { attach: x == 0, direction: [-1, 0] } }
      solver: { kind: mean-field, ${keys} }
      ${measure}`;
    await expect(inspect(text)).rejects.toThrow(message);
  });
});

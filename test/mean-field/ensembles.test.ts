import { expect, test } from 'vitest';
import { expectClose } from '../support/close.js';
import { solveSweep } from '../support/solve.js';

const valleys = (electrons, more = '') => `
lattice: { preset: chain, orbitals: 2, particles: spinless }
model: [{ hopping: -1, neighbor: 1 }, { density: 1.5, neighbor: 0 } ${more}]
solver: { kind: mean-field, kgrid: 8, conserved: [K, Q], electrons: ${electrons} }`;

test('each conserved label has its own electrons and its own chemical potential', async () => {
  const [row] = await solveSweep(valleys('{ K: 3/8, Q: 1/8 }'));
  expectClose(row.energy, (-2 - 2 * Math.SQRT2) / 8 - 2 / 8 + (1.5 * 3) / 64, 1e-10);
  expectClose(row.chemical_potentials, [-Math.SQRT1_2 + 1.5 / 8, -1 - Math.SQRT1_2 + (1.5 * 3) / 8], 1e-8);
});

test('a label that some term does not conserve is refused', async () => {
  await expect(solveSweep(valleys('0.5', ', { onsite: 0.1 * sx }'))).rejects.toThrow(/"K" is not conserved/);
  await expect(solveSweep(valleys('{ K: 0.5 }'))).rejects.toThrow(/label "Q" are missing/);
});

test('a `charge` matrix makes the interaction act on the valley polarisation', async () => {
  const [row] = await solveSweep(`
    lattice: { preset: chain, orbitals: 2, particles: spinless }
    model: [{ density: -1, charge: sz, neighbor: 1 }]
    solver: { kind: mean-field, kgrid: 4, filling: 1, temperature: 0.4, fock: false }
    measure: { polarisation: { expect: [{ onsite: sz }] } }`);
  // The Curie-Weiss equation of two Fermi levels split by 2 z V p.
  expect(Math.abs(row.polarisation)).toBeGreaterThan(0.5);
  expectClose(row.polarisation, Math.tanh(row.polarisation / 0.4), 1e-7);
});

test('with pairing, [up, down] fixes both counts, and its potentials give them back', async () => {
  const model = (field) => `
    lattice: { preset: square }
    model: [{ hopping: -1, neighbor: 1 }, { hubbard: -6 }, { field: [0, 0, ${field}] }]
    measure: { sz: { spin: { part: z, mean: true } } }
    solver: { kind: mean-field, kgrid: 6, temperature: 0.6, pairing: true, magnetism: collinear, `;
  const [fixed] = await solveSweep(`${model(0)} electrons: [0.42, 0.38] }`);
  expectClose([fixed.density, fixed.sz], [0.8, 0.02], 1e-9);
  expect(fixed.pair_amplitude).toBeGreaterThan(0.1);
  const [up, down] = fixed.chemical_potentials;
  const [open] = await solveSweep(`${model(up - down)} mu: ${(up + down) / 2} }`);
  expectClose([open.density, open.sz, open.pair_amplitude], [0.8, 0.02, fixed.pair_amplitude], 1e-6);
});

test('at zero temperature μ lies in the middle of a gap, and a level at μ is half filled', async () => {
  const dimer = (ensemble) => `
    lattice: { sites: { A: [0], B: [1] } }
    model: [{ onsite: 3 * x - 1 }]
    solver: { kind: mean-field, ${ensemble} }`;
  const [[gapped], [pinned], [empty]] = await Promise.all(
    ['filling: 1', 'mu: 2', 'filling: 0'].map((ensemble) => solveSweep(dimer(ensemble))),
  );
  expect([gapped.chemical_potential, gapped.gap]).toEqual([0.5, 3]);
  expect(pinned.site_density).toEqual([2, 1]);
  expect([empty.chemical_potential, empty.gap, empty.energy]).toEqual([null, null, 0]);
});

test('real-space BdG: a magnetic impurity turns the local gap round once it binds a quasiparticle', async () => {
  const [weak, strong] = await solveSweep(`
    sweep: { J: [0.5, 8] }
    lattice: { preset: square, size: [6, 6] }
    model: [{ hopping: -1, neighbor: 1 }, { hubbard: -3 }, { field: [0, 0, J], where: site == 0 }]
    solver: { kind: mean-field, kgrid: 1, mu: -2, pairing: true, magnetism: collinear, starts: 2 }
    measure: { local: pairs, sz: { spin: { part: z, mean: true } } }`);
  const relative = ({ local }) =>
    (local[0][7] * local[21][7] + local[0][8] * local[21][8]) / Math.hypot(local[21][7], local[21][8]) ** 2;
  expectClose([36 * weak.sz, 36 * strong.sz], [0, 0.5], 1e-7);
  expectClose(relative(weak), 1, 0.01);
  expect(relative(strong)).toBeLessThan(0);
});

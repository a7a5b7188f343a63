import { expect, it } from 'vitest';
import { expectClose } from '../support/close.js';
import { inspect, solveExample, solveSweep } from '../support/solve.js';
import { hubbard, openChain, ring } from './support.js';

const isotropic = (J) => [J, 0, 0, 0, J, 0, 0, 0, J];

async function perturb(lattice, model, solver) {
  const [row] = await solveSweep({ lattice, model, solver: { kind: 'perturbation', ...solver } });
  return row;
}

it('gives 4t²/(U − V) on each bond in superexchange', async () => {
  for (const { U, V, exchanges, bonds, remainder } of await solveExample('superexchange')) {
    expectClose([exchanges, remainder], [[isotropic(4 / (U - V)), isotropic(4 / (U - V))], 0], 1e-13);
    expect(bonds.map((bond) => Math.hypot(...bond.slice(2)))).toEqual([1, 1]);
  }
});

it('gives the couplings of SecondOrderPerturbationTheory.jl in kitaev-exchange', async () => {
  const [{ exchange }] = await solveExample('kitaev-exchange');
  const [xx, zz, xy, xz] = [-3.80475981, -0.8609716, 6.76179516, -0.0728826];
  expectClose(exchange, [xx, xy, xz, xy, xx, xz, xz, xz, zz], 1e-8);
});

it('gives a spin model whose ground state turns the same way as that of the electrons', async () => {
  const model = [
    { hopping: '-(cos(0.4) * s0 + im * dx * sin(0.4) * (0.6 * sx + 0.8 * sz))', neighbor: 1 },
    { hubbard: 1000 },
  ];
  const { exchange } = await perturb(openChain(2), model, { filling: 1 });
  const rows = [0, 3, 6].map((start) => exchange.slice(start, start + 3));
  const measure = { twist: { expect: [{ cross: [1, 0, 2], neighbor: 1 }] } };
  const [electrons] = await solveSweep({
    lattice: openChain(2),
    model,
    solver: { kind: 'exact', sector: { particles: 2 } },
    measure,
  });
  const [spins] = await solveSweep({
    lattice: openChain(2, 'spin'),
    model: [{ exchange: rows, neighbor: 1 }],
    solver: { kind: 'exact' },
    measure,
  });
  expect(Math.abs(spins.twist)).toBeGreaterThan(0.1);
  expect(spins.twist).toBeCloseTo(electrons.twist, 4);
});

it("couples Hund's spins of length 1 and 5/2 by 4t²/(n (U + (n − 1) J))", async () => {
  for (const orbitals of [2, 5]) {
    const row = await perturb(
      openChain(2, 'electron', { orbitals }),
      [{ hopping: -1, neighbor: 1 }, { kanamori: { U: 20, J: 3 } }],
      { filling: orbitals },
    );
    expectClose(
      [row.exchange, row.remainder],
      [isotropic(4 / orbitals / (20 + 3 * (orbitals - 1))), 0],
      1e-11,
    );
  }
});

it('matches the exact levels of unequal sites in a field, to fourth order', async () => {
  const model = [
    ...hubbard(200),
    { onsite: '30 * x' },
    { field: [0.02, 0, '0.03 * x'] },
    { exchange: -0.004, neighbor: 1 },
  ];
  const { levels, mixing } = await perturb(openChain(2), model, { filling: 1, multiplet: 2 });
  const [exact] = await solveSweep({
    lattice: openChain(2),
    model,
    solver: { kind: 'exact', sector: { particles: 2 }, levels: 4 },
  });
  const gaps = (values) => values.map((value) => value - values[0]);
  expectClose(gaps(levels), gaps(exact.levels), 5e-6);
  expect(mixing).toBeLessThan(0.01);
});

it('keeps the first bond the first where its hopping vanishes', async () => {
  const row = await perturb(
    ring(1),
    [{ hopping: 0, neighbor: 1 }, { hopping: 1, neighbor: 2 }, { hubbard: 8 }],
    { filling: 1 },
  );
  expectClose([row.exchange, row.exchanges[1]], [isotropic(0), isotropic(0.5)], 1e-14);
});

it('reports what a spin model leaves out of an orbitally degenerate site', async () => {
  const row = await perturb(
    openChain(2, 'electron', { orbitals: 2 }),
    [{ hopping: -1, neighbor: 1 }, { kanamori: { U: 20, J: 2 } }],
    { filling: 1 },
  );
  expect(row.remainder).toBeGreaterThan(0.05);
});

it.each([
  [hubbard(0), { filling: 1 }, /energy denominator vanishes: with 2 electrons on site 1/],
  [[...hubbard(4), { onsite: '4 * x' }], { filling: 1 }, /energy denominator vanishes/],
  [hubbard(4), { filling: 2 }, /carries no spin/],
  [hubbard(4), { filling: 3 }, /solver.filling: .*at most 2 electrons/],
  [hubbard(4), { filling: 1, multiplet: 3 }, /only 2 states/],
  [hubbard(4), { filling: 1, pseudospin: ['sx', 'sx', 'sz'] }, /not independent/],
  [[{ hubbard: 4 }], { filling: 1 }, /No term of the model joins two sites/],
  [[...hubbard(4), { pairing: 1 }], { filling: 1 }, /Pairing on a site/],
])('refuses what has no spin model (%#)', async (model, solver, message) => {
  await expect(
    inspect({ lattice: openChain(2), model, solver: { kind: 'perturbation', ...solver } }),
  ).rejects.toThrow(message);
});

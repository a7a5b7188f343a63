import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { createCluster, evolveDensity, lowestLevels } from '../../index.js';
import { expectClose } from '../support/close.js';
import { directoryWith } from '../support/scratch.js';
import { inspect, solveExample, solveSweep } from '../support/solve.js';
import { heisenberg, openChain, ring, roughHopping } from './support.js';

const directory = `${import.meta.dirname}/../fixtures/struqture`;
const fixture = (name) => readFileSync(`${directory}/${name}.json`, 'utf8');
const withConjugate = (operator) => operator.plus(operator.adjoint());
const expectSame = (actual, expected) => expect(actual.minus(expected).normalOrdered().toString()).toBe('0');

const mixedLattice = {
  sites: { A: [0], B: [[1], [2]], C: [[3], [4]] },
  particles: { A: 'spin', B: 'boson', C: 'spinless' },
  maxOccupation: 2,
};

describe.each([1, 2])('version %i', (version) => {
  it('reads Pauli strings, with their symbols', () => {
    const cluster = createCluster(ring(3, 'spin'));
    const expected = cluster.operator('Sx(0) Sz(2)', 2).plus(cluster.operator('Sy(1)', 'g').times(2)).plus(2);
    expectSame(cluster.fromStruqture(fixture(`v${version}-pauli`)).hamiltonian, expected);
  });

  it('adds the conjugates that a Hamiltonian leaves out', () => {
    const bosons = createCluster(openChain(2, 'boson', { maxOccupation: 2 }));
    const hop = withConjugate(bosons.operator('bdag(0) b(1)', { real: 1, imag: 0.5 }));
    expectSame(
      bosons.fromStruqture(fixture(`v${version}-boson`)).hamiltonian.bind({ U: 3 }),
      hop.plus(bosons.terms([{ hubbard: 3, where: 'x == 0' }])),
    );
    const mixed = createCluster(mixedLattice);
    const expected = withConjugate(
      mixed.operator('Sx(0) b(1)', 0.8).plus(mixed.operator('Sz(0) cdag(3) c(4)', 0.4)),
    ).plus(mixed.operator('n(1)'));
    expectSame(mixed.fromStruqture(fixture(`v${version}-mixed`)).hamiltonian, expected);
  });

  it("evolves an open system as struqture's own superoperator does", async () => {
    const [row] = await solveSweep(
      {
        parameters: { field: 0.2 },
        lattice: openChain(2, 'spin'),
        model: [{ struqture: `v${version}-pauli-open.json`, symbols: { h: '2 * field' } }],
        solver: { kind: 'evolve', initial: ['up', 'up'], times: [1.5] },
        measure: { a: { correlation: '0Z' }, b: { correlation: '1Y' }, c: { correlation: '0X1Y' } },
      },
      { directory },
    );
    expectClose(
      [row.a, row.b, row.c],
      [[-0.2170554214380651], [-0.1748209800695037], [-0.22945614336550618]],
      1e-9,
    );
  });

  it('reads the noise of modes, of mixed systems and of σ±', () => {
    const jumpOf = (cluster, name) => cluster.fromStruqture(fixture(`v${version}-${name}`)).jumps()[0];
    const [fermions, mixed] = [createCluster(ring(2, 'spinless')), createCluster(mixedLattice)];
    expectSame(jumpOf(fermions, 'fermion-open'), fermions.operator('c(0)', Math.sqrt(0.3)));
    expectSame(
      jumpOf(mixed, 'mixed-open'),
      mixed.operator('Sy(0) b(1)', { real: 0, imag: 2 * Math.sqrt(0.4) }),
    );
    expectSame(jumpOf(mixed, 'plus-minus-noise'), mixed.operator('Sm(0)'));
  });

  it('reads back what it writes', () => {
    const [spins, electrons, mixed] = [ring(3, 'spin'), ring(3), mixedLattice].map((lattice) =>
      createCluster(lattice),
    );
    const cases = [
      [
        spins,
        spins
          .terms([...heisenberg, { cross: [0.1, 0.2, 0.3], neighbor: 1 }])
          .times('J')
          .plus(spins.operator('1Y', '1 - J')),
        'PauliHamiltonian',
      ],
      [spins, spins.operator('Sp(0) Sz(1)', { real: 1, imag: 'J' }), 'PauliOperator'],
      [
        electrons,
        electrons.terms([...roughHopping, { hubbard: 2 }, { pairing: 'im' }, ...heisenberg]),
        'FermionHamiltonian',
      ],
      [
        mixed,
        withConjugate(mixed.operator('Sp(0) b(2) n(3)').plus(mixed.operator('b(1) cdag(3) c(4)'))),
        'MixedHamiltonian',
      ],
      [mixed, withConjugate(mixed.operator('bdag(1) cdag(3) c(4)')), 'MixedOperator'],
    ];
    for (const [cluster, operator, type] of cases) {
      const text = cluster.toStruqture(operator, { version });
      expect(text).toContain(
        version === 2 ? type : type.endsWith('Operator') ? '"operator"' : '"hamiltonian"',
      );
      expectSame(cluster.fromStruqture(text).hamiltonian.bind({ J: 0.7 }), operator.bind({ J: 0.7 }));
    }
  });

  it('writes an open system that evolves as the original, even with a constant in a jump', () => {
    const cluster = createCluster(openChain(2, 'spin'));
    const space = cluster.space();
    const hamiltonian = cluster.terms(heisenberg);
    const jumps = [
      cluster.operator('Sm(0)', 'g').plus({ real: 0.2, imag: 0.3 }),
      cluster.operator('Sp(1) Sm(1)').plus(cluster.operator('0Y')),
    ];
    const copy = cluster.fromStruqture(cluster.toStruqture(hamiltonian, { version, jumps }));
    const values = { g: 0.8 };
    const outcome = (system, noise) => {
      const [density] = evolveDensity(
        system.bind(values).on(space),
        noise.map((jump) => jump.bind(values).on(space)),
        space.productState(['up', 'down']),
        [1],
      );
      return ['0X', '0Y', '1Z', '0X1Y'].map(
        (text) => density.expectation(cluster.operator(text).on(space)).real,
      );
    };
    expectClose(outcome(copy.hamiltonian, copy.jumps(values)), outcome(hamiltonian, jumps), 1e-9);
  });
});

it("gives fermions the levels of struqture's own Jordan-Wigner matrix", () => {
  const cluster = createCluster(ring(3, 'spinless'));
  const { energies } = lowestLevels(
    cluster.fromStruqture(fixture('v2-fermion')).hamiltonian.on(cluster.space()),
    { count: 4 },
  );
  expectClose(
    energies,
    [-2.34799346470934, -2.054833452662747, -1.350801422056241, -0.9630778538285746],
    1e-12,
  );
});

it('binds symbols to the axes in struqture-dephasing', async () => {
  for (const { gamma, times, coherence } of await solveExample('struqture-dephasing')) {
    expectClose(
      coherence,
      times.map((time) => Math.cos(2 * time) * Math.exp(-2 * gamma * time)),
      1e-9,
    );
  }
});

it("exports a point's model as a column, which other solvers import", async () => {
  const model = [...roughHopping, { hubbard: 3 }];
  const solver = { kind: 'exact', sector: { particles: 3 }, levels: 3 };
  const [first] = await solveSweep({ lattice: ring(3), model, solver, measure: { text: { struqture: {} } } });
  const options = { directory: directoryWith({ 'h.json': first.text }) };
  const imported = [{ struqture: 'h.json' }];
  expectClose(
    (await solveSweep({ lattice: ring(3), model: imported, solver }, options))[0].levels,
    first.levels,
    1e-12,
  );
  const meanField = { lattice: ring(3), solver: { kind: 'mean-field', kgrid: 1, electrons: 3 } };
  const [[direct], [copy]] = [
    await solveSweep({ ...meanField, model }),
    await solveSweep({ ...meanField, model: imported }, options),
  ];
  expect(copy.energy).toBeCloseTo(direct.energy, 7);
});

const pauli = (items, type = 'PauliHamiltonian', min_version = [2, 0, 0]) =>
  JSON.stringify({ items, serialisation_meta: { type_name: type, min_version } });

it.each([
  ['{ "items": [', /model\[0\].struqture: h.json: This is not JSON/],
  ['[1]', /no list of `items`/],
  [pauli([], 'PauliHamiltonian', [3, 0, 0]), /needs version 3/],
  [pauli([['0X0Z', 1]]), /Cannot read the product "0X0Z"/],
  [pauli([['0X', null]]), /is not a product and a coefficient/],
  [pauli([['5X', 1]]), /needs 6 spins, and the lattice has 2/],
  [pauli([['0X', 'g']]), /The symbol "g" has no value/],
  [pauli([['0X', 1, 1]], 'PauliOperator'), /not Hermitian/],
  [pauli([['c0a0', 1, 0]], 'BosonHamiltonian'), /needs 1 boson modes/],
  [pauli([['0X', '0X', -1, 0]], 'PauliLindbladNoiseOperator'), /negative eigenvalue/],
  [pauli([['0X', '0Z', 1, 0]], 'PauliLindbladNoiseOperator'), /not a Hermitian matrix/],
])('refuses a bad file (%#)', async (text, message) => {
  const solver = { kind: 'evolve', initial: ['up', 'up'], times: [1] };
  const definition = { lattice: ring(2, 'spin'), model: [{ struqture: 'h.json' }], solver };
  await expect(inspect(definition, { directory: directoryWith({ 'h.json': text }) })).rejects.toThrow(
    message,
  );
});

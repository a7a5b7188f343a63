import { describe, expect, test } from 'vitest';
import { bathSpectrum, bathToStruqture } from '../../index.js';
import { directoryWith } from '../support/scratch.js';
import { inspect, solveExample, solveSweep } from '../support/solve.js';

const near = (values, digits) => values.map((value) => expect.closeTo(value, digits));
const SPIN = {
  lattice: { sites: { A: [0] }, particles: 'spin' },
  model: [{ field: [0, 0, -1] }],
  measure: { sz: { expect: [{ operator: 'Sz(0)' }] } },
};
const rowOf = async (keys, sections: object = SPIN) =>
  (await solveSweep({ ...sections, solver: { kind: 'bath-fit', modes: 1, ...keys } }))[0];

describe('a weakly coupled system decays at the golden-rule rate', () => {
  test('in the example', async () => {
    for (const { splitting, sz, frequencies, broadenings, couplings } of await solveExample(
      'bath-golden-rule',
    )) {
      // Equal steps in time shrink the distance to the steady state by equal factors.
      const rate = Math.log((sz[2] - sz[6]) / (sz[6] - sz[10])) / 40;
      const modes = frequencies.map((frequency, at) => ({
        frequency,
        broadening: broadenings[at],
        couplings: couplings[at],
      }));
      const [down, up] = bathSpectrum({ modes }, [splitting, -Number(splitting)]).values.map(
        ([[{ real }]]) => real,
      );
      expect(Math.abs(rate / (down + up) - 1)).toBeLessThan(0.02);
      expect(Math.abs(rate / (0.01 * splitting * Math.exp(-(splitting ** 2) / 4)) - 1)).toBeLessThan(0.15);
    }
  });

  test.each([{}, { spinsPerMode: 2 }, { maxOccupation: 2 }])(
    'with complex couplings, as %j',
    async (carriers) => {
      const mode = { frequency: 1.2, broadening: 1, couplings: [0.02, { real: 0, imag: 0.01 }] };
      const bosons = [{ ...mode, couplings: [0.02, '0.01 * im'] }];
      const { sz } = await rowOf({
        couplings: ['X', 'Y'],
        bosons,
        initial: ['up'],
        times: [20, 60, 100],
        ...carriers,
      });
      // ⟨down|X|up⟩ = 1 and ⟨down|Y|up⟩ = i, so v†S v has |g_X − i g_Y|² on the way down, and |g_X + i g_Y|² up.
      const [down, up] = bathSpectrum({ modes: [{ ...mode, couplings: [1] }] }, [1, -1]).values.map(
        ([[{ real }]]) => real,
      );
      const rate = Math.log((sz[0] - sz[1]) / (sz[1] - sz[2])) / 40;
      expect(rate / (down * 0.03 ** 2 + up * 0.01 ** 2)).toBeCloseTo(1, 1.7);
    },
  );

  test('under a constant background alone', async () => {
    const { sz } = await rowOf({
      spectrum: 0.1,
      window: [-1, 1],
      background: 0.1,
      initial: ['up'],
      times: [3],
    });
    expect(sz[0]).toBeCloseTo(Math.exp(-2 * 0.1 * 3) / 2, 5);
  });

  test('between two fermion levels, which a warm bath brings to its temperature', async () => {
    const sections = {
      lattice: { preset: 'chain', size: 2, boundary: 'open', particles: 'spinless' },
      model: [{ onsite: 'x' }],
      measure: { upper: { correlation: 'n(1)' } },
    };
    const bosons = [{ frequency: 1, broadening: 0.3, couplings: [0.004, 0] }];
    const row = await rowOf(
      { couplings: ['c0a1', 'c1a0'], bosons, temperature: 0.8, modes: 2, initial: [0, 1], steady: true },
      sections,
    );
    expect(row.dimension).toBe(2 * 4);
    expect(row.upper).toBeCloseTo(1 / (1 + Math.exp(1 / 0.8)), 3);
  });
});

describe('struqture', () => {
  const keys = {
    couplings: ['X', 'Z'],
    bosons: [{ frequency: 0.8, broadening: 0.5, couplings: [0.3, '0.1 + 0.2 * im'] }],
    initial: ['up'],
    times: [2, 5],
  };
  const measure = { ...SPIN.measure, file: { struqture: {} } };

  test.each([
    [{ spinsPerMode: 2 }, { sites: { A: [0], B: [[1], [2]] }, particles: 'spin' }, ['up', 'up', 'up']],
    [
      { maxOccupation: 3 },
      { sites: { A: [0], B: [1] }, particles: { A: 'spin', B: 'boson' }, maxOccupation: 3 },
      ['up', 0],
    ],
  ])('the file of %j evolves in the same way', async (carriers, lattice, initial) => {
    const { file, sz } = await rowOf(
      { ...keys, ...carriers, decay: [{ operator: 'Sz(0)', rate: 0.1 }] },
      { ...SPIN, measure },
    );
    const [row] = await solveSweep(
      {
        lattice,
        model: [{ struqture: 'a.json' }],
        solver: { kind: 'evolve', initial, times: keys.times },
        measure: { sz: { correlation: 'Sz(0)' } },
      },
      { directory: directoryWith({ 'a.json': file }) },
    );
    expect(row.sz).toEqual(near(sz, 7));
  });

  test('a bath alone needs no lattice', async () => {
    const modes = [{ frequency: 2, broadening: 0.25, couplings: [0.5] }];
    const { system, noise } = JSON.parse(bathToStruqture({ modes }, { couplings: ['1Z'] }));
    expect(system.items).toEqual([
      ['SI:Bc0a0:', 2, 0],
      ['S1Z:Ba0:', 0.5, 0],
    ]);
    expect(noise.items).toEqual([['SI:Ba0:', 'SI:Ba0:', 0.25, 0]]);
    const { file } = await rowOf(
      { couplings: ['1Z'], bosons: modes },
      { measure: { file: { struqture: {} } } },
    );
    expect(JSON.parse(file).system.items[1]).toEqual(['S1Z:Ba0:', expect.closeTo(0.5, 8), 0]);
  });

  test('a point that is resumed in its fit or its evolution gives the same row', async () => {
    const { sweep } = await inspect({ ...SPIN, solver: { kind: 'bath-fit', modes: 1, ...keys } });
    const saved = [];
    const whole = sweep.solve(0, { checkpoint: (snapshot) => saved.push(structuredClone(snapshot())) });
    for (const restored of [saved[1], saved.at(-2)]) {
      expect(sweep.solve(0, { restored, checkpoint() {} }).cells.slice(4)).toEqual(whole.cells.slice(4));
    }
  });

  test.each([
    [{ couplings: ['X', '1Z'] }, /solver.couplings: 1Z: the sites are numbered from 0 to 0/],
    [{ couplings: ['X', 'c0a0'] }, /c0a0: the lattice has 0 fermion modes/],
    [{ initial: undefined }, /`times` needs an `initial` state/],
    [{ spinsPerMode: 2, maxOccupation: 2 }, /either `spinsPerMode` spins or a boson/],
    [{ spinsPerMode: 40 }, /The space is too large/],
  ])('refuses %j', (changes, message) => expect(rowOf({ ...keys, ...changes })).rejects.toThrow(message));
});

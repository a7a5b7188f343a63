import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { applyOperator, createCluster, lowestLevels, spectralWeight } from '../../index.js';
import { expectClose } from '../support/close.js';
import { inspect, solveExample, solveSweep } from '../support/solve.js';
import { heisenberg, hubbard, openChain, range, ring, roughHopping, sum } from './support.js';

const lorentzian = (offset, width) => width / Math.PI / (offset ** 2 + width ** 2);
const METHODS = ['chebyshev', 'correction-vector'];

describe('spectral functions', () => {
  it.each(METHODS)('by %s are the Lehmann sum', (method) => {
    const cluster = createCluster(ring(4));
    const hamiltonian = cluster.terms([...roughHopping, { hubbard: 3 }]);
    const [three, four] = [3, 4].map((particles) => cluster.space({ particles }));
    const [ground] = lowestLevels(hamiltonian.on(three), { states: 'all' }).states;
    const added = applyOperator(cluster.operator('cdag(1,up)').on(three, four), ground);
    const { energies: levels, states } = lowestLevels(hamiltonian.on(four), { count: 70, states: 'all' });
    const weights = states.map(({ real, imag }) => {
      const parts = [
        sum(range(70).map((at) => real[at] * added.real[at] + imag[at] * added.imag[at])),
        sum(range(70).map((at) => real[at] * added.imag[at] - imag[at] * added.real[at])),
      ];
      return parts[0] ** 2 + parts[1] ** 2;
    });
    const energies = [-40, -7, -3.3, 0, 1.2, 6, 40];
    const expected = energies.map((energy) =>
      sum(levels.map((level, at) => weights[at] * lorentzian(energy - level, 0.1))),
    );
    expectClose(
      spectralWeight(hamiltonian.on(four), added, { energies, broadening: 0.1, method }),
      expected,
      1e-9,
    );
  });

  it('obey the sum rules, also at a temperature', async () => {
    // With ω = 4 tan θ the Lorentzian tails become a smooth periodic integrand.
    const angles = range(160).map((at) => Math.PI * ((at + 0.5) / 160 - 0.5));
    const energies = angles.map((angle) => 4 * Math.tan(angle));
    const integral = (values) =>
      sum(values.map((value, at) => (value * 4 * Math.PI) / 160 / Math.cos(angles[at]) ** 2));
    const spectral = (operator) => ({ spectral: { sum: [{ operator }], energies, broadening: 2 } });
    const property = fc.asyncProperty(fc.nat(1e6), fc.constantFrom(0, 1), async (seed, temperature) => {
      const [row] = await solveSweep({
        lattice: ring(3),
        model: [...roughHopping, { hubbard: 2 }],
        solver: { kind: 'exact', sector: { particles: 3 }, seed, temperature },
        measure: {
          added: spectral('cdag(1,down)'),
          removed: spectral('c(1,down)'),
          filling: { correlation: 'n(1,down)' },
        },
      });
      expectClose([integral(row.removed), integral(row.added)], [row.filling, 1 - row.filling], 1e-7);
    });
    await fc.assert(property, { seed: 6, numRuns: 5 });
  });

  it('add up the sectors that an operator leads into', async () => {
    const factor = (operator, method) => ({
      spectral: {
        sum: [{ operator, value: 'exp(im * pi * x / 2)' }],
        energies: [0.5, 1.6, 2.5],
        broadening: 0.1,
        method,
      },
    });
    const [row] = await solveSweep({
      lattice: ring(16, 'spin'),
      model: heisenberg,
      solver: { kind: 'exact', sector: { sz: 0, momentum: 0 } },
      measure: {
        transverse: factor('Sx(i)', 'correction-vector'),
        longitudinal: factor('Sz(i)', 'chebyshev'),
      },
    });
    expect(row.longitudinal[1]).toBeGreaterThan(1);
    expectClose(row.transverse, row.longitudinal, 1e-8);
  });

  it('put a single level at its energy', async () => {
    const measure = {
      line: { spectral: { sum: [{ operator: 'Sm(0)' }], energies: [0, 2], broadening: 0.1 } },
    };
    const [row] = await solveSweep({
      lattice: openChain(1, 'spin'),
      model: [{ field: [0, 0, 2] }],
      solver: { kind: 'exact', sector: { sz: 0.5 } },
      measure,
    });
    expectClose(row.line, [lorentzian(2, 0.1), lorentzian(0, 0.1)], 1e-9);
  });
});

describe('cluster perturbation theory', () => {
  it.each(METHODS)('by %s is exact for free fermions without inversion symmetry', async (method) => {
    const path = [
      [0.13, 0.4],
      [0.7, 0.2],
    ];
    const energies = [-2, -0.4, 1.1];
    const model = [
      { hopping: '-exp(im * (0.4 * dx + 0.9 * dy))', range: 1 },
      { onsite: 0.5, on: 'A' },
    ];
    const lattice = { preset: 'honeycomb', particles: 'spinless' };
    const [{ bands }] = await solveSweep({
      lattice,
      model,
      solver: { kind: 'mean-field', kgrid: 1, mu: 0 },
      measure: { bands: { bands: { path, points: 3 } } },
    });
    const [{ spectrum }] = await solveSweep({
      lattice: { ...lattice, size: [3, 1] },
      model,
      solver: { kind: 'exact', sector: { particles: 2 } },
      measure: { spectrum: { cpt: { path, points: 3, energies, broadening: 0.3, method } } },
    });
    const expected = bands.map((levels) =>
      energies.map((energy) => sum(levels.map((level) => lorentzian(energy - level, 0.3))) / 2),
    );
    expectClose(spectrum, expected, 1e-8);
  });

  it('of one site is the Hubbard-I approximation', async () => {
    const [{ spectrum }] = await solveSweep({
      lattice: ring(1),
      model: hubbard(4),
      solver: { kind: 'exact', mu: 2 },
      measure: { spectrum: { cpt: { path: [[0.1]], energies: [-3, 0, 1.5], broadening: 0.2 } } },
    });
    const band = -2 * Math.cos(0.2 * Math.PI);
    const root = Math.hypot(band, 4);
    const poles = (energy) =>
      sum(
        [1, -1].map(
          (sign) => (1 + (sign * band) / root) * lorentzian(energy - (band + sign * root) / 2, 0.2),
        ),
      );
    expectClose(spectrum, [[-3, 0, 1.5].map(poles)], 1e-8);
  });

  it('shows the band and the Mott gap in mott-spectrum', async () => {
    const [free, mott] = await solveExample('mott-spectrum');
    const band = range(13).map((k) =>
      range(121).map((at) => 2 * lorentzian(at / 10 - 6 + 2 * Math.cos((Math.PI * k) / 12), 0.2)),
    );
    expectClose(free.spectrum, band, 1e-7);
    expect(Math.max(...mott.spectrum.map((row) => row[60]))).toBeLessThan(0.05);
  });

  it('refuses an interaction across the border of the cluster', async () => {
    const measure = { spectrum: { cpt: { energies: [0], broadening: 0.1 } } };
    const definition = {
      lattice: ring(2),
      model: [...hubbard(1), { density: 1, neighbor: 1 }],
      solver: { kind: 'exact' },
      measure,
    };
    await expect(inspect(definition)).rejects.toThrow(/measure.spectrum.cpt: .*an interaction crosses/);
  });
});

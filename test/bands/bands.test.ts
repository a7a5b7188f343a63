import { describe, expect, test } from 'vitest';
import { solveExample } from '../support/solve.js';
import { column, expectClose, haldane, ROOT3, rowOf, rowsOf } from './models.js';

const { PI, SQRT2, cos, sin, hypot } = Math;
const hop = { hopping: -1, neighbor: 1 };
const honeycomb = { preset: 'honeycomb', particles: 'spinless' };

describe('bands', () => {
  test('a path has each shared node once, and tells K from K′', async () => {
    const path = { path: ['Γ', 'K', 'M', 'K′'], points: [5, 2, 8] };
    const row = await rowOf({
      lattice: honeycomb,
      model: haldane(0.2, 1, 0.3),
      solver: { mu: 0.7 },
      measure: { bands: { bands: path } },
    });
    const [centre, mass] = [-0.6 * cos(1), 0.6 * ROOT3 * sin(1)];
    expect(row.bands).toHaveLength(13);
    expectClose(row.bands[0], [-2 * centre - hypot(3, 0.3), -2 * centre + hypot(3, 0.3)]);
    expectClose(row.bands[4], [centre - (mass - 0.3), centre + (mass - 0.3)]);
    expectClose(row.bands[12], [centre - (mass + 0.3), centre + (mass + 0.3)]);
  });

  test('the Fourier sign is exp(−i k·(r_i − r_j)), on meshes and planes, the first direction fastest', async () => {
    const plane = {
      plane: {
        origin: [0.1, 0.2],
        vectors: [
          [0.5, 0],
          [0.1, 0.3],
        ],
      },
      points: [3, 2],
    };
    const row = await rowOf({
      lattice: {
        vectors: [
          [2, 0],
          [0, 1],
        ],
        sites: { A: [0.3, 0.1] },
        particles: 'spinless',
      },
      model: [{ hopping: 'exp(0.4 * im)', bonds: [{ from: 'A', to: 'A', cell: [1, 1] }] }],
      measure: {
        onMesh: { bands: { mesh: [3, 2] } },
        mesh: { momenta: { mesh: [3, 2] } },
        onPlane: { bands: plane },
        plane: { momenta: plane },
      },
    });
    expectClose(
      row.mesh,
      [0, PI].flatMap((y) => [0, 1, 2].map((step) => [(step * PI) / 3, y, 0])),
    );
    expectClose(
      [row.plane[0], row.plane[2], row.plane[5]],
      [
        [0.1 * PI, 0.4 * PI, 0],
        [0.6 * PI, 0.4 * PI, 0],
        [0.7 * PI, PI, 0],
      ],
    );
    const band = ([x, y]) => 2 * cos(0.4 - 2 * x - y);
    expectClose(row.onMesh, row.mesh.map(band));
    expectClose(row.onPlane, row.plane.map(band));
  });

  test('a supercell folds the bands, and a torus has the levels of its mesh', async () => {
    const levels = async (lattice, bands, kgrid = 1) => {
      const row = await rowOf({
        lattice: { ...honeycomb, ...lattice },
        model: haldane(0.2, 1, 0.3),
        solver: { mu: 0, kgrid },
        measure: { bands },
      });
      return row.bands.flat().sort((a, b) => a - b);
    };
    const primitive = await levels({}, { bands: { mesh: 6 } });
    expectClose(await levels({ size: [2, 3] }, { bands: { mesh: [3, 2] } }), primitive);
    expectClose(await levels({ size: 6 }, { bands: { path: ['G'] } }), primitive);
  });

  test('a finite lattice has one list of levels', async () => {
    const lattice = { preset: 'chain', size: 3, boundary: 'open', particles: 'spinless' };
    expectClose((await rowOf({ lattice, model: [hop], measure: { bands: 'bands' } })).bands, [
      -SQRT2,
      0,
      SQRT2,
    ]);
  });

  test('they are those of the converged mean field', async () => {
    const row = await rowOf({
      lattice: { preset: 'honeycomb' },
      model: [hop, { hubbard: 5 }],
      solver: { filling: 1, kgrid: 6 },
      measure: { bands: { bands: { path: ['K'] } } },
    });
    expect(row.moment).toBeGreaterThan(0.3);
    expectClose(
      row.bands,
      [-1, -1, 1, 1].map((sign) => 2.5 + sign * 5 * row.moment),
      1e-6,
    );
  });

  test('quasiparticles count from μ, also where a sweep passes through Δ = 0', async () => {
    const rows = await rowsOf({
      sweep: { Delta: [0, 0.4] },
      lattice: { preset: 'chain' },
      model: [hop, { pairing: 'Delta' }],
      solver: { filling: 0.6, kgrid: 20, temperature: 0.1 },
      measure: { bands: { bands: { path: [[0.2]] } } },
    });
    for (const { bands, Delta, chemical_potential: mu } of rows) {
      expectClose(
        bands,
        [-1, -1, 1, 1].map((sign) => sign * hypot(2 * cos(0.4 * PI) + mu, Delta)),
      );
    }
  });

  test('the graphene example has its Dirac cones, path length and van Hove peak', async () => {
    const [{ bands, distance, dos }] = await solveExample('graphene-bands', { set: { M: 0 } });
    expectClose([bands[0], bands[40], bands[60]], [-8.1, 8.1, 0, 0, -2.7, 2.7]);
    expectClose([distance[40], distance[60], distance[95]], [(4 * PI) / 3, 2 * PI, 2 * PI * (1 + 1 / ROOT3)]);
    expectClose(-9 + 0.05 * dos.indexOf(Math.max(...dos.slice(0, 180))), -2.7, 0.06);
  });
});

describe('named points', () => {
  const cell = (...vectors) => ({ vectors, sites: { A: [0] } });
  const hexagon = { K: 2 / 3, "K'": 2 / 3, M: 1 / ROOT3 };
  const fcc = { X: 1, L: ROOT3 / 2, W: hypot(1, 0.5), K: 0.75 * SQRT2, U: 0.75 * SQRT2 };
  const bcc = { H: 1, N: SQRT2 / 2, P: ROOT3 / 2 };
  // The distances from Γ, in units of 2π.
  test.each([
    ['chain', { preset: 'chain', size: 2 }, { X: 0.25 }],
    ['ribbon', { preset: 'honeycomb', size: [1, 3], boundary: ['periodic', 'open'] }, { X: 0.5 }],
    ['skew square', cell([1, 0], [5, 1]), { X: 0.5, Y: 0.5, M: SQRT2 / 2 }],
    [
      '√2 × √2',
      {
        preset: 'square',
        size: [
          [1, 1],
          [-1, 1],
        ],
      },
      { X: SQRT2 / 4, M: 0.5 },
    ],
    ['rectangle', { preset: 'square', size: [2, 1] }, { X: 0.25, Y: 0.5, S: hypot(0.25, 0.5) }],
    ['60°', { preset: 'kagome' }, hexagon],
    ['120°', cell([1, 0], [-0.5, ROOT3 / 2]), hexagon],
    ['left-handed', cell([0.5, ROOT3 / 2], [1, 0]), hexagon],
    [
      '√3 × √3',
      {
        preset: 'triangular',
        size: [
          [1, 1],
          [-1, 2],
        ],
      },
      { K: 2 / 3 / ROOT3, M: 1 / 3 },
    ],
    ['cubic', { preset: 'cubic' }, { X: 0.5, M: SQRT2 / 2, R: ROOT3 / 2 }],
    ['fcc', { preset: 'fcc' }, fcc],
    [
      'skew fcc',
      {
        preset: 'fcc',
        size: [
          [1, 0, 0],
          [2, 1, 0],
          [-1, 3, 1],
        ],
      },
      fcc,
    ],
    ['bcc', { preset: 'bcc' }, bcc],
    ['skew bcc', cell([1, 0, 0], [0, 1, 0], [0.5, 0.5, 0.5]), bcc],
    [
      'stacked hexagons',
      cell([1, 0], [-0.5, ROOT3 / 2], [0, 0, 2]),
      { ...hexagon, A: 0.25, H: hypot(2 / 3, 0.25) },
    ],
    ['tetragonal', { preset: 'cubic', size: [1, 1, 2] }, { Z: 0.25, R: hypot(0.5, 0.25), A: 0.75 }],
    [
      'orthorhombic',
      { preset: 'cubic', size: [1, 2, 4] },
      { X: 0.5, Y: 0.25, Z: 0.125, T: hypot(0.25, 0.125) },
    ],
  ])('%s', async (_, lattice, distances) => {
    const path = { path: Object.keys(distances), points: 2 };
    const row = await rowOf({ lattice, model: [], measure: { k: { momenta: path }, usual: 'pathLength' } });
    expectClose(
      row.k.map((k) => hypot(...k) / (2 * PI)),
      Object.values(distances),
    );
    expect(row.usual.length % 30).toBe(1);
  });

  test('X, W, U and L of fcc lie on neighbouring faces', async () => {
    const path = { path: ['X', 'W', 'L', 'U', 'X'], points: 2 };
    const { way } = await rowOf({
      lattice: { preset: 'fcc' },
      model: [],
      measure: { way: { pathLength: path } },
    });
    const steps = way.slice(1).map((length, at) => (length - way[at]) / (2 * PI));
    expectClose(steps, [0.5, SQRT2 / 2, Math.sqrt(6) / 4, SQRT2 / 4]);
  });
});

describe('density of states', () => {
  const chain = { lattice: { preset: 'chain', size: 2 }, model: [hop] };

  test('a chain with Lorentzian lines has that of its Green function, per site', async () => {
    const dos = { energies: [0], broadening: 0.1, shape: 'lorentzian', mesh: 400 };
    const row = await rowOf({ ...chain, measure: { dos: { dos } } });
    expectClose(row.dos, 2 / (PI * hypot(2, 0.1)));
  });

  test('Gaussian lines hold all states, and their parts add up', async () => {
    const all = { energies: { from: -5, to: 5, step: 0.1 }, broadening: 0.2 };
    const row = await rowOf({
      lattice: { preset: 'honeycomb' },
      model: [...haldane(0.1, 1, 0.5), { field: [0, 0, 0.4] }],
      solver: { mu: 0, kgrid: 6 },
      measure: {
        all: { dos: all },
        a: { dos: { ...all, on: 'A' } },
        up: { dos: { ...all, on: 'B', spin: 'up' } },
        down: { dos: { ...all, on: 'B', spin: 'down' } },
      },
    });
    const moment = (list, power) =>
      list.reduce((sum, value, at) => sum + 0.1 * value * (at / 10 - 5) ** power, 0);
    expectClose([moment(row.all, 0), moment(row.a, 1), moment(row.up, 1)], [2, 0.5, -0.35], 1e-6);
    expectClose(
      row.all,
      row.a.map((value, at) => value + row.up[at] + row.down[at]),
    );
  });

  test('with pairing it is the spectrum of electrons, with the weights u² and v²', async () => {
    const rows = await rowsOf({
      lattice: { sites: { A: [0] } },
      model: [{ onsite: 4 }, { pairing: 4 }],
      solver: { mu: 1 },
      measure: { dos: { dos: { energies: [-5, 0, 5], broadening: 0.1 } } },
    });
    expectClose(
      column(rows, 'dos'),
      [0.2, 0, 0.8].map((weight) => (20 * weight) / Math.sqrt(2 * PI)),
    );
  });
});

test.each([
  [
    { bands: { path: ['G', 'K'] } },
    /bands\.path\[1\]: The zone of this square supercell has no point "K".* G, X, Y, M/,
  ],
  [{ bands: { path: [[0, 0], [0.5]] } }, /path\[1\]: A momentum needs one coordinate for each of the 2/],
  [{ bands: { path: ['G', 'X', 'M'], points: [5] } }, /points: .* each of the 2 segments, not 1/],
  [{ bands: { path: ['G', 'X'], points: 1 } }, /points: Expected at least 2/],
  [{ bands: { path: ['G', 'X'], mesh: 4 } }, /Give a `path` or a `plane`/],
  [{ bands: { mesh: 1e5 } }, /numbers in one row exceed the limit/],
  [{ dos: { energies: [0], broadening: 0 } }, /broadening must be positive/],
  [{ dos: { energies: [0], broadening: 1, where: 'x > 5' } }, /selects no site/],
])('%j is refused', async (bad, message) => {
  await expect(rowOf({ lattice: { preset: 'square' }, model: [hop], measure: { bad } })).rejects.toThrow(
    message,
  );
});

import { expect, test } from 'vitest';
import { InputError, lattices } from '../../index.js';
import { expectClose, ROOT3, rowOf } from './models.js';

const { PI, cos, hypot } = Math;
const graphene = { preset: 'honeycomb', particles: 'spinless' };
const BOND = 1 / ROOT3;
const lifted = (lattice) => lattices.translate(lattice, [0, 0, 1.4]);

async function levels(lattice, model, bands) {
  return (await rowOf({ lattice, model, measure: { bands: { bands } } })).bands.flat().sort((a, b) => a - b);
}

test('coordinates, reciprocal vectors and site look-up refer to the supercell', () => {
  const lattice = {
    ...graphene,
    size: [
      [2, 1],
      [-1, 1],
    ],
  };
  const [vectors, reciprocal] = [lattices.vectors(lattice), lattices.reciprocalVectors(lattice)];
  expectClose(vectors, [2.5, ROOT3 / 2, 0, -0.5, ROOT3 / 2, 0]);
  expectClose(
    reciprocal.map((b) => vectors.map((a) => a[0] * b[0] + a[1] * b[1])),
    [2 * PI, 0, 0, 2 * PI],
  );
  expectClose(lattices.toFractional(lattice, lattices.toCartesian(lattice, [0.3, -1.2])), [0.3, -1.2]);
  const site = lattices.sites(lattice)[3];
  const image = lattices.toCartesian(lattice, [2, -1]).map((part, axis) => part + site.position[axis]);
  expect(lattices.findSite(lattice, image)).toEqual({ site, cell: [2, -1] });
  expect(lattices.findSite(lattice, [0.1, 0.1])).toBeUndefined();
});

test('a rotation is anticlockwise about its axis and keeps what the sites hold', () => {
  const contents = { particles: { A: 'electron', S: 'spin' }, orbitals: { A: 2, S: 1 }, spin: 1.5 };
  const lattice = { vectors: [[1, 0, 0]], sites: { A: [2, 1], S: [1, 1] }, ...contents };
  const turned = lattices.rotate(lattice, PI / 2, { about: [1, 1] });
  expectClose([turned.vectors, turned.sites.A, turned.sites.S], [0, 1, 0, 1, 2, 0, 1, 1, 0]);
  expect(turned).toMatchObject(contents);
  expectClose(lattices.rotate(lattice, (2 * PI) / 3, { axis: [1, 1, 1] }).sites.A, [0, 2, 1]);
});

test('a tiled lattice has the levels of the same `size` and `boundary`', async () => {
  const [size, boundary] = [
    [2, 3],
    ['periodic', 'open'],
  ];
  const model = [
    { hopping: '-exp(0.3 * im * dx)', neighbor: 1 },
    { onsite: 'y', on: 'A' },
  ];
  const path = { path: [[0.17]] };
  expectClose(
    await levels(lattices.tile(graphene, size, boundary), model, path),
    await levels({ ...graphene, size, boundary }, model, path),
  );
});

test('a rolled sheet is the zigzag nanotube (5, 0)', async () => {
  const tube = lattices.roll(
    lattices.tile(graphene, [
      [5, 0],
      [-1, 2],
    ]),
  );
  expectClose(tube.vectors, [0, 0, ROOT3]);
  expectClose(
    lattices.sites(tube).map(({ position: [x, y] }) => hypot(x, y)),
    Array(20).fill(2.5 / PI),
  );
  const expected = Array.from({ length: 10 }, (_, q) => 1 + 2 * cos((q * PI) / 5)).flatMap((level) => [
    level,
    -level,
  ]);
  expectClose(
    await levels(tube, [{ hopping: -1, range: 1.1 * BOND }], { path: ['G'] }),
    expected.sort((a, b) => a - b),
  );
});

test('a Bernal bilayer has its bonds by kind, which a term can list', async () => {
  const top = lattices.translate(lifted(graphene), [0.5, 0.5 / ROOT3]);
  const bilayer = lattices.numberSites(lattices.join({ bottom: graphene, top }));
  const count = (options) => lattices.bonds(bilayer, options).length;
  expect([count(), count({ kind: 'inside' }), count({ kind: 'across' }), count({ neighbor: 2 })]).toEqual([
    6, 2, 4, 12,
  ]);
  const vertical = lattices.bonds(bilayer, { range: 1.41, kind: 'interlayer' });
  expect(vertical).toMatchObject([
    { from: { name: 'bottom.B_1' }, to: { name: 'top.A_2' }, cell: [0, 0], distance: 1.4 },
  ]);
  const bonds = vertical.map(({ from, to, cell }) => ({ from: from.name, to: to.name, cell }));
  expectClose(
    await levels(
      bilayer,
      [
        { hopping: -1, neighbor: 1 },
        { hopping: 0.13, bonds },
      ],
      { path: ['K'] },
    ),
    [-0.13, 0, 0, 0.13],
  );
});

test.each([1, 2, 6])('a twisted bilayer finds its moiré cell (m = %i)', async (m) => {
  const cells = 3 * m ** 2 + 3 * m + 1;
  const twisted = lattices.join({
    bottom: graphene,
    top: lattices.rotate(lifted(graphene), Math.acos(1 - 0.5 / cells)),
  });
  expect(lattices.sites(twisted)).toHaveLength(4 * cells);
  expect(lattices.bonds(twisted)).toHaveLength(6 * cells);
  expectClose(
    twisted.vectors.map((vector) => hypot(...vector) ** 2),
    [cells, cells],
  );
  if (m > 2) return;
  const atK = await levels(twisted, [{ hopping: -1, neighbor: 1 }], { path: ['K'] });
  expect(atK.filter((level) => Math.abs(level) < 1e-9)).toHaveLength(4);
});

test('chains of different periods and finite flakes can be joined', () => {
  const chains = lattices.join({ a: { preset: 'chain' }, b: { vectors: [[1.5]], sites: { A: [0, 1] } } });
  expect(chains).toEqual({
    vectors: [[3, 0, 0]],
    sites: { 'a.A': [0, 1, 2].map((x) => [x, 0, 0]), 'b.A': [0, 1.5].map((x) => [x, 1, 0]) },
  });
  const flake = { preset: 'square', region: 'x^2 + y^2 < 2', extent: 4 };
  const stack = lattices.join({ a: flake, b: lattices.rotate(lifted(flake), 0.123) });
  expect([stack.vectors, lattices.sites(stack).length]).toEqual([undefined, 10]);
});

test.each([
  [() => lattices.join({ a: graphene, b: lattices.rotate(lifted(graphene), 0.3) }), /share no supercell/],
  [() => lattices.join({ a: graphene, b: lattices.translate(graphene, [1]) }), /a.A and b.A both lie at/],
  [() => lattices.join({ a: graphene, b: { preset: 'chain' } }), /a has 2, b has 1/],
  [() => lattices.roll(graphene), /must be perpendicular/],
  [() => lattices.rotate(graphene, 1, { axis: [0] }), /cannot be zero/],
  [() => lattices.rotate(graphene, NaN), /finite number of radians/],
  [() => lattices.translate(graphene, 1), /one to three finite numbers/],
  [() => lattices.toCartesian(graphene, [1]), /2 periodic directions/],
  [() => lattices.bonds(graphene, { neighbour: 1 }), /Did you mean "neighbor"/],
  [() => lattices.sites({ preset: 'honeycom' }), /honeycomb/],
  [() => lattices.sites({ preset: 'chain', size: 'L' }), /Unknown name "L"/],
])('bad input is refused (%#)', (action, message) => {
  expect(action).toThrow(InputError);
  expect(action).toThrow(message);
});

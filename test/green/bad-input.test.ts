import { expect, test } from 'vitest';
import { inspect, solveSweep } from '../support/solve.js';

const sections = {
  lattice: 'preset: square, size: [4, 2], boundary: open',
  model: '{ hopping: -1, neighbor: 1 }',
  lead: 'attach: x == 0, direction: [-1, 0]',
  solver: 'mu: 0',
  measure: 'charge: { at: [0, 0] }',
};

function definition(changes) {
  const { lattice, model, lead, solver, measure } = { ...sections, ...changes };
  return `
    lattice: { ${lattice} }
    model: [${model}]
    ${lead ? `leads: { left: { ${lead} } }` : ''}
    solver: { kind: green, ${solver} }
    measure: { value: { ${measure} } }`;
}

test.each([
  [{ lead: 'attach: x == 9, direction: [-1, 0]' }, /leads.left.attach: The lead attaches to nothing/],
  [{ lead: 'attach: x == edge, direction: [-1, 0]' }, /leads.left.attach: Unknown name "edge"/],
  [{ lead: 'attach: x == 0, direction: [-0.5, 0]' }, /leads.left.direction: .* not a lattice vector/],
  [{ lead: 'attach: x == 0, direction: [0, 0]' }, /not a lattice vector/],
  [{ lead: 'attach: x == 0, direction: [-1, 0, 1]' }, /not a lattice vector/],
  [{ lead: 'attach: x == 0, direction: [1, 0]' }, /runs through the system: a copy of site 0/],
  [{ lead: 'attach: x < 2, direction: [-1, 0]' }, /runs through the system/],
  [{ lattice: 'preset: square, size: [4, 2]' }, /runs through the system, which is periodic/],
  [{ lead: 'attach: x == 0' }, /exactly one of `direction`, `bcs` and `selfEnergy`/],
  [{ lead: 'attach: x == 0, selfEnergy: -im, model: []' }, /`model` belongs to a lead with a `direction`/],
  [{ lead: `${sections.lead}, coupling: [{ onsite: 1 }]` }, /terms on bonds only/],
  [{ lead: 'attach: x == 0, direction: [-2, 0]' }, /joins its copies/],
  [{ model: `${sections.model}, { onsite: random() }` }, /has to be the same all along/],
  [{ model: `${sections.model}, { onsite: 0.1 * x }` }, /has to be the same all along/],
  [{ model: '{ hopping: -1, range: 5 }' }, /only 4 deep/],
  [
    { lead: `${sections.lead}, model: [${sections.model}, { hubbard: 1 }]` },
    /leads.left.model: A lead takes no interactions/,
  ],
  [{ lead: 'attach: x == 0, bcs: { gap: 1, rate: -1 }' }, /rate cannot be negative/],
  [
    { lead: 'attach: x == 0, bcs: { gap: 1, rate: 1 }', lattice: `${sections.lattice}, particles: spinless` },
    /has no spin/,
  ],
  [{ lead: 'attach: x == 0, selfEnergy: 0.1 * im' }, /retarded self-energy/],
  [{ lead: 'attach: x == 0, selfEnergy: (omega - sqrt(omega^2 - 4)) / 2' }, /branch of its roots/],
  [{ lead: 'attach: x == 0, selfEnergy: [[1, 0, 0]]' }, /Expected a 2×2 matrix/],
  [{ model: `${sections.model}, { hubbard: 1 }` }, /takes no interactions/],
  [{ solver: 'path: [-5, -2 - im, 0]' }, /solver.path\[1\]: .* below the real axis/],
  [{ solver: 'path: [-5, 0]' }, /along the real axis/],
  [{ solver: 'path: [1 + im, -1 + im]' }, /from the left of mu to its right/],
  [{ solver: 'path: [-5, 2 * im, 5], temperature: 0.1' }, /first pole/],
  [{ solver: 'temperature: -1' }, /at least 0/],
  [{ solver: 'method: kpm' }, /without `leads`/],
  [
    { solver: 'method: kpm, bounds: [-2, 3]', lead: '' },
    /solver.bounds: The KPM bounds miss a part of the spectrum/,
  ],
  [{ solver: 'method: kpm, bounds: [3, -3]', lead: '' }, /\[lowest, highest\]/],
  [{ measure: 'josephson: lefft' }, /no lead "lefft". Did you mean "left"/],
  [{ measure: 'charge: { at: [0.5, 0] }' }, /no site at \(0.5\)/],
  [{ measure: 'ldos: { energy: 0 }', lead: '' }, /needs a `broadening`/],
  [
    {
      measure: 'conductance: { from: left, to: left, energy: 0 }',
      lead: 'attach: x == 0, bcs: { gap: 1, rate: 1 }',
    },
    /needs a normal lead/,
  ],
])('refuses %j', async (changes, message) => {
  await expect(inspect(definition(changes))).rejects.toThrow(message);
});

test('accepts KPM bounds that are tighter than the automatic ones', async () => {
  const [row] = await solveSweep(
    definition({ solver: 'method: kpm, bounds: [-2.62, 2.62], mu: 0.2, temperature: 0.1', lead: '' }),
  );
  const [exact] = await solveSweep(
    definition({ solver: 'method: spectrum, mu: 0.2, temperature: 0.1', lead: '' }),
  );
  expect(row.value).toBeCloseTo(exact.value, 7);
});

test('a Green function exactly on its pole fails the row', async () => {
  const text = definition({
    model: '{ onsite: 1 }',
    lead: 'attach: x == 3, selfEnergy: -im',
    measure: 'greenFunction: { from: [0, 0], to: [0, 0], energy: 1 }',
  });
  const [row] = await solveSweep(text, { anyStatus: true });
  expect(row.error).toMatch(/diverges at the energy 1/);
});

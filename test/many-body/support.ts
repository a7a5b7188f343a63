import { expect } from 'vitest';
import { inspect, solveSweep } from '../support/solve.js';

export const ring = (size, particles = 'electron', more = {}) => ({
  preset: 'chain',
  size: [size],
  particles,
  ...more,
});
export const openChain = (size, particles = 'electron', more = {}) =>
  ring(size, particles, { boundary: 'open', ...more });
export const heisenberg = [{ exchange: 1, neighbor: 1 }];
export const hubbard = (U) => [{ hopping: -1, neighbor: 1 }, { hubbard: U }];
export const range = (length) => Array.from({ length }, (_, at) => at);
export const sum = (values) => values.reduce((total, value) => total + value, 0);
export const ascending = (values) => [...values].sort((a, b) => a - b);

/** Complex, disordered and without any symmetry between the spins or the directions. */
export const roughHopping = [
  { hopping: '-(1 + random()) * (cos(dx) * s0 + im * sin(dx) * (0.6 * sy + 0.8 * s0))', neighbor: 1 },
  { onsite: 'random() * s0 + 0.3 * random() * sx' },
];

/** The first row of a definition, without its time, through a context of the test's own. */
export async function pointOf(definition) {
  const { sweep } = await inspect(definition);
  const seconds = sweep.columns.findIndex(({ name }) => name === 'seconds');
  return (context) => {
    const { status, cells } = sweep.solve(0, context);
    expect(status, JSON.stringify(cells[seconds - 1])).toBe('ok');
    return cells.toSpliced(seconds, 1);
  };
}

export async function exact(lattice, model, solver = {}, measure = {}) {
  const [row] = await solveSweep({
    lattice,
    model,
    solver: { kind: 'exact', ...solver },
    measure,
  });
  return row;
}

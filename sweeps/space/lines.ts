import { InputError, suggest } from '../../core/errors.js';
import { firstWithSameKey, type Factor } from './factor.js';
import type { Space } from './space.js';

/** A division of points into lines, each in ascending order. */
export interface Lines {
  readonly count: number;
  readonly at: (index: number) => number[];
}

/** The indices of a factor, grouped by the values of the axes that stay. */
function groupsOf(factor: Factor, moving: readonly string[]): Lines {
  const staying = factor.axes.flatMap((axis, place) => (moving.includes(axis) ? [] : [place]));
  if (staying.length === 0) {
    return { count: 1, at: () => Array.from({ length: factor.count }, (_, index) => index) };
  }
  const first = firstWithSameKey(factor.count, (index) => {
    const values = factor.at(index);
    return staying.map((place) => values[place]);
  });
  // Each line is a chain through `next` that ends at zero, since no point is followed by point 0.
  const next = new Uint32Array(factor.count);
  for (let index = factor.count - 1; index >= 0; index--) {
    if (first[index] !== index) [next[index], next[first[index]]] = [next[first[index]], index];
  }
  const heads = first.filter((head, index) => head === index);
  return {
    count: heads.length,
    at(index) {
      const line = [heads[index]];
      for (let point = next[line[0]]; point !== 0; point = next[point]) line.push(point);
      return line;
    },
  };
}

/** The points that agree in all axes but `axis` and those that move with it. */
export function linesAlong(space: Space, axis: string): Lines {
  const which = space.factors.findIndex((factor) => factor.axes.includes(axis));
  if (which < 0) {
    const hint = suggest(axis, space.axes) || ` The axes are: ${space.axes.join(', ') || 'none'}.`;
    throw new InputError(`Continuation follows an axis of \`sweep\`, and "${axis}" is not one.${hint}`);
  }
  const factor = space.factors[which];
  const groups = groupsOf(factor, factor.movingWith(axis));
  const stride = space.factors.slice(which + 1).reduce((product, { count }) => product * count, 1);
  return {
    count: (space.count / factor.count) * groups.count,
    at(index) {
      const [inner, rest] = [index % stride, Math.floor(index / stride)];
      const start = Math.floor(rest / groups.count) * factor.count * stride + inner;
      return groups.at(rest % groups.count).map((member) => start + member * stride);
    },
  };
}

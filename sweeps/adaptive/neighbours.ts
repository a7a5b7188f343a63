import { firstWithSameKey } from '../space/factor.js';
import type { Space } from '../space/space.js';

/** The ways to move through a sweep, as positions among its axes: along one axis, or along a zip. */
export function directionsOf(space: Space): number[][] {
  const directions = space.axes.map((axis) => {
    const moving = space.movingWith(axis);
    return space.axes.flatMap((other, position) => (moving.includes(other) ? [position] : []));
  });
  return [...new Map(directions.map((direction) => [direction.join(), direction])).values()];
}

/**
 * For each point, the nearest on either side in each direction that agrees with it in all other axes.
 * @param columns The values of each axis, by point.
 */
export function neighboursOf(
  directions: readonly (readonly number[])[],
  columns: readonly (readonly number[])[],
  count: number,
): number[][] {
  const neighbours = Array.from({ length: count }, (): number[] => []);
  const firstAlike = (some: typeof columns): Uint32Array =>
    firstWithSameKey(count, (point) => some.map((column) => column[point]));
  for (const direction of directions) {
    const line = firstAlike(columns.filter((_, position) => !direction.includes(position)));
    const moving = direction.map((position) => columns[position]);
    // A zip is a path, which runs in the order in which it is listed.
    const along = moving.length === 1 ? moving[0] : firstAlike(moving);
    const order = [...neighbours.keys()].sort((a, b) => line[a] - line[b] || along[a] - along[b]);
    for (let at = 1; at < count; at++) {
      const [before, after] = [order[at - 1], order[at]];
      if (line[before] !== line[after]) continue;
      neighbours[before].push(after);
      neighbours[after].push(before);
    }
  }
  return neighbours;
}

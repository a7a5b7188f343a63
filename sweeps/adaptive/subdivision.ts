import type { ChangeTest } from './criterion.js';

/** A place on the finest grid, in steps along each refined axis. */
export type Place = readonly number[];

/** Every way to take one entry from each list, the last varying fastest. */
function combinations(lists: readonly (readonly number[])[]): number[][] {
  return lists.reduce<number[][]>(
    (heads, list) => heads.flatMap((head) => list.map((entry) => [...head, entry])),
    [[]],
  );
}

export interface Mesh {
  /** The points that are solved, and where each one lies. */
  readonly points: readonly number[];
  readonly placeOf: (point: number) => Place;
  /** The coarse cells along each axis, and the side of one in finest steps. */
  readonly intervals: readonly number[];
  readonly steps: number;
  readonly changes: ChangeTest;
  readonly admits: (place: Place) => boolean;
}

/**
 * The places that are to be solved next, in ascending order. A cell is halved along every axis if the
 * quantity changes among all the points in it and on its border. Those include what its neighbours have
 * put there, so a boundary is followed into cells whose corners agree.
 */
export function missingPlaces({ points, placeOf, intervals, steps, changes, admits }: Mesh): Place[] {
  const missing = new Map<string, Place>();

  const visit = (corner: Place, side: number, members: readonly number[]): void => {
    if (side === 1 || !changes(members)) return;
    const half = side / 2;
    const solved = new Set(members.map((point) => placeOf(point).join()));
    const lacking = combinations(corner.map((low) => [low, low + half, low + side])).filter(
      (place) => !solved.has(place.join()) && admits(place),
    );
    for (const place of lacking) missing.set(place.join(), place);
    if (lacking.length > 0) return;
    for (const child of combinations(corner.map((low) => [low, low + half]))) {
      const isInside = (point: number): boolean =>
        placeOf(point).every((at, axis) => at >= child[axis] && at <= child[axis] + half);
      visit(child, half, members.filter(isInside));
    }
  };

  // A point on a border belongs to the cells on both sides. Cells are numbered as a product is.
  const cells = new Map<number, number[]>();
  const enter = (point: number, axis: number, cell: number): void => {
    if (axis === intervals.length) {
      if (!cells.has(cell)) cells.set(cell, []);
      cells.get(cell)!.push(point);
      return;
    }
    const at = placeOf(point)[axis] / steps;
    const last = Math.min(Math.floor(at), intervals[axis] - 1);
    for (let index = Math.max(0, Math.ceil(at) - 1); index <= last; index++) {
      enter(point, axis + 1, cell * intervals[axis] + index);
    }
  };
  for (const point of points) enter(point, 0, 0);
  const strides = intervals.map((_, axis) => intervals.slice(axis + 1).reduce((a, b) => a * b, 1));
  for (const [cell, members] of cells) {
    const corner = strides.map((stride, axis) => steps * (Math.floor(cell / stride) % intervals[axis]));
    visit(corner, steps, members);
  }
  return [...missing.values()].sort((a, b) => a.map((at, axis) => at - b[axis]).find(Boolean) ?? 0);
}

import type { Storable } from '../../core/progress.js';
import { plainValue } from '../rows.js';
import type { Cell } from '../solver.js';
import type { PointContext, PointResult, Status, Sweep } from '../sweep.js';

/** Relative to the potential, or to 1 if that is larger. */
const DEFAULT_RESOLUTION = 1e-9;

/** How good the row is that a point has. */
export type Standing = { readonly status: Status; readonly potential: number };

/** The whole state of a point that is being healed. It is checkpointed as it stands. */
type Course = {
  readonly next: number;
  readonly best?: Standing & { readonly cells: Storable; readonly state: Storable };
  readonly solver?: Storable;
};

/**
 * As among the starts of one point, an unconverged state below a converged one proves that one metastable.
 * Convergence may cost half of the resolution, so that no sequence of replacements can go in a circle.
 */
function beats({ status, potential, resolution }: PointResult, holder: Standing): boolean {
  if (potential === undefined) return false;
  const margin = resolution ?? DEFAULT_RESOLUTION * Math.max(1, Math.abs(potential));
  const converges = status === 'ok' && holder.status !== 'ok';
  return potential < holder.potential + (converges ? margin / 2 : -margin);
}

/** Solves a point from each of some states in turn. Returns the lowest result, if that beats its row. */
export function healPoint(
  sweep: Pick<Sweep, 'columns' | 'solve'>,
  point: number,
  own: Standing,
  starts: readonly Storable[],
  context: PointContext,
): PointResult | undefined {
  const restored = (context.restored as Course | undefined) ?? { next: 0 };
  let { best } = restored;
  for (let next = restored.next; next < starts.length; next++) {
    const holder = best ?? own;
    const course = { next, best };
    const result = sweep.solve(point, {
      ...context,
      previous: starts[next],
      rival: holder.status === 'ok' ? holder.potential : undefined,
      restored: next === restored.next ? restored.solver : undefined,
      checkpoint: (snapshot) => context.checkpoint((): Course => ({ ...course, solver: snapshot() })),
    });
    if (!beats(result, holder)) continue;
    const { status, potential, state, cells } = result;
    best = { status, potential: potential!, state: state!, cells: cells.map(plainValue) };
  }
  const healed = sweep.columns.findIndex(({ name }) => name === 'seconds') + 1;
  return best && { ...best, cells: (best.cells as readonly Cell[]).with(healed, true) };
}

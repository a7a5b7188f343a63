import { NumericalError } from '../errors.js';
import type { LinearOperator } from './linear-operator.js';
import {
  clear,
  normOf,
  partsOf,
  projectOut,
  realOverlap,
  scaleVector,
  zeroLike,
  type StateVector,
} from './vector.js';

/** next −= α current + β previous. Returns the squared norm of the result. */
function subtractRecurrence(
  next: Float64Array,
  alpha: number,
  current: Float64Array,
  beta: number,
  previous: Float64Array,
): number {
  let square = 0;
  for (let at = 0; at < next.length; at++) {
    const value = next[at] - alpha * current[at] - beta * previous[at];
    next[at] = value;
    square += value * value;
  }
  return square;
}

/** The two newest vectors of a Lanczos run, and the coupling between them (0 at the start). */
export type LanczosFront = {
  readonly previous: StateVector;
  readonly current: StateVector;
  readonly coupling: number;
};

/**
 * One step of β′ v′ = H v − α v − β v_previous, within the complement of `excluded`.
 * The new vector is written into `spare`; it stays zero if the Krylov space has closed.
 */
function lanczosStep(
  operator: LinearOperator,
  { previous, current, coupling }: LanczosFront,
  spare: StateVector,
  excluded: readonly StateVector[] = [],
): LanczosFront & { readonly diagonal: number } {
  operator.apply(current, clear(spare));
  const diagonal = realOverlap(current, spare);
  const [currents, previouses] = [partsOf(current), partsOf(previous)];
  const square = partsOf(spare).reduce(
    (sum, part, at) => sum + subtractRecurrence(part, diagonal, currents[at], coupling, previouses[at]),
    0,
  );
  if (!Number.isFinite(square)) throw new NumericalError('The operator gave an infinity or NaN.');
  projectOut(spare, excluded);
  const norm = excluded.length > 0 ? normOf(spare) : Math.sqrt(square);
  if (norm > 0) scaleVector(spare, 1 / norm);
  return { previous: current, current: spare, coupling: norm, diagonal };
}

/** A Lanczos run that keeps three vectors. It takes over the vectors of its start. */
export class LanczosRun {
  private spare: StateVector;

  constructor(
    private readonly operator: LinearOperator,
    public front: LanczosFront,
    private readonly excluded: readonly StateVector[] = [],
  ) {
    this.spare = zeroLike(front.current);
  }

  /** Advances by one vector and returns α of the one it leaves. With `keep`, no earlier vector is reused. */
  advance(keep = false): number {
    const { previous } = this.front;
    const { diagonal, ...front } = lanczosStep(this.operator, this.front, this.spare, this.excluded);
    this.front = front;
    this.spare = keep ? zeroLike(previous) : previous;
    return diagonal;
  }
}

/** The front of a run that starts from a normalised vector. */
export const frontAt = (start: StateVector): LanczosFront => ({
  previous: zeroLike(start),
  current: start,
  coupling: 0,
});

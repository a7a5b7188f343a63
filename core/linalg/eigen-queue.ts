import { createEigensolver } from './hermitian.js';
import { lapackFor } from './lapack.js';
import { MAX_TWIN_SIZE, TwinEigensolver } from './twin-eigensolver.js';

/** Takes the solution of a matrix that it submitted. The arrays are valid during the call only. */
export interface Receiver {
  receive(tag: number, values: Float64Array, vectors: Float64Array): void;
}

interface Engine {
  readonly lanes: readonly { matrix: Float64Array; values: Float64Array; vectors: Float64Array }[];
  solve(withVectors: boolean): void;
}

/** Above this size, LAPACK's blocked algorithms beat two SIMD lanes. */
const LAPACK_ABOVE = 72;

function createEngine(size: number, field: 'real' | 'complex'): Engine {
  if (size <= LAPACK_ABOVE || (size <= MAX_TWIN_SIZE && !lapackFor(size))) {
    try {
      return new TwinEigensolver(size, field === 'real' ? 1 : 2);
    } catch {
      // WebAssembly needs SIMD, and reserves more address space than `ulimit -v` may allow.
    }
  }
  const solver = createEigensolver(size, field);
  return { lanes: [solver], solve: (withVectors) => solver.solve(withVectors) };
}

/** Diagonalises many Hermitian matrices of one size, as many at once as the machine can, without allocating. */
export class EigenQueue {
  private readonly engine: Engine;
  private readonly receivers: (Receiver | undefined)[] = [undefined, undefined];
  private readonly tags = new Int32Array(2);
  private waiting = 0;
  private withVectors = false;

  constructor(size: number, field: 'real' | 'complex') {
    this.engine = createEngine(size, field);
  }

  /** Where the next matrix goes: by columns, of which only the lower triangle is read. */
  get matrix(): Float64Array {
    return this.engine.lanes[this.waiting].matrix;
  }

  /** The receiver hears of the matrix at the latest in the next `flush`. */
  submit(receiver: Receiver, tag: number, withVectors: boolean): void {
    this.receivers[this.waiting] = receiver;
    this.tags[this.waiting++] = tag;
    this.withVectors ||= withVectors;
    if (this.waiting === this.engine.lanes.length) this.flush();
  }

  flush(): void {
    const { waiting, withVectors, receivers } = this;
    const { lanes } = this.engine;
    if (waiting === 0) return;
    this.waiting = 0;
    this.withVectors = false;
    for (let lane = waiting; lane < lanes.length; lane++) lanes[lane].matrix.fill(0);
    this.engine.solve(withVectors);
    for (let lane = 0; lane < waiting; lane++) {
      receivers[lane]!.receive(this.tags[lane], lanes[lane].values, lanes[lane].vectors);
      receivers[lane] = undefined;
    }
  }
}

const MAX_KEPT = 16;
const kept = new Map<string, EigenQueue>();

/** The queue that all callers on this thread share. Each flushes it before it returns. */
export function sharedQueue(size: number, field: 'real' | 'complex'): EigenQueue {
  const key = `${size} ${field}`;
  const queue = kept.get(key) ?? new EigenQueue(size, field);
  kept.delete(key);
  // A large queue holds much memory, so only the latest ones stay.
  for (const oldest of kept.keys())
    if (kept.size >= (size > LAPACK_ABOVE ? 2 : MAX_KEPT)) kept.delete(oldest);
  kept.set(key, queue);
  return queue;
}

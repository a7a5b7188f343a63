import { NumericalError } from '../errors.js';
import { KERNEL } from './twin-eigensolver.generated.js';

interface Kernel {
  readonly memory: { readonly buffer: ArrayBuffer; grow(pages: number): number };
  readonly START: { readonly value: number };
  bytesNeeded(size: number, width: number): number;
  solve(size: number, width: number, withVectors: boolean): number;
}

/** Node's types leave WebAssembly to those of the browser. */
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object) => { exports: Kernel };
};

/** One matrix, which its eigenvectors replace, and its ascending eigenvalues. Only the lower triangle is read. */
interface Lane {
  readonly matrix: Float64Array;
  readonly vectors: Float64Array;
  readonly values: Float64Array;
}

/** Two matrices of this size, and the space to work on them, fit well into 32-bit addresses. */
export const MAX_TWIN_SIZE = 2048;
const PAGE_BYTES = 65_536;

let compiled: object | undefined;

/** Diagonalises two matrices at once in WebAssembly SIMD. Neither result depends on the other matrix. */
export class TwinEigensolver {
  readonly lanes: readonly Lane[];
  private readonly kernel: Kernel;

  /** @param width The numbers in one entry: 1 for real matrices and 2 for complex ones. */
  constructor(
    private readonly size: number,
    private readonly width: number,
  ) {
    compiled ??= new WebAssembly.Module(Buffer.from(KERNEL, 'base64'));
    this.kernel = new WebAssembly.Instance(compiled).exports;
    const { memory, START } = this.kernel;
    memory.grow(Math.ceil(this.kernel.bytesNeeded(size, width) / PAGE_BYTES));
    const length = width * size * size;
    this.lanes = [0, 1].map((lane) => {
      const problem = new Float64Array(
        memory.buffer,
        START.value + 8 * lane * (length + size),
        length + size,
      );
      const matrix = problem.subarray(0, length);
      return { matrix, vectors: matrix, values: problem.subarray(length) };
    });
  }

  solve(withVectors: boolean): void {
    if (this.kernel.solve(this.size, this.width, withVectors)) return;
    throw new NumericalError('A matrix holds an infinity or NaN, or an eigenvalue did not converge.');
  }
}

import { NumericalError } from '../errors.js';
import type { Eigensolver } from './eigensolver.js';
import type { Lapack, LapackArgument, LapackRoutine } from './lapack.js';

/** LAPACK's divide-and-conquer drivers, `dsyevd` and `zheevd`. */
export class LapackEigensolver implements Eigensolver {
  readonly matrix: Float64Array;
  readonly values: Float64Array;
  readonly vectors: Float64Array;
  private readonly routine: LapackRoutine;
  private readonly parameters: LapackArgument[];
  private readonly info = new Int32Array(1);

  constructor(lapack: Lapack, size: number, isComplex: boolean) {
    this.matrix = this.vectors = new Float64Array((isComplex ? 2 : 1) * size * size);
    this.values = new Float64Array(size);
    // The documented minima, and 64 columns more for the blocked reduction and back-transformation.
    const blocked = 64 * (size + 65);
    const complexLength = size * (size + 2) + blocked;
    const realLength = 2 * size * (size + 3) + 1 + blocked;
    const integerLength = 5 * size + 3;
    const order = Int32Array.of(size);
    this.parameters = [
      'V',
      'L',
      order,
      this.matrix,
      order,
      this.values,
      ...(isComplex ? [new Float64Array(2 * complexLength), Int32Array.of(complexLength)] : []),
      new Float64Array(realLength),
      Int32Array.of(realLength),
      new Int32Array(integerLength),
      Int32Array.of(integerLength),
      this.info,
    ];
    this.routine = lapack.routine(isComplex ? 'zheevd' : 'dsyevd', 'cc'.padEnd(this.parameters.length, 'p'));
  }

  solve(withVectors: boolean): void {
    this.parameters[0] = withVectors ? 'V' : 'N';
    this.routine(...this.parameters);
    if (this.info[0] !== 0) throw new NumericalError(`LAPACK found no eigenvalues (info ${this.info[0]}).`);
  }
}

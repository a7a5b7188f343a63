import { NumericalError } from '../errors.js';
import { ComplexMatrix } from './complex-matrix.js';
import { Complex } from './complex.js';
import { addMultiple } from './dense-plain.js';
import { copyOf } from './dense.js';
import { lapackFor, type Lapack } from './lapack.js';

const LAPACK_FROM = 12;
const MAX_SWEEPS = 300;

/** (x, y) ← (c x + s y, c y − s* x) for `count` pairs of elements, `distance` apart, at every `step`. */
function turn(
  data: Float64Array,
  start: number,
  distance: number,
  step: number,
  count: number,
  cosine: number,
  { real, imag }: Complex,
): void {
  for (let at = start; count > 0; count--, at += step) {
    const firstReal = data[at];
    const firstImag = data[at + 1];
    const secondReal = data[at + distance];
    const secondImag = data[at + distance + 1];
    data[at] = cosine * firstReal + real * secondReal - imag * secondImag;
    data[at + 1] = cosine * firstImag + real * secondImag + imag * secondReal;
    data[at + distance] = cosine * secondReal - real * firstReal - imag * firstImag;
    data[at + distance + 1] = cosine * secondImag - real * firstImag + imag * firstReal;
  }
}

/** A = Q T Q† for any square matrix, with Q unitary and T upper triangular. */
export class Schur {
  readonly triangle: ComplexMatrix;
  readonly vectors: ComplexMatrix;
  private readonly size: number;

  constructor(matrix: ComplexMatrix) {
    this.size = matrix.rows;
    this.triangle = copyOf(matrix);
    this.vectors = ComplexMatrix.identity(this.size);
    const lapack = this.size >= LAPACK_FROM ? lapackFor(this.size) : undefined;
    if (lapack) this.callLapack(lapack);
    else this.iterate();
  }

  eigenvalues(): Complex[] {
    return Array.from({ length: this.size }, (_, index) => this.triangle.get(index, index));
  }

  /** The eigenvector of a simple eigenvalue, not normalised. */
  eigenvector(index: number): ComplexMatrix {
    const { triangle, size } = this;
    const value = triangle.get(index, index);
    const solution = new ComplexMatrix(size, 1);
    let entry = Complex.one;
    for (let row = index; row >= 0; row--) {
      if (row < index) entry = solution.get(row, 0).over(value.minus(triangle.get(row, row)));
      solution.data.set([entry.real, entry.imag], 2 * row);
      addMultiple(2, row, entry.real, entry.imag, triangle.data, 2 * size * row, solution.data, 0);
    }
    return this.vectors.times(solution);
  }

  /** Moves the chosen eigenvalues to the front, and returns a basis of their invariant subspace. */
  extract(chosen: readonly boolean[]): ComplexMatrix {
    const { triangle, size } = this;
    let count = 0;
    for (let index = 0; index < size; index++) {
      if (!chosen[index]) continue;
      for (let row = index - 1; row >= count; row--) {
        const gap = triangle.get(row + 1, row + 1).minus(triangle.get(row, row));
        this.rotate(row, triangle.get(row, row + 1), gap, row, row + 1);
        this.clear(row + 1, row);
      }
      count++;
    }
    return new ComplexMatrix(size, count, this.vectors.data.slice(0, 2 * size * count));
  }

  private callLapack(lapack: Lapack): void {
    const { size } = this;
    const [order, info, workLength] = [Int32Array.of(size), new Int32Array(1), 80 * size];
    const unused = new Int32Array(size);
    lapack.routine('zgees', 'ccppppppppppppp')(
      'V',
      'N',
      unused,
      order,
      this.triangle.data,
      order,
      new Int32Array(1),
      new Float64Array(2 * size),
      this.vectors.data,
      order,
      new Float64Array(2 * workLength),
      Int32Array.of(workLength),
      new Float64Array(size),
      unused,
      info,
    );
    if (info[0] !== 0) throw new NumericalError(`LAPACK found no Schur form (info ${info[0]}).`);
  }

  private clear(row: number, column: number): void {
    const at = 2 * (row + this.size * column);
    this.triangle.data[at] = this.triangle.data[at + 1] = 0;
  }

  /** The similarity transformation by the rotation of `row` and the next that takes (upper, lower) to (r, 0). */
  private rotate(row: number, upper: Complex, lower: Complex, firstColumn: number, lastRow: number): void {
    const { size } = this;
    const [upperSize, lowerSize] = [upper.abs(), lower.abs()];
    if (lowerSize < 1e-290) return;
    const length = Math.hypot(upperSize, lowerSize);
    const phase = upperSize < 1e-290 ? Complex.one : upper.scaled(1 / upperSize);
    const [cosine, sine] = [upperSize / length, phase.times(lower.conjugate().scaled(1 / length))];
    turn(this.triangle.data, 2 * (row + size * firstColumn), 2, 2 * size, size - firstColumn, cosine, sine);
    turn(this.triangle.data, 2 * size * row, 2 * size, 2, lastRow + 1, cosine, sine.conjugate());
    turn(this.vectors.data, 2 * size * row, 2 * size, 2, size, cosine, sine.conjugate());
  }

  private annihilate(row: number, column: number, lastRow: number): void {
    const { triangle } = this;
    this.rotate(row - 1, triangle.get(row - 1, column), triangle.get(row, column), column, lastRow);
    this.clear(row, column);
  }

  /** Wilkinson's shift: the eigenvalue of the trailing 2×2 block that is nearer to its last entry. */
  private shift(last: number, sweep: number): Complex {
    const { triangle } = this;
    const [corner, below] = [triangle.get(last, last), triangle.get(last, last - 1)];
    if (sweep % 10 === 0) return corner.plus(Complex.polar(below.abs(), sweep)); // breaks a cycle
    const half = triangle
      .get(last - 1, last - 1)
      .minus(corner)
      .scaled(0.5);
    const coupling = triangle.get(last - 1, last).times(below);
    const root = half.times(half).plus(coupling).sqrt();
    const larger = half.plus(root).abs() > half.minus(root).abs() ? half.plus(root) : half.minus(root);
    return larger.abs() < 1e-150 ? corner : corner.minus(coupling.over(larger));
  }

  /** Reduction to Hessenberg form, then the implicitly shifted QR iteration. */
  private iterate(): void {
    const { triangle, size } = this;
    for (let column = 0; column < size - 2; column++) {
      for (let row = size - 1; row > column + 1; row--) this.annihilate(row, column, size - 1);
    }
    const negligible = Number.EPSILON * triangle.largestEntry();
    for (let last = size - 1, sweep = 1; last > 0; sweep++) {
      let first = last;
      while (first > 0 && triangle.get(first, first - 1).abs() > negligible) first--;
      if (first > 0) this.clear(first, first - 1);
      if (first === last) {
        [last, sweep] = [last - 1, 0];
        continue;
      }
      if (sweep > MAX_SWEEPS) throw new NumericalError('The QR iteration found no Schur form.');
      const head = triangle.get(first, first).minus(this.shift(last, sweep));
      this.rotate(first, head, triangle.get(first + 1, first), first, Math.min(first + 2, last));
      for (let row = first + 2; row <= last; row++) this.annihilate(row, row - 2, Math.min(row + 1, last));
    }
  }
}

import { FactoredMatrix } from '../many-body/factored-matrix.js';
import {
  applyTo,
  complexOperator,
  forEachColumn,
  type LinearOperator,
} from '../many-body/linear-operator.js';
import { SparseBuilder, type SparseMatrix } from '../many-body/sparse-matrix.js';
import { addScaled, type StateVector } from '../many-body/vector.js';
import type { Generator } from './arnoldi.js';

interface ComplexSparse {
  readonly real: SparseMatrix;
  readonly imag: SparseMatrix;
}

/** The conjugate transpose, whose rows are the operator's columns. */
function adjointMatrix(operator: LinearOperator): ComplexSparse {
  const [reals, imags] = [new SparseBuilder(operator.dimension), new SparseBuilder(operator.dimension)];
  forEachColumn(operator, ({ real, imag }, column) => {
    for (let row = 0; row < real.length; row++) {
      reals.add(column, row, real[row]);
      if (imag) imags.add(column, row, -imag[row]);
    }
  });
  return { real: reals.finish(), imag: imags.finish() };
}

function sparseMatrix(operator: LinearOperator): ComplexSparse {
  const { real, imag } = adjointMatrix(operator);
  const transposed = imag.transpose(operator.dimension);
  transposed.values.forEach((value, at) => (transposed.values[at] = -value));
  return { real: real.transpose(operator.dimension), imag: transposed };
}

/** K = −iH − ½ Σ L†L. The product is that of the matrices, which keeps the trace where bosons are cut off. */
function driftOperator(hamiltonian: LinearOperator, jumps: readonly LinearOperator[]): LinearOperator {
  const { dimension } = hamiltonian;
  const adjoints = jumps
    .map(adjointMatrix)
    .map(({ real, imag }) => complexOperator(dimension, dimension, real, imag));
  const apply = (input: StateVector, output: StateVector): void => {
    addScaled(output, applyTo(hamiltonian, input), 0, -1);
    jumps.forEach((jump, at) => addScaled(output, applyTo(adjoints[at], applyTo(jump, input)), -0.5));
  };
  return { dimension, isReal: false, apply };
}

function transposeInto(target: Float64Array, source: Float64Array, size: number): void {
  for (let row = 0; row < size; row++) {
    for (let column = 0; column < size; column++) target[column * size + row] = source[row * size + column];
  }
}

/**
 * ρ → K ρ + ρ K† + Σ L ρ L† on packed density matrices R. As a complex map P + iQ of real tensor products,
 * it acts on them as P R + Q Rᵀ. Each jump L includes the root of its rate.
 */
export function liouvillian(hamiltonian: LinearOperator, jumps: readonly LinearOperator[]): Generator {
  const size = hamiltonian.dimension;
  const whole = { offset: 0, rows: size, columns: size };
  const sumOf = (...products: (readonly (SparseMatrix | undefined)[])[]): FactoredMatrix =>
    new FactoredMatrix(
      products
        .filter((factors) => factors.every((factor) => factor?.values.length !== 0))
        .map(([left, right]) => ({ from: whole, to: whole, left, right })),
    );
  const drift = sparseMatrix(driftOperator(hamiltonian, jumps));
  const matrices = jumps.map(sparseMatrix);
  const direct = sumOf(
    [drift.real, undefined],
    [undefined, drift.real],
    ...matrices.flatMap(({ real, imag }) => [
      [real, real],
      [imag, imag],
    ]),
  );
  const added = sumOf([drift.imag, undefined], ...matrices.map(({ real, imag }) => [imag, real]));
  const subtracted = sumOf([undefined, drift.imag], ...matrices.map(({ real, imag }) => [real, imag]));
  const transposed = new Float64Array(size * size);
  return (density) => {
    const change = new Float64Array(size * size);
    transposeInto(transposed, density, size);
    direct.addProduct(1, density, change);
    added.addProduct(1, transposed, change);
    subtracted.addProduct(-1, transposed, change);
    return change;
  };
}

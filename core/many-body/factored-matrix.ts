import {
  addCrossProduct,
  addDiagonalProduct,
  addLeftProduct,
  addRightProduct,
  type Patch,
} from './kernels.js';
import type { RealMatrix } from './linear-operator.js';
import type { SparseMatrix } from './sparse-matrix.js';

/** `left` ⊗ `right` from one block to another. A factor that is left out is the identity. */
export interface Piece {
  readonly from: Patch;
  readonly to: Patch;
  readonly left?: SparseMatrix;
  readonly right?: SparseMatrix;
}

/** A real matrix as a diagonal plus tensor products of small matrices. The products are never formed. */
export class FactoredMatrix implements RealMatrix {
  constructor(
    private readonly pieces: readonly Piece[],
    private readonly diagonal?: Float64Array,
  ) {}

  addProduct(factor: number, input: Float64Array, output: Float64Array): void {
    if (this.diagonal) addDiagonalProduct(factor, this.diagonal, input, output);
    for (const { from, to, left, right } of this.pieces) {
      if (left && right) addCrossProduct(factor, left, right, input, from, output, to);
      else if (left) addLeftProduct(factor, left, input, from, output, to);
      else if (right) addRightProduct(factor, right, input, from, output, to);
    }
  }
}

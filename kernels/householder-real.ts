// Reflections 1 − u uᵀ with uᵀu = 2 make a symmetric matrix tridiagonal. Each u stays in the column it cleared.
import {
  add,
  both,
  choose,
  NEGLIGIBLE_SQUARE,
  REAL,
  realAt,
  subtract,
  sumOfProducts,
  times,
  withSignOf,
} from './lanes';

/** Turns the column from `head` to `end` into u, and returns the entry that is left of it. */
function findReflection(head: usize, end: usize): v128 {
  let tail = both(0);
  for (let at = head + REAL; at < end; at += REAL) tail = add(tail, times(realAt(at), realAt(at)));
  const leading = realAt(head);
  const isClear = f64x2.lt(tail, both(NEGLIGIBLE_SQUARE));
  const norm = withSignOf(f64x2.sqrt(add(tail, times(leading, leading))), leading);
  v128.store(head, add(leading, norm));
  const scale = v128.andnot(f64x2.div(both(1), f64x2.sqrt(times(norm, realAt(head)))), isClear);
  for (let at = head; at < end; at += REAL) v128.store(at, times(scale, realAt(at)));
  return choose(isClear, leading, f64x2.neg(norm));
}

/** A ← A − u wᵀ − w uᵀ on the rows from `first`, where w = A u − ½ (uᵀ A u) u. */
function reflectTrailingBlock(reflection: usize, first: usize, height: usize, work: usize): void {
  for (let row = first; row < height; row += REAL) v128.store(work + row, both(0));
  let half = both(0);
  for (let column = first, start = reflection + height; column < height; column += REAL, start += height) {
    const weight = realAt(reflection + column);
    let sum = add(realAt(work + column), times(realAt(start + column), weight));
    for (let row = column + REAL; row < height; row += REAL) {
      const entry = realAt(start + row);
      v128.store(work + row, add(realAt(work + row), times(entry, weight)));
      sum = add(sum, times(entry, realAt(reflection + row)));
    }
    v128.store(work + column, sum);
    half = add(half, times(both(0.5), times(sum, weight)));
  }
  for (let row = first; row < height; row += REAL) {
    v128.store(work + row, subtract(realAt(work + row), times(half, realAt(reflection + row))));
  }
  for (let column = first, start = reflection + height; column < height; column += REAL, start += height) {
    const weight = realAt(reflection + column);
    const other = realAt(work + column);
    for (let row = column; row < height; row += REAL) {
      const change = sumOfProducts(realAt(reflection + row), other, realAt(work + row), weight);
      v128.store(start + row, subtract(realAt(start + row), change));
    }
  }
}

export function reduceReal(
  size: usize,
  matrix: usize,
  diagonal: usize,
  offDiagonal: usize,
  work: usize,
): void {
  const height = size * REAL;
  for (let step: usize = 0, column = matrix; step < height; step += REAL, column += height) {
    v128.store(diagonal + step, realAt(column + step));
    if (step + REAL === height) break;
    v128.store(offDiagonal + step, findReflection(column + step + REAL, column + height));
    reflectTrailingBlock(column, step + REAL, height, work);
  }
}

/**
 * Turns eigenvectors of the tridiagonal matrix into those of the full one. Two are taken at a time, so an odd
 * size needs room for a spare column.
 */
export function transformBackReal(size: usize, matrix: usize, vectors: usize): void {
  const height = size * REAL;
  for (let left = vectors; left < vectors + size * height; left += 2 * height) {
    const right = left + height;
    for (let step = <isize>size - 3; step >= 0; step--) {
      const reflection = matrix + <usize>step * height;
      const first = <usize>(step + 1) * REAL;
      let leftOverlap = both(0);
      let rightOverlap = both(0);
      for (let row = first; row < height; row += REAL) {
        const entry = realAt(reflection + row);
        leftOverlap = add(leftOverlap, times(entry, realAt(left + row)));
        rightOverlap = add(rightOverlap, times(entry, realAt(right + row)));
      }
      for (let row = first; row < height; row += REAL) {
        const entry = realAt(reflection + row);
        v128.store(left + row, subtract(realAt(left + row), times(entry, leftOverlap)));
        v128.store(right + row, subtract(realAt(right + row), times(entry, rightOverlap)));
      }
    }
  }
}

// Reflections 1 − u u† with u†u = 2 make a Hermitian matrix tridiagonal, and a phase on each basis vector makes
// that real. Each u stays in the column that it cleared, and each phase takes the place of its diagonal entry.
import {
  add,
  both,
  choose,
  COMPLEX,
  differenceOfProducts,
  imagAt,
  NEGLIGIBLE_SQUARE,
  REAL,
  realAt,
  storeComplex,
  subtract,
  sumOfProducts,
  times,
} from './lanes';

/** Turns the column from `head` to `end` into u. Stores the phase of the entry that is left, and returns the rest. */
function findReflection(head: usize, end: usize, phase: usize): v128 {
  let tail = both(0);
  for (let at = head + COMPLEX; at < end; at += COMPLEX) {
    tail = add(tail, sumOfProducts(realAt(at), realAt(at), imagAt(at), imagAt(at)));
  }
  const real = realAt(head);
  const imag = imagAt(head);
  const square = sumOfProducts(real, real, imag, imag);
  const leading = f64x2.sqrt(square);
  const hasNoPhase = f64x2.lt(square, both(NEGLIGIBLE_SQUARE));
  const cosine = choose(hasNoPhase, both(1), f64x2.div(real, leading));
  const sine = v128.andnot(f64x2.div(imag, leading), hasNoPhase);
  storeComplex(phase, cosine, sine);
  const isClear = f64x2.lt(tail, both(NEGLIGIBLE_SQUARE));
  const norm = f64x2.sqrt(add(tail, square));
  storeComplex(head, add(real, times(norm, cosine)), add(imag, times(norm, sine)));
  const scale = v128.andnot(f64x2.div(both(1), f64x2.sqrt(times(norm, add(norm, leading)))), isClear);
  for (let at = head; at < end; at += REAL) v128.store(at, times(scale, realAt(at)));
  return choose(isClear, leading, f64x2.neg(norm));
}

/** w = A u − ½ (u† A u) u on the rows from `first`. */
function findCorrection(reflection: usize, first: usize, height: usize, work: usize): void {
  for (let row = first; row < height; row += COMPLEX) storeComplex(work + row, both(0), both(0));
  let half = both(0);
  for (let column = first, start = reflection + height; column < height; column += COMPLEX, start += height) {
    const weightReal = realAt(reflection + column);
    const weightImag = imagAt(reflection + column);
    let sumReal = add(realAt(work + column), times(realAt(start + column), weightReal));
    let sumImag = add(imagAt(work + column), times(realAt(start + column), weightImag));
    for (let row = column + COMPLEX; row < height; row += COMPLEX) {
      const real = realAt(start + row);
      const imag = imagAt(start + row);
      storeComplex(
        work + row,
        add(realAt(work + row), differenceOfProducts(real, weightReal, imag, weightImag)),
        add(imagAt(work + row), sumOfProducts(real, weightImag, imag, weightReal)),
      );
      const otherReal = realAt(reflection + row);
      const otherImag = imagAt(reflection + row);
      sumReal = add(sumReal, sumOfProducts(real, otherReal, imag, otherImag));
      sumImag = add(sumImag, differenceOfProducts(real, otherImag, imag, otherReal));
    }
    storeComplex(work + column, sumReal, sumImag);
    half = add(half, times(both(0.5), sumOfProducts(sumReal, weightReal, sumImag, weightImag)));
  }
  for (let row = first; row < height; row += REAL) {
    v128.store(work + row, subtract(realAt(work + row), times(half, realAt(reflection + row))));
  }
}

/** A ← A − u w† − w u† on the rows from `first`. */
function reflectTrailingBlock(reflection: usize, first: usize, height: usize, work: usize): void {
  for (let column = first, start = reflection + height; column < height; column += COMPLEX, start += height) {
    const weightReal = realAt(reflection + column);
    const weightImag = imagAt(reflection + column);
    const otherReal = realAt(work + column);
    const otherImag = imagAt(work + column);
    for (let row = column; row < height; row += COMPLEX) {
      const real = realAt(reflection + row);
      const imag = imagAt(reflection + row);
      const workReal = realAt(work + row);
      const workImag = imagAt(work + row);
      const changeReal = add(
        sumOfProducts(real, otherReal, imag, otherImag),
        sumOfProducts(workReal, weightReal, workImag, weightImag),
      );
      const changeImag = add(
        differenceOfProducts(imag, otherReal, real, otherImag),
        differenceOfProducts(workImag, weightReal, workReal, weightImag),
      );
      storeComplex(
        start + row,
        subtract(realAt(start + row), changeReal),
        subtract(imagAt(start + row), changeImag),
      );
    }
  }
}

export function reduceComplex(
  size: usize,
  matrix: usize,
  diagonal: usize,
  offDiagonal: usize,
  work: usize,
): void {
  const height = size * COMPLEX;
  let cosine = both(1);
  let sine = both(0);
  for (let step: usize = 0, column = matrix; step < size; step++, column += height) {
    const first = (step + 1) * COMPLEX;
    v128.store(diagonal + step * REAL, realAt(column + first - COMPLEX));
    storeComplex(column + first - COMPLEX, cosine, sine);
    if (first === height) break;
    v128.store(offDiagonal + step * REAL, findReflection(column + first, column + height, work));
    const turned = differenceOfProducts(cosine, realAt(work), sine, imagAt(work));
    sine = sumOfProducts(cosine, imagAt(work), sine, realAt(work));
    cosine = turned;
    if (step + 2 === size) continue;
    findCorrection(column, first, height, work);
    reflectTrailingBlock(column, first, height, work);
  }
}

/** Applies one reflection to two neighbouring vectors, which share the loads of u. */
function reflectTwo(reflection: usize, first: usize, height: usize, left: usize): void {
  const right = left + height;
  let leftReal = both(0);
  let leftImag = both(0);
  let rightReal = both(0);
  let rightImag = both(0);
  for (let row = first; row < height; row += COMPLEX) {
    const real = realAt(reflection + row);
    const imag = imagAt(reflection + row);
    leftReal = add(leftReal, sumOfProducts(real, realAt(left + row), imag, imagAt(left + row)));
    leftImag = add(leftImag, differenceOfProducts(real, imagAt(left + row), imag, realAt(left + row)));
    rightReal = add(rightReal, sumOfProducts(real, realAt(right + row), imag, imagAt(right + row)));
    rightImag = add(rightImag, differenceOfProducts(real, imagAt(right + row), imag, realAt(right + row)));
  }
  for (let row = first; row < height; row += COMPLEX) {
    const real = realAt(reflection + row);
    const imag = imagAt(reflection + row);
    storeComplex(
      left + row,
      subtract(realAt(left + row), differenceOfProducts(real, leftReal, imag, leftImag)),
      subtract(imagAt(left + row), sumOfProducts(real, leftImag, imag, leftReal)),
    );
    storeComplex(
      right + row,
      subtract(realAt(right + row), differenceOfProducts(real, rightReal, imag, rightImag)),
      subtract(imagAt(right + row), sumOfProducts(real, rightImag, imag, rightReal)),
    );
  }
}

/**
 * Turns the real eigenvectors of the tridiagonal matrix into those of the full one. Two are taken at a time,
 * so an odd size needs room for a spare column.
 */
export function transformBackComplex(size: usize, matrix: usize, realVectors: usize, vectors: usize): void {
  const height = size * COMPLEX;
  for (let column: usize = 0, target = vectors; column < size; column++) {
    for (let phase = matrix; phase < matrix + size * height; phase += height + COMPLEX) {
      const entry = realAt(realVectors);
      storeComplex(target, times(entry, realAt(phase)), times(entry, imagAt(phase)));
      realVectors += REAL;
      target += COMPLEX;
    }
  }
  for (let step = <isize>size - 3; step >= 0; step--) {
    for (let left = vectors; left < vectors + size * height; left += 2 * height) {
      reflectTwo(matrix + <usize>step * height, <usize>(step + 1) * COMPLEX, height, left);
    }
  }
}

// Diagonalises two Hermitian matrices at once, one in each SIMD lane. The caller's two problems lie one after
// the other in memory: each a matrix in LAPACK's layout, which the eigenvectors replace, and then its values.
import { reduceComplex, transformBackComplex } from './householder-complex';
import { reduceReal, transformBackReal } from './householder-real';
import { LANE, REAL } from './lanes';
import { diagonaliseTridiagonal } from './tridiagonal';

/** Puts the lower triangles of two matrices side by side. */
function interleave(size: usize, width: usize, left: usize, right: usize, matrix: usize): void {
  const height = LANE * width * size;
  for (let column: usize = 0; column < size; column++) {
    for (let at = column * (height + LANE * width); at < (column + 1) * height; at += LANE) {
      v128.store(matrix + at * 2, v128.load64_lane(right + at, v128.load64_zero(left + at), 1));
    }
  }
}

/** Writes one lane's eigenvalues in ascending order, and its eigenvectors unless `vectors` is 0. */
function writeSorted(size: usize, width: usize, diagonal: usize, vectors: usize, problem: usize): void {
  const height = LANE * width * size;
  for (let column: usize = 0; column < size; column++) {
    const value = load<f64>(diagonal + column * REAL);
    let rank: usize = 0;
    for (let other: usize = 0; other < column; other++)
      rank += <usize>(load<f64>(diagonal + other * REAL) <= value);
    for (let other = column + 1; other < size; other++)
      rank += <usize>(load<f64>(diagonal + other * REAL) < value);
    store<f64>(problem + size * height + LANE * rank, value);
    if (!vectors) continue;
    const source = vectors + column * 2 * height;
    const target = problem + rank * height;
    for (let at: usize = 0; at < height; at += LANE) store<f64>(target + at, load<f64>(source + at * 2));
  }
}

/**
 * `width` is the numbers in an entry. Returns false if an entry is not finite, or an eigenvalue does not converge.
 */
export function solve(start: usize, size: usize, width: usize, withVectors: bool): bool {
  const problemBytes = LANE * size * (width * size + 1);
  const diagonal = start + problemBytes * 2;
  const offDiagonal = diagonal + REAL * (size + 1);
  const work = offDiagonal + REAL * (size + 1);
  const matrix = work + REAL * width * size;
  const realVectors = matrix + REAL * width * size * size;
  const vectors = width === 1 ? realVectors : realVectors + REAL * size * size;

  interleave(size, width, start, start + problemBytes, matrix);
  if (width === 1) reduceReal(size, matrix, diagonal, offDiagonal, work);
  else reduceComplex(size, matrix, diagonal, offDiagonal, work);
  if (!diagonaliseTridiagonal(size, diagonal, offDiagonal, withVectors ? realVectors : 0)) return false;
  if (withVectors && width === 1) transformBackReal(size, matrix, vectors);
  if (withVectors && width === 2) transformBackComplex(size, matrix, realVectors, vectors);
  writeSorted(size, width, diagonal, withVectors ? vectors : 0, start);
  writeSorted(size, width, diagonal + LANE, withVectors ? vectors + LANE : 0, start + problemBytes);
  return true;
}

// Sparse matrices A and B acting on a dense X, stored by rows, as A X Bᵀ. Addresses count bytes.
// A sparse matrix is the address of four words: where its row starts, rows, columns and values lie.

import { add, both, LANE, times } from './lanes';

/** The rows of a strip, and the columns that are summed together. A tile holds a strip transposed. */
const WIDTH: usize = 8;
const TILE_ROW: usize = WIDTH * LANE;

function wordAt(array: usize, at: usize): usize {
  return <usize>load<u32>(array + 4 * at);
}

/** target[0 … 7] = Σ value · source[column][0 … 7] over one row of a sparse matrix. */
function gather(target: usize, source: usize, stride: usize, matrix: usize, row: usize): void {
  const columns = wordAt(matrix, 2);
  const values = wordAt(matrix, 3);
  const end = wordAt(wordAt(matrix, 0), row + 1);
  let first = both(0);
  let second = first;
  let third = first;
  let fourth = first;
  for (let entry = wordAt(wordAt(matrix, 0), row); entry < end; entry++) {
    const weight = v128.load64_splat(values + LANE * entry);
    const from = source + stride * wordAt(columns, entry);
    first = add(first, times(weight, v128.load(from)));
    second = add(second, times(weight, v128.load(from, 16)));
    third = add(third, times(weight, v128.load(from, 32)));
    fourth = add(fourth, times(weight, v128.load(from, 48)));
  }
  v128.store(target, first);
  v128.store(target, second, 16);
  v128.store(target, third, 32);
  v128.store(target, fourth, 48);
}

/** strip += (the eight rows from `source` on) Bᵀ */
function addRightStrip(
  strip: usize,
  pitch: usize,
  source: usize,
  width: usize,
  right: usize,
  tile: usize,
): void {
  for (let column: usize = 0; column < width; column++) {
    for (let row: usize = 0; row < WIDTH; row += 2) {
      const from = source + LANE * (row * width + column);
      v128.store(
        tile + column * TILE_ROW + LANE * row,
        v128.load64_lane(from + LANE * width, v128.load64_zero(from), 1),
      );
    }
  }
  const sums = tile + width * TILE_ROW;
  for (let column: usize = 0; column < width; column++) {
    inline.always(gather(sums, tile, TILE_ROW, right, column));
    for (let row: usize = 0; row < WIDTH; row++) {
      const to = strip + row * pitch + LANE * column;
      store<f64>(to, load<f64>(to) + load<f64>(sums + LANE * row));
    }
  }
}

/**
 * Y += factor · (A X + X Bᵀ), where a matrix at address 0 is left out. It works in whole strips, and so
 * reads up to eight rows past the end of X; what it makes of those is not used.
 * `scratch` has room for sixteen rows that are eight numbers longer than those of X.
 */
export function addKroneckerSum(
  factor: f64,
  left: usize,
  right: usize,
  input: usize,
  output: usize,
  rows: usize,
  width: usize,
  scratch: usize,
): void {
  const pitch = ((width + WIDTH - 1) / WIDTH) * TILE_ROW;
  for (let top: usize = 0; top < rows; top += WIDTH) {
    const count = min(WIDTH, rows - top);
    if (left === 0) memory.fill(scratch, 0, WIDTH * pitch);
    for (let row: usize = 0; left !== 0 && row < count; row++) {
      for (let at: usize = 0; at < pitch; at += TILE_ROW) {
        inline.always(gather(scratch + row * pitch + at, input + at, LANE * width, left, top + row));
      }
    }
    if (right !== 0)
      addRightStrip(scratch, pitch, input + LANE * top * width, width, right, scratch + WIDTH * pitch);
    for (let row: usize = 0; row < count; row++) {
      const to = output + LANE * (top + row) * width;
      for (let at: usize = 0; at < LANE * width; at += LANE) {
        store<f64>(to + at, load<f64>(to + at) + factor * load<f64>(scratch + row * pitch + at));
      }
    }
  }
}

/** Y += factor · A X Bᵀ, for matrices with `leftCount` and `rightCount` entries. */
export function addCrossProduct(
  factor: f64,
  left: usize,
  leftCount: usize,
  right: usize,
  rightCount: usize,
  input: usize,
  inputWidth: usize,
  output: usize,
  width: usize,
): void {
  const targets = wordAt(right, 1);
  const sources = wordAt(right, 2);
  const values = wordAt(right, 3);
  for (let outer: usize = 0; outer < leftCount; outer++) {
    const target = output + LANE * width * wordAt(wordAt(left, 1), outer);
    const source = input + LANE * inputWidth * wordAt(wordAt(left, 2), outer);
    const weight = factor * load<f64>(wordAt(left, 3) + LANE * outer);
    for (let entry: usize = 0; entry < rightCount; entry++) {
      const to = target + LANE * wordAt(targets, entry);
      const term =
        weight * load<f64>(values + LANE * entry) * load<f64>(source + LANE * wordAt(sources, entry));
      store<f64>(to, load<f64>(to) + term);
    }
  }
}

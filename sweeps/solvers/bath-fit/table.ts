import type { SpectralFunction } from '../../../core/bath/spectrum.js';
import { InputError } from '../../../core/errors.js';
import { indices } from '../../../core/numerics/lists.js';
import { parsePointTable } from '../../input/point-table.js';

/**
 * With one coupling, two columns under any header or none. With more, the frequency and then columns named
 * `re_A_B` and `im_A_B` after the element [A, B]; the other triangle follows, and the rest is 0.
 */
export function parseSpectrumTable(text: string, file: string, size: number): SpectralFunction {
  const table = parsePointTable(text, file, new Map(), size === 1 ? ['omega', 're_0_0'] : undefined);
  const { axes } = table;
  for (const name of axes.slice(1)) {
    const element = /^(?:re|im)_(0|[1-9]\d*)_(0|[1-9]\d*)$/.exec(name)?.slice(1).map(Number);
    if (element?.every((index) => index < size) && axes.indexOf(name) === axes.lastIndexOf(name)) continue;
    const names = `re_0_0, re_0_1, im_0_1 and so on up to re_${size - 1}_${size - 1}`;
    throw new InputError(
      `${file} has a column "${name}". After the frequency it needs ${names}, each at most once.`,
    );
  }
  const rows = table.rows[0][0] > table.rows.at(-1)![0] ? table.rows.toReversed() : table.rows;
  const valueIn = (
    row: readonly number[],
    part: string,
    first: number,
    second: number,
    sign: number,
  ): number =>
    row[axes.indexOf(`${part}_${first}_${second}`)] ??
    sign * (row[axes.indexOf(`${part}_${second}_${first}`)] ?? 0);
  return {
    frequencies: rows.map(([omega]) => omega),
    values: rows.map((row) =>
      indices(size).map((first) =>
        indices(size).map((second) => ({
          real: valueIn(row, 're', first, second, 1),
          imag: valueIn(row, 'im', first, second, -1),
        })),
      ),
    ),
  };
}

import { axisOf } from './axes.js';
import type { Abscissa, Dataset, Entry } from './dataset.js';
import type { Appearance, Figure } from './figure.js';
import { heatMap } from './heat-map.js';
import type { Slice, View } from './view.js';

/** A heat map of a list, such as a spectrum, over an axis and its own abscissa: each entry is a cell. */
export function listMap(
  dataset: Dataset,
  view: View,
  slice: Slice,
  abscissa: Abscissa,
  appearance: Appearance,
): Figure {
  const { column, x } = view;
  const { length } = abscissa.values;
  const owners = slice.rows.flatMap((row) => abscissa.values.map(() => row));
  const lists = dataset.values(column.name) as readonly (readonly number[] | null)[];
  const statuses = dataset.values('status');
  const values = (name: string): Entry[] =>
    name === column.name
      ? owners.map((row, cell) => lists[row]?.[cell % length] ?? null)
      : owners.map((row, cell) => (cell % length === length >> 1 ? statuses[row] : 'ok'));
  const { layers, places } = heatMap(
    { ...dataset, unevenlySpaced: false, values },
    {
      ...view,
      x: { ...x, values: owners.map((row) => x.values[row]) },
      second: axisOf(
        abscissa.label,
        slice.rows.flatMap(() => abscissa.values),
      ),
    },
    { ...slice, rows: [...owners.keys()] },
    appearance,
  );
  return { layers, places: places?.map((place) => ({ ...place, row: owners[place.row] })) };
}

import { curves } from './curves.js';
import { abscissaOf, isList, type Dataset } from './dataset.js';
import type { Appearance, Figure } from './figure.js';
import { heatMap } from './heat-map.js';
import { listMap } from './list-map.js';
import { listCurves } from './lists.js';
import type { Slice, View } from './view.js';

/** The figure of a view. A list that stands against times, energies or k-points brings an axis of its own. */
export function sweepFigure(dataset: Dataset, view: View, slice: Slice, appearance: Appearance): Figure {
  const { column, second, style } = view;
  const abscissa = abscissaOf(dataset, column.name);
  if (abscissa && style === 'map') return listMap(dataset, view, slice, abscissa, appearance);
  if (abscissa) return listCurves(dataset, column.name, slice, appearance, view);
  if (style === 'map' && second && !isList(column))
    return heatMap(dataset, { ...view, second }, slice, appearance);
  return curves(dataset, view, slice, appearance);
}

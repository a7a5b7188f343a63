import { InputError, suggest } from '../../core/errors.js';
import { Parameters } from '../../sweeps/parameters.js';
import type { Definition } from '../../sweeps/schema.js';
import type { Column } from '../../sweeps/solver.js';
import { axisNumber } from '../../sweeps/space/axis.js';
import { DIRECTIONS, varyingAxes, type Axis } from './figures/axes.js';
import { abscissaOf, formatNumber, isList, type Dataset } from './figures/dataset.js';
import type { Appearance, Figure } from './figures/figure.js';
import { latticeFigure, siteValuesOf } from './figures/lattice.js';
import { listCurves } from './figures/lists.js';
import { sweepFigure } from './figures/sweep-figure.js';
import {
  defaultColumn,
  defaultView,
  isSpectrum,
  sliceOf,
  sliceOfView,
  type Slice,
  type View,
} from './figures/view.js';
import { geometryAt, requireSystem } from './geometry.js';
import { scopesOf } from './outline.js';
import type { Results } from './results.js';

export type Assignments = Readonly<Record<string, string>>;

/** The flags of `fieldsweep plot` that say what is drawn. */
export interface Choice {
  readonly column?: string;
  readonly x?: string;
  readonly y?: string;
  readonly by?: string;
  readonly at?: Assignments;
  readonly lattice?: boolean;
  readonly log?: boolean;
}

function named<Item extends { readonly name: string }>(
  items: readonly Item[],
  name: string,
  what: string,
): Item {
  const found = items.find((item) => item.name === name);
  if (found) return found;
  const names = items.map((item) => item.name);
  throw new InputError(
    `"${name}" is no ${what}.${suggest(name, names)} There are: ${names.join(', ') || 'none'}.`,
  );
}

function readPins({ sweep, dataset }: Results, assignments: Assignments): Map<string, number> {
  const { fixed } = new Parameters((sweep.definition as Definition).parameters);
  const axes = dataset.axes.map((name) => ({ name }));
  const pins = Object.entries(assignments).map(([name, formula]): [string, number] => {
    const text = formula.trim();
    if (named(axes, name, 'axis').name !== dataset.direction) return [name, axisNumber(name, text, fixed)];
    if (DIRECTIONS.includes(text)) return [name, DIRECTIONS.indexOf(text)];
    throw new InputError(`${name} is ${DIRECTIONS.join(' or ')}, not "${text}".`);
  });
  return new Map(pins);
}

/** Says where the figure stands, wherever that is not what was asked for. */
function remarksOn({ sliders }: Slice, pins: View['at']): string[] {
  return sliders.flatMap(({ axis: { name }, stops, position }) => {
    const { label, low, high } = stops[position];
    const value = pins.get(name);
    if (value === undefined) return `Drawn at ${label}; choose with --at ${name}=VALUE.`;
    return value < low || value > high
      ? `No point has ${name} = ${formatNumber(value)}; the nearest have ${label}.`
      : [];
  });
}

function viewOf(dataset: Dataset, free: readonly Axis[], column: Column, { x, y, by }: Choice): View {
  const movable = free.filter(({ name }) => name !== dataset.direction);
  const axisNamed = (name: string): Axis => named(movable, name, 'axis that varies and is free of --at');
  const across = x === undefined ? undefined : axisNamed(x);
  const secondName = y ?? by;
  if (secondName === undefined) return defaultView(dataset, free, column, across);
  const style = y === undefined ? 'curves' : 'map';
  const abscissa = abscissaOf(dataset, column.name);
  if (abscissa && by !== undefined) return { column, x: axisNamed(by), style, at: new Map() };
  if (isSpectrum(dataset, column) && y === abscissa?.label)
    return { ...defaultView(dataset, free, column, across), style };
  if (isList(column)) throw new InputError(`${column.name} is a list, and cannot be drawn over two axes.`);
  const second = axisNamed(secondName);
  const others = movable.filter((axis) => axis !== second);
  if (across === second || others.length === 0)
    throw new InputError(`Another axis than ${secondName} is needed for --x.`);
  return { column, x: across ?? defaultView(dataset, others, column).x, second, style, at: new Map() };
}

function requireRows(slice: Slice): Slice {
  if (slice.rows.length > 0) return slice;
  throw new InputError(`No point has ${slice.caption}. Choose others with --at.`);
}

/** The figure that the flags ask for, a name for its file, and what the user should know of it. */
export function chooseFigure(
  results: Results,
  choice: Choice,
  appearance: Appearance,
): { figure: Figure; name: string; remarks: string[] } {
  const { sweep, dataset } = results;
  const axes = varyingAxes(dataset);
  const at = readPins(results, choice.at ?? {});
  const onePoint = (): Slice => requireRows(sliceOf(dataset, axes, [], at));
  if (choice.lattice) {
    const slice = onePoint();
    const [row] = slice.rows;
    const geometry = geometryAt(requireSystem(sweep), [scopesOf(sweep, dataset)(row)]);
    const figure = latticeFigure(geometry, siteValuesOf(dataset, row), {
      ...appearance,
      title: appearance.title ?? slice.caption,
    });
    return { figure, name: 'lattice', remarks: remarksOn(slice, at) };
  }

  const column =
    choice.column === undefined
      ? defaultColumn(dataset)
      : named(dataset.columns, choice.column, 'column to draw');
  const { name } = column;
  const free = axes.filter((axis) => !at.has(axis.name));
  if (free.every((axis) => axis.name === dataset.direction)) {
    if (!isList(column))
      throw new InputError(`No axis is left to draw ${name} against. \`fieldsweep query\` prints values.`);
    const slice = onePoint();
    return {
      figure: listCurves(dataset, name, slice, appearance, { logarithmic: choice.log }),
      name,
      remarks: remarksOn(slice, at),
    };
  }
  const view = { ...viewOf(dataset, free, column, choice), at, logarithmic: choice.log };
  const slice = requireRows(sliceOfView(dataset, axes, view));
  return { figure: sweepFigure(dataset, view, slice, appearance), name, remarks: remarksOn(slice, at) };
}

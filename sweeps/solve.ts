import { unattended, type Storable } from '../core/progress.js';
import type { SweepSource } from './define.js';
import type { FreezeOptions } from './load.js';
import type { Cell } from './solver.js';
import type { Status, Sweep } from './sweep.js';

export type RowValue = null | boolean | number | string | number[] | number[][];

/** One point's results, by column name. */
export interface Row {
  point: number;
  status: Status;
  error: string | null;
  seconds: number;
  [column: string]: RowValue;
}

export type SolveOptions = FreezeOptions;

function plainValue(cell: Cell): RowValue {
  if (typeof cell !== 'object' || cell === null) return cell;
  return Array.from<Cell, RowValue>(cell, plainValue) as number[] | number[][];
}

/** All rows of a sweep, in the order of `point`. */
export function solveRows(sweep: Sweep): Row[] {
  const rows: Row[] = [];
  for (let line = 0; line < sweep.lineCount; line++) {
    let previous: Storable | undefined;
    for (const point of sweep.line(line)) {
      const { cells, state } = sweep.solve(point, { ...unattended, previous });
      rows.push(
        Object.fromEntries(sweep.columns.map(({ name }, at) => [name, plainValue(cells[at])])) as Row,
      );
      previous = state;
    }
  }
  return rows.sort((first, second) => first.point - second.point);
}

/**
 * Solves a definition, or the sweep file at a path, in this thread and without writing anything.
 * Bad input raises an `InputError`; a point that fails or does not converge says so in its `status`.
 */
export async function solve(definition: SweepSource, options: SolveOptions = {}): Promise<Row[]> {
  const { inspectSource, inspectSweep } = await import('./load.js');
  const { sweep } = await (typeof definition === 'string'
    ? inspectSweep(definition, options)
    : inspectSource({ data: definition }, options));
  return solveRows(sweep);
}

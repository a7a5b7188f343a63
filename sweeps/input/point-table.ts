import { parse } from 'csv-parse/sync';
import { InputError } from '../../core/errors.js';
import type { Scope } from '../../core/expression/expression.js';
import { parseNumber } from '../../core/number-text.js';
import { axisNumber } from '../space/axis.js';

export interface PointTable {
  readonly axes: readonly string[];
  readonly rows: readonly (readonly number[])[];
}

export function parsePointTable(text: string, name: string, scope: Scope): PointTable {
  const [axes, ...records] = parse(text, { trim: true, skip_empty_lines: true });
  if (records.length === 0) throw new InputError(`${name} has no points.`);
  const rows = records.map((cells) => cells.map((cell) => parseNumber(cell) ?? axisNumber(0, cell, scope)));
  return { axes, rows };
}

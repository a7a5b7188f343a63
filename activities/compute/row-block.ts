import type { Cell, Column, ColumnType } from '../../sweeps/solver.js';
import type { Counts } from '../record/run-directory.js';

/** One column in Arrow's memory layout. Compute threads build it by hand, and so never load Arrow. */
export interface ColumnBuffers {
  readonly length: number;
  readonly nullCount: number;
  readonly nullBitmap: Uint8Array;
  readonly data?: Float64Array | Uint8Array;
  readonly valueOffsets?: Int32Array;
  readonly child?: ColumnBuffers;
}

/** The content of one journal. */
export interface RowBlock extends Counts {
  readonly first: number;
  readonly end: number;
  /** The sweep's columns, and then the line of each row. */
  readonly buffers: readonly ColumnBuffers[];
}

export type Row = readonly Cell[];

function bitsOf(cells: readonly Cell[], isSet: (cell: Cell) => boolean): Uint8Array {
  const bits = new Uint8Array(Math.ceil(cells.length / 8));
  for (let index = 0; index < cells.length; index++) {
    if (isSet(cells[index])) bits[index >> 3] |= 1 << (index & 7);
  }
  return bits;
}

function offsetsOf<Item>(items: readonly (Item | null)[], lengthOf: (item: Item) => number): Int32Array {
  const offsets = new Int32Array(items.length + 1);
  items.forEach((item, index) => (offsets[index + 1] = offsets[index] + (item ? lengthOf(item) : 0)));
  return offsets;
}

function valuesOf(type: ColumnType, cells: readonly Cell[]): Partial<ColumnBuffers> {
  if (type === 'number' || type === 'integer') return { data: new Float64Array(cells as number[]) };
  if (type === 'boolean') return { data: bitsOf(cells, Boolean) };
  if (type === 'text') {
    const texts = cells as (string | null)[];
    const valueOffsets = offsetsOf(texts, (text) => Buffer.byteLength(text));
    return { valueOffsets, data: Buffer.from(texts.join('')) };
  }
  const lists = cells as (ArrayLike<number> | null)[];
  const valueOffsets = offsetsOf(lists, (list) => list.length);
  if (type === 'table') {
    const inner = (cells as (Float64Array[] | null)[]).flatMap((table) => table ?? []);
    return { valueOffsets, child: buffersOf('list', inner) };
  }
  const data = new Float64Array(valueOffsets[lists.length]);
  lists.forEach((list, index) => list && data.set(list, valueOffsets[index]));
  return { valueOffsets, child: { length: data.length, nullCount: 0, nullBitmap: Uint8Array.of(), data } };
}

function buffersOf(type: ColumnType, cells: readonly Cell[]): ColumnBuffers {
  const nullCount = cells.reduce<number>((count, cell) => count + Number(cell === null), 0);
  const nullBitmap = nullCount > 0 ? bitsOf(cells, (cell) => cell !== null) : Uint8Array.of();
  return { length: cells.length, nullCount, nullBitmap, ...valuesOf(type, cells) };
}

/** Gathers the rows of consecutive lines. */
export class BlockBuilder {
  private readonly rows: Row[] = [];
  private readonly lines: number[] = [];

  constructor(private readonly columns: readonly Column[]) {}

  add(line: number, rows: readonly Row[]): this {
    for (const row of rows) {
      this.rows.push(row);
      this.lines.push(line);
    }
    return this;
  }

  /** Empties the builder. */
  take(first: number, end: number): RowBlock {
    const rows = this.rows.splice(0);
    const cellsAt = (index: number): Cell[] => rows.map((row) => row[index]);
    const statuses = cellsAt(this.columns.findIndex(({ name }) => name === 'status'));
    const count = (wanted: string): number => statuses.filter((status) => status === wanted).length;
    const buffers = this.columns.map(({ type }, index) => buffersOf(type, cellsAt(index)));
    buffers.push(buffersOf('integer', this.lines.splice(0)));
    return {
      first,
      end,
      rows: rows.length,
      failed: count('failed'),
      unconverged: count('unconverged'),
      buffers,
    };
  }
}

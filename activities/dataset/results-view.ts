import type { Column, ColumnType } from '../../sweeps/solver.js';
import type { Piece } from '../record/coverage.js';
import { readPiece } from '../record/journal.js';
import type { LocalFile, Storage } from '../storage/storage.js';
import { rowAppender } from './append.js';
import { quoteName, readParquet, type Database } from './database.js';

const JOURNAL_TYPES: Record<ColumnType, string> = {
  number: 'DOUBLE',
  integer: 'DOUBLE',
  boolean: 'BOOLEAN',
  text: 'VARCHAR',
  list: 'DOUBLE[]',
  table: 'DOUBLE[][]',
};

export interface Sources {
  readonly columns: readonly Column[];
  /** The rounds that are sealed. */
  readonly dataset?: LocalFile;
  /** The round that is open. */
  readonly pieces: readonly Piece[];
}

export interface Staging {
  /** The keys of the journals that could not be read. */
  readonly missing: string[];
  readonly damaged: string[];
  /** Whether the rows came in the order of `point`. */
  isOrdered: boolean;
}

export interface StagingOptions {
  readonly stop?: AbortSignal;
  /** Is told the size of a row before rows of that size are loaded. */
  readonly makeRoom?: (rowBytes: number) => Promise<void>;
}

async function stageJournals(
  { connection }: Database,
  storage: Storage,
  { columns, pieces }: Sources,
  { stop, makeRoom }: StagingOptions,
): Promise<Staging> {
  const declarations = columns.map(({ name, type }) => `${quoteName(name)} ${JOURNAL_TYPES[type]}`);
  await connection.run(`CREATE OR REPLACE TABLE journal (${declarations.join(', ')})`);
  const appender = await connection.createAppender('journal');
  const append = rowAppender(appender);
  const staging: Staging = { missing: [], damaged: [], isOrdered: true };
  let lastPoint = -1;
  for (const piece of pieces) {
    stop?.throwIfAborted();
    const content = await readPiece(storage, piece);
    if (typeof content === 'string') {
      staging[content].push(piece.journal.key);
      continue;
    }
    for (const rows of content) {
      const { data, numRows } = rows.batch;
      await makeRoom?.(data.byteLength / numRows);
      append(rows);
      for (const point of (data.children[0].values as Float64Array).subarray(rows.start, numRows)) {
        staging.isOrdered &&= point > lastPoint;
        lastPoint = point;
      }
    }
  }
  appender.closeSync();
  return staging;
}

/** Defines the view `results`: the rows of the open round, and those of the dataset that it leaves. */
export async function defineResults(
  database: Database,
  storage: Storage,
  sources: Sources,
  options: StagingOptions = {},
): Promise<Staging> {
  const { columns, dataset, pieces } = sources;
  const staging = await stageJournals(database, storage, sources, options);
  const casts = columns.map(({ name, type }) =>
    type === 'integer' ? `${quoteName(name)}::BIGINT AS ${quoteName(name)}` : quoteName(name),
  );
  let rows = `SELECT ${casts.join(', ')} FROM journal`;
  if (dataset) {
    const sealed = `FROM ${readParquet(dataset.path)}`;
    const merged = `${rows} UNION ALL ${sealed} WHERE point NOT IN (SELECT point::BIGINT FROM journal)`;
    rows = pieces.length === 0 ? sealed : merged;
  }
  const isOrdered = dataset ? pieces.length === 0 : staging.isOrdered;
  await database.connection.run(
    `CREATE OR REPLACE VIEW results AS FROM (${rows}) ${isOrdered ? '' : 'ORDER BY point'}`,
  );
  return staging;
}

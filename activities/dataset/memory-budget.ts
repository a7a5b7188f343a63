import { totalmem } from 'node:os';
import { messageOf } from '../errors.js';
import type { Database } from './database.js';

const LEAST_BYTES = 64e6;
const ROW_GROUP_BYTES = 8e6;
/** DuckDB handles this many rows at a time, however wide they are, and holds several copies of them. */
const VECTOR_ROWS = 2048;
const COPIES = 16;

/** Holds DuckDB to as little memory as the rows allow. It spills the rest to disk. */
export class MemoryBudget {
  private widestRow = 0;
  private bytes = 0;

  constructor(private readonly database: Database) {}

  get rowGroupSize(): number {
    return Math.max(VECTOR_ROWS, Math.round(ROW_GROUP_BYTES / this.widestRow));
  }

  /** Comes before rows of that size are loaded. */
  readonly makeRoom = async (rowBytes: number): Promise<void> => {
    if (rowBytes <= this.widestRow) return;
    this.widestRow = 1.1 * rowBytes;
    await this.raiseTo(Math.max(LEAST_BYTES, COPIES * VECTOR_ROWS * this.widestRow));
  };

  /** What a sort or a join needs cannot be foreseen, so a statement that runs short gets twice as much. */
  async run(statement: string): Promise<void> {
    for (;;) {
      try {
        await this.database.connection.run(statement);
        return;
      } catch (error) {
        if (!messageOf(error).includes('Out of Memory') || 2 * this.bytes > totalmem()) throw error;
        await this.raiseTo(2 * this.bytes);
      }
    }
  }

  private async raiseTo(bytes: number): Promise<void> {
    if (bytes <= this.bytes) return;
    this.bytes = bytes;
    await this.database.connection.run(`SET threads = 1; SET memory_limit = '${Math.ceil(bytes / 1e6)}MB'`);
  }
}

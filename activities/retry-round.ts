import { openSweep } from '../sweeps/open.js';
import type { RetryRequest } from '../workflows/contract.js';
import type { ActivityContext } from './context.js';
import { countRows } from './dataset/aggregate.js';
import { quoteText, readParquet, withDatabase } from './dataset/database.js';
import type { Round, RoundPlan, StoredSweep } from './record/run-directory.js';
import type { Dataset } from './record/seal.js';

/** The same limit would give the same rows, so a retry that names none raises it by this factor. */
const ITERATION_FACTOR = 4;
const ASSUMED_ITERATIONS = 1000;

function iterationLimit(retry: RetryRequest, sweep: StoredSweep, earlier?: number): number | undefined {
  if (!retry.statuses.includes('unconverged')) return earlier;
  const { maxIterations } = sweep.definition.solver as { readonly maxIterations?: unknown };
  const last = earlier ?? (typeof maxIterations === 'number' ? maxIterations : ASSUMED_ITERATIONS);
  return retry.maxIterations ?? ITERATION_FACTOR * last;
}

/**
 * The round that solves again each line with a row of the requested statuses. A continuation line is
 * solved whole, since every point of it depends on those before.
 */
export async function planRetry(
  { directory, pool }: ActivityContext,
  last: Round,
  { file }: Dataset,
  retry: RetryRequest,
): Promise<RoundPlan | undefined> {
  const rounds = await Promise.all((await directory.roundIds()).map((id) => directory.round(id)));
  const retries = rounds.flatMap(({ task }) => (task.kind === 'retry' ? [task] : []));
  if (retries.some(({ request }) => request === retry.id)) return undefined;
  const stored = await directory.sweepOf(last);
  const sweep = await openSweep(stored, pool.plugins);
  const results = readParquet(file.path);
  return withDatabase(
    async (database) => {
      const { connection } = database;
      const answer = await connection.runAndReadAll(
        `SELECT point::DOUBLE FROM ${results} WHERE status IN (${retry.statuses.map(quoteText).join(', ')})`,
      );
      const wanted = new Set(answer.getColumns()[0]);
      if (wanted.size === 0) return undefined;
      await connection.run('CREATE TABLE again (point DOUBLE)');
      const again = await connection.createAppender('again');
      const lines: number[] = [];
      let rowCount = 0;
      for (let line = 0; line < sweep.lineCount; line++) {
        // Heartbeats need the event loop now and then.
        if (line % 65_536 === 0) await new Promise(setImmediate);
        const points = sweep.line(line);
        if (!points.some((point) => wanted.has(point))) continue;
        lines.push(line);
        rowCount += points.length;
        for (const point of points) {
          again.appendDouble(point);
          again.endRow();
        }
      }
      again.closeSync();
      const maxIterations = iterationLimit(retry, stored, retries.at(-1)?.maxIterations);
      return {
        number: last.number + 1,
        sweep: last.sweep,
        task: { kind: 'retry', request: retry.id, lines, maxIterations },
        lineCount: lines.length,
        rowCount,
        kept: await countRows(database, `${results} ANTI JOIN again USING (point)`),
      };
    },
    await directory.storage.makeScratch(),
  );
}

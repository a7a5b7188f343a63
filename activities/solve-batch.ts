import {
  FATAL_LOSSES,
  SUSPECT_LOSSES,
  type Batch,
  type BatchResult,
  type RunRequest,
} from '../workflows/contract.js';
import { BatchRecord } from './batch-record.js';
import type { Fault, Job, Report } from './compute/messages.js';
import type { ActivityContext } from './context.js';
import { RunError } from './errors.js';

/** A crash may be the machine's doing, and memory may have been held by an earlier point. */
const TRIES: Record<Fault['cause'], number> = { time: 1, memory: 2, crash: 3 };
const KILLED_WORKERS = `The point killed ${FATAL_LOSSES - SUSPECT_LOSSES} workers that it had to itself.`;

/** Finds out which point kills its process, and decides how the next job treats it. */
class Inquest {
  private point?: number;
  private tries = 0;
  measures: Pick<Job, 'careful' | 'pauseAt' | 'givenUp'>;

  constructor({ losses = 0 }: Batch) {
    const givenUp = losses >= FATAL_LOSSES ? { reason: KILLED_WORKERS } : undefined;
    this.measures = { careful: losses >= SUSPECT_LOSSES, givenUp };
  }

  record({ cause, reason, point }: Fault): void {
    this.tries = point === this.point ? this.tries + 1 : 1;
    this.point = point;
    const isSettled = this.tries >= TRIES[cause];
    if (isSettled && point === undefined)
      throw new RunError(`Cannot keep a compute process alive. ${reason}`);
    this.measures = { careful: true, pauseAt: point, givenUp: isSettled ? { point, reason } : undefined };
  }
}

/**
 * Solves lines until the batch, its budget or the host's patience ends, and returns how far it came.
 * Being stopped is no error, so preemption uses up nothing.
 */
export async function solveBatch(
  context: ActivityContext,
  { settings }: RunRequest,
  batch: Batch,
): Promise<BatchResult> {
  const { directory, pool, stop, log, trace, reach } = context;
  const round = await directory.round(batch.round);
  if (
    ![batch.first, batch.end].every((line) => Number.isInteger(line) && line >= 0 && line <= round.lineCount)
  ) {
    throw new RunError(`Round ${round.id} has no lines from ${batch.first} to ${batch.end}.`);
  }
  const assignment = { round, sweep: await directory.sweepOf(round) };
  const record = new BatchRecord(context, assignment, batch);
  await record.load();
  const inquest = new Inquest(batch);
  const isSuspect = (batch.losses ?? 0) >= SUSPECT_LOSSES;

  const receive = async (report: Report): Promise<void> => {
    if (report.kind === 'hint') log(report.text);
    if (report.kind === 'trace') trace?.(report.text);
    if (report.kind !== 'save') return;
    await record.save(report);
    void reach?.('saved');
  };

  return pool.use(async (slot) => {
    if (isSuspect) await reach?.('alone');
    while (record.next < batch.end && !stop.aborted) {
      const { next: first, checkpoint } = record;
      const { end, budgetSeconds } = batch;
      const job = { first, end, budgetSeconds, settings, checkpoint, trace: !!trace, ...inquest.measures };
      const ending = await slot.process().run(assignment, job, stop, receive);
      if (ending === 'interrupted') continue;
      if ('cause' in ending) inquest.record(ending);
      // A suspect gets a fresh process, and the rows before it are safe by then.
      else if (ending.isPaused) slot.process().kill();
      else return { next: record.next, lines: record.next - first, seconds: ending.seconds };
    }
    return { next: record.next, lines: 0, seconds: 0 };
  }, isSuspect);
}

import type { Plan, Range, RunRequest } from '../workflows/contract.js';
import type { ActivityContext } from './context.js';
import { RunError } from './errors.js';
import { lineOfCheckpoint } from './record/checkpoint.js';
import { cover, listJournals } from './record/coverage.js';
import { numberOfRound, type Round, type RoundPlan } from './record/run-directory.js';
import { conclude, DATASET, readDataset, type Dataset } from './record/seal.js';
import { SCRATCH } from './storage/file-storage.js';
import { withScratch, type Storage } from './storage/storage.js';

/** A payload may have 2 MiB. Further ranges wait for the next pass. */
const MOST_RANGES = 25_000;
const DELETIONS_AT_ONCE = 32;

/** The round that follows a sealed one, if any. It must depend only on the directory and the request. */
async function planNextRound(
  context: ActivityContext,
  { retry }: RunRequest,
  dataset: Dataset,
): Promise<RoundPlan | undefined> {
  const last = await context.directory.round(dataset.seal.round);
  return retry && (await import('./retry-round.js')).planRetry(context, last, dataset, retry);
}

async function deleteAll(storage: Storage, keys: readonly string[]): Promise<void> {
  for (let first = 0; first < keys.length; first += DELETIONS_AT_ONCE) {
    await Promise.all(keys.slice(first, first + DELETIONS_AT_ONCE).map((key) => storage.delete(key)));
  }
}

async function deleteWorkUpTo(storage: Storage, sealed: string): Promise<void> {
  for (const folder of ['journal', 'checkpoints']) {
    const names = (await storage.list(folder)).filter((name) => numberOfRound(name) <= numberOfRound(sealed));
    const keys = names.map((name) => `${folder}/${name}`);
    await deleteAll(storage, keys);
  }
}

async function currentRound(
  context: ActivityContext,
  run: RunRequest,
  scratch: string,
): Promise<Round | undefined> {
  const { directory, log } = context;
  const { storage } = directory;
  const { file, seal } = (await readDataset(storage, scratch)) ?? {};
  if (file && seal) {
    await deleteWorkUpTo(storage, seal.round);
    const planned = await directory.roundAfter(seal.round);
    if (planned) return planned;
    const plan = await planNextRound(context, run, { file, seal });
    if (plan) return directory.addRound(plan);
    await conclude(storage, { round: seal.round, retry: run.retry?.id });
    return undefined;
  }
  if (file) {
    log(
      `${storage.location}/${DATASET} was damaged or changed. It moves to damaged/, and is computed again.`,
    );
    await storage.put(`damaged/${Date.now()}.parquet`, file);
    await storage.delete(DATASET);
  }
  const first = await directory.roundAfter(undefined);
  if (!first) throw new RunError(`${storage.location} holds no sweep. Run the sweep file into it again.`);
  return first;
}

/** A batch looks for a checkpoint of its first line only, so every line that has one begins a range. */
function cutAt(gaps: readonly Range[], lines: readonly number[]): Range[] {
  const cuts = lines.toSorted((a, b) => b - a);
  return gaps.flatMap((gap) => {
    const starts = [gap.first];
    while (cuts.length > 0 && cuts.at(-1)! < gap.end) {
      const cut = cuts.pop()!;
      if (cut > gap.first) starts.push(cut);
    }
    return starts.map((first, index) => ({ first, end: starts[index + 1] ?? gap.end }));
  });
}

/** Reads from the run directory what is left to do, and clears away what the dataset has absorbed. */
export async function plan(context: ActivityContext, run: RunRequest): Promise<Plan | null> {
  const { storage } = context.directory;
  const round = await withScratch(storage, (scratch) => currentRound(context, run, scratch));
  if (!round) {
    await deleteAll(
      storage,
      (await storage.list(SCRATCH)).map((name) => `${SCRATCH}/${name}`),
    );
    return null;
  }
  const { gaps } = cover(await listJournals(storage, round.id), round.lineCount);
  const begun = (await storage.list('checkpoints')).flatMap((name) => lineOfCheckpoint(round.id, name) ?? []);
  return { round: round.id, ranges: cutAt(gaps, begun).slice(0, MOST_RANGES) };
}

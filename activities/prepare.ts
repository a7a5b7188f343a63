import { InputError, type KeyPath } from '../core/errors.js';
import { describePath } from '../sweeps/describe.js';
import type { FrozenSweep, Sweep } from '../sweeps/sweep.js';
import { RunDirectory } from './record/run-directory.js';

const MOST_DIFFERENCES = 5;

const isNested = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null;

function brief(value: unknown): string {
  const text = value === undefined ? 'nothing' : JSON.stringify(value);
  return text.length > 60 ? `${text.slice(0, 59)}…` : text;
}

/** The order of keys makes no difference. */
function differences(there: unknown, here: unknown, path: KeyPath = []): string[] {
  if (!isNested(there) || !isNested(here) || Array.isArray(there) !== Array.isArray(here)) {
    return there === here ? [] : [`${describePath(path)}: ${brief(there)} there, ${brief(here)} here`];
  }
  return [...new Set([...Object.keys(there), ...Object.keys(here)])].flatMap((key) =>
    differences(there[key], here[key], [...path, Array.isArray(here) ? Number(key) : key]),
  );
}

function requireSameSweep(location: string, there: FrozenSweep, here: FrozenSweep): void {
  const changedFiles = Object.keys(here.files).filter((name) => here.files[name] !== there.files[name]);
  const found = [
    ...differences(there.definition, here.definition),
    ...differences(there.plugin, here.plugin, ['the version of the plugin']),
    ...changedFiles.map((name) => `the content of ${name}`),
  ];
  if (found.length === 0) return;
  throw new InputError(
    [
      `${location} holds a different sweep:`,
      ...found.slice(0, MOST_DIFFERENCES).map((line) => `  ${line}`),
      'Choose another directory with --out, or delete this one.',
    ].join('\n'),
  );
}

/** Freezes a sweep into a run directory, or finds it there. */
export async function prepareRun(location: string, frozen: FrozenSweep, sweep: Sweep): Promise<RunDirectory> {
  const directory = await RunDirectory.create(location);
  const { name, columns, lineCount, pointCount } = sweep;
  const kept = { rows: 0, failed: 0, unconverged: 0 };
  await directory.begin(
    { name, columns, ...frozen },
    { number: 0, task: { kind: 'sweep' }, lineCount, rowCount: pointCount, kept },
  );
  const latest = await directory.round((await directory.roundIds()).at(-1)!);
  requireSameSweep(location, await directory.sweepOf(latest), frozen);
  return directory;
}

import { countLines, divide } from './backlog.js';
import type { Plan, RunRequest } from './contract.js';
import type { Host, Lane } from './host.js';
import { SlidingWindow } from './window.js';

const MOST_LANES = 100;
const FEWEST_LINES_IN_LANE = 50;
/** Each pass over a round repairs what the one before lost, so many that gain nothing mean failing storage. */
const MOST_PASSES = 5;

/**
 * A small round is solved in this workflow. A large one spills over into lanes, each with a window and
 * a history of its own; while one lane drains in order to continue as new, the others take its slots.
 */
async function solveRound(host: Host, run: RunRequest, plan: Plan): Promise<void> {
  const lanes: Promise<void>[] = [];
  const delegate = (rest: Lane): void => {
    if (host.isStopping()) return;
    const count = Math.min(MOST_LANES, Math.ceil(countLines(rest.ranges) / FEWEST_LINES_IN_LANE));
    for (const ranges of divide(rest.ranges, count)) {
      const lane = host.delegate({ ...rest, ranges });
      lane.catch(() => undefined); // It is awaited below.
      lanes.push(lane);
    }
  };
  delegate(await new SlidingWindow(host, { ...plan, run, pace: { since: host.now() } }).run(delegate));
  // A lane may have met none but a bad worker. If any other got through, the next pass takes up its lines.
  const endings = await Promise.allSettled(lanes);
  if (endings.every(({ status }) => status === 'rejected')) await Promise.all(lanes);
}

/**
 * Works through the rounds of a run. All state lies in the run directory, so this may begin at any time.
 * @returns `unfinished` if the host is stopping, or if its history is full.
 */
export async function orchestrate(host: Host, run: RunRequest): Promise<'finished' | 'unfinished'> {
  const passes = new Map<string, number>();
  while (!host.isStopping() && !host.isHistoryFull(0)) {
    const plan = await host.plan(run);
    if (plan === null) return 'finished';
    const left = `${plan.round} ${countLines(plan.ranges)}`;
    const pass = (passes.get(left) ?? 0) + 1;
    if (pass > MOST_PASSES) throw new Error(`Rows written to ${run.location} keep getting lost or damaged.`);
    passes.set(left, pass);
    await solveRound(host, run, plan);
    if (!host.isStopping()) await host.aggregate(run, plan.round);
  }
  return 'unfinished';
}

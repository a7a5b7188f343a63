// Times whole commands, as a user would start them. Memory is read from /proc, so this needs Linux.
import assert from 'node:assert/strict';
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Client, Connection } from '@temporalio/client';
import { Cluster } from '../../test/pipeline/support/cluster.mjs';
import { start } from '../../test/pipeline/support/processes.mjs';
import { readDataset } from '../../test/pipeline/support/sweeps.mjs';

function readProcess(path) {
  try {
    return readFileSync(`/proc/${path}`, 'utf8');
  } catch {
    return '';
  }
}

const childrenOf = (pid) => readProcess(`${pid}/task/${pid}/children`).split(' ').filter(Boolean);

/** The CPU time of a process and its descendants. The kernel counts it in hundredths of a second. */
export function cpuSeconds(pid) {
  const [user, system] = readProcess(`${pid}/stat`).split(') ')[1].split(' ').slice(11, 13).map(Number);
  return childrenOf(pid).reduce((sum, child) => sum + cpuSeconds(child), (user + system) / 100);
}

/** The largest peak memory of a process or any of its descendants. */
function peakMegabytes(pid) {
  const own = Number(/VmHWM:\s*(\d+)/.exec(readProcess(`${pid}/status`))?.[1] ?? 0) * 1.024e-3;
  return Math.max(own, ...childrenOf(pid).map(peakMegabytes));
}

/** Runs a definition to finished Parquet, and checks that each of its points is there once and `ok`. */
export async function timeRun(definition, points, flags, parent = tmpdir()) {
  const folder = mkdtempSync(join(parent, 'fieldsweep-bench-'));
  const [file, out] = [join(folder, 'sweep.json'), join(folder, 'run')];
  writeFileSync(file, JSON.stringify(definition));
  const began = performance.now();
  const run = start(['run', file, '--out', out, ...flags]);
  let megabytes = 0;
  const watch = setInterval(() => (megabytes = Math.max(megabytes, peakMegabytes(run.pid))), 100);
  const { code, stderr } = await run.ended;
  const seconds = (performance.now() - began) / 1000;
  clearInterval(watch);
  assert.equal(code, 0, stderr);
  const [counts] = await readDataset(
    out,
    `SELECT count(*) AS rows, count(DISTINCT point) FILTER (status = 'ok') AS good FROM read_parquet(FILES)`,
  );
  assert.deepEqual(counts, { rows: points, good: points });
  const files = readdirSync(out, { recursive: true, withFileTypes: true }).filter((each) => each.isFile());
  rmSync(folder, { recursive: true });
  return { seconds, megabytes, files: files.length };
}

/** What the histories on a server tell: their events, the batches, and the time from first to last. */
async function readHistories(address) {
  const connection = await Connection.connect({ address });
  const { workflow } = new Client({ connection });
  const [lengths, batches, times] = [[], [], []];
  for await (const { workflowId, runId } of workflow.list()) {
    const { events } = await workflow.getHandle(workflowId, runId).fetchHistory();
    lengths.push(events.length);
    times.push(...events.map(({ eventTime }) => Number(eventTime.seconds) + eventTime.nanos / 1e9));
    batches.push(
      ...events.filter((event) => event.activityTaskScheduledEventAttributes?.activityType.name === 'solve'),
    );
  }
  await connection.close();
  const events = lengths.reduce((sum, each) => sum + each);
  const workflowSeconds = Math.max(...times) - Math.min(...times);
  return { workflowSeconds, events, longestHistory: Math.max(...lengths), batches: batches.length };
}

/** The same through a new server and one new worker, which are up before the clock starts. */
export async function timeTemporalRun(definition, points, threads) {
  const cluster = await Cluster.start();
  try {
    const worker = await cluster.startWorker({ threads });
    const run = await timeRun(definition, points, ['--temporal', cluster.address], cluster.root);
    const megabytes = Math.max(run.megabytes, peakMegabytes(worker.pid));
    return { ...run, megabytes, ...(await readHistories(cluster.address)) };
  } finally {
    await cluster.close();
  }
}

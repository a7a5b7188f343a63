// node bench/pipeline/server-load.mjs [SLOTS]: the real workflows and server, with cores that only sleep and send heartbeats.
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { Context } from '@temporalio/activity';
import { Cluster } from '../../test/pipeline/support/cluster.mjs';
import { perform, RUN } from '../../test/pipeline/support/scripted-workflows.mjs';
import { atMost, shortly } from '../ratios.mjs';
import { cpuSeconds } from './measure.mjs';

const slots = Number(process.argv[2] ?? 1000);
const LINE_SECONDS = 36;
const LINES = 5 * slots;

const cluster = await Cluster.start();
try {
  const began = performance.now();
  const elapsed = () => (performance.now() - began) / 1000;
  const count = { busy: 0, batches: 0, heartbeats: 0 };
  let fullAfter = Infinity;
  async function solve({ first, end }) {
    const activity = Context.current();
    const beat = () => (count.heartbeats++, activity.heartbeat());
    const pulse = setInterval(beat, activity.info.heartbeatTimeoutMs / 10);
    count.batches++;
    if (++count.busy >= 0.95 * slots) fullAfter = Math.min(fullAfter, elapsed());
    const seconds = LINE_SECONDS * (end - first);
    await sleep(1000 * seconds);
    count.busy--;
    clearInterval(pulse);
    return { next: end, lines: end - first, seconds };
  }
  const script = { lines: LINES, slots, solve, run: { ...RUN, heartbeatSeconds: 20 } };
  const { ending, solved, histories } = await perform(cluster.address, 'load', script);
  assert.equal(ending, 'completed');
  assert.ok(solved.every((times) => times === 1));
  const lengths = histories.map(({ history }) => history.events.length);
  const events = lengths.reduce((sum, each) => sum + each);
  const serverSeconds = cpuSeconds(cluster.server.pid);
  console.log(`${slots} slots, ${LINES} lines of ${LINE_SECONDS} s: ${shortly(elapsed())} s`);
  console.log(`  95% of the slots were busy after ${shortly(fullAfter)} s`);
  console.log(
    `  ${count.batches} batches and ${count.heartbeats} heartbeats in ${lengths.length} workflow runs`,
  );
  console.log(
    `  for each batch ${shortly(events / count.batches)} events and ` +
      `${shortly((1000 * serverSeconds) / count.batches)} ms of the server's CPU time`,
  );
  console.log(`  longest history ${atMost(Math.max(...lengths), 5000, ' events')}`);
} finally {
  await cluster.close();
}

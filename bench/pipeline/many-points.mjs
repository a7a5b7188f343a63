// Trivial points through Temporal, on a worker with one thread: against Dask, and from 100,000 to a million.
import { trivial } from '../../test/pipeline/support/sweeps.mjs';
import { measurePeer } from '../one-core.mjs';
import { atLeast, atMost, shortly } from '../ratios.mjs';
import { timeTemporalRun } from './measure.mjs';

const [FEW, MANY] = [100_000, 1_000_000];

const runs = [];
for (let repeat = 0; repeat < 3; repeat++) runs.push(await timeTemporalRun(trivial(FEW), FEW, 1));
const few = runs.toSorted((a, b) => a.workflowSeconds - b.workflowSeconds)[0];
const dask = measurePeer('dask', 'trivial');
// Neither time holds the start of the client, the scheduler or the worker.
const [ours, theirs] = [few.workflowSeconds / FEW, dask.seconds / dask.answers[0]];
console.log(`100,000 points: ${shortly(few.seconds)} s for the whole command, ${shortly(few.megabytes)} MB`);
console.log(`  from the workflow's start to finished Parquet ${shortly(1e6 * ours)} µs a point`);
console.log(`  dask ${dask.version} ${shortly(1e6 * theirs)} µs a task: ${atLeast(theirs / ours, 100)}`);

const many = await timeTemporalRun(trivial(MANY), MANY, 1);
console.log(`1,000,000 points: ${shortly(many.seconds)} s, ${atMost(many.seconds / few.seconds, 10)}`);
console.log(`  largest process ${atMost(many.megabytes, 500, ' MB')}`);
console.log(`  longest history ${atMost(many.longestHistory, 5000, ' events')}, ${many.batches} batches`);
console.log(`  at the end ${atMost(many.files, 200, ' files')}`);

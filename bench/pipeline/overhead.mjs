// What the pipeline adds: start-up, a second thread, and Temporal on a sweep of about a minute.
import { trivial } from '../../test/pipeline/support/sweeps.mjs';
import { atLeast, atMost, median, shortly } from '../ratios.mjs';
import { timeRun, timeTemporalRun } from './measure.mjs';

const TEMPERATURES = 24;
const COUPLINGS = 130;
const POINTS = TEMPERATURES * COUPLINGS;

const diagram = (temperatures) => ({
  name: 'diagram',
  sweep: { U: { from: 1, to: 6, points: COUPLINGS }, T: temperatures },
  lattice: { preset: 'honeycomb' },
  model: [{ hopping: -1, neighbor: 1 }, { hubbard: 'U' }],
  solver: { kind: 'mean-field', kgrid: 96, filling: 1, temperature: 'T' },
});

const starts = [];
for (let repeat = 0; repeat < 7; repeat++) {
  starts.push((await timeRun({ ...trivial(2), sweep: { level: [0.5] } }, 1, [])).seconds);
}
console.log(`One point, to finished Parquet: ${atMost(median(starts), 1, ' s')}`);

const temperatures = Array.from({ length: TEMPERATURES }, (_, at) => 0.05 * (at + 1));
const whole = diagram(temperatures);
const one = await timeRun(whole, POINTS, ['--threads', 1]);
const two = await timeRun(whole, POINTS, ['--threads', 2]);
const remote = await timeTemporalRun(whole, POINTS, 2);
const halves = await Promise.all(
  [0, 1].map((half) =>
    timeRun(diagram(temperatures.filter((_, at) => at % 2 === half)), POINTS / 2, ['--threads', 1]),
  ),
);
const apart = one.seconds / ((halves[0].seconds + halves[1].seconds) / 2);
console.log(`${POINTS} points: ${shortly(one.seconds)} s on one thread, ${shortly(two.seconds)} s on two`);
console.log(`  two separate processes reach ${shortly(apart)}×`);
console.log(`  two threads: ${atLeast(one.seconds / two.seconds, Math.min(1.8, 0.9 * apart))}`);
console.log(
  `  through Temporal on two threads: ${shortly(remote.seconds)} s, ${atMost(remote.seconds / two.seconds, 1.1)}; ` +
    `${remote.batches} batches, ${remote.events} events`,
);

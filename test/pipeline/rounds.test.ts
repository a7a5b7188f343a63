import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, onTestFinished, test } from 'vitest';
import { resumeSweep, runSweep, solve } from '../../dist/index.js';
import { directoryWith } from '../support/scratch.js';
import { Cluster } from './support/cluster.mjs';
import { filesIn, killStarted, start, until } from './support/processes.mjs';
import { Sabotage } from './support/sabotage.mjs';
import { hasTemporal } from './support/server.js';
import { datasetRows, hubbard, readDataset, speckled, timeless, undisturbedRows } from './support/sweeps.mjs';

afterEach(killStarted);

function setUp() {
  const out = join(directoryWith(), 'run');
  const messages: string[] = [];
  const options = { out, threads: 1, onMessage: (message) => messages.push(message) };
  /** Expects the rows of a fresh run, and returns those that were not there before, `seconds` and all. */
  const seen = new Set<number>();
  async function run(definition) {
    await runSweep(definition, options);
    const rows = await readDataset(out);
    expect(timeless(rows)).toEqual(await undisturbedRows(definition));
    const fresh = rows.filter(({ seconds }) => !seen.has(seconds));
    for (const { seconds } of rows) seen.add(seconds);
    return fresh;
  }
  return { out, messages, options, run };
}

function damage(file: string) {
  const bytes = readFileSync(file);
  bytes[40] ^= 1;
  writeFileSync(file, bytes);
}

test('an edited sweep computes only its new points, and loses none', async () => {
  const { out, messages, options, run } = setUp();
  await run(hubbard({ U: [2, 4], T: [0.1, 0.2] }));
  expect(await run(hubbard({ T: [0.1], U: [4, 3, 2, 4] }))).toMatchObject([{ U: 3, T: 0.1 }]);
  expect(messages.at(-1)).toMatch(/the run has 3 and lacks 1\./);
  const whole = hubbard({ U: [2, 3, 4], T: [0.1, 0.2] });
  expect(await run(whole)).toMatchObject([{ U: 3, T: 0.2 }]);
  expect(filesIn(out, 'carried')).toHaveLength(1);

  const refused = (definition, more = {}) => expect(runSweep(definition, { ...options, ...more })).rejects;
  await refused(hubbard({ U: [5], T: [0.1] }, { kgrid: 6 })).toThrow('solver.kgrid: 4 there, 6 here');
  await refused(hubbard({ U: [5] })).toThrow('the axes: T, U there, U here');
  await refused(whole, { set: { U: 3 } }).toThrow('--set would drop');
  damage(filesIn(out, 'results')[0]);
  expect(await run(whole)).toMatchObject([{ U: 3, T: 0.2 }]);
});

test('a continuation line is taken over only if it is the same up to each point', async () => {
  const { run } = setUp();
  const lines = (U, T) => hubbard({ U, T }, { continuation: { axis: 'U', both: true } });
  await run(lines([3, 4], [0.1]));
  expect((await run(lines([3, 4], [0.2, 0.1]))).map(({ T }) => T)).toEqual([0.2, 0.2, 0.2, 0.2]);
  expect(await run(lines([2, 4], [0.1]))).toHaveLength(4);
});

test('an unfinished run is extended with the rows that it has, but not while it runs', async () => {
  const { out, options, run } = setUp();
  const cwd = directoryWith({ 'ring.json': JSON.stringify(hubbard({ U: [1, 2, 3] })) });
  const sabotage = new Sabotage(cwd);
  sabotage.set('misdeeds', { 2: 'hang' });
  const first = start(['run', 'ring.json', '--out', out, '--threads', 1], { cwd, env: sabotage.env });
  await until('a row', () => filesIn(out, 'journal').length > 0);
  const edited = hubbard({ U: [0.5, 1, 2] });
  await expect(runSweep(edited, options)).rejects.toThrow('is running');
  await first.kill();
  const traced = [];
  await runSweep(edited, { ...options, onTrace: (line) => traced.push(line) });
  expect(traced.filter((line) => line.startsWith('point'))).toEqual(['point 0, U = 0.5', 'point 2, U = 2']);
  await run(edited);
});

test('a further level computes only its own points, and a retry reaches them', async () => {
  const { out, options, run } = setUp();
  const refined = (levels, maxIterations = 1000) => ({
    ...hubbard({ U: { from: 0, to: 4, points: 3 } }, { maxIterations }),
    refine: { on: 'U > 1.1', levels },
  });
  expect(await run(refined(2, 1))).toHaveLength(5);
  expect(await run(refined(3, 1))).toMatchObject([{ U: 1.25, status: 'unconverged' }]);
  await resumeSweep(out, { ...options, retryUnconverged: true, maxIterations: 1000 });
  expect(await datasetRows(out)).toEqual(await undisturbedRows(refined(3)));
});

test('healing and refinement give the rows of a plain loop through kills and damage', async () => {
  const definition = { ...speckled(3), heal: true, refine: { on: 'phase', levels: 1 } };
  const { out, messages, options, run } = setUp();
  const cwd = directoryWith({ 'speckled.json': JSON.stringify(definition) });
  const sabotage = new Sabotage(cwd);
  const flags = ['--out', out, '--checkpoint-seconds', 0, '--threads', 2];
  const begin = () => start(['run', 'speckled.json', ...flags], { cwd, env: sabotage.env });
  sabotage.set('dieAtDataset', 'after');
  const killed = begin();
  await until('the first states', () => !sabotage.has('dieAtDataset'));
  await killed.kill();
  const healing = begin();
  await until('a round of healing', () => filesIn(out, 'inputs').length > 0);
  sabotage.set('pace', 20);
  await until('its checkpoints', () => filesIn(out, 'checkpoints').length > 0);
  await healing.kill();
  damage(filesIn(out, 'inputs')[0]);
  const rows = await run(definition);
  expect(messages.join()).toContain('planned again');
  expect(rows.length).toBeGreaterThan(9);
  expect(rows.filter(({ healed }) => healed).length).toBeGreaterThan(1);
  expect([...filesIn(out, 'inputs'), ...filesIn(out, 'states')]).toHaveLength(1);

  // Without `heal`, just the healed rows have to go.
  const fresh = await run(speckled(3));
  expect(fresh.map(({ point }) => point)).toEqual(
    rows.slice(0, 9).flatMap((row) => (row.healed ? [row.point] : [])),
  );
  await runSweep({ ...speckled(3), heal: true }, options);
  rmSync(join(out, 'states'), { recursive: true });
  await resumeSweep(out, { ...options, retryFailed: true });
  expect(messages.at(-1)).toContain('states is damaged or missing');
  expect(await datasetRows(out)).toEqual(await undisturbedRows({ ...speckled(3), heal: true }));
});

test.runIf(hasTemporal)('a plugin is healed, refined and extended through Temporal', async () => {
  const page = readFileSync(join(import.meta.dirname, '../../docs/plugins.md'), 'utf8');
  const cluster = await Cluster.start();
  onTestFinished(() => cluster.close());
  const [plugin, out] = ['landau.mjs', 'run'].map((name) => join(cluster.root, name));
  writeFileSync(plugin, page.split('```js\n')[1].split('```')[0]);
  const landau = (a) => ({
    name: 'landau',
    sweep: { a, h: { from: -0.9, to: 0.7, points: 5 } },
    refine: { on: 'm > 0', levels: 2 },
    heal: true,
    solver: { kind: 'landau' },
  });
  const options = { out, plugin, temporal: cluster.address, onMessage: () => undefined };
  await cluster.startWorker({ flags: ['--plugin', plugin] });
  await runSweep(landau([-1]), options);
  const before = await readDataset(out);
  expect(timeless(before)).toEqual(timeless(await solve(landau([-1]), { plugin })));
  await runSweep(landau([-1, -0.9]), options);
  const rows = await readDataset(out);
  // The descent from m = 1 stays positive up to the spinodal, but the lowest state has the sign of h.
  for (const { m, h } of rows.filter((row) => row.h !== 0)) expect(Math.sign(m)).toBe(Math.sign(h));
  expect(rows).toHaveLength(2 * before.length);
  const seconds = (some) => some.filter(({ a }) => a === -1).map((row) => row.seconds);
  expect(seconds(rows)).toEqual(seconds(before));
});

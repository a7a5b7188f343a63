import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterEach, expect, test } from 'vitest';
import { directoryWith } from '../support/scratch.js';
import { fieldsweep, filesIn, killStarted, start, succeed, until } from './support/processes.mjs';
import { Sabotage } from './support/sabotage.mjs';
import { datasetRows, hubbard, timeless, undisturbedRows } from './support/sweeps.mjs';

afterEach(killStarted);

function setUp(definition: object) {
  const cwd = directoryWith({ 'ring.json': JSON.stringify(definition) });
  const sabotage = new Sabotage(cwd);
  const out = join(cwd, 'runs', 'ring');
  const options = { cwd, env: sabotage.env };
  const status = async () => JSON.parse((await succeed(['status', out, '--json'])).stdout);
  const iterations = (count: number) => until('iterations', () => sabotage.log('iterations').length >= count);
  return { sabotage, out, options, status, iterations };
}

test('a point that is stopped in every way goes on each time from its iteration', async () => {
  const definition = hubbard({ U: [4] }, { starts: 8 });
  const { sabotage, out, options, status, iterations } = setUp(definition);
  await succeed(['run', 'ring.json', '--out', 'undisturbed'], options);
  const needed = sabotage.log('iterations').length;
  expect(needed).toBeGreaterThan(40);
  sabotage.reset();
  sabotage.set('pace', 60);

  // Only the kill may use the periodic checkpoints; the others must save when they are told to stop.
  const killed = start(['run', 'ring.json', '--checkpoint-seconds', 0], options);
  await iterations(10);
  await killed.kill();
  expect(await status()).toMatchObject({ state: 'interrupted', total: 1, done: 0 });
  for (const [signal, code] of [
    ['SIGINT', 130],
    ['SIGTERM', 143],
  ]) {
    const run = start(['resume', out, '--checkpoint-seconds', 1000], options);
    await iterations(sabotage.log('iterations').length + 8);
    const ending = await run.kill(signal);
    expect(ending).toMatchObject({ code, stderr: expect.stringContaining('fieldsweep resume runs/ring') });
  }
  sabotage.set('pace', 0);
  await succeed(['run', 'ring.json'], options);
  expect(await datasetRows(out)).toEqual(await undisturbedRows(definition));
  expect(sabotage.log('iterations').length).toBeLessThan(needed + 8);
  expect(filesIn(out, 'checkpoints').concat(filesIn(out, 'journal'))).toEqual([]);
});

test('a continuation line can be queried, cancelled and resumed halfway', async () => {
  const definition = hubbard(
    { U: { from: 2, to: 6, points: 60 } },
    { continuation: { axis: 'U', both: true } },
  );
  const expected = await undisturbedRows(definition);
  const { sabotage, out, options, status, iterations } = setUp(definition);
  sabotage.set('pace', 30);
  const run = start(['run', 'ring.json', '--checkpoint-seconds', 0.05], options);
  await iterations(1);
  await until('rows', () => filesIn(out, 'journal').length > 0);
  const watch = start(['status', out, '--watch', '--json']);
  expect(await status()).toMatchObject({ state: 'running', total: 120 });
  const early = JSON.parse((await succeed(['query', out, '--format', 'json'])).stdout);
  expect(early.length).toBeGreaterThan(0);
  expect(timeless(early)).toEqual(JSON.parse(JSON.stringify(expected.slice(0, early.length))));

  expect((await succeed(['cancel', out])).stderr).toContain('cancelled');
  expect((await run.ended).code).toBe(130);
  expect(JSON.parse((await watch.ended).stdout.trim().split('\n').at(-1)).state).toBe('cancelled');
  sabotage.set('pace', 0);
  await succeed(['resume', out], options);
  expect(await datasetRows(out)).toEqual(expected);
  expect(await status()).toMatchObject({
    state: 'finished',
    total: 120,
    done: 120,
    failed: 0,
    unconverged: 0,
  });
});

test('a point that throws, crashes, hangs or hoards fails alone, and can be retried', async () => {
  const definition = hubbard({ U: { from: 1, to: 6, step: 0.25 } });
  const expected = await undisturbedRows(definition);
  const { sabotage, out, options } = setUp(definition);
  const misdeeds = { 2: 'throw', 3: 'exit', 4: 'die', 5: 'hang', 6: 'hoard' };
  sabotage.set('misdeeds', misdeeds);
  const run = await fieldsweep(['run', 'ring.json', '--point-seconds', 4, '--point-megabytes', 300], options);
  expect(run.code).toBe(1);
  expect(run.stderr).toMatch(/21 points, 5 failed\.\nPoint 4 failed: The solver tripped\.[^]*--retry-failed/);
  const rows = await datasetRows(out);
  expect(rows.filter(({ U }) => !(U in misdeeds))).toEqual(expected.filter(({ U }) => !(U in misdeeds)));
  const reasons = ['tripped', 'exit code 7', 'SIGKILL', 'time limit of 4 s', 'memory limit of 300 MB'];
  expect(rows.filter(({ U }) => U in misdeeds)).toMatchObject(
    reasons.map((reason) => ({ status: 'failed', energy: null, error: expect.stringContaining(reason) })),
  );
  expect(sabotage.log('tries').length).toBeLessThan(25);

  sabotage.reset();
  await succeed(['resume', out, '--retry-failed', '--point-seconds', 'none'], options);
  expect(await datasetRows(out)).toEqual(expected);
  expect([...new Set(sabotage.log('iterations'))].sort()).toEqual(Object.keys(misdeeds));
});

test('time spent suspended does not count against a point', async () => {
  const { sabotage, options, iterations } = setUp(hubbard({ U: [4] }));
  sabotage.set('pace', 100);
  const run = start(['run', 'ring.json', '--point-seconds', 3], options);
  await iterations(2);
  run.signal('SIGSTOP');
  await sleep(3200);
  run.signal('SIGCONT');
  await iterations(5);
  sabotage.set('pace', 0);
  expect((await run.ended).code).toBe(0);
});

test('unconverged points are counted, traced and retried with more iterations', async () => {
  const { out, options, status } = setUp(hubbard({ U: [0, 4] }, { maxIterations: 2 }));
  const { stderr } = await succeed(['run', 'ring.json', '--trace'], options);
  expect(stderr).toMatch(/point 1, U = 4\n[^]*residual[^]*2 points, 1 unconverged[^]*--retry-unconverged/);
  expect(await status()).toMatchObject({ state: 'finished', done: 2, unconverged: 1 });
  await succeed(['resume', out, '--retry-unconverged', '--max-iterations', 500]);
  expect(await datasetRows(out)).toEqual(
    await undisturbedRows(hubbard({ U: [0, 4] }, { maxIterations: 500 })),
  );
});

test('damage to the dataset or the frozen sweep is noticed and mended', async () => {
  const definition = hubbard({ U: [1, 4] });
  const { out, options } = setUp(definition);
  await succeed(['run', 'ring.json'], options);
  const damage = (folder: string) => {
    const [file] = filesIn(out, folder);
    const bytes = readFileSync(file);
    bytes[40] ^= 1;
    writeFileSync(file, bytes);
  };
  damage('results');
  expect(await fieldsweep(['query', out])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('damaged'),
  });
  damage('sweeps');
  expect(await fieldsweep(['resume', out])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('damaged'),
  });
  await succeed(['run', 'ring.json'], options);
  expect(await datasetRows(out)).toEqual(await undisturbedRows(definition));
  expect(filesIn(out, 'damaged')).toHaveLength(1);
});

test('a second process on the same run waits for the first', async () => {
  const { sabotage, options, iterations } = setUp(hubbard({ U: [4] }));
  sabotage.set('pace', 1000);
  const first = start(['run', 'ring.json'], options);
  await iterations(1);
  const second = await start(['run', 'ring.json'], options).says(`Process ${first.pid}`);
  sabotage.set('pace', 0);
  expect(await Promise.all([first.ended, second.ended])).toMatchObject([{ code: 0 }, { code: 0 }]);
});

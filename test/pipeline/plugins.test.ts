import { appendFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, test } from 'vitest';
import { solve } from '../../dist/index.js';
import { directoryWith } from '../support/scratch.js';
import { fieldsweep, filesIn, killStarted, start, succeed, until } from './support/processes.mjs';
import { datasetRows, timeless } from './support/sweeps.mjs';

afterEach(killStarted);

const page = readFileSync(join(import.meta.dirname, '../../docs/plugins.md'), 'utf8');
const [landau, sweep] = ['js', 'yaml'].map(
  (language) => page.split(`\`\`\`${language}\n`)[1].split('```')[0],
);

test('the documented plugin runs, and its run can be read without it', async () => {
  const cwd = directoryWith({ 'landau.mjs': landau, 'landau.yaml': sweep });
  const [out, flag] = [join(cwd, 'runs/landau'), ['--plugin', 'landau.mjs']];
  const refusal = (text) => ({ code: 2, stderr: expect.stringMatching(text) });
  expect(await fieldsweep(['run', 'landau.yaml'], { cwd })).toMatchObject(refusal(/"landau".*--plugin/));
  expect((await succeed(['check', 'landau.yaml', ...flag], { cwd })).stdout).toContain('m, free_energy');
  await succeed(['run', 'landau.yaml', ...flag], { cwd });
  const rows = await datasetRows(out);
  expect(rows).toHaveLength(100);
  for (const { a, h, m } of rows) expect(2 * a * m + 4 * m ** 3).toBeCloseTo(h, 9);
  expect(rows).toEqual(timeless(await solve(join(cwd, 'landau.yaml'), { plugin: join(cwd, 'landau.mjs') })));
  await succeed(['report', out]);
  expect(await fieldsweep(['resume', out])).toMatchObject(refusal(/is a plugin/));

  appendFileSync(join(cwd, 'landau.mjs'), '// Edited.\n');
  const { stderr } = await fieldsweep(['resume', out, ...flag], { cwd });
  const [version] = /version: '.*'/.exec(stderr);
  writeFileSync(join(cwd, 'landau.mjs'), landau.replace('options: {', `${version}, options: {`));
  await succeed(['resume', out, ...flag], { cwd });
});

test('a killed plugin goes on from its checkpoint', async () => {
  const cwd = directoryWith({
    'sum.json': JSON.stringify({ name: 'sum', solver: { kind: 'sum' } }),
    'sum.ts': `export default { kind: 'sum', columns: { sum: 'integer', from: 'integer' },
      solve({ restored, checkpoint }) {
        const sums: Float64Array = restored ?? Float64Array.of(0, 0);
        const from = sums[0];
        for (; sums[0] < 100; sums[1] += ++sums[0]) {
          while (process.env.STALL && sums[0] === 50) checkpoint(() => sums);
        }
        return { columns: { sum: sums[1], from } };
      } };`,
  });
  const [out, flags] = [join(cwd, 'runs/sum'), ['--plugin', 'sum.ts', '--checkpoint-seconds', 0.05]];
  const run = start(['run', 'sum.json', ...flags], { cwd, env: { STALL: '1' } });
  await until('a checkpoint', () => filesIn(out, 'checkpoints').length > 0);
  await run.kill();
  await succeed(['resume', out, ...flags], { cwd });
  expect(await datasetRows(out)).toMatchObject([{ sum: 5050, from: 50 }]);
});

async function solveWith(keys: string, solver = {}) {
  const text = `export default { kind: 'own', columns: { n: 'integer', s: 'text' }, ${keys} };`;
  const plugin = join(directoryWith({ 'own.mjs': text }), 'own.mjs');
  return solve({ name: 'own', sweep: { size: [1, 2] }, solver: { kind: 'own', ...solver } }, { plugin });
}

test('options are evaluated, and continuation hands states on', async () => {
  const rows = await solveWith(
    `options: { add: 0, word: 'a' }, solve: ({ options: { add, word }, previous = 0 }) =>
      ({ columns: { n: previous + add, s: word }, state: previous + add })`,
    { add: '10 * size', continuation: 'size' },
  );
  expect(rows).toMatchObject([
    { n: 10, s: 'a' },
    { n: 30, s: 'a' },
  ]);
});

test.each([
  ['() => ({ columns: { n: 1.5 } })', '"n" takes a whole number'],
  ['() => ({ columns: { s: 1 } })', '"s" takes text'],
  ['() => ({ columns: { other: 1 } })', 'unknown column "other"'],
  ['() => ({ n: 1 })', 'has to return { columns'],
  ['async () => ({ columns: {} })', 'synchronous'],
  ['() => ({ columns: {}, state: [new Int32Array(1)] })', 'Int32Array'],
  ['() => ({ columns: {}, potential: NaN })', '`potential` is NaN'],
  ['({ parameters }) => ({ columns: { n: +(parameters.sizes > 0) } })', 'Did you mean "size"'],
])('the slip %s fails its row', async (body, reason) => {
  const [row] = await solveWith(`solve: ${body}`);
  expect(row).toMatchObject({ status: 'failed', error: expect.stringContaining(reason) });
});

test.each([
  ['', {}, /own\.mjs: solve/],
  ["solve() {}, kind: 'exact'", {}, /built-in kind/],
  ["solve() {}, columns: { Status: 'text' }", {}, /columns\.Status: There is a column/],
  ['solve() {}, options: { step: 1 }', { steps: 2 }, /solver\.steps: .*Did you mean "step"/],
  ['solve() {}, options: { step: 1 }', { step: 'sise' }, /solver\.step: .*"sise"/],
])('the plugin with %s is refused', async (keys, solver, message) => {
  await expect(solveWith(keys, solver)).rejects.toThrow(message);
});

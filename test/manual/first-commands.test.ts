import { readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { Ajv } from 'ajv';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { allKinds } from '../../sweeps/kinds.js';
import { fieldsweep, succeed } from '../pipeline/support/processes.mjs';
import { directoryWith } from '../support/scratch.js';

const examples = readdirSync('sweeps/examples')
  .filter((file) => file.endsWith('.yaml'))
  .map((file) => basename(file, '.yaml'))
  .sort();
const definitionOf = (example) => parse(readFileSync(`sweeps/examples/${example}.yaml`, 'utf8'));

test('init lists every example with what it shows', async () => {
  const lines = (await succeed(['init'])).stdout.trim().split('\n');
  expect(lines.map((line) => /^([\w-]+):? +[A-Z].{30,}\.$/.exec(line)?.[1] ?? line)).toEqual(examples);
});

test('every solver has an example, and every example a test', async () => {
  const kinds = new Set(examples.map((example) => definitionOf(example).solver.kind));
  expect(kinds).toEqual(new Set((await allKinds()).map(({ kind }) => kind)));
  const tests = readdirSync('test', { recursive: true })
    .filter((file) => file.endsWith('.test.ts'))
    .map((file) => readFileSync(join('test', file), 'utf8'))
    .join();
  expect(examples.filter((name) => !new RegExp(`solveExample\\(\\s*'${name}'`).test(tests))).toEqual([]);
});

test('init copies an example with the files that it names, and replaces nothing', async () => {
  const cwd = directoryWith({ 'mine.yaml': 'my work' });
  await succeed(['init', 'triangulene', 'new/flake.yaml'], { cwd });
  expect(readdirSync(join(cwd, 'new'))).toEqual(['fieldsweep.schema.json', 'flake.yaml', 'triangulene.xyz']);
  expect((await succeed(['check', 'new/flake.yaml'], { cwd })).stdout).toMatch(/flake/);

  for (const [command, message] of [
    ['init triangulene mine.yaml', 'mine.yaml exists already'],
    ['init triangulen', 'Did you mean "triangulene"'],
  ]) {
    const { code, stderr } = await fieldsweep(command.split(' '), { cwd });
    expect([code, stderr]).toEqual([2, expect.stringContaining(message)]);
  }
  expect(readdirSync(cwd)).toEqual(['mine.yaml', 'new']);
  expect(readFileSync(join(cwd, 'mine.yaml'), 'utf8')).toBe('my work');
});

test('the schema accepts every example and refuses slips', async () => {
  const accepts = new Ajv({ strict: false }).compile(JSON.parse((await succeed(['schema'])).stdout));
  expect(examples.filter((example) => !accepts(definitionOf(example)))).toEqual([]);
  const good = definitionOf('hubbard-honeycomb');
  const slips = [
    { mesure: {} },
    { solver: { ...good.solver, temprature: 1 } },
    { solver: { ...good.solver, kind: 'meanfield' } },
    { lattice: { preset: 'honeycome' } },
    { model: [{ hoping: -1, neighbor: 1 }] },
    { sweep: { U: { from: 0, too: 1, points: 3 } } },
  ];
  expect(slips.filter((slip) => accepts({ ...good, ...slip }))).toEqual([]);
});

test('doctor tells what is missing from what is broken, and fetches nothing unasked', async () => {
  const cwd = directoryWith();
  const bare = { PATH: cwd, FIELDSWEEP_CACHE: cwd, FIELDSWEEP_TEMPORAL_BIN: '', FIELDSWEEP_LAPACK: 'none' };
  const { stdout } = await succeed(['doctor'], { cwd, env: bare });
  expect(stdout).toMatch(/LAPACK +missing.*DuckDB +ok.*server +missing.*--install.*runs +ok/s);
  expect(readdirSync(cwd)).toEqual([]);

  const broken = await fieldsweep(['doctor'], { cwd, env: { ...bare, FIELDSWEEP_LAPACK: 'absent.so' } });
  expect([broken.code, broken.stdout]).toEqual([1, expect.stringMatching(/LAPACK +broken.*absent\.so/)]);
});

test('the help of every command has examples', async () => {
  const { stdout } = await succeed(['--help']);
  const commands = [...stdout.split('Commands:')[1].matchAll(/^ {2}(?!help|fieldsweep)([a-z]+)/gm)];
  expect(commands.length).toBeGreaterThan(10);
  for (const [, name] of commands) {
    expect((await succeed([name, '--help'])).stdout).toMatch(new RegExp(`Examples?:\\s+fieldsweep ${name}`));
  }
});

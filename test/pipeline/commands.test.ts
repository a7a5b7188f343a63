import { existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { tableFromIPC } from 'apache-arrow';
import { parse } from 'csv-parse/sync';
import parquet from 'parquetjs-lite';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { queryResults, resumeSweep, runSweep } from '../../dist/index.js';
import { directoryWith } from '../support/scratch.js';
import { fieldsweep, filesIn, succeed } from './support/processes.mjs';
import { datasetRows, hubbard, readDataset, trivial, undisturbedRows } from './support/sweeps.mjs';

const cwd = mkdtempSync(join(tmpdir(), "fieldsweep it's "));
const out = join(cwd, 'runs', 'ring');
const definition = hubbard({ U: [0, 0.3, 4] });
const query = (...parameters) => succeed(['query', out, ...parameters]);

beforeAll(async () => {
  writeFileSync(join(cwd, 'ring.json'), JSON.stringify(definition));
  writeFileSync(join(cwd, 'slip.json'), JSON.stringify({ ...definition, mesure: {} }));
  mkdirSync(join(cwd, 'thesis', 'results'), { recursive: true });
  writeFileSync(join(cwd, 'thesis', 'results', 'mine.txt'), '');
  mkdirSync(join(cwd, 'future'));
  writeFileSync(join(cwd, 'future', 'run.json'), '{"format":999}');
  const { stdout, stderr } = await succeed(['run', 'ring.json'], { cwd });
  expect([stdout, stderr]).toEqual([
    '',
    expect.stringMatching(/ring finished in .*: 3 points\.[^]*fieldsweep query runs\/ring/),
  ]);
});
afterAll(() => rmSync(cwd, { recursive: true }));

test('the dataset holds the rows, the definition and the versions', async () => {
  expect(await datasetRows(out)).toEqual(await undisturbedRows(definition));
  const entries = await readDataset(
    out,
    'SELECT decode(key) AS key, decode(value) AS value FROM parquet_kv_metadata(FILES)',
  );
  expect(Object.fromEntries(entries.map(({ key, value }) => [key, JSON.parse(value)]))).toMatchObject({
    'fieldsweep.format': 1,
    'fieldsweep.definition': definition,
    'fieldsweep.parameters': { T: 0.05 },
    'fieldsweep.versions': { node: process.versions.node },
  });
});

test('the dataset opens in parquetjs-lite', async () => {
  const reader = await parquet.ParquetReader.openFile(filesIn(out, 'results')[0]);
  const cursor = reader.getCursor();
  for (const { point, U, status, energy, site_density } of await datasetRows(out)) {
    const row = await cursor.next();
    expect([Number(row.point), row.U, row.status, row.energy]).toEqual([point, U, status, energy]);
    expect(row.site_density.list.map(({ element }) => element)).toEqual(site_density);
  }
  expect(await cursor.next()).toBeNull();
  await reader.close();
});

test('every format of query gives the same rows', async () => {
  const sql = 'SELECT point, energy, error FROM results WHERE U = 0.3 OR U = 4;';
  const expected = (await datasetRows(out))
    .slice(1)
    .map(({ point, energy, error }) => ({ point, energy, error }));
  const [json, csv, arrow, copy, table] = await Promise.all(
    ['json', 'csv', 'arrow', 'parquet', 'table'].map((format) => query(sql, '--format', format)),
  );
  expect(JSON.parse(json.stdout)).toEqual(expected);
  expect(
    parse(csv.stdout, { columns: true, cast: (text, { header }) => (header ? text : text ? +text : null) }),
  ).toEqual(expected);
  expect(
    tableFromIPC(arrow.bytes)
      .toArray()
      .map((row) => ({ ...row.toJSON(), point: Number(row.point) })),
  ).toEqual(expected);
  mkdirSync(join(cwd, 'results'));
  writeFileSync(join(cwd, 'results', 'copy.parquet'), copy.bytes);
  expect(await readDataset(cwd)).toEqual(expected);
  expect(table.stdout.split('\n')[2].trim().split(/ +/)).toEqual([
    '1',
    String(+expected[0].energy.toPrecision(8)),
    'null',
  ]);
  expect((await query('FROM results WHERE false', '--format', 'json')).stdout).toBe('[]\n');
});

test.each([
  ['run slip.json --out unused', /slip\.json:1: .*Did you mean "measure"/],
  ['run absent.yaml', /absent\.yaml/],
  ['run ring.json --set T=0.2', /holds a different sweep:\n +parameters\.T: 0\.05 there, .*0\.2.* here/],
  ['run ring.json --set T', /NAME=VALUE/],
  ['run ring.json --out thesis', /not a run directory/],
  ['run ring.json --out ring.json', /Cannot write/],
  ['run ring.json --threads 0', /--threads/],
  ['run ring.json --detach', /--detach needs --temporal/],
  ['run ring.json --treads 2', /Did you mean --threads/],
  ['resume thesis', /not a run directory/],
  ['status future', /Upgrade fieldsweep/],
  ['query runs/ring FROM(result)', /Error/],
  ['worker --root absent', /--root/],
  ['server --port 70000', /port/],
])('`%s` is bad input', async (command, message) => {
  const { code, stdout, stderr } = await fieldsweep(command.split(' '), { cwd });
  expect([code, stdout, stderr]).toEqual([2, '', expect.stringMatching(message)]);
  expect(stderr).not.toMatch(/^\s+at /m);
  expect(existsSync(join(cwd, 'unused'))).toBe(false);
});

test('the library runs, resumes and queries, on any number of threads', async () => {
  const [level, where] = [trivial(3000), join(cwd, 'library')];
  const stop = new AbortController();
  const stopped = await runSweep(level, { out: where, signal: stop.signal, onProgress: () => stop.abort() });
  expect(stopped.state).toBe('interrupted');
  expect(await resumeSweep(where, { threads: 3 })).toMatchObject({
    state: 'finished',
    done: 3000,
    failed: 0,
  });
  expect(await datasetRows(where)).toEqual(await undisturbedRows(level));
  const errors = await queryResults(
    where,
    'SELECT max(abs(density - 2 / (1 + exp(level / 0.1)))) AS worst FROM results',
  );
  expect(errors.get(0).worst).toBeLessThan(1e-12);
});

test('a run starts from the states that another has kept', async () => {
  const cwd = directoryWith({
    'first.json': JSON.stringify(hubbard({ U: [4] }, { keepState: true })),
    'second.json': JSON.stringify(hubbard({ U: [4] }, { startFrom: 'first', starts: 1 })),
  });
  const rowOf = async (name) => {
    await succeed(['run', `${name}.json`, '--out', name], { cwd });
    return (await datasetRows(join(cwd, name)))[0];
  };
  const [first, second] = [await rowOf('first'), await rowOf('second')];
  expect(second.free_energy).toBeCloseTo(first.free_energy, 10);
  expect(second.iterations).toBeLessThan(first.iterations);
});

import { execFileSync } from 'node:child_process';
import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { beforeAll, expect, test } from 'vitest';
import { CLI, succeed } from '../pipeline/support/processes.mjs';
import { categoryAt, cwd, hasChromium, openOutputOf } from './support.js';

const LABELS = ['</script><b>x</b>', '<!-- & ]]> $&', `'); -- "a", b`, '=1+1', '++--', '-1', '__proto__'];
const out = join(cwd, `it's "$(touch x)" <i> & Δ`);
let summary;

beforeAll(async () => {
  const definition = {
    name: 'text',
    sweep: { order: [0, 1, 2, 3, 4, 5, 6], Δ: [1, 2] },
    lattice: { sites: { A: [0] } },
    model: [{ onsite: 'order + Δ' }],
    solver: { kind: 'mean-field', mu: 0, temperature: 1 },
    measure: { select: { expect: [{ onsite: -1 }] } },
    phases: LABELS.map((name, at) => ({ name, when: `order == ${at}` })),
  };
  writeFileSync(join(cwd, 'text.json'), JSON.stringify(definition));
  summary = (await succeed(['run', 'text.json', '--out', out], { cwd })).stderr;
});

const query = async (format) =>
  (await succeed(['query', out, 'SELECT phase, "select" FROM results WHERE Δ = 1', '--format', format]))
    .stdout;

test.skipIf(!hasChromium)('labels and paths are text in the report', async () => {
  const page = await openOutputOf('report', out);
  await page.selectOption('[name=column]', 'phase');
  await page.selectOption('[name=style]', 'heat map');
  for (const [at, label] of LABELS.entries()) expect(await categoryAt(page, at, 1)).toBe(label);
  expect(await page.textContent('#details')).toContain(LABELS[0]);
  expect(await page.textContent('footer')).toContain(out);
  expect(await page.locator('b, i').count()).toBe(0);
});

test.skipIf(!hasChromium)('labels and titles are text in an SVG', async () => {
  const page = await openOutputOf('plot', out, 'phase', '--title', LABELS[0], '--label', `Δ=${LABELS[1]}`);
  const texts = await page.locator('text').allTextContents();
  expect(texts.filter((text) => LABELS.includes(text)).sort()).toEqual(
    [...LABELS, LABELS[0], LABELS[1]].sort(),
  );
  expect(await page.locator('b, parsererror').count()).toBe(0);
});

test('labels come back from SQL as they were written', async () => {
  expect(JSON.parse(await query('json')).map(({ phase }) => phase)).toEqual(LABELS);
});

test('in CSV no label is a formula, and negative numbers stay numbers', async () => {
  const rows = parse(await query('csv'), { columns: true });
  expect(rows.map(({ phase }) => phase)).toEqual([
    ...LABELS.slice(0, 3),
    "'=1+1",
    "'++--",
    '-1',
    '__proto__',
  ]);
  expect(Number(rows[0].select)).toBeCloseTo(-2 / (1 + Math.E), 12);
});

test('the commands that a run suggests work in a shell', () => {
  const commands = summary.split('Next:\n')[1];
  const script = `fieldsweep() { "$NODE" "$CLI" "$@"; }\n${commands}`;
  const env = { ...process.env, NODE: process.execPath, CLI };
  const printed = execFileSync('sh', ['-ec', script], { cwd, env, stdio: 'pipe' }).toString();
  expect(printed).toContain(LABELS[0]);
  expect(readdirSync(out)).toEqual(expect.arrayContaining(['report.html', 'select.svg']));
  expect(readdirSync(cwd)).not.toContain('x');
});

import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { afterAll, expect, onTestFinished } from 'vitest';
import { succeed } from '../pipeline/support/processes.mjs';

const executablePath = (process.env.PATH ?? '')
  .split(delimiter)
  .flatMap((folder) => ['chromium', 'chromium-browser', 'google-chrome'].map((name) => join(folder, name)))
  .find((path) => existsSync(path));

/** Without a browser the tests that need one are skipped, loudly. In CI that is a failure. */
export const hasChromium = executablePath !== undefined;
if (!hasChromium) {
  if (process.env.CI === 'true') throw new Error('There is no chromium on the PATH.');
  const rule = '!'.repeat(100);
  process.stderr.write(`\n${rule}\nTHE TESTS IN A BROWSER ARE SKIPPED. Put chromium on the PATH.\n${rule}\n`);
}

export const cwd = mkdtempSync(join(tmpdir(), 'fieldsweep-report-'));
let launched;
afterAll(async () => {
  await (await launched)?.close();
  rmSync(cwd, { recursive: true });
});

/** Runs a definition into runs/NAME. Points may fail. */
export async function run(name: string, yaml: string) {
  const { runSweep } = await import('../../dist/index.js');
  const file = join(cwd, `${name}.yaml`);
  writeFileSync(file, `name: ${name}\n${yaml}`);
  return (await runSweep(file, { out: join(cwd, 'runs', name) })).out;
}

/** Opens the file that a command writes. The test fails if it loads anything else, or has an error. */
export async function openOutputOf(...command: string[]) {
  const url = pathToFileURL((await succeed(command, { cwd })).stdout.replace(/\n$/, '')).href;
  const browser = await (launched ??= chromium.launch({ executablePath }));
  const page = await browser.newPage({ offline: true, viewport: { width: 1400, height: 1000 } });
  const complaints: string[] = [];
  page.on('pageerror', (error) => complaints.push(error.message));
  page.on('console', (message) => complaints.push(message.text()));
  page.on('request', (request) => request.url() === url || complaints.push(request.url()));
  onTestFinished(async () => {
    await page.close();
    expect(complaints).toEqual([]);
  });
  await page.goto(url);
  return page;
}

/** The pixel that a reader of the first figure's linear axes would take for (x, y). */
export function pixelOf(page, x: number, y: number): Promise<[number, number]> {
  return page.evaluate(
    (values) =>
      ['x', 'y'].map((side, at) => {
        const [ticks, labels] = ['tick', 'tick label'].map((part) => [
          ...document.querySelector(`[aria-label="${side}-axis ${part}"]`).children,
        ]);
        const [first, last] = [0, ticks.length - 1].map((index) => ({
          pixel: ticks[index].getBoundingClientRect()[side],
          value: Number(labels[index].textContent.replace('−', '-')),
        }));
        return (
          first.pixel + ((values[at] - first.value) * (last.pixel - first.pixel)) / (last.value - first.value)
        );
      }),
    [x, y],
  );
}

/** The colour of the heat map at (x, y), or null where it is blank. */
export async function colourAt(page, x: number, y: number) {
  return page.evaluate(
    (pixel) =>
      document
        .elementsFromPoint(...pixel)
        .find((element) => element.closest('.cells'))
        ?.getAttribute('fill') ?? null,
    await pixelOf(page, x, y),
  );
}

/** The legend's text for the colour at (x, y). */
export async function categoryAt(page, x: number, y: number) {
  return page.evaluate(
    (colour) =>
      document.querySelector(`[aria-label="dot"][fill="${colour}"]`)?.nextElementSibling.textContent,
    await colourAt(page, x, y),
  );
}

/** Expects that the elements have their centres at these places, in this order. */
export async function expectAt(page, selector: string, places: [number, number][]) {
  const boxes = await Promise.all((await page.locator(selector).all()).map((each) => each.boundingBox()));
  expect(boxes).toHaveLength(places.length);
  for (const [index, { x, y, width, height }] of boxes.entries()) {
    const [across, down] = await pixelOf(page, ...places[index]);
    expect(Math.hypot(x + width / 2 - across, y + height / 2 - down)).toBeLessThan(2);
  }
}

/**
 * A free level, whose density is 2 / (1 + exp((level + shift) / T)).
 * Its `phase` is "full" below level + shift = 0.
 */
export const freeLevel = (sweep: string, onsite = 'level + shift') => `
${sweep}
lattice: { sites: { A: [0] } }
model: [{ onsite: "${onsite}" }]
solver: { kind: mean-field, mu: 0, temperature: T }
phases: [{ name: full, when: density > 1 }, { name: empty }]
`;

/** Three axes, and one point that fails at each shift. */
export const GRID = freeLevel(
  'sweep: { level: { from: -0.7, to: 0.7, points: 8 }, T: { from: 0.1, to: 0.7, points: 7 }, shift: [0, 0.4] }',
  'level + shift + 0 / (abs(level - 0.3) + abs(T - 0.4))',
);

import { readFileSync } from 'node:fs';
import { interpolateViridis } from 'd3-scale-chromatic';
import { describe, expect, test } from 'vitest';
import { datasetRows } from '../pipeline/support/sweeps.mjs';
import {
  categoryAt,
  colourAt,
  expectAt,
  freeLevel,
  GRID,
  hasChromium,
  openOutputOf,
  pixelOf,
  run,
} from './support.js';

const reportOf = async (name, yaml) => openOutputOf('report', await run(name, yaml));
const click = async (page, x, y) => page.mouse.click(...(await pixelOf(page, x, y)));
const shown = (page, name) => page.locator(`#details dt:text-is("${name}") + dd`).textContent();
const shownNumber = async (page, name) => Number((await shown(page, name)).replace('−', '-'));
const density = (level, T) => 2 / (1 + Math.exp(level / T));

describe.skipIf(!hasChromium)('the report', () => {
  test('maps a grid, with a slider, the values of a point and the provenance', async () => {
    const page = await reportOf('grid', GRID);
    expect(await page.locator('.count').allTextContents()).toEqual(['110 ok', '2 failed']);
    expect(await categoryAt(page, -0.1, 0.2)).toBe('full');
    expect(await categoryAt(page, 0.1, 0.2)).toBe('empty');
    expect(await categoryAt(page, 0.3, 0.4)).toBe('no value');
    await expectAt(page, '#figure .failed path', [[0.3, 0.4]]);

    await page.locator('input[name=shift]').press('ArrowRight');
    await page.locator('#figure text:text-is("shift = 0.4")').waitFor();
    expect(await categoryAt(page, -0.5, 0.2)).toBe('full');
    expect(await categoryAt(page, -0.3, 0.2)).toBe('empty');

    await page.selectOption('[name=column]', 'density');
    expect(await colourAt(page, -0.7, 0.1)).toBe(interpolateViridis(1));
    expect(await colourAt(page, 0.7, 0.1)).toBe(interpolateViridis(0));
    await click(page, 0.12, 0.58);
    expect(await shownNumber(page, 'density')).toBeCloseTo(density(0.1 + 0.4, 0.6), 7);
    await click(page, 0.3, 0.4);
    expect(await page.textContent('.trouble')).toMatch(/^failed: .*not a number/);

    await page.selectOption('[name=style]', 'curves');
    expect(await page.locator('#figure [aria-label=line]').count()).toBe(7);
    await click(page, -0.1, density(0.3, 0.2));
    expect([await shown(page, 'level'), await shown(page, 'T')]).toEqual(['−0.1', '0.2']);

    const [download] = await Promise.all([page.waitForEvent('download'), page.click('#figure button')]);
    expect(readFileSync(await download.path(), 'utf8')).toMatch(/^<svg .*>density</s);
    expect(await page.textContent('footer')).toMatch(/temperature: T.*written byfieldsweep \d/s);
  });

  test('gives each place the colour of the nearest scattered point, and none outside them', async () => {
    const box = '{ level: { from: -1, to: 1 }, T: { from: 0.5, to: 1.5 } }';
    const sweep = `sweep: { sobol: { points: 64, axes: ${box} }, where: level + T < 1.6 }`;
    const out = await run('scattered', freeLevel(sweep, 'level + 1 - T'));
    const [page, rows] = [await openOutputOf('report', out), await datasetRows(out)];
    const inner = rows.filter(({ level, T }) => Math.abs(level) < 0.5 && Math.abs(T - 0.9) < 0.25);
    expect(new Set(inner.map(({ phase }) => phase)).size).toBe(2);
    for (const { level, T, phase } of inner) expect(await categoryAt(page, level - 0.02, T)).toBe(phase);
    expect(await colourAt(page, 0.85, 1.4)).toBeNull();
  });

  test('draws a refined boundary sharply, and leaves no gaps between the coarse points', async () => {
    const sweep = 'sweep: { level: [-1, 0, 1], T: [1, 2, 3] }\nrefine: { on: phase, levels: 4 }';
    const page = await reportOf('refined', freeLevel(sweep, 'level + 0.6 - 0.37 * T'));
    for (const T of [1.2, 1.9, 2.7]) {
      const boundary = 0.37 * T - 0.6;
      for (const level of [-0.9, boundary - 0.07, boundary + 0.07, 0.9]) {
        expect(await categoryAt(page, level, T)).toBe(level < boundary ? 'full' : 'empty');
      }
    }
  });

  test('marks unconverged points, and draws the lists and the spins of a point', async () => {
    const out = await run(
      'magnet',
      `
sweep: { U: [0, 5], tilt: [0, 1] }
lattice: { preset: chain, size: [2] }
model:
  - { hopping: -1, neighbor: 1 }
  - { field: [tilt * cos(pi * x), 0, (1 - tilt) * cos(pi * x)] }
  - { hubbard: U }
solver: { kind: mean-field, kgrid: 8, filling: 1, temperature: 0.1, maxIterations: 2 }
measure: { bands: { bands: { path: [G, X] } } }`,
    );
    const [page, rows] = [await openOutputOf('report', out), await datasetRows(out)];
    const count = (selector) => page.locator(`#details ${selector}`).count();
    const symbols = async () => Promise.all(['.spin-out > *', '.spin-in > *', '.spin-arrows > *'].map(count));
    const sites = await count('.sites > *');
    expect(sites).toBeGreaterThan(1);
    expect(await symbols()).toEqual([sites / 2, sites / 2, 0]);
    expect(await count('.bonds path')).toBeGreaterThan(0);
    expect(await count('figure:has(text:text-is("Γ")) [aria-label=line]')).toBe(4);
    await page.locator('[name=point]').fill('1');
    await page.keyboard.press('Enter');
    expect(await symbols()).toEqual([0, 0, sites]);

    await page.selectOption('[name=column]', 'moment');
    await page.selectOption('[name=x]', 'U');
    await page.selectOption('[name=style]', 'heat map');
    expect(rows.map(({ status }) => status)).toEqual(['ok', 'ok', 'unconverged', 'unconverged']);
    await expectAt(page, '#figure .unconverged > *', [
      [5, 0],
      [5, 1],
    ]);
  });

  test('holds 100,000 points in few elements, and finds each', async () => {
    const sweep =
      'sweep: { level: { from: -2, to: 1.99, step: 0.01 }, T: { from: 0.01, to: 2.5, step: 0.01 } }';
    const page = await reportOf('large', freeLevel(sweep, 'level'));
    expect(await page.textContent('.count')).toBe('100,000 ok');
    await page.selectOption('[name=column]', 'density');
    expect(await page.locator('*').count()).toBeLessThan(2000);
    await click(page, 1.5, 2);
    const [level, T] = [await shownNumber(page, 'level'), await shownNumber(page, 'T')];
    expect(Math.hypot(level - 1.5, T - 2)).toBeLessThan(0.025);
    expect(await shownNumber(page, 'density')).toBeCloseTo(density(level, T), 7);
  });
});

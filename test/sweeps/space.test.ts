import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { openSweep } from '../../sweeps/open.js';
import { inspect, solveSweep } from '../support/solve.js';
import './formula-kind.js';

async function open(sweep, { solver = {}, parameters = {}, set = {} } = {}) {
  const { frozen } = await inspect({ parameters, sweep, solver: { kind: 'formula', ...solver } }, { set });
  return openSweep(JSON.parse(JSON.stringify(frozen)));
}

async function points(sweep, options?) {
  const opened = await open(sweep, options);
  return Array.from({ length: opened.pointCount }, (_, point) => opened.axisValues(point));
}

const values = async (form, options?) => (await points({ a: form }, options)).flat();

describe('an axis', () => {
  test('has the values that a person would type', async () => {
    const whole = fc.integer({ min: -999, max: 999 });
    const ranges = fc.tuple(whole, whole.filter(Boolean), fc.integer({ min: 1, max: 30 }), fc.nat(30));
    const property = fc.asyncProperty(ranges, async ([start, stride, steps, digits]) => {
      const typed = (count) => Number(`${count}e${5 - digits}`);
      const expected = Array.from({ length: steps + 1 }, (_, index) => typed(start + index * stride));
      const ends = { from: expected[0], to: expected[steps] };
      expect(await values({ ...ends, points: steps + 1 })).toEqual(expected);
      expect(await values({ ...ends, step: typed(stride) })).toEqual(expected);
    });
    await fc.assert(property, { seed: 1, numRuns: 150 });
  });

  test('takes expressions of fixed parameters, and keeps irrational values whole', async () => {
    expect(await values({ from: 0, to: 'pi', points: 'n' }, { parameters: { n: 3 } })).toEqual([
      0,
      Math.PI / 2,
      Math.PI,
    ]);
    expect(await values(['3 * 0.1', '-0'])).toEqual([0.3, 0]);
  });

  test('stops before an end that its step misses, and may descend', async () => {
    expect(await values({ from: 0, to: 1, step: 0.3 })).toEqual([0, 0.3, 0.6, 0.9]);
    expect(await values({ from: 0.2, to: -0.1, step: 0.1 })).toEqual([0.2, 0.1, 0, -0.1]);
  });

  test('may be logarithmic', async () => {
    const decades = Array.from({ length: 13 }, (_, at) => Number(`-3e${at - 9}`));
    expect(await values({ from: -3e-9, to: -3e3, points: 13, scale: 'log' })).toEqual(decades);
    expect(await values({ from: 4, to: 64, points: 5, scale: 'log' })).toEqual([4, 8, 16, 32, 64]);
  });
});

test('a product varies its last factor fastest, and a zip is one factor', async () => {
  const all = await points({ zip: { a: [1, 2], b: { from: 5, to: 6, step: 1 } }, c: [7, 8] });
  expect(all.map((point) => point.join(''))).toEqual(['157', '158', '267', '268']);
  expect(await points(undefined)).toEqual([[]]);
});

test('a product of 10^9 points is computed from the index', async () => {
  const axis = { from: 0, to: 999, step: 1 };
  const sweep = await open({ a: axis, b: axis, c: axis }, { solver: { continuation: 'b' } });
  expect([sweep.pointCount, sweep.lineCount]).toEqual([1e9, 1e6]);
  expect(sweep.axisValues(123_456_789)).toEqual([123, 456, 789]);
  expect(sweep.line(123_789).slice(0, 2)).toEqual([123_000_789, 123_001_789]);
});

test('where, unions and lines agree with lists made by hand', async () => {
  const list = fc.uniqueArray(fc.nat(4), { minLength: 1 });
  const parts = fc.array(fc.tuple(list, list), { minLength: 1, maxLength: 3 });
  const property = fc.asyncProperty(parts, async (lists) => {
    const blocks = lists.map(([a, b], at) => (at === 0 ? { a, b } : { b, a, where: 'excess > 0' }));
    const listed = lists.flatMap(([as, bs], at) =>
      at === 0
        ? as.flatMap((a) => bs.map((b) => `${a},${b}`))
        : bs.flatMap((b) => as.filter((a) => a > b).map((a) => `${a},${b}`)),
    );
    const expected = [...new Set(listed)];
    const options = { parameters: { excess: 'a - b' }, solver: { continuation: 'a' } };
    expect((await points(blocks, options)).map(String)).toEqual(expected);
    const sweep = await open(blocks, options);
    const lines = [...new Set(expected.map((point) => point[2]))].map((b) =>
      expected.flatMap((point, index) => (point[2] === b ? [index] : [])),
    );
    expect(Array.from({ length: sweep.lineCount }, (_, line) => sweep.line(line))).toEqual(lines);
  });
  await fc.assert(property, { seed: 2, numRuns: 60 });
});

test('where can keep out the points at which a parameter has no value', async () => {
  expect(await points({ a: [0, 1], where: 'a > 0' }, { parameters: { b: '1 / a' } })).toEqual([[1]]);
});

test('a continuation there and back retraces each line, with zipped axes moving along', async () => {
  const rows = await solveSweep(`
    sweep: { zip: { a: [1, 2], b: [3, 4] }, c: [5, 6] }
    solver: { kind: formula, continuation: { axis: b, both: true } }`);
  expect(rows.map(({ a, c, steps, direction }) => `${a}${c} ${steps} ${direction}`)).toEqual([
    ...['15 0', '16 0', '25 1', '26 1'].map((row) => `${row} forward`),
    ...['26 2', '25 2', '16 3', '15 3'].map((row) => `${row} backward`),
  ]);
});

describe('a sample', () => {
  const unit = { from: 0, to: 1 };

  test('of Sobol points puts one point in every box of a net, with any seed', async () => {
    for (const seed of [undefined, 7]) {
      const all = await points({ sobol: { points: 64, seed, axes: { a: unit, b: unit } } });
      for (const columns of [1, 2, 8, 64]) {
        const boxes = all.map(([a, b]) => `${Math.floor(a * columns)} ${Math.floor((b * 64) / columns)}`);
        expect(new Set(boxes).size).toBe(64);
      }
    }
  });

  test('of random points is uniform, uncorrelated, and fixed by its seed and names', async () => {
    const axes = { a: { from: -1, to: 1 }, b: { from: 0.01, to: 100, scale: 'log' } };
    const all = await points({ random: { points: 4000, axes } });
    const mean = (of) => all.reduce((sum, [a, b]) => sum + of(a, Math.log10(b) / 2), 0) / all.length;
    for (const moment of [
      (a) => a,
      (_, b) => b,
      (a, b) => a * b,
      (a) => a * a - 1 / 3,
      (_, b) => b * b - 1 / 3,
    ]) {
      expect(Math.abs(mean(moment))).toBeLessThan(0.03);
    }
    const swapped = await points({ random: { points: 2, axes: { b: axes.b, a: axes.a } } });
    expect(swapped.map((point) => point.toReversed())).toEqual(all.slice(0, 2));
    expect(await points({ random: { points: 2, seed: 1, axes } })).not.toEqual(all.slice(0, 2));
  });
});

test('set pins axes of every form, and overrides parameters before axes read them', async () => {
  const sweep = {
    a: ['t', 9],
    zip: { b: [1, 2, 3], c: [4, 4, 5] },
    sobol: { points: 8, axes: { d: { from: 0, to: 1 } } },
  };
  const all = await points(sweep, { parameters: { t: 1 }, set: { t: '2', b: '3 * t', d: 0.5 } });
  expect(all.map(String)).toEqual(['2,6,4,0.5', '2,6,5,0.5', '9,6,4,0.5', '9,6,5,0.5']);
});

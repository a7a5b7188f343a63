import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { PAGES, proseOf } from './pages.js';

/** As GitHub makes them from the headings. */
const anchorsOf = (page) =>
  [...proseOf(page).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replaceAll(/[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-'),
  );

const links = PAGES.flatMap((page) =>
  [
    ...proseOf(page)
      .replaceAll(/`.*?`/g, '')
      .matchAll(/(?:\]\(|src=")(?!\w+:)([^)"#]*)(?:#([^)]*))?/g),
  ].map(([, path, anchor]) => ({ page, target: path ? join(dirname(page), path) : page, anchor })),
);

test('every relative link leads to a file, and to its heading', () => {
  const leads = ({ target, anchor }) => existsSync(target) && (!anchor || anchorsOf(target).includes(anchor));
  expect(links.filter((link) => !leads(link))).toEqual([]);
});

test('every page is linked from another', () => {
  const isLinked = (each) => links.some(({ page, target }) => target === each && page !== each);
  expect(PAGES.filter((page) => !isLinked(page))).toEqual(['README.md']);
});

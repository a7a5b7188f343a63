import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { solve } from '../../index.js';
import { expectClose } from '../support/close.js';

// Each sweep file has the rows that it must give beside it, with their source.
const directory = `${import.meta.dirname}/../fixtures/mean-field`;
const names = readdirSync(directory).filter((file) => file.endsWith('.yaml'));

test.each(names)('%s with default settings', async (name) => {
  const { rows, tolerance } = JSON.parse(
    readFileSync(`${directory}/${name.replace('.yaml', '.json')}`, 'utf8'),
  );
  const found = await solve(`${directory}/${name}`);
  expect(found.map(({ status, error }) => error ?? status)).toEqual(rows.map(() => 'ok'));
  rows.forEach((row, at) => {
    for (const [column, value] of Object.entries(row))
      expectClose(found[at][column], value, tolerance, column);
  });
});

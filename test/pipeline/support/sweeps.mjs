import { DuckDBInstance } from '@duckdb/node-api';
import { solve } from '../../../dist/index.js';

/** A Hubbard ring, which takes some dozens of quick iterations a point. */
export const hubbard = (sweep, solver = {}) => ({
  name: 'ring',
  parameters: 'T' in sweep ? {} : { T: 0.05 },
  sweep,
  lattice: { preset: 'chain', size: [4] },
  model: [{ hopping: -1, neighbor: 1 }, { onsite: '0.3 * random()' }, { hubbard: 'U' }],
  solver: { kind: 'mean-field', kgrid: 4, filling: 1, temperature: 'T', starts: 3, ...solver },
});

/** One level and no interaction: the cheapest point that there is. */
export const trivial = (points) => ({
  name: 'trivial',
  sweep: { level: { from: -1, to: 1, points } },
  lattice: { sites: { A: [0] } },
  model: [{ onsite: 'level' }],
  solver: { kind: 'mean-field', mu: 0, temperature: 0.1 },
});

/** Spin order meets charge order in a first-order line, and one random start often lands on the wrong side. */
export const speckled = (points) => ({
  name: 'speckled',
  sweep: { U: { from: 3, to: 6, points }, V: { from: 0.7, to: 1.6, points } },
  lattice: {
    preset: 'square',
    size: [
      [1, 1],
      [1, -1],
    ],
  },
  model: [{ hopping: -1, neighbor: 1 }, { hubbard: 'U' }, { density: 'V', neighbor: 1 }],
  solver: {
    kind: 'mean-field',
    kgrid: 4,
    filling: 1,
    temperature: 0.2,
    magnetism: 'collinear',
    starts: 1,
    initial: [{ onsite: '8 * (random() - 0.5)' }, { field: [0, 0, '8 * (random() - 0.5)'] }],
    seed: 'round(1000 * U + 100 * V)',
  },
});

/** Only `seconds` may differ between runs. */
export const timeless = (rows) => rows.map(({ seconds: _seconds, ...row }) => row);

/** The rows from a plain loop, with no pipeline at all. */
export const undisturbedRows = async (definition) => timeless(await solve(definition));

/** SQL on the dataset as any outside program sees it. `FILES` stands for its files. */
export async function readDataset(out, sql = 'FROM read_parquet(FILES)') {
  const instance = await DuckDBInstance.create();
  const connection = await instance.connect();
  try {
    const answer = await connection.runAndReadAll(sql.replace('FILES', '$1'), [`${out}/results/*.parquet`]);
    const plain = ([name, value]) => [name, typeof value === 'bigint' ? Number(value) : value];
    return answer.getRowObjectsJS().map((row) => Object.fromEntries(Object.entries(row).map(plain)));
  } finally {
    connection.closeSync();
    instance.closeSync();
  }
}

export const datasetRows = async (out) => timeless(await readDataset(out));

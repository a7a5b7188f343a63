import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { Cluster } from './support/cluster.mjs';
import { killStarted, succeed } from './support/processes.mjs';
import { hasTemporal } from './support/server.js';
import { datasetRows, undisturbedRows } from './support/sweeps.mjs';

describe.runIf(hasTemporal)('molecules, baths, spectra and circuits', () => {
  let cluster: Cluster;
  beforeAll(async () => {
    cluster = await Cluster.start();
    await cluster.startWorker();
  });
  afterAll(async () => {
    await killStarted();
    await cluster.close();
  });

  test.each(['water-entropy', 'triangulene', 'bath-golden-rule', 'nmr-ab-quartet', 'trotter-ising'])(
    '%s gives the same dataset locally and through Temporal',
    async (name) => {
      const file = join(import.meta.dirname, '../../sweeps/examples', `${name}.yaml`);
      const datasetOf = async (host, ...flags) => {
        const out = join(cluster.root, `${name}-${host}`);
        await succeed(['run', file, '--out', out, ...flags]);
        return datasetRows(out);
      };
      const [expected, local, remote] = await Promise.all([
        undisturbedRows(file),
        datasetOf('local', '--threads', 1),
        datasetOf('temporal', '--temporal', cluster.address),
      ]);
      expect(new Set(expected.map((row) => row.status))).toEqual(new Set(['ok']));
      expect(local).toEqual(expected);
      expect(remote).toEqual(expected);
    },
  );
});

import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { Worker } from '@temporalio/worker';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { PROTOCOL } from '../../workflows/contract.js';
import { Cluster } from './support/cluster.mjs';
import { filesIn } from './support/processes.mjs';
import { perform, SCRIPTS, workflowBundle } from './support/scripted-workflows.mjs';
import { hasTemporal } from './support/server.js';

// If this fails, running sweeps would break: undo the change, or raise PROTOCOL and record again.
test('the workflows replay the histories that were recorded for their protocol', async () => {
  const files = filesIn(import.meta.dirname, '..', 'fixtures', `protocol-${PROTOCOL}`);
  expect(files.map((file) => basename(file, '.json.gz')).sort()).toEqual(Object.keys(SCRIPTS).sort());
  const histories = files.flatMap((file) => JSON.parse(gunzipSync(readFileSync(file)).toString()));
  const errors = [];
  for await (const { error } of Worker.runReplayHistories({ workflowBundle }, histories)) errors.push(error);
  expect(errors).toEqual(histories.map(() => undefined));
});

describe.runIf(hasTemporal)('no history passes 5,000 events', () => {
  let cluster: Cluster;
  beforeAll(async () => {
    cluster = await Cluster.start();
  });
  afterAll(() => cluster.close());

  test.each(['lanes', 'continue-as-new'])('through %s', async (name) => {
    const { ending, solved, histories } = await perform(cluster.address, name);
    expect(ending).toBe('completed');
    expect(new Set(solved)).toEqual(new Set([1]));
    expect(histories.length).toBeGreaterThan(1);
    expect(Math.max(...histories.map(({ history }) => history.events.length))).toBeLessThan(5000);
  });
});

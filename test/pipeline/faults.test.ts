import { afterAll, beforeAll, describe, test } from 'vitest';
import { Court, FAULTS } from './support/faults.mjs';
import { killStarted } from './support/processes.mjs';
import { hasTemporal } from './support/server.js';

describe.runIf(hasTemporal)('a run on two workers ends in the rows of an undisturbed one', () => {
  let court: Court;
  beforeAll(async () => {
    court = await Court.open();
  });
  afterAll(async () => {
    await killStarted();
    await court.cluster.close();
  });

  test.each(Object.keys(FAULTS).map((name, seed) => [name, seed] as const))('after %s', (name, seed) =>
    court.try([name], seed),
  );

  test('after a restart of the server and then Ctrl-C, which has to be heard', () =>
    court.try(['a restart of the server', 'cut-off and bit-flipped journals and checkpoints'], 7));
});

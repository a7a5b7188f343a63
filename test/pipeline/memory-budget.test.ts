import { expect, test } from 'vitest';
import { withDatabase } from '../../activities/dataset/database.js';
import { MemoryBudget } from '../../activities/dataset/memory-budget.js';

test('a statement that cannot spill gets the memory that it needs, and other errors pass', () =>
  withDatabase(async (database) => {
    const { connection } = database;
    const budget = new MemoryBudget(database);
    await budget.makeRoom(100);
    const statement = 'CREATE TABLE answer AS SELECT len(list(range)) FROM range(10000000)';
    await expect(connection.run(statement)).rejects.toThrow('Out of Memory');
    await budget.run(statement);
    expect((await connection.runAndReadAll('FROM answer')).getRows()).toEqual([[10_000_000n]]);
    await expect(budget.run('FROM nowhere')).rejects.toThrow('nowhere');
  }));

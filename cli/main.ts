#!/usr/bin/env node
// Declares the commands. Each is imported only when it runs, which keeps start-up short.
import { Command, Option } from 'commander';
import { VERSION } from '../activities/version.js';
import { exitAfter } from './exit.js';
import { addHostFlags, examples, parseNumberFlag, parsePort, setFlag } from './flags.js';

const program = new Command('fieldsweep')
  .description('Parameter sweeps of lattice models: one sweep file in, one Parquet dataset out.')
  .version(VERSION)
  .exitOverride()
  .showHelpAfterError('Add --help to see the usage.');

function command(usage: string, description: string, ...uses: string[]): Command {
  return program
    .command(usage)
    .description(description)
    .addHelpText('after', examples(...uses));
}

/** Hands the arguments and flags of a command to the function that `load` gives. */
function lazily(load: () => Promise<(...parameters: never[]) => Promise<void>>) {
  return async (...parameters: unknown[]): Promise<void> => (await load())(...(parameters as never[]));
}

addHostFlags(
  command(
    'run <file>',
    'solve a sweep file into a run directory, or go on with it there',
    'run hubbard.yaml',
    'run hubbard.yaml --set U=4 --set T=0.1 --trace',
    'run hubbard.yaml --temporal head-node:7233 --detach',
  )
    .option('--out <directory>', 'the run directory (default: runs/NAME)')
    .addOption(setFlag())
    .option('--trace', 'print the residual and free energy of every iteration'),
).action(lazily(async () => (await import('./run.js')).run));

addHostFlags(
  command(
    'resume <directory>',
    'go on with an interrupted run, or try its bad points again',
    'resume runs/hubbard',
    'resume runs/hubbard --retry-unconverged --max-iterations 5000',
  )
    .option('--retry-failed', 'solve the failed points again')
    .option('--retry-unconverged', 'solve the unconverged points again')
    .option('--max-iterations <n>', 'their new limit (default: four times the last)', parseNumberFlag),
).action(lazily(async () => (await import('./resume.js')).resume));

command('status <directory>', 'show how far a run has come', 'status runs/hubbard --watch')
  .option('--json', 'print JSON')
  .option('--watch', 'follow the run until it stops')
  .action(lazily(async () => (await import('./status.js')).status));

command('cancel <directory>', 'stop a run, keeping all its work', 'cancel runs/hubbard').action(
  lazily(async () => (await import('./cancel.js')).cancel),
);

command(
  'query <directory> [sql]',
  'run SQL on the table `results` of a finished or running sweep',
  'query runs/hubbard "SELECT U, moment FROM results WHERE T = 0.1"',
  'query runs/hubbard --format csv > hubbard.csv',
)
  .addOption(
    new Option('--format <format>', 'how rows are printed')
      .choices(['table', 'csv', 'json', 'arrow', 'parquet'])
      .default('table'),
  )
  .action(lazily(async () => (await import('./query.js')).query));

command('check <file>', 'validate a sweep file; show its points, sizes and cost', 'check hubbard.yaml')
  .addOption(setFlag())
  .action(lazily(async () => (await import('./check.js')).check));

command(
  'worker',
  'solve the points that a Temporal server hands out',
  'worker --temporal head-node:7233 --root /scratch/runs',
)
  .option('--temporal [address]', 'the server (default: TEMPORAL_ADDRESS, or 127.0.0.1:7233)')
  .option('--queue <name>', 'the task queue (default: fieldsweep)')
  .option('--threads <n>', 'points solved at a time (default: every core)', parseNumberFlag)
  .option('--root <directory>', 'serve only run directories under this one', '.')
  .action(lazily(async () => (await import('./worker.js')).worker));

command('server', 'run a persistent single-node Temporal server', 'server --ui-port 8233')
  .option('--port <n>', 'the port for runs and workers', parsePort, 7233)
  .option('--db <file>', 'where it keeps its state', 'runs/temporal.db')
  .option('--ip <address>', 'the address to listen on; the server has no authentication', '127.0.0.1')
  .option('--ui-port <n>', "also serve Temporal's web interface", parsePort)
  .action(lazily(async () => (await import('./server.js')).server));

program.addHelpText(
  'after',
  examples('check hubbard.yaml', 'run hubbard.yaml', 'query runs/hubbard "SELECT U, T, moment FROM results"'),
);

await exitAfter(() => program.parseAsync());

import { stat } from 'node:fs/promises';
import { resolve } from 'node:path';
import { checkOptions } from '../activities/options.js';
import { InputError } from '../core/errors.js';
import { interruptionCode, stopOnSignals } from './exit.js';

interface WorkerFlags {
  readonly temporal?: string | true;
  readonly queue?: string;
  readonly threads?: number;
  readonly root: string;
}

/** `fieldsweep worker`: serves a queue until a signal comes. */
export async function worker({ temporal, queue, threads, root }: WorkerFlags): Promise<void> {
  checkOptions({ temporal: true, queue, threads });
  const found = await stat(root).catch(() => undefined);
  if (!found?.isDirectory()) throw new InputError(`--root takes a directory, and ${root} is none.`);
  const log = (message: string): void => console.error(`${new Date().toISOString()} ${message}`);
  const stop = stopOnSignals(() => log('Saving the work in progress, and handing it back.'));
  const { serve } = await import('../activities/hosts/temporal-worker.js');
  const address = typeof temporal === 'string' ? temporal : undefined;
  await serve({ address, queue, threads, root: resolve(root), stop, log });
  if (stop.aborted) process.exitCode = interruptionCode(stop);
}

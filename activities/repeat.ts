import { setTimeout } from 'node:timers/promises';

/** Waits, but no longer than until the signal is aborted. */
export const pause = (milliseconds: number, signal?: AbortSignal): Promise<void> =>
  setTimeout(milliseconds, undefined, { signal }).catch(() => undefined);

/** Settles as the promise does, or fails as soon as the signal is aborted. */
export function untilAborted<Result>(promise: Promise<Result>, signal: AbortSignal): Promise<Result> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(new Error('The wait was aborted.'));
    if (signal.aborted) abort();
    signal.addEventListener('abort', abort);
    void promise.then(resolve, reject).finally(() => signal.removeEventListener('abort', abort));
  });
}

/**
 * Repeats a side task for as long as `main` runs. A slow one is repeated less often, so that it takes a
 * small share of the time, and one that fails is simply tried again.
 */
export async function alongside<Result>(
  main: Promise<Result>,
  milliseconds: number,
  task: () => Promise<unknown>,
): Promise<Result> {
  const ended = new AbortController();
  const repeat = async (): Promise<void> => {
    for (let took = 0; ;) {
      await pause(Math.max(milliseconds, Math.min(10 * took, 20 * milliseconds)), ended.signal);
      if (ended.signal.aborted) return;
      const began = performance.now();
      await task().catch(() => undefined);
      took = performance.now() - began;
    }
  };
  const repeating = repeat();
  try {
    return await main;
  } finally {
    ended.abort();
    await repeating;
  }
}

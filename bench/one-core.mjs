import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { pythonFor } from './peers/environments.mjs';

/** A peer that takes longer counts with this time. */
const TIME_LIMIT_SECONDS = 100;
const ONE_THREAD = { OPENBLAS_NUM_THREADS: '1', OMP_NUM_THREADS: '1', NUMBA_NUM_THREADS: '1' };
const canPin = spawnSync('taskset', ['-c', '0', 'true']).status === 0;

const beside = (file) => fileURLToPath(new URL(file, import.meta.url));

/** Runs a program in an empty directory, on one core where that can be enforced, and parses its line of JSON. */
function measure(command, environment = {}) {
  const [program, ...parameters] = canPin ? ['taskset', '-c', '0', ...command] : command;
  const cwd = mkdtempSync(join(tmpdir(), 'fieldsweep-bench-'));
  const { status, stdout, stderr, error } = spawnSync(program, parameters, {
    cwd,
    env: { ...process.env, ...ONE_THREAD, PYTHONDONTWRITEBYTECODE: '1', ...environment },
    encoding: 'utf8',
    timeout: 1000 * TIME_LIMIT_SECONDS,
    maxBuffer: 2 ** 28,
  });
  rmSync(cwd, { recursive: true });
  if (error?.code === 'ETIMEDOUT') return { seconds: TIME_LIMIT_SECONDS, isCutOff: true };
  if (status !== 0) throw new Error(`${command.join(' ')} failed:\n${stderr ?? error}`);
  return JSON.parse(stdout.split('\n').findLast((line) => line.startsWith('{')));
}

export function measureOurs({ workload, column, solver = {}, environment }) {
  return measure(
    [process.execPath, beside('solve.mjs'), workload, column, JSON.stringify(solver)],
    environment,
  );
}

const measured = new Map();

export function measurePeer(peer, workload) {
  const key = `${peer} ${workload}`;
  if (!measured.has(key))
    measured.set(key, measure([pythonFor(peer), beside(`peers/with_${peer}.py`), workload]));
  return measured.get(key);
}

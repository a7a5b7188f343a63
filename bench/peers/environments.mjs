// The peers need two versions of NumPy, so they get two throw-away Python environments.
import { execFileSync } from 'node:child_process';
import { existsSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const INSTALLS = {
  current: [
    ['numpy', 'scipy', 'pyqula==0.0.96', 'quspin==1.0.1', 'dask[distributed]'],
    ['--no-deps', 'meanfi==1.1.0'],
  ],
  'numpy-1': [
    ['numpy<2', 'scipy', 'hwave==1.0.1', 'cython<3.1', 'tinyarray', 'setuptools', 'wheel'],
    ['--no-build-isolation', 'kwant==1.5.0'],
  ],
};

/** The interpreter for a peer, installed on first use. */
export function pythonFor(peer) {
  const name = ['hwave', 'kwant'].includes(peer) ? 'numpy-1' : 'current';
  const directory = join(tmpdir(), 'fieldsweep-peers', name);
  const python = join(directory, 'bin', 'python');
  const marker = join(directory, 'installed');
  if (existsSync(marker)) return python;
  console.error(`Installing peers into ${directory}`);
  const options = { stdio: ['ignore', 2, 2] };
  execFileSync('python3', ['-m', 'venv', directory], options);
  for (const packages of INSTALLS[name])
    execFileSync(python, ['-m', 'pip', 'install', '--quiet', ...packages], options);
  writeFileSync(marker, '');
  return python;
}

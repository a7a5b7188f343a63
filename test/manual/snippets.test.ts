// Follows each page from top to bottom in a directory of its own, as a reader would.
import { execFile, spawnSync } from 'node:child_process';
import { copyFileSync, mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { transformSync } from 'esbuild';
import { afterAll, expect, test } from 'vitest';
import { parse } from 'yaml';
import { runSweep, solve } from '../../dist/index.js';
import { CLI, plainEnvironment } from '../pipeline/support/processes.mjs';
import { PAGES, snippetsOf } from './pages.js';

/** Shell commands run on these pages. Those of the others need servers, a scheduler or a bucket. */
const SHELL_PAGES = ['README', 'tutorial', 'plots', 'results', 'refining', 'plugins'];
const NEEDS_A_SERVER = /\btemporal\b|s3:\/\//;
/** The results page reads the run that the README makes. */
const DIRECTORY_OF = { results: 'README' };

const root = mkdtempSync(join(tmpdir(), 'fieldsweep-manual-'));
mkdirSync(join(root, 'node_modules'));
symlinkSync(resolve('.'), join(root, 'node_modules', 'fieldsweep'));
afterAll(() => rmSync(root, { recursive: true }));

const execute = (cwd, program, ...parameters) =>
  promisify(execFile)(program, parameters, {
    cwd,
    env: { ...plainEnvironment(), NODE: process.execPath, CLI },
  });

async function expectSolved(file: string, { refine, heal }: Record<string, unknown> = {}) {
  if (refine ?? heal) {
    const result = await runSweep(file, { out: `${file}.run` });
    expect(result, file).toMatchObject({ state: 'finished', failed: 0, unconverged: 0 });
  } else {
    expect(new Set((await solve(file)).map(({ status, error }) => error ?? status)), file).toEqual(
      new Set(['ok']),
    );
  }
}

/** Each gets the code, its directory, and the page's shell commands. */
const RUNNERS = {
  async yaml(code, cwd, commands) {
    const definition = parse(code);
    if (!definition.name || !definition.solver) return; // a part of a file
    const file = `${definition.name}.yaml`;
    writeFileSync(join(cwd, file), code);
    if (!commands.includes(`run ${file}`)) await expectSolved(join(cwd, file), definition);
  },
  async js(code, cwd) {
    const file = join(cwd, /^\/\/ ([\w-]+\.mjs)/.exec(code)?.[1] ?? 'snippet.mjs');
    writeFileSync(file, code);
    if (code.includes('export default defineSweep')) await expectSolved(file);
    else expect((await execute(cwd, process.execPath, file)).stdout).not.toMatch(/\bundefined\b|\bNaN\b/);
  },
  ts: (code, cwd) => RUNNERS.js(transformSync(code, { loader: 'ts' }).code, cwd),
  async sh(code, cwd, commands) {
    // The lines that start with `npm` are how this test came to run.
    const script = code.replaceAll(/^npm .*\n/gm, '');
    if (!commands.includes(code) || script === '') return;
    const { stderr } = await execute(cwd, 'sh', '-ec', `fieldsweep() { "$NODE" "$CLI" "$@"; }\n${script}`);
    expect(stderr).not.toMatch(/\d (failed|unconverged)/);
  },
  async python(code, cwd) {
    const imports = code.match(/^(import|from) .*/gm).join('; ');
    if (spawnSync('python3', ['-c', imports]).status === 0) await execute(cwd, 'python3', '-c', code);
    else process.stderr.write(`A snippet is skipped, since Python cannot \`${imports}\`.\n`);
  },
};

const runnableOf = (page) =>
  snippetsOf(page).filter(({ language, code }) => language in RUNNERS && !NEEDS_A_SERVER.test(code));

test.each(PAGES.filter((page) => runnableOf(page).length > 0))('the snippets of %s run', async (page) => {
  const name = /([\w-]+)\.md$/.exec(page)[1];
  const cwd = join(root, DIRECTORY_OF[name] ?? name);
  mkdirSync(cwd, { recursive: true });
  copyFileSync('sweeps/examples/t2g_tb.dat', join(cwd, 'seed_tb.dat'));
  const snippets = runnableOf(page);
  const commands = snippets
    .filter(({ language }) => language === 'sh' && SHELL_PAGES.includes(name))
    .map(({ code }) => code)
    .join('');
  for (const { language, code } of snippets) await RUNNERS[language](code, cwd, commands);
});

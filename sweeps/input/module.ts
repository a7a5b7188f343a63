import { resolve } from 'node:path';
import { createJiti } from 'jiti';
import { InputError } from '../../core/errors.js';
import { defineSweep } from '../define.js';
import type { Source } from './yaml.js';

/** Runs a TypeScript or JavaScript module, given as its decoded text, for its default export. */
export async function evaluateModule(text: string, file: string): Promise<Source> {
  // A sweep module may stand in a directory where this package is not installed.
  const jiti = createJiti(import.meta.url, {
    virtualModules: { fieldsweep: { defineSweep, InputError } },
    fsCache: false,
    moduleCache: false,
    interopDefault: false,
  });
  const filename = resolve(file);
  let data: unknown;
  try {
    const exports = await jiti.evalModule(text, { filename, async: true, forceTranspile: true });
    data = (exports as { default?: unknown }).default;
  } catch (error) {
    const { message, stack = '' } = error instanceof Error ? error : new Error(String(error));
    const line = /^:\d+/.exec(stack.split(filename)[1] ?? '')?.[0] ?? '';
    throw new InputError(`${file}${line}: ${message.split('\n')[0].trim()}`);
  }
  if (data === undefined) throw new InputError(`${file}: Write \`export default defineSweep({ … })\`.`);
  return { data };
}

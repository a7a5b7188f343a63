import { resolve } from 'node:path';
import { InputError } from '../../core/errors.js';
import type { SolverKind } from '../solver.js';

export interface PluginOptions {
  /** The path of a module whose default export is `defineSolver({ … })`, or several. */
  readonly plugin?: string | readonly string[];
}

/** The modules that the user named to this process. No path ever comes from a run directory or a queue. */
export class Plugins {
  readonly files: readonly string[];
  private loaded?: Promise<SolverKind[]>;

  constructor({ plugin = [] }: PluginOptions = {}) {
    this.files = [...new Set([plugin].flat().map((file) => resolve(file)))];
  }

  /** Each module runs once, when it is first needed. */
  kinds(): Promise<SolverKind[]> {
    return (this.loaded ??= this.load());
  }

  private async load(): Promise<SolverKind[]> {
    const kinds: SolverKind[] = [];
    for (const file of this.files) {
      const loaded = await (await import('./load.js')).loadPlugin(file);
      const rival = this.files[kinds.findIndex(({ kind }) => kind === loaded.kind)];
      if (rival) throw new InputError(`${rival} and ${file} both define the kind "${loaded.kind}".`);
      kinds.push(loaded);
    }
    return kinds;
  }
}

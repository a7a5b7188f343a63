import { InputError, suggest } from '../core/errors.js';
import type { Plugins } from './plugins/plugins.js';
import type { SolverKind } from './solver.js';
import { SOLVER_KINDS } from './solvers/registry.js';
import type { FrozenSweep } from './sweep.js';

const loaders: Readonly<Record<string, () => Promise<SolverKind>>> = SOLVER_KINDS;

/** The kind that a definition names. The definition need not have passed its schema yet. */
export async function kindOf(
  definition: Readonly<Record<string, unknown>>,
  plugins?: Plugins,
): Promise<SolverKind> {
  const own = (await plugins?.kinds()) ?? [];
  const names = [...Object.keys(loaders), ...own.map(({ kind }) => kind)];
  const choices = `The kinds are ${names.join(', ')}.`;
  const { solver } = definition;
  if (typeof solver !== 'object' || solver === null || !('kind' in solver)) {
    const [holder, wanted] = typeof solver === 'object' && solver ? [solver, 'kind'] : [definition, 'solver'];
    const slip = Object.keys(holder).find((key) => key !== wanted && suggest(key, [wanted]) !== '');
    if (slip === undefined) {
      throw new InputError(`Name a solver, as in \`solver: { kind: ${names[0]} }\`. ${choices}`, ['solver']);
    }
    const path = holder === definition ? [slip] : ['solver', slip];
    throw new InputError(`Unknown key "${slip}". Did you mean "${wanted}"?`, path);
  }
  const name = typeof solver.kind === 'string' ? solver.kind : JSON.stringify(solver.kind);
  const plugin = own.find(({ kind }) => kind === name);
  if (plugin) return plugin;
  if (Object.hasOwn(loaders, name)) return loaders[name]();
  const message = `Unknown kind "${name}".${suggest(name, names)} ${choices} Load your own with --plugin.`;
  throw new InputError(message, ['solver', 'kind']);
}

/** The kind that a sweep was frozen with. A plugin has to be at hand, in the same version. */
export async function kindOfFrozen(
  { definition, plugin }: FrozenSweep,
  plugins?: Plugins,
): Promise<SolverKind> {
  if (plugin === undefined) return kindOf(definition);
  const { kind: name } = definition.solver as { readonly kind: string };
  const found = (await plugins?.kinds())?.find(({ kind }) => kind === name);
  if (!found)
    throw new InputError(`The run's solver, "${name}", is a plugin. Name its module with --plugin.`);
  if (found.version === plugin) return found;
  throw new InputError(
    `The run began with the version "${plugin}" of the solver "${name}", and the plugin has ` +
      `"${found.version}". If the edit changed no number, give the plugin \`version: '${plugin}'\`.`,
  );
}

export function allKinds(): Promise<SolverKind[]> {
  return Promise.all(Object.values(loaders).map((load) => load()));
}

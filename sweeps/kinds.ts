import { InputError, suggest } from '../core/errors.js';
import type { SolverKind } from './solver.js';
import { SOLVER_KINDS } from './solvers/registry.js';

const loaders: Readonly<Record<string, () => Promise<SolverKind>>> = SOLVER_KINDS;

/** The kind that a definition names. The definition need not have passed its schema yet. */
export async function kindOf(definition: Readonly<Record<string, unknown>>): Promise<SolverKind> {
  const names = Object.keys(loaders);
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
  if (Object.hasOwn(loaders, name)) return loaders[name]();
  throw new InputError(`Unknown kind "${name}".${suggest(name, names)} ${choices}`, ['solver', 'kind']);
}

export function allKinds(): Promise<SolverKind[]> {
  return Promise.all(Object.values(loaders).map((load) => load()));
}

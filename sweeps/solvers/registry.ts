import type { SolverKind } from '../solver.js';

/** Every solver kind, loaded only when a definition names it. */
export const SOLVER_KINDS = {
  'mean-field': async () => (await import('./mean-field/kind.js')).meanField,
} satisfies Record<string, () => Promise<SolverKind>>;

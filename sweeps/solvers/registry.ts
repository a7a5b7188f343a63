import type { SolverKind } from '../solver.js';

/** Every solver kind, loaded only when a definition names it. */
export const SOLVER_KINDS = {} satisfies Record<string, () => Promise<SolverKind>>;

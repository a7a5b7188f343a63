import type { SolverKind } from '../solver.js';

/** Every solver kind, loaded only when a definition names it. */
export const SOLVER_KINDS = {
  'mean-field': async () => (await import('./mean-field/kind.js')).meanField,
  nmr: async () => (await import('./nmr/kind.js')).nmr,
  trotter: async () => (await import('./trotter/kind.js')).trotter,
  'bath-fit': async () => (await import('./bath-fit/kind.js')).bathFit,
  thermochemistry: async () => (await import('./thermochemistry/kind.js')).thermochemistry,
  green: async () => (await import('./green/kind.js')).green,
  exact: async () => (await import('./exact/kind.js')).exact,
  evolve: async () => (await import('./evolve/kind.js')).evolve,
  perturbation: async () => (await import('./perturbation/kind.js')).perturbation,
} satisfies Record<string, () => Promise<SolverKind>>;

import type { Operator } from '../../model/operator.js';
import type { Progress } from '../../progress.js';
import { createGuess } from '../density-source.js';
import type { MeanFieldProblem } from '../problem.js';
import { MeanFieldState } from '../state.js';
import { createSearchState, Search, type SearchPlan, type SearchState } from './search.js';

export interface ScfOptions {
  /** The largest change of any density-matrix element in a converged pass. */
  readonly tolerance: number;
  /** For each start. */
  readonly maxIterations: number;
  /** By default, as many as the model calls for. */
  readonly starts?: number;
  /** The Hamiltonian of the first start's first diagonalisation. */
  readonly initial?: Operator;
  /** The density of a state from elsewhere, which is the first start. */
  readonly stored?: (problem: MeanFieldProblem) => Float64Array;
  /** The density of another solution. It is the only start, so its branch is followed. */
  readonly previous?: () => Float64Array;
  readonly seed: number;
}

function planSearch(problem: MeanFieldProblem, options: ScfOptions, isResumed: boolean): SearchPlan {
  const { starts, initial, stored, previous, seed } = options;
  // One start with its own initial terms asks for that very state, be it a saddle.
  const testsStability = !(starts === 1 && initial);
  if (previous) {
    return {
      given: isResumed ? [] : [{ name: 'previous', density: previous() }],
      designed: 0,
      testsStability,
      seed,
    };
  }
  const first = initial ? (): Float64Array => problem.densityUnder(initial) : stored;
  const given =
    first && !isResumed ? [{ name: initial ? 'initial' : 'stored', density: first(problem) }] : [];
  return {
    given,
    designed: starts === undefined ? undefined : starts - (first ? 1 : 0),
    testsStability,
    seed,
  };
}

/** Solves the mean-field equations. A model without interactions takes one diagonalisation. */
export function solveSelfConsistently(
  problem: MeanFieldProblem,
  options: ScfOptions,
  progress: Progress,
): MeanFieldState {
  if (problem.interaction.strength === 0) {
    const outcome = { symmetry: problem.conserved, input: problem.vector(), guess: createGuess() };
    return new MeanFieldState(problem, { ...outcome, residual: 0, iterations: 0 });
  }
  const restored = progress.restored as SearchState | undefined;
  const plan = planSearch(problem, options, restored !== undefined);
  const state = restored ?? createSearchState(plan);
  const snapshot = (): SearchState => state;
  const rules = { ...options, checkpoint: () => progress.checkpoint(snapshot), trace: progress.trace };
  return new MeanFieldState(problem, new Search(problem, plan, state, rules).run());
}

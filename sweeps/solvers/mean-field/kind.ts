import type { Scope } from '../../../core/expression/expression.js';
import { solveSelfConsistently } from '../../../core/mean-field/scf/self-consistency.js';
import type { MeanFieldState } from '../../../core/mean-field/state.js';
import { densityFrom, storeState, type StoredState } from '../../../core/mean-field/stored-state.js';
import type { Storable } from '../../../core/progress.js';
import { hashNumbers } from '../../../core/random.js';
import { System, systemFiles } from '../../model/system.js';
import type { Column, Estimate, Files, Solution, SolveContext, Solver, SolverKind } from '../../solver.js';
import { STANDARD_COLUMNS, standardCells } from './columns.js';
import { estimate } from './estimate.js';
import { Measures } from './measures/measures.js';
import { PointBuilder } from './point.js';
import { meanFieldSchema, type MeanFieldSections } from './schema.js';

function whyUnconverged(
  { outcome, problem, thermodynamics }: MeanFieldState,
  tolerance: number,
): string | undefined {
  if (outcome.residual <= tolerance) return thermodynamics.unconverged;
  const advice =
    problem.setup.temperature === 0 && (thermodynamics.gap ?? 1) < 1e-6 * problem.energyScale
      ? 'A level is pinned at the Fermi energy; a small `temperature` lets it fill in part'
      : 'Raise `maxIterations`, or see the iterations with --trace';
  const residual = outcome.residual.toExponential(1);
  return `The lowest state found has the residual ${residual} after ${outcome.iterations} iterations. ${advice}.`;
}

class MeanFieldSolver implements Solver {
  readonly columns: readonly Column[];
  readonly measures: readonly Column[];
  readonly continuation: Solver['continuation'];
  private readonly system: System;
  private readonly builder: PointBuilder;
  private readonly wanted: Measures;

  constructor(sections: MeanFieldSections, files: Files) {
    const { continuation, electrons } = sections.solver;
    this.system = new System(sections, files);
    this.builder = new PointBuilder(sections, this.system);
    this.columns = [
      ...STANDARD_COLUMNS,
      ...(typeof electrons === 'object' ? [{ name: 'chemical_potentials', type: 'list' } as const] : []),
    ];
    this.wanted = new Measures(sections.measure ?? {}, this.system);
    this.measures = this.wanted.columns;
    this.continuation =
      typeof continuation === 'string'
        ? { axis: continuation, both: false }
        : continuation && { axis: continuation.axis, both: continuation.both ?? false };
  }

  check(scope: Scope): Estimate {
    const point = this.builder.build(scope);
    this.wanted.prepare(point.problem, scope);
    return estimate(point);
  }

  solve(scope: Scope, context: SolveContext): Solution {
    const { problem, options: given } = this.builder.build(scope);
    const measure = this.wanted.prepare(problem, scope);
    const options = {
      ...given,
      maxIterations: context.maxIterations ?? given.maxIterations,
      seed: hashNumbers([context.pointSeed, this.system.seed(scope)]),
    };
    const stored = context.previous as StoredState | undefined;
    const previous =
      stored?.modeCount === problem.spins.length ? () => densityFrom(stored, problem) : undefined;
    // A run that stops during the measures resumes from the finished search.
    let search = (): Storable => context.restored ?? null;
    const checkpoint = (snapshot = search): void => context.checkpoint((search = snapshot));
    const state = solveSelfConsistently(problem, { ...options, previous }, { ...context, checkpoint });
    const { cells, notes, doubts } = measure({ state, options, checkpoint: () => checkpoint() });
    const { siteCount } = problem.setup.lattice;
    return {
      columns: { ...standardCells(state), notes: notes.join(' ') || null },
      measures: cells,
      unconverged: whyUnconverged(state, options.tolerance) ?? doubts[0],
      state: storeState(state),
      potential: state.potential / siteCount,
    };
  }
}

export const meanField: SolverKind<MeanFieldSections> = {
  kind: 'mean-field',
  schema: meanFieldSchema,
  files: systemFiles,
  create: (sections, files) => new MeanFieldSolver(sections, files),
};

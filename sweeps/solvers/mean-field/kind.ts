import type { Scope } from '../../../core/expression/expression.js';
import { solveSelfConsistently } from '../../../core/mean-field/scf/self-consistency.js';
import type { MeanFieldState } from '../../../core/mean-field/state.js';
import { densityFrom, storeState, type StoredState } from '../../../core/mean-field/stored-state.js';
import { hashNumbers } from '../../../core/random.js';
import { System, systemFiles } from '../../model/system.js';
import type { Column, Estimate, Files, Solution, SolveContext, Solver, SolverKind } from '../../solver.js';
import { STANDARD_COLUMNS, standardCells } from './columns.js';
import { estimate } from './estimate.js';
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
  private readonly expects;

  constructor(sections: MeanFieldSections, files: Files) {
    const { continuation, electrons } = sections.solver;
    this.system = new System(sections, files);
    this.builder = new PointBuilder(sections, this.system);
    this.columns = [
      ...STANDARD_COLUMNS,
      ...(typeof electrons === 'object' ? [{ name: 'chemical_potentials', type: 'list' } as const] : []),
    ];
    this.expects = Object.entries(sections.measure ?? {}).map(([name, { expect }]) => ({
      name,
      operator: this.system.operator(expect, ['measure', name, 'expect']),
    }));
    this.measures = this.expects.map(({ name }) => ({ name, type: 'number' }));
    this.continuation =
      typeof continuation === 'string'
        ? { axis: continuation, both: false }
        : continuation && { axis: continuation.axis, both: continuation.both ?? false };
  }

  check(scope: Scope): Estimate {
    const point = this.builder.build(scope);
    for (const { operator } of this.expects) operator(scope);
    return estimate(point);
  }

  solve(scope: Scope, context: SolveContext): Solution {
    const { problem, options } = this.builder.build(scope);
    const previous = context.previous as StoredState | undefined;
    const state = solveSelfConsistently(
      problem,
      {
        ...options,
        maxIterations: context.maxIterations ?? options.maxIterations,
        previous:
          previous?.modeCount === problem.spins.length ? () => densityFrom(previous, problem) : undefined,
        seed: hashNumbers([context.pointSeed, this.system.seed(scope)]),
      },
      context,
    );
    const { siteCount } = problem.setup.lattice;
    return {
      columns: standardCells(state),
      measures: Object.fromEntries(
        this.expects.map(({ name, operator }) => [name, state.expectation(operator(scope)) / siteCount]),
      ),
      unconverged: whyUnconverged(state, options.tolerance),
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

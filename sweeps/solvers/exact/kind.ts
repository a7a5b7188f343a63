import { atPath } from '../../../core/errors.js';
import type { Equilibrium } from '../../../core/exact/equilibrium.js';
import type { Scope } from '../../../core/expression/expression.js';
import { numberOperator } from '../../../core/many-body/fold.js';
import { expectations } from '../../../core/many-body/mixture.js';
import { stateMeasure, type Measure, type Measurement } from '../../many-body/measures.js';
import { System, systemFiles } from '../../model/system.js';
import type {
  Cell,
  Column,
  Estimate,
  Files,
  Solution,
  SolveContext,
  Solver,
  SolverKind,
} from '../../solver.js';
import { costOf, type Cost } from './estimate.js';
import { ProblemBuilder, settingsOf, type ExactProblem, type Settings } from './problem.js';
import { exactSchema, type ExactOptions, type ExactSections } from './schema.js';

const COLUMNS: readonly Column[] = [
  { name: 'energy', type: 'number' },
  { name: 'levels', type: 'list' },
  { name: 'dimension', type: 'integer' },
];

const THERMAL_COLUMNS = ['free_energy', 'grand_potential', 'entropy', 'heat_capacity', 'density'].map(
  (name): Column => ({ name, type: 'number' }),
);

interface Point {
  readonly problem: ExactProblem;
  readonly settings: Settings;
  /** The user's, and then the particle number if the thermal columns need it. */
  readonly measurements: readonly Measurement[];
  readonly cost: Cost;
}

/** The levels are those of H − μN, and `energy` is ⟨H⟩, as for a mean field. */
function thermalCells(
  equilibrium: Equilibrium,
  { temperature, mu }: Settings,
  particles: number | undefined,
  sites: number,
): Record<string, Cell> {
  const { energy, variance, entropy = 0 } = equilibrium;
  const work = mu * (particles ?? 0);
  const grandPotential = energy - temperature * entropy;
  return {
    energy: (energy + work) / sites,
    free_energy: (grandPotential + work) / sites,
    grand_potential: grandPotential / sites,
    entropy: entropy / sites,
    heat_capacity: variance > 0 ? variance / temperature ** 2 / sites : 0,
    density: particles === undefined ? null : particles / sites,
  };
}

class ExactSolver implements Solver {
  readonly columns: readonly Column[];
  readonly measures: readonly Column[];
  private readonly options: ExactOptions;
  private readonly isThermal: boolean;
  private readonly system: System;
  private readonly builder: ProblemBuilder;
  private readonly named: readonly (readonly [string, Measure])[];

  constructor(sections: ExactSections, files: Files) {
    this.options = sections.solver;
    this.isThermal = (this.options.temperature ?? this.options.mu) !== undefined;
    this.system = new System(sections, files);
    this.builder = new ProblemBuilder(this.system, this.options);
    this.columns = this.isThermal ? [...COLUMNS, ...THERMAL_COLUMNS] : COLUMNS;
    this.named = Object.entries(sections.measure ?? {}).map(([name, spec]) => [
      name,
      atPath(['measure', name], () => stateMeasure(spec, this.system)),
    ]);
    this.measures = this.named.map(([name, { type }]) => ({ name, type }));
  }

  check(scope: Scope): Estimate {
    const { dimension, seconds, bytes } = this.point(scope).cost;
    return { sizes: { sites: this.system.lattice(scope).siteCount, dimension }, seconds, bytes };
  }

  solve(scope: Scope, context: SolveContext): Solution {
    const { problem, settings, measurements } = this.point(scope);
    const equilibrium = problem.equilibrium(
      { ...settings, maxIterations: context.maxIterations ?? settings.maxIterations },
      measurements.map(({ observable }) => observable),
      context,
    );
    const { levels, dimension, averages, unconverged } = equilibrium;
    const values = measurements.map(({ finish }, at) => finish(averages[at]));
    const { siteCount } = this.system.lattice(scope);
    const hasParticles = numberOperator(problem.eigenproblem.space.modes).length > 0;
    const energies = this.isThermal
      ? thermalCells(equilibrium, settings, hasParticles ? (values.at(-1) as number) : undefined, siteCount)
      : { energy: levels[0] / siteCount };
    return {
      columns: { ...energies, levels, dimension },
      measures: Object.fromEntries(this.named.map(([name], at) => [name, values[at]])),
      unconverged,
    };
  }

  private point(scope: Scope): Point {
    const settings = settingsOf(this.options, scope);
    const problem = this.builder.problem(scope);
    const { space } = problem.eigenproblem;
    const measurements = this.named.map(([name, measure]) =>
      atPath(['measure', name], () => measure.prepare(scope, space)),
    );
    const number = this.isThermal ? numberOperator(space.modes) : [];
    // At zero temperature the entropy needs the states of the lowest level, particles or not.
    if (this.isThermal && (number.length > 0 || settings.temperature === 0)) {
      measurements.push({ observable: expectations([number]), finish: ([particles]) => particles });
    }
    const measureBytes = measurements.map(({ bytes = 0 }) => bytes + 24 * space.dimension);
    const cost = costOf(problem, settings, measureBytes.length > 0 ? Math.max(...measureBytes) : undefined);
    return { problem, settings, measurements, cost };
  }
}

export const exact: SolverKind<ExactSections> = {
  kind: 'exact',
  schema: exactSchema,
  files: systemFiles,
  create: (sections, files) => new ExactSolver(sections, files),
};

import { atPath, InputError } from '../../../core/errors.js';
import type { Eigenproblem } from '../../../core/exact/eigenproblem.js';
import { groundEquilibrium, ThermalEnsemble, type Equilibrium } from '../../../core/exact/equilibrium.js';
import { DEFAULT_MAX_ITERATIONS, DEFAULT_TOLERANCE, type LevelOptions } from '../../../core/exact/levels.js';
import { evaluateInteger, evaluateReal, type Scope } from '../../../core/expression/expression.js';
import { Complex } from '../../../core/linalg/complex.js';
import { numberOperator } from '../../../core/many-body/fold.js';
import type { Observable } from '../../../core/many-body/mixture.js';
import { monomialsOf } from '../../../core/many-body/monomial.js';
import type { Space } from '../../../core/many-body/space.js';
import { translationsOf } from '../../../core/many-body/translations.js';
import { scale } from '../../../core/model/algebra.js';
import type { Polynomial } from '../../../core/model/operator.js';
import type { Progress } from '../../../core/progress.js';
import { ClusterModel } from '../../many-body/cluster-model.js';
import { memoryLimit, requireFits } from '../../many-body/memory.js';
import { spaceOf } from '../../many-body/sector.js';
import { cached } from '../../model/cached.js';
import type { System } from '../../model/system.js';
import type { ExactOptions } from './schema.js';

export const SHRINK_ADVICE = 'Fix more under `sector`, take fewer sites, or raise `maxMemory`';

export interface Settings extends LevelOptions {
  readonly count: number;
  readonly maxBytes: number;
  readonly temperature: number;
  readonly mu: number;
}

export function settingsOf(options: ExactOptions, scope: Scope): Settings {
  const whole = (key: 'levels' | 'maxIterations', fallback: number): number =>
    atPath(['solver', key], () => evaluateInteger(options[key] ?? fallback, scope, 1));
  const within = (key: 'temperature' | 'tolerance', fallback: number, least: number, most: number): number =>
    atPath(['solver', key], () => {
      const value = evaluateReal(options[key] ?? fallback, scope);
      if (value >= least && value <= most) return value;
      throw new InputError(
        `Expected ${value < least ? `at least ${least}` : `at most ${most}`}, not ${value}.`,
      );
    });
  return {
    count: whole('levels', 1),
    maxIterations: whole('maxIterations', DEFAULT_MAX_ITERATIONS),
    tolerance: within('tolerance', DEFAULT_TOLERANCE, 1e-14, 1e-3),
    temperature: within('temperature', 0, 0, Infinity),
    mu: chemicalPotential(options, scope),
    maxBytes: memoryLimit(options.maxMemory, scope),
  };
}

const chemicalPotential = ({ mu = 0 }: ExactOptions, scope: Scope): number =>
  atPath(['solver', 'mu'], () => evaluateReal(mu, scope));

/** An eigenproblem, with what it has learnt for other temperatures. */
export class ExactProblem {
  private ensemble?: ThermalEnsemble;

  constructor(readonly eigenproblem: Eigenproblem) {}

  thermal(withStates: boolean): ThermalEnsemble {
    return (this.ensemble ??= new ThermalEnsemble(this.eigenproblem, withStates));
  }

  equilibrium(settings: Settings, observables: readonly Observable[], progress: Progress): Equilibrium {
    const { temperature, count } = settings;
    if (temperature === 0) return groundEquilibrium(this.eigenproblem, observables, settings, progress);
    return this.thermal(observables.length > 0).at(temperature, count, observables, progress);
  }
}

/** The eigenproblem of each point. It is rebuilt only when a parameter in it changes. */
export class ProblemBuilder {
  readonly space: (scope: Scope) => Space;
  readonly problem: (scope: Scope) => ExactProblem;
  private readonly model: ClusterModel;

  constructor(
    private readonly system: System,
    private readonly options: ExactOptions,
  ) {
    this.model = new ClusterModel(system, system.sections.model, ['model']);
    this.space = cached((scope) => {
      const selection = system.selection(scope);
      const space = atPath(['solver', 'sector'], () => spaceOf(options.sector ?? {}, selection));
      requireFits(space.dimension, 8 * space.dimension, memoryLimit(options.maxMemory, scope), SHRINK_ADVICE);
      return space;
    });
    this.problem = cached((scope) => new ExactProblem(this.build(scope)));
  }

  /** −μN */
  chemicalTerm(scope: Scope): Polynomial {
    const mu = chemicalPotential(this.options, scope);
    if (mu === 0) return [];
    const number = numberOperator(this.space(scope).modes);
    if (number.length === 0) throw new InputError('Spins have no chemical potential.', ['solver', 'mu']);
    return scale(number, new Complex(-mu));
  }

  private build(scope: Scope): Eigenproblem {
    const space = this.space(scope);
    const hamiltonian = [...this.model.within(space, scope), ...monomialsOf(this.chemicalTerm(scope), space)];
    const momentum = this.options.sector?.momentum;
    if (momentum === undefined) return { space, hamiltonian };
    const translations = atPath(['solver', 'sector', 'momentum'], () =>
      translationsOf(
        this.system.lattice(scope),
        [momentum].flat().map((each) => evaluateInteger(each, scope)),
      ),
    );
    const isUniform = ({ weights }: Space['charges'][number]): boolean =>
      translations.every(({ modeMap }) => modeMap.every((moved, mode) => weights[moved] === weights[mode]));
    if (!space.charges.every(isUniform)) {
      throw new InputError('A count on a part of the lattice leaves no momentum.', [
        'solver',
        'sector',
        'counts',
      ]);
    }
    this.model.requireInvariance(translations, space, scope);
    return { space, hamiltonian, translations };
  }
}

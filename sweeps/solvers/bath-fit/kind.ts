import { parseCouplings } from '../../../core/bath/couplings.js';
import { DEFAULT_MAX_ERROR, type BathFitOptions } from '../../../core/bath/fit-options.js';
import { fitBathWith, prepareFit, type BathFit } from '../../../core/bath/fit.js';
import {
  bathSpectrum,
  integrateSpectrum,
  matricesOf,
  type Bath,
  type SpectralFunction,
} from '../../../core/bath/spectrum.js';
import { atPath, InputError } from '../../../core/errors.js';
import type { Scope } from '../../../core/expression/expression.js';
import { eigenvalues } from '../../../core/linalg/hermitian.js';
import { largest, smallest } from '../../../core/numerics/lists.js';
import { Keys } from '../../keys.js';
import { cached } from '../../model/cached.js';
import type { Cell, Column, Files, Solver, SolverKind } from '../../solver.js';
import { axisList } from '../../space/axis.js';
import { bathFitSchema, type BathFitKeys, type BathFitSections } from './schema.js';
import { couplingsOf, readSpectrum } from './source.js';

const COLUMNS: readonly Column[] = [
  { name: 'frequencies', type: 'list' },
  { name: 'broadenings', type: 'list' },
  { name: 'couplings', type: 'table' },
  { name: 'couplings_imag', type: 'table' },
  { name: 'background', type: 'list' },
  { name: 'prefactor', type: 'number' },
  { name: 'fit_error', type: 'number' },
  { name: 'attempts', type: 'integer' },
  { name: 'omega', type: 'list' },
  { name: 'spectrum', type: 'list' },
  { name: 'fitted_spectrum', type: 'list' },
];

const INTERVAL_COLUMNS: readonly Column[] = [
  { name: 'integrals', type: 'table' },
  { name: 'fitted_integrals', type: 'table' },
];

function readOptions(solver: BathFitKeys, scope: Scope): BathFitOptions {
  const keys = new Keys(solver, scope);
  return {
    modes: keys.integer('modes'),
    window: keys.list('window'),
    bounds: keys.list('bounds'),
    broadeningRatios: keys.list('broadeningRatios'),
    background: typeof solver.background === 'boolean' ? solver.background : keys.real('background'),
    backgroundRatio: keys.real('backgroundRatio'),
    retries: keys.integer('retries'),
    maxError: keys.real('maxError'),
    seed: keys.real('seed'),
  };
}

function readEdges(
  solver: BathFitKeys,
  scope: Scope,
  { frequencies }: SpectralFunction,
): number[] | undefined {
  return new Keys(solver, scope).read('intervals', (form) => {
    const edges = axisList(form, scope);
    const [from, to] = [frequencies[0], frequencies.at(-1)!];
    const slack = 1e-9 * (to - from);
    if (
      edges.length > 1 &&
      edges.every((edge, at) => edge > (edges[at - 1] ?? from - slack) && edge < to + slack)
    )
      return edges;
    throw new InputError(
      `Give two edges or more that ascend within the samples, from ${from.toPrecision(6)} to ${to.toPrecision(6)}.`,
    );
  });
}

function cellsOf(
  spectrum: SpectralFunction,
  fit: BathFit,
  edges: readonly number[] = [],
): Record<string, Cell> {
  const traces = (of: SpectralFunction): number[] => matricesOf(of).map((matrix) => matrix.trace().real);
  const integrals = (of: SpectralFunction | Bath): number[][] =>
    edges.slice(1).map((to, at) =>
      integrateSpectrum(of, edges[at], to)
        .flat()
        .map(({ real }) => real),
    );
  return {
    frequencies: fit.modes.map(({ frequency }) => frequency),
    broadenings: fit.modes.map(({ broadening }) => broadening),
    couplings: fit.modes.map(({ couplings }) => couplings.map(({ real }) => real + 0)),
    couplings_imag: fit.modes.map(({ couplings }) => couplings.map(({ imag }) => imag + 0)),
    background: fit.background,
    prefactor: fit.prefactor ?? null,
    fit_error: Number.isFinite(fit.error) ? fit.error : null,
    attempts: fit.attempts,
    omega: spectrum.frequencies,
    spectrum: traces(spectrum),
    fitted_spectrum: traces(bathSpectrum(fit, spectrum.frequencies)),
    integrals: integrals(spectrum),
    fitted_integrals: integrals(fit),
  };
}

function whyUnconverged(
  spectrum: SpectralFunction,
  fit: BathFit,
  options: BathFitOptions,
): string | undefined {
  if (fit.converged) return undefined;
  const levels = matricesOf(spectrum).map(eigenvalues);
  const lowest = levels.map((each) => each[0]);
  const advice =
    smallest(lowest) < -0.05 * largest(levels.map((each) => each.at(-1)!))
      ? `The spectral function is negative at ω = ${spectrum.frequencies[lowest.indexOf(smallest(lowest))].toPrecision(4)}, which no bath's is`
      : 'Raise `modes` or `retries`, or loosen the constraints';
  const bound = options.maxError ?? DEFAULT_MAX_ERROR;
  return `The best of ${fit.attempts} fits has the error ${fit.error.toPrecision(3)}, above \`maxError\` = ${bound}. ${advice}.`;
}

function createSolver({ solver }: BathFitSections, files: Files): Solver {
  const spectrumAt = cached((scope) => readSpectrum(solver, files, scope));
  const pointAt = (scope: Scope): { spectrum: SpectralFunction; options: BathFitOptions; edges?: number[] } =>
    atPath(['solver'], () => {
      parseCouplings(couplingsOf(solver));
      const [spectrum, options] = [spectrumAt(scope), readOptions(solver, scope)];
      prepareFit(spectrum, options);
      return { spectrum, options, edges: readEdges(solver, scope, spectrum) };
    });
  return {
    columns: [...COLUMNS, ...(solver.intervals ? INTERVAL_COLUMNS : [])],
    measures: [],
    check(scope) {
      const {
        spectrum,
        options: { modes },
      } = pointAt(scope);
      const [samples, couplings] = [spectrum.frequencies.length, couplingsOf(solver).length];
      return {
        sizes: { modes, couplings, samples },
        seconds: 5e-6 * samples * modes * (modes + couplings ** 2),
        bytes: 200 * samples * (modes + couplings ** 2),
      };
    },
    solve(scope, context) {
      const { spectrum, options, edges } = pointAt(scope);
      const fit = fitBathWith(spectrum, options, context);
      return {
        columns: cellsOf(spectrum, fit, edges),
        measures: {},
        unconverged: whyUnconverged(spectrum, fit, options),
      };
    },
  };
}

export const bathFit: SolverKind<BathFitSections> = {
  kind: 'bath-fit',
  schema: bathFitSchema,
  files: ({ solver: { table } }) => (table === undefined ? [] : [{ name: table, path: ['solver', 'table'] }]),
  create: createSolver,
};

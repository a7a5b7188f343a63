import { InputError, NumericalError } from '../../../core/errors.js';
import { arnoldiFlow } from '../../../core/evolve/arnoldi.js';
import {
  packedDensity,
  traceWith,
  unpackedDensity,
  type PackedDensity,
} from '../../../core/evolve/density.js';
import { basisSize, DEFAULT_TOLERANCE, follow } from '../../../core/evolve/flow.js';
import { liouvillian } from '../../../core/evolve/liouvillian.js';
import { DEFAULT_MAX_ITERATIONS, longestCycle, steadyState } from '../../../core/evolve/steady-state.js';
import { unitaryFlow } from '../../../core/evolve/unitary.js';
import * as levels from '../../../core/exact/levels.js';
import { Complex } from '../../../core/linalg/complex.js';
import { applyTo, expectationIn, type LinearOperator } from '../../../core/many-body/linear-operator.js';
import {
  copyOf,
  normOf,
  overlap,
  partsOf,
  randomVector,
  type StateVector,
} from '../../../core/many-body/vector.js';
import { unattended } from '../../../core/progress.js';
import { resolvent, type SpectralOptions } from '../../../core/spectral/resolvent.js';
import { memoryLimit, requireFits } from '../memory.js';

export interface ComplexNumber {
  readonly real: number;
  readonly imag: number;
}

/** A mixed state. */
export interface DensityMatrix {
  readonly dimension: number;
  element(row: number, column: number): ComplexNumber;
  /** Tr(ρ · operator) */
  expectation(operator: LinearOperator): ComplexNumber;
}

export interface EvolutionOptions {
  /**
   * The error of the state at the last time.
   * @default 1e-9
   */
  readonly tolerance?: number;
}

function requireThat(holds: boolean, message: string): void {
  if (!holds) throw new InputError(message);
}

function requireShape(
  { dimension, targetDimension = dimension }: LinearOperator,
  columns: number,
  rows = targetDimension,
): void {
  requireThat(
    dimension === columns && targetDimension === rows,
    `The operator is ${targetDimension} × ${dimension}, where ${rows} × ${columns} is needed.`,
  );
}

const lengthOf = (state: StateVector): number => {
  requireThat(
    partsOf(state).every(({ length }) => length === state.real.length),
    'The parts of the state differ in length.',
  );
  return state.real.length;
};

const requireMemory = (dimension: number, bytes: number): void =>
  requireFits(dimension, bytes, memoryLimit(undefined, new Map()), 'Take a smaller sector');

/** Compares ⟨a|H b⟩ with ⟨H a|b⟩ for two random vectors. */
function requireHermitian(operator: LinearOperator, dimension = operator.dimension): void {
  requireShape(operator, dimension, dimension);
  const [first, second] = [1, 2].map((seed) => randomVector(dimension, operator.isReal, seed));
  const [movedFirst, movedSecond] = [applyTo(operator, first), applyTo(operator, second)];
  const excess = overlap(first, movedSecond).minus(overlap(movedFirst, second)).abs();
  requireThat(
    excess <= 1e-11 * (normOf(movedFirst) + normOf(movedSecond)),
    'The Hamiltonian is not Hermitian.',
  );
}

function scheduleOf(
  times: readonly number[],
  { tolerance = DEFAULT_TOLERANCE }: EvolutionOptions,
): { times: readonly number[]; tolerance: number } {
  requireThat(
    times.every((time) => time >= 0 && Number.isFinite(time)),
    'Times are finite and at least 0.',
  );
  requireThat(tolerance > 0, 'The tolerance must be positive.');
  return { times, tolerance };
}

/** The new vector operator · state. */
export function applyOperator(operator: LinearOperator, state: StateVector): StateVector {
  requireShape(operator, lengthOf(state));
  return applyTo(operator, state);
}

/** ⟨state|operator|state⟩ */
export function expectationValue(operator: LinearOperator, state: StateVector): ComplexNumber {
  requireShape(operator, lengthOf(state), lengthOf(state));
  return expectationIn(operator, state);
}

/** The lowest levels of a Hamiltonian, degenerate ones repeated; all of them if it has fewer than `count`. */
export function lowestLevels(
  hamiltonian: LinearOperator,
  options: Pick<levels.LevelOptions, 'count' | 'states' | 'tolerance' | 'maxIterations'> = {},
): { readonly energies: readonly number[]; readonly states: readonly StateVector[] } {
  const { dimension, isReal } = hamiltonian;
  const { count = 1, states: wanted = 'none' } = options;
  requireThat(Number.isInteger(count) && count >= 1, 'The count of levels is a whole number of at least 1.');
  requireThat(['none', 'ground', 'all'].includes(wanted), "`states` is 'none', 'ground' or 'all'.");
  requireMemory(
    dimension,
    levels.levelBytes(dimension, isReal, Math.min(count, dimension), wanted !== 'none'),
  );
  requireHermitian(hamiltonian);
  const maxBytes = memoryLimit(undefined, new Map());
  const { energies, states, unconverged } = levels.lowestLevels(hamiltonian, { ...options, maxBytes });
  if (unconverged !== undefined) throw new NumericalError(unconverged);
  return { energies, states };
}

/** exp(−i H t) · state at each time. */
export function evolveState(
  hamiltonian: LinearOperator,
  state: StateVector,
  times: readonly number[],
  options: EvolutionOptions = {},
): StateVector[] {
  const bytes = 16 * lengthOf(state);
  requireMemory(lengthOf(state), (basisSize(bytes) + times.length) * bytes);
  requireHermitian(hamiltonian, lengthOf(state));
  return follow(
    { ...scheduleOf(times, options), flow: unitaryFlow(hamiltonian), start: () => state, sample: copyOf },
    unattended,
  );
}

function densityMatrix(density: PackedDensity): DensityMatrix {
  const matrix = unpackedDensity(density);
  return {
    dimension: matrix.rows,
    element: (row, column) => matrix.get(row, column),
    expectation(operator) {
      requireShape(operator, matrix.rows, matrix.rows);
      return traceWith(density, operator);
    },
  };
}

function requireOpenSystem(
  hamiltonian: LinearOperator,
  jumps: readonly LinearOperator[],
  state: StateVector,
  vectors: (bytes: number) => number,
): void {
  const dimension = lengthOf(state);
  requireMemory(dimension, vectors(8 * dimension ** 2) * 8 * dimension ** 2);
  requireHermitian(hamiltonian, dimension);
  for (const jump of jumps) requireShape(jump, dimension, dimension);
  requireThat(Math.abs(normOf(state) - 1) < 1e-9, 'The initial state must be normalised.');
}

/** ρ at each time under the Lindblad equation, from a pure state. Each jump includes the root of its rate. */
export function evolveDensity(
  hamiltonian: LinearOperator,
  jumps: readonly LinearOperator[],
  state: StateVector,
  times: readonly number[],
  options: EvolutionOptions = {},
): DensityMatrix[] {
  requireOpenSystem(hamiltonian, jumps, state, (bytes) => basisSize(bytes) + 3 * times.length);
  const flow = arnoldiFlow(liouvillian(hamiltonian, jumps));
  const start = (): PackedDensity => packedDensity([{ state, weight: 1 }]);
  return follow({ ...scheduleOf(times, options), flow, start, sample: (density) => density }, unattended).map(
    densityMatrix,
  );
}

/** The steady state that a pure state ends up in. */
export function steadyDensity(
  hamiltonian: LinearOperator,
  jumps: readonly LinearOperator[],
  state: StateVector,
  options: EvolutionOptions = {},
): DensityMatrix {
  requireOpenSystem(hamiltonian, jumps, state, longestCycle);
  const { density, unconverged } = steadyState(
    liouvillian(hamiltonian, jumps),
    () => packedDensity([{ state, weight: 1 }]),
    { ...scheduleOf([], options), maxIterations: DEFAULT_MAX_ITERATIONS },
    unattended,
  );
  if (unconverged !== undefined) throw new NumericalError(unconverged);
  return densityMatrix(density);
}

/** −Im ⟨state|(E + iη − H)⁻¹|state⟩/π at each energy E. */
export function spectralWeight(
  hamiltonian: LinearOperator,
  state: StateVector,
  { energies, broadening, method }: SpectralOptions,
): number[] {
  requireThat(broadening > 0, 'The broadening must be positive.');
  requireThat(
    energies.length > 0 && energies.every(Number.isFinite),
    'The energies are a list of finite numbers.',
  );
  requireHermitian(hamiltonian, lengthOf(state));
  const shifted = energies.map((energy) => new Complex(energy, broadening));
  return resolvent(hamiltonian, [state], shifted, method, unattended).map(
    (matrix) => -matrix.data[1] / Math.PI,
  );
}

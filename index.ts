export { InputError } from './core/errors.js';
export { defineSweep, type SweepDefinition } from './sweeps/define.js';
export {
  deserialize,
  serialize,
  type MeanField,
  type MeanFieldElement,
} from './sweeps/solvers/mean-field/serialize.js';
export {
  defineSolver,
  type SolverDefinition,
  type SolverPoint,
  type SolverResult,
} from './sweeps/plugins/define.js';
export { solve, type Row, type SolveOptions } from './sweeps/solve.js';
export { queryResults, resumeSweep, runSweep } from './activities/library.js';
export type { ResumeOptions, RunOptions } from './activities/options.js';
export type { RunResult } from './activities/run.js';
export { bathToStruqture, type BathExportOptions } from './core/bath/attach.js';
export { fitBath, type BathFit } from './core/bath/fit.js';
export type { BathFitOptions } from './core/bath/fit-options.js';
export {
  bathSpectrum,
  discretizeSpectrum,
  integrateSpectrum,
  type Bath,
  type BathMode,
  type SpectralFunction,
} from './core/bath/spectrum.js';
export { particleHoleBath, thermalBosonBath } from './core/bath/thermal.js';
export { bestChain, type QubitChain } from './core/circuit/chain.js';
export type { Circuit, Operation } from './core/circuit/circuit.js';
export { CircuitDag } from './core/circuit/dag.js';
export type { Device } from './core/circuit/device.js';
export { toOpenQasm } from './core/circuit/qasm.js';
export { effectiveNoise, type EffectiveNoise } from './core/circuit/noise.js';
export { trotterCircuit, type TrotterOptions } from './core/circuit/trotter.js';
export { toPauliStrings } from './sweeps/solvers/trotter/library.js';
export { nmrSpectrum, type NmrOptions, type NmrSpectrum } from './core/nmr/spectrum.js';
export type { SpinSystem } from './core/nmr/spin-system.js';
export { hillFormula, parseChemicalFormula, type Composition } from './core/molecule/formula.js';
export type { Atom, Molecule } from './core/molecule/molecule.js';
export { normalModes, type NormalMode } from './core/molecule/normal-modes.js';
export {
  boltzmannWeights,
  thermochemistry,
  type Thermochemistry,
  type ThermochemistryOptions,
} from './core/molecule/thermochemistry.js';
export { parseXyz, type XyzFrame, type XyzOptions } from './core/molecule/xyz.js';
export { readXyz } from './sweeps/input/xyz.js';
export * as lattices from './sweeps/lattice-tools/lattices.js';
export type { LinearOperator } from './core/many-body/linear-operator.js';
export type { StateVector } from './core/many-body/vector.js';
export { createCluster } from './sweeps/many-body/library/cluster.js';
export {
  evolveDensity,
  evolveState,
  steadyDensity,
  type DensityMatrix,
} from './sweeps/many-body/library/evolution.js';
export {
  applyOperator,
  expectationValue,
  lowestLevels,
  spectralWeight,
} from './sweeps/many-body/library/methods.js';
export type { Cluster, ManyBodyOperator, ManyBodySpace } from './sweeps/many-body/library/types.js';

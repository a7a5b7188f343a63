export { InputError } from './core/errors.js';
export { defineSweep, type SweepDefinition } from './sweeps/define.js';
export {
  deserialize,
  serialize,
  type MeanField,
  type MeanFieldElement,
} from './sweeps/solvers/mean-field/serialize.js';
export { solve, type Row, type SolveOptions } from './sweeps/solve.js';
export { queryResults, resumeSweep, runSweep } from './activities/library.js';
export type { ResumeOptions, RunOptions } from './activities/options.js';
export type { RunResult } from './activities/run.js';

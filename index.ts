export { InputError } from './core/errors.js';
export { defineSweep, type SweepDefinition } from './sweeps/define.js';
export { solve, type Row, type SolveOptions } from './sweeps/solve.js';

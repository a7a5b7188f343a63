import { findRoot } from '../../numerics/root.js';
import type { MeanFieldProblem } from '../problem.js';
import type { ScfOptions } from '../scf/self-consistency.js';
import { GapEquation, normalState } from './gap-equation.js';

export interface Transition {
  /** Null if no pairs form down to the lowest temperature. */
  readonly temperature: number | null;
  /** Whether every normal state and eigenvalue on the way met its tolerance. */
  readonly isConverged: boolean;
}

/** Temperatures are scanned downwards in steps of this ratio, so a re-entrant window may be no narrower. */
const SCAN = Math.SQRT2;

/** The highest temperature at which the leading eigenvalue of the gap equation is 1. */
export function criticalTemperature(
  problem: MeanFieldProblem,
  lowest: number,
  options: ScfOptions,
  checkpoint: () => void,
): Transition {
  let isConverged = true;
  const excess = (temperature: number): number => {
    const normal = normalState(problem, temperature, options, checkpoint);
    const { modes, isSettled } = new GapEquation(normal).leadingModes(1, checkpoint);
    isConverged &&= isSettled && normal.outcome.residual <= options.tolerance;
    return (modes[0]?.eigenvalue ?? 0) - 1;
  };
  // The pair susceptibility is at most 1 / 8T, unless bonds coincide on a very small torus.
  const channels = { ...problem.setup.channels, pairing: true };
  const highest = problem.with({ channels }).interaction.strength / 8;
  let above = { at: highest, value: highest > lowest ? excess(highest) : -1 };
  while (above.value >= 0) above = { at: 2 * above.at, value: excess(2 * above.at) };
  while (above.at > lowest) {
    // λ grows no faster than 1 / T while the normal state stays as it is, so a small λ allows a longer step.
    const at = Math.max(lowest, above.at / Math.max(SCAN, Math.min(4, 1 / Math.abs(1 + above.value))));
    const below = { at, value: excess(at) };
    if (below.value >= 0) return { temperature: findRoot(excess, below, above, 1e-8 * at), isConverged };
    above = below;
  }
  return { temperature: null, isConverged };
}

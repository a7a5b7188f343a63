import type { Conditions, Estimated } from './methods/method.js';
import type { Scattering } from './scattering.js';

/** In units of T. The thermal window holds all but 1e-13 of its weight within these. */
const WINDOW = [-30, -12, -6, -3, 0, 3, 6, 12, 30];
/** Each threshold of a channel is a jump that has to be bisected, so the average is not asked for more. */
const FINEST_TOLERANCE = 1e-6;

/**
 * dI/dV in units of e²/h, where V is on the contact that injects and I flows from the other one into the
 * device: N − R_ee + R_he if the two are the same, and −T_ee + T_he if not, averaged with −∂f/∂E.
 */
export function conductance(
  scattering: Scattering,
  isLocal: boolean,
  bias: number,
  { temperature, tolerance, phases, steps }: Conditions,
): Estimated {
  const conductanceAt = (energy: number): number => {
    const { channels, normal, andreev } = scattering.probabilities(energy, phases);
    return (isLocal ? channels : 0) - normal + andreev;
  };
  if (temperature === 0) return { value: conductanceAt(bias), error: 0 };
  const wanted = Math.max(tolerance, FINEST_TOLERANCE);
  const weighted = (offset: number): Float64Array =>
    Float64Array.of(conductanceAt(bias + temperature * offset) / (2 * Math.cosh(offset / 2)) ** 2);
  const { values, error } = steps.integrate(weighted, WINDOW, wanted);
  return { value: values[0], error, floor: FINEST_TOLERANCE };
}

import { periodicMaximum } from '../numerics/maximum.js';
import { Contour } from './contour.js';
import type { Device } from './device.js';
import type { Conditions, Estimated } from './methods/method.js';
import { phaseDerivative, type PhaseDerivative } from './phase-derivative.js';

const PHASE_SAMPLES = 32;
const PHASE_RESOLUTION = 1e-5;
/** At T = 0 the maximum may lie at a jump, where a level is too near to μ for more digits. */
const FINEST_CRITICAL = 1e-5;

/** The electrons that flow from a device into one contact, in units of e/h times energy. */
export class Josephson {
  private derivative?: PhaseDerivative;

  /** @param phased The contacts whose phases may differ from 0. */
  constructor(
    private readonly device: Device,
    private readonly contact: number,
    private readonly phased: readonly number[],
  ) {}

  /** 4π ∂F/∂φ = −2 Im ∫ f(ω) Tr[G ∂Σ/∂φ] dω over all of Nambu space. The error is in units of 2π Δ. */
  current({ path, temperature, tolerance, phases, steps }: Conditions): Estimated {
    const { device } = this;
    const unit = 2 * Math.PI * device.reservoirs[this.contact].pairing;
    if (unit === 0) return { value: 0, error: 0 };
    const derivative = (this.derivative ??= phaseDerivative(device, this.contact, this.phased));
    const contour = new Contour(path, temperature, device.scale);
    const integrand = (parameter: number): Float64Array => {
      const { frequency, weight } = contour.at(parameter);
      return Float64Array.of(
        (-2 * device.basis.degeneracy * derivative(frequency, phases).times(weight).imag) / unit,
      );
    };
    const { values, error } = steps.integrate(integrand, contour.breaks, tolerance);
    return { value: unit * values[0], error };
  }

  /** The largest value of `sign` times the current, over this contact's phase. */
  critical(sign: 1 | -1, conditions: Conditions): Estimated {
    const tolerance = Math.max(conditions.tolerance, FINEST_CRITICAL);
    const currentAt = (phase: number): Estimated =>
      this.current({ ...conditions, tolerance, phases: conditions.phases.with(this.contact, phase) });
    const { at, value } = periodicMaximum(
      (phase) => sign * currentAt(phase).value,
      PHASE_SAMPLES,
      PHASE_RESOLUTION,
    );
    return { value, error: currentAt(at).error, floor: FINEST_CRITICAL };
  }
}

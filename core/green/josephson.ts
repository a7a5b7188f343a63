import { ComplexMatrix } from '../linalg/complex-matrix.js';
import { Complex } from '../linalg/complex.js';
import { inverse, submatrix } from '../linalg/dense.js';
import { periodicMaximum } from '../numerics/maximum.js';
import { ContactView } from './contact-view.js';
import { Contour } from './contour.js';
import type { Device, Phases } from './device.js';
import { byFrequency } from './frequency-cache.js';
import type { Conditions } from './methods/method.js';
import { greenOn } from './methods/sparse.js';

/** A number, and an estimate of its error that is to be compared with the tolerance. */
export interface Estimated {
  readonly value: number;
  readonly error: number;
}

/** The Green function on each block of one contact. */
type BlockGreen = (frequency: Complex, phases: Phases) => ComplexMatrix[];

/** Contacts with more states than this, on many separate sites, are not worth one dense matrix. */
const MAX_DENSE = 200;
const PHASE_SAMPLES = 32;
const PHASE_RESOLUTION = 1e-5;

/** Eliminates all but the given contacts once for each frequency, whatever their phases. */
function sharedGreen(device: Device, contact: number, kept: readonly number[]): BlockGreen {
  const view = new ContactView(device, kept);
  const reduce = byFrequency(
    (frequency) => view.reduce(frequency, []),
    ({ matrix }) => matrix.data.byteLength,
  );
  return (frequency, phases) => {
    const green = inverse(view.inverseGreen(reduce(frequency), frequency, phases));
    return view.placesOf(contact).map((places) => submatrix(green, places, places));
  };
}

function sparseGreen(device: Device, contact: number): BlockGreen {
  const { blocks } = device.contacts[contact];
  const pairs = blocks.flatMap((states) =>
    [...states].flatMap((column) => Array.from(states, (row) => [row, column])),
  );
  const greenAt = greenOn(device, {
    rows: pairs.map(([row]) => row),
    columns: pairs.map(([, column]) => column),
  });
  return (frequency, phases) => {
    const values = greenAt(frequency, phases);
    let end = 0;
    return blocks.map(
      ({ length }) => new ComplexMatrix(length, length, values.subarray(end, (end += 2 * length ** 2))),
    );
  };
}

/** The electrons that flow from a device into one contact, in units of e/h times energy. */
export class Josephson {
  private green?: BlockGreen;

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
    const contour = new Contour(path, temperature, device.scale);
    const integrand = (parameter: number): Float64Array => {
      const { frequency, weight } = contour.at(parameter);
      return Float64Array.of(
        (-2 * device.basis.degeneracy * this.trace(frequency, phases).times(weight).imag) / unit,
      );
    };
    const { values, error } = steps.integrate(integrand, contour.breaks, tolerance);
    return { value: unit * values[0], error };
  }

  /** The largest value of `sign` times the current, over this contact's phase. */
  critical(sign: 1 | -1, conditions: Conditions): Estimated {
    const currentAt = (phase: number): Estimated =>
      this.current({ ...conditions, phases: conditions.phases.with(this.contact, phase) });
    const { at, value } = periodicMaximum(
      (phase) => sign * currentAt(phase).value,
      PHASE_SAMPLES,
      PHASE_RESOLUTION,
    );
    return { value, error: currentAt(at).error };
  }

  private createGreen(): BlockGreen {
    const { device, contact } = this;
    const kept = [...new Set([contact, ...this.phased])];
    const sizes = kept.flatMap((each) => device.contacts[each].blocks.map(({ length }) => length));
    const isFew = sizes.length === kept.length || sizes.reduce((sum, size) => sum + size) <= MAX_DENSE;
    return isFew ? sharedGreen(device, contact, kept) : sparseGreen(device, contact);
  }

  /** Tr[G ∂Σ/∂φ], where the derivative multiplies the particle-hole block by i and the other by −i. */
  private trace(frequency: Complex, phases: Phases): Complex {
    const { device, contact } = this;
    const greens = (this.green ??= this.createGreen())(frequency, phases);
    let real = 0;
    let imag = 0;
    device.selfEnergy(contact, frequency, phases).forEach(({ data }, block) => {
      const states = device.contacts[contact].blocks[block];
      const green = greens[block].data;
      for (let column = 0, at = 0; column < states.length; column++) {
        for (let row = 0; row < states.length; row++, at += 2) {
          const sign = (device.basis.charge(states[row]) - device.basis.charge(states[column])) / 2;
          const mirror = 2 * (column + states.length * row);
          real -= sign * (data[at] * green[mirror + 1] + data[at + 1] * green[mirror]);
          imag += sign * (data[at] * green[mirror] - data[at + 1] * green[mirror + 1]);
        }
      }
    });
    return new Complex(real, imag);
  }
}

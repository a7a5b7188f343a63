import { ComplexMatrix } from '../linalg/complex-matrix.js';
import { Complex } from '../linalg/complex.js';
import { addSubmatrix, indices, product, solve, submatrix } from '../linalg/dense.js';
import { eigensystem } from '../linalg/hermitian.js';
import type { Reduction } from '../linalg/sparse/elimination.js';
import { ContactView } from './contact-view.js';
import { broadeningOf } from './contact.js';
import type { Device, Phases } from './device.js';

/** Relative to the self-energy: a channel that carries less is closed. */
const CLOSED = 1e-13;

/** Where the electrons of one contact's channels go, summed over those channels and spin. */
export interface Probabilities {
  /** The number of incoming channels. */
  readonly channels: number;
  /** Those that leave through the other contact as electrons or, if it is a superconductor, at all. */
  readonly normal: number;
  /** Those that leave through it as holes. */
  readonly andreev: number;
}

const squaredNorm = ({ data }: ComplexMatrix): number => data.reduce((sum, value) => sum + value * value, 0);

/** A matrix W with Γ = W W† and a column for each open channel. */
function openChannels(selfEnergy: ComplexMatrix): ComplexMatrix {
  const { rows } = selfEnergy;
  const floor = CLOSED * selfEnergy.largestEntry();
  if (floor === 0) return new ComplexMatrix(rows, 0);
  const { data } = broadeningOf(selfEnergy);
  // Without its round-off, a real Γ is diagonalised in real arithmetic.
  const isReal = data.every((value, at) => at % 2 === 0 || Math.abs(value) < floor / rows);
  const cleaned = isReal ? data.map((value, at) => (at % 2 === 0 ? value : 0)) : data;
  const { values, vectors } = eigensystem(new ComplexMatrix(rows, rows, cleaned));
  const open = indices(rows).filter((channel) => values[channel] > rows * floor);
  return ComplexMatrix.from(rows, open.length, (row, at) =>
    vectors.get(row, open[at]).scaled(Math.sqrt(values[open[at]])),
  );
}

/** Electrons that come in through a normal contact: ψ = G W, and S = 1 − i W† G W. */
export class Scattering {
  private readonly view: ContactView;

  /** @param to Left out if the wave functions are wanted. */
  constructor(
    private readonly device: Device,
    private readonly from: number,
    private readonly to?: number,
  ) {
    // With every lead kept, a real system is eliminated in real arithmetic.
    const kept = [...device.contacts.keys()].filter(
      (contact) => contact === from || contact === to || device.contacts[contact].blocks.length === 1,
    );
    this.view = new ContactView(device, kept, to === undefined);
  }

  probabilities(energy: number, phases: Phases): Probabilities {
    const { device, from, to = from } = this;
    return device.onRealAxis(energy, (frequency) => {
      const { reduction, waves } = this.inject(frequency, phases);
      const amplitudes = (charge?: number): ComplexMatrix =>
        product(this.channels(to, reduction, frequency, phases, charge).adjoint(), waves);
      const isNormal = device.reservoirs[to].pairing === 0;
      let normal = amplitudes(isNormal ? 1 : undefined);
      if (to === from) normal = normal.plus(ComplexMatrix.identity(waves.columns, Complex.i));
      const { degeneracy, nambu } = device.basis;
      return {
        channels: degeneracy * waves.columns,
        normal: degeneracy * squaredNorm(normal),
        andreev: isNormal && nambu ? degeneracy * squaredNorm(amplitudes(-1)) : 0,
      };
    });
  }

  /** A column for each incoming channel, which carries unit flux. */
  waveFunctions(energy: number, phases: Phases): ComplexMatrix {
    return this.device.onRealAxis(energy, (frequency) => {
      const { reduction, waves } = this.inject(frequency, phases);
      return this.view.extend(reduction, waves);
    });
  }

  private inject(frequency: Complex, phases: Phases): { reduction: Reduction; waves: ComplexMatrix } {
    const reduction = this.view.reduce(frequency, phases);
    const sources = this.channels(this.from, reduction, frequency, phases, 1);
    return { reduction, waves: solve(this.view.inverseGreen(reduction, frequency, phases), sources) };
  }

  /** W on the reduced states, for the channels of one charge or for all. */
  private channels(
    contact: number,
    { unknowns }: Reduction,
    frequency: Complex,
    phases: Phases,
    charge?: number,
  ): ComplexMatrix {
    const { basis } = this.device;
    const parts = this.device.selfEnergy(contact, frequency, phases).map((block, at) => {
      const places = this.view.placesOf(contact)[at];
      const chosen = indices(places.length).filter(
        (index) => charge === undefined || basis.charge(unknowns[places[index]]) === charge,
      );
      return {
        rows: chosen.map((index) => places[index]),
        open: openChannels(submatrix(block, chosen, chosen)),
      };
    });
    const all = new ComplexMatrix(
      unknowns.length,
      parts.reduce((sum, { open }) => sum + open.columns, 0),
    );
    let first = 0;
    for (const { rows, open } of parts) {
      addSubmatrix(all, rows, indices(open.columns, first), open);
      first += open.columns;
    }
    return all;
  }
}

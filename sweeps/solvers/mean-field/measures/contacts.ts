import { InputError } from '../../../../core/errors.js';
import { ContactEnvironment } from '../../../../core/green/contact-environment.js';
import { SparseMethod } from '../../../../core/green/methods/sparse.js';
import { Steps } from '../../../../core/green/steps.js';
import { andreev, conductance, josephson, transmission } from '../../green/measures/contacts.js';
import { bondCurrent, bondCurrents } from '../../green/measures/currents.js';
import type { MeasureKind as GreenMeasureKind } from '../../green/measures/measure.js';
import { greenFunction, ldos } from '../../green/measures/spectral.js';
import { together } from '../../green/measures/together.js';
import { defineMeasure, type MeasureKind } from './measure.js';

/** A measure of the Green-function solver, taken on the self-consistent Hamiltonian. */
function onMeanField<Options>(kind: GreenMeasureKind<Options>): MeasureKind<Options> {
  return defineMeasure(kind.schema, (options, system, leads) => {
    const measure = kind.create(options, { system, leads });
    return {
      type: measure.type,
      prepare({ setup: { environment, hamiltonian, temperature } }, scope) {
        if (!(environment instanceof ContactEnvironment)) {
          throw new InputError('On a mean field, this measure needs `leads`.');
        }
        measure.prepare(environment.device(hamiltonian), scope);
        return ({ state, doubt, checkpoint }) => {
          const device = environment.device(state.hamiltonian());
          const { phases, tolerance } = environment.setup;
          const steps = new Steps({ checkpoint: () => checkpoint() });
          const conditions = { phases, temperature, tolerance, path: 'radial', steps } as const;
          const prepared = together(device, [measure.prepare(device, scope)]);
          const { cells, error, isConverged } = prepared.read(new SparseMethod(device), conditions);
          if (!isConverged) doubt(`The estimated error ${error.toExponential(1)} exceeds the tolerance.`);
          return cells[0];
        };
      },
    };
  });
}

export const WITH_LEADS = {
  josephson: onMeanField(josephson),
  transmission: onMeanField(transmission),
  andreev: onMeanField(andreev),
  conductance: onMeanField(conductance),
  bondCurrent: onMeanField(bondCurrent),
  bondCurrents: onMeanField(bondCurrents),
  greenFunction: onMeanField(greenFunction),
  ldos: onMeanField(ldos),
};

/** The other measures that read no more than the density matrix, and so keep their meaning with leads. */
const OF_THE_DENSITY = [
  'expect',
  'densityMatrix',
  'spin',
  'charge',
  'structureFactor',
  'orderingVector',
  'pairs',
  'pairAmplitude',
  'pairingEigenvalues',
  'formFactor',
  'criticalTemperature',
];

export function requireMeaningWithLeads(key: string): void {
  if (key in WITH_LEADS || OF_THE_DENSITY.includes(key)) return;
  throw new InputError(
    `A system with contacts has no bands or sharp levels, so \`${key}\` cannot go with \`leads\`.`,
  );
}

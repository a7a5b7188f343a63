import { realTrace, sitePairSchema, tracedElements } from '../../../model/positions.js';
import { defineMeasure } from './measure.js';

export const densityMatrix = defineMeasure(sitePairSchema, (sites) => ({
  type: 'number',
  prepare({ setup: { lattice } }, scope) {
    const elements = tracedElements(sites, lattice, scope);
    return ({ state }) => realTrace(state.measure(elements));
  },
}));

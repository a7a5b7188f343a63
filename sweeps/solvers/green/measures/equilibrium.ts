import { z } from 'zod';
import { InputError } from '../../../../core/errors.js';
import { ElementSet, fieldsOf, type Element } from '../../../../core/mean-field/elements.js';
import { dotProduct } from '../../../../core/mean-field/vectors.js';
import { ALL_CHANNELS, Interaction } from '../../../../core/mean-field/wick.js';
import { expectSchema } from '../../../model/schema.js';
import { defineMeasure, positionSchema, siteAt } from './measure.js';
import { chosenSites, modesOf, sitesShape, siteSums } from './sites.js';

const normalElement = (row: number, column: number): Element => ({ row, column, image: 0, anomalous: false });

/** Per site, with all of Wick's contractions. */
export const expect = defineMeasure(expectSchema.shape.expect, (terms, { system }) => {
  const operatorAt = system.operator(terms, []);
  return {
    type: 'number',
    prepare({ basis: { lattice } }, scope) {
      const operator = operatorAt(scope);
      const set = new ElementSet(lattice.modeCount);
      const interaction = new Interaction(operator.products, ALL_CHANNELS, set);
      const fields = fieldsOf(operator, set);
      return {
        elements: set.list,
        read: ({ density }) =>
          (operator.constant + dotProduct(fields, density) + interaction.energy(density)) / lattice.siteCount,
      };
    },
  };
});

/** Re ⟨c†_to c_from⟩, traced over the states of the sites. */
export const densityMatrix = defineMeasure(
  z.strictObject({ from: positionSchema, to: positionSchema }),
  (options) => ({
    type: 'number',
    prepare(device, scope) {
      const [from, to] = (['from', 'to'] as const).map((key) =>
        modesOf(device.basis.lattice, siteAt(key, options[key], device, scope)),
      );
      if (from.length !== to.length)
        throw new InputError('A trace needs two sites with equally many states.');
      return {
        elements: from.map((mode, state) => normalElement(to[state], mode)),
        read: ({ density }) => from.reduce((sum, _, state) => sum + density[2 * state], 0),
      };
    },
  }),
);

/** The electrons on each site. */
export const charge = defineMeasure(z.strictObject(sitesShape), (choice, { system }) => ({
  type: choice.at ? 'number' : 'list',
  prepare(device, scope) {
    const { lattice } = device.basis;
    const sites = chosenSites(choice, system, device, scope);
    return {
      elements: sites.flatMap((site) => modesOf(lattice, site).map((mode) => normalElement(mode, mode))),
      read: ({ density }) => siteSums(choice, lattice, sites, (index) => density[2 * index]),
    };
  },
}));

import { expectSchema } from '../../../model/schema.js';
import { defineMeasure } from './measure.js';

export const expect = defineMeasure(expectSchema.shape.expect, (terms, system) => {
  const operatorAt = system.operator(terms, []);
  return {
    type: 'number',
    prepare(problem, scope) {
      const operator = operatorAt(scope);
      return ({ state }) => state.expectation(operator) / problem.setup.lattice.siteCount;
    },
  };
});

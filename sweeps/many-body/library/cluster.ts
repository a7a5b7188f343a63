import { buildLattice, type LatticeSpec } from '../../../core/lattice/build-lattice.js';
import { clusterPolynomial } from '../../../core/many-body/fold.js';
import { modesOf } from '../../../core/many-body/modes.js';
import { numeric, type SymbolicSum } from '../../../core/many-body/symbolic.js';
import { compileTerms } from '../../../core/model/compile-terms.js';
import type { SelectionContext } from '../../../core/model/selection.js';
import { readStruqture } from '../../../core/struqture/read.js';
import { writeStruqture } from '../../../core/struqture/write.js';
import { validate } from '../../input/validate.js';
import { enableLapack } from '../../lapack.js';
import { latticeSchema, termsSchema } from '../../model/schema.js';
import { productSum } from '../product-sum.js';
import { sectorSchema, spaceOf } from '../sector.js';
import { ClusterOperator, scopeOf } from './cluster-operator.js';
import { ClusterSpace } from './cluster-space.js';
import type { Cluster, ManyBodyOperator } from './types.js';

/** A lattice, written as under `lattice` in a sweep file, on which to build operators and spaces. */
export function createCluster(spec: LatticeSpec): Cluster {
  validate(latticeSchema, spec);
  enableLapack();
  const lattice = buildLattice(spec, { scope: scopeOf() });
  const context: SelectionContext = { lattice, scope: scopeOf(), randomKey: () => [0] };
  const wrap = (sum: SymbolicSum): ClusterOperator => new ClusterOperator(lattice, sum);
  const unwrap = (operator: ManyBodyOperator): SymbolicSum => ClusterOperator.open(operator, lattice);
  return {
    siteCount: lattice.siteCount,
    operator: (product, coefficient = 1) =>
      wrap(numeric(productSum([{ operator: product }], context))).times(coefficient),
    terms(terms, values) {
      validate(termsSchema, terms);
      const operator = compileTerms(terms, {
        lattice,
        scope: scopeOf(values),
        seed: () => values?.seed ?? 0,
      });
      return wrap(numeric(clusterPolynomial(operator, modesOf(lattice))));
    },
    space(sector = {}) {
      validate(sectorSchema, sector);
      return new ClusterSpace(lattice, spaceOf(sector, context));
    },
    fromStruqture(json, { on } = {}) {
      const system = readStruqture(json, lattice, on);
      return {
        hamiltonian: wrap(system.terms),
        jumps: (values) => system.jumps(scopeOf(values)).map((jump) => wrap(numeric(jump))),
      };
    },
    toStruqture: (operator, { version, jumps } = {}) =>
      writeStruqture(unwrap(operator), lattice, { version, jumps: jumps?.map(unwrap) }),
  };
}

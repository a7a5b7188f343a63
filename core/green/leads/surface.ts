import { ComplexMatrix } from '../../linalg/complex-matrix.js';
import { Complex } from '../../linalg/complex.js';
import { copyOf, inverse, multiplyAdd, product } from '../../linalg/dense.js';
import { Panel } from '../../linalg/panel.js';
import { SingularEnergy } from '../contact.js';
import { surfaceFromModes, type Chain } from './modes.js';

/** Decimation loses ε / (Im ω)², so nearer to the real axis than this the modes are used. */
const DECIMATION_FROM = 1e-3;
/** A surface Green function beyond this is that of a bound state at the lead's end. */
const POLE = 1e9;

/** g = 2 / (w + √(w² − 4 |V|²)) with w = ω − ε. An energy within round-off of a band edge is on it. */
function singleBand({ onsite, hopping }: Chain, frequency: Complex, scale: number): ComplexMatrix {
  const offset = frequency.minus(new Complex(onsite.data[0]));
  const edge = new Complex(2 * hopping.get(0, 0).abs());
  const [above, below] = [offset.minus(edge), offset.plus(edge)];
  const isOnEdge = frequency.imag === 0 && Math.min(above.abs(), below.abs()) < 2e-14 * scale;
  const root = isOnEdge ? Complex.zero : above.sqrt().times(below.sqrt());
  return ComplexMatrix.identity(1, new Complex(2).over(offset.plus(root)));
}

/** López Sancho's recursion, of which each step removes every other layer. */
export function surfaceByDecimation({ onsite, hopping }: Chain, frequency: Complex): ComplexMatrix {
  const bulk = ComplexMatrix.identity(onsite.rows, frequency).plus(onsite, -1);
  const surface = copyOf(bulk);
  const subtract = (target: ComplexMatrix, left: ComplexMatrix, right: ComplexMatrix): void =>
    multiplyAdd(Panel.of(target), -1, Panel.of(left), Panel.of(right));
  let [outward, inward] = [hopping, hopping.adjoint()];
  const negligible = 1e-17 * frequency.imag * bulk.largestEntry();
  while (outward.largestEntry() * inward.largestEntry() > negligible) {
    const green = inverse(bulk);
    const [out, back] = [product(green, outward), product(green, inward)];
    subtract(surface, inward, out);
    subtract(bulk, inward, out);
    subtract(bulk, outward, back);
    [outward, inward] = [product(outward, out), product(inward, back)];
  }
  return inverse(surface);
}

/**
 * The retarded Green function on the first layer of a semi-infinite chain.
 *
 * @param scale The size of the lead's matrix elements.
 */
export function surfaceGreen(chain: Chain, frequency: Complex, scale: number): ComplexMatrix {
  let green: ComplexMatrix;
  if (chain.onsite.rows === 1) green = singleBand(chain, frequency, scale);
  else if (frequency.imag >= DECIMATION_FROM * scale) green = surfaceByDecimation(chain, frequency);
  else green = surfaceFromModes(chain, frequency, scale);
  if (frequency.imag === 0 && !(green.largestEntry() * scale < POLE)) throw new SingularEnergy();
  return green;
}

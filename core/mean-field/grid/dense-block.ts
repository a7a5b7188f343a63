import type { Eigensolver } from '../../linalg/eigensolver.js';
import { createEigensolver } from '../../linalg/hermitian.js';
import {
  forEachWithPhases,
  type Block,
  type BlockSetup,
  type Reader,
  type Request,
  type Slot,
} from './block.js';

/** Beyond this many numbers, eigenvectors are found again when they are read rather than kept. */
const MAX_KEPT_NUMBERS = 2 ** 25;
/** Occupations below this add nothing to any element. */
const EMPTY = 1e-18;

/** A block of any size, diagonalised at one k after another. */
export class DenseBlock implements Block {
  private readonly size: number;
  /** The numbers in one matrix entry: 1 in real arithmetic and 2 in complex. */
  private readonly width: number;
  private readonly solver: Eigensolver;
  /** The fixed part at each k, where it has so many slots that summing them again would cost more. */
  private readonly summed?: readonly Float64Array[];
  private readonly keptVectors?: readonly Float64Array[];
  /** The slots to add at each k: the fixed ones unless they are summed, then the varying ones. */
  private readonly positions: Int32Array;
  private readonly values: Float64Array;
  private readonly phases: readonly Float64Array[];
  private chemicalPotential = 0;

  constructor(private readonly setup: BlockSetup) {
    const { grid, charges, fixed, varying, real } = setup;
    this.size = charges.length;
    this.width = real && grid.isReal ? 1 : 2;
    this.solver = createEigensolver(this.size, this.width === 1 ? 'real' : 'complex');
    const length = this.solver.matrix.length;
    const forEachPoint = (): Float64Array[] => {
      const all = new Float64Array(grid.count * length);
      return Array.from({ length: grid.count }, (_, point) =>
        all.subarray(point * length, (point + 1) * length),
      );
    };
    if (grid.count > 1 && grid.count * length <= MAX_KEPT_NUMBERS) {
      this.keptVectors = forEachPoint();
      if (fixed.length > this.size ** 2) this.summed = this.sumFixed(forEachPoint());
    }
    const slots = this.summed ? varying : [...fixed, ...varying];
    this.positions = Int32Array.from(slots, (slot) => this.positionOf(slot));
    this.values = Float64Array.from(slots.flatMap((slot) => [slot.real, slot.imag]));
    this.phases = slots.map(({ image }) => grid.phasesOf(image));
  }

  private positionOf({ row, column }: Slot): number {
    return this.width * (row + this.size * column);
  }

  private sumFixed(matrices: Float64Array[]): Float64Array[] {
    forEachWithPhases(this.setup.fixed, this.setup.grid, (slot, phases) => {
      const position = this.positionOf(slot);
      matrices.forEach((matrix, point) => {
        matrix[position] += slot.real * phases[2 * point] - slot.imag * phases[2 * point + 1];
        if (this.width === 2)
          matrix[position + 1] += slot.real * phases[2 * point + 1] + slot.imag * phases[2 * point];
      });
    });
    return matrices;
  }

  diagonalise(fields: Float64Array, chemicalPotential: number): void {
    const { size, values, solver, keptVectors } = this;
    const { varying, grid, energies } = this.setup;
    this.chemicalPotential = chemicalPotential;
    for (let index = 0, at = values.length - 2 * varying.length; index < varying.length; index++, at += 2) {
      values[at] = varying[index].real * fields[varying[index].field];
      values[at + 1] = varying[index].imag * fields[varying[index].field + 1];
    }
    for (let point = 0; point < grid.count; point++) {
      this.solveAt(point, keptVectors !== undefined || grid.count === 1);
      for (let band = 0; band < size; band++) energies[point * size + band] = solver.values[band];
      keptVectors?.[point].set(solver.vectors);
    }
  }

  private solveAt(point: number, withVectors: boolean): void {
    const { size, width, positions, values, phases } = this;
    const { matrix } = this.solver;
    if (this.summed) matrix.set(this.summed[point]);
    else matrix.fill(0);
    for (let slot = 0; slot < positions.length; slot++) {
      const cosine = phases[slot][2 * point];
      const sine = phases[slot][2 * point + 1];
      matrix[positions[slot]] += values[2 * slot] * cosine - values[2 * slot + 1] * sine;
      if (width === 2) matrix[positions[slot] + 1] += values[2 * slot] * sine + values[2 * slot + 1] * cosine;
    }
    for (let row = 0; row < size; row++) {
      matrix[width * row * (size + 1)] -= this.chemicalPotential * this.setup.charges[row];
    }
    this.solver.solve(withVectors);
  }

  private vectorsAt(point: number): Float64Array {
    if (this.keptVectors) return this.keptVectors[point];
    if (this.setup.grid.count > 1) this.solveAt(point, true);
    return this.solver.vectors;
  }

  reader(requests: readonly Request[]): Reader {
    const { grid } = this.setup;
    // Requests that differ only in their image share one sum over the bands.
    const pairIndices = new Map<number, number>();
    const pairOf = Int32Array.from(requests, ({ row, column }) => {
      const key = row * this.size + column;
      if (!pairIndices.has(key)) pairIndices.set(key, pairIndices.size);
      return pairIndices.get(key)!;
    });
    const rows = Int32Array.from(pairIndices.keys(), (key) => this.width * Math.floor(key / this.size));
    const columns = Int32Array.from(pairIndices.keys(), (key) => this.width * (key % this.size));
    const sums = new Float64Array(2 * pairIndices.size);
    const phases = requests.map(({ image }) => grid.phasesOf(image));
    return (density) => {
      for (let point = 0; point < grid.count; point++) {
        this.sumOverBands(point, rows, columns, sums);
        for (let index = 0; index < requests.length; index++) {
          const { sign, target } = requests[index];
          const cosine = (sign * phases[index][2 * point]) / grid.total;
          const sine = (sign * phases[index][2 * point + 1]) / grid.total;
          const pair = 2 * pairOf[index];
          density[target] += sums[pair] * cosine - sums[pair + 1] * sine;
          density[target + 1] += sums[pair] * sine + sums[pair + 1] * cosine;
        }
      }
    };
  }

  /** Σ_n f_n U*_{row,n} U_{column,n} */
  private sumOverBands(point: number, rows: Int32Array, columns: Int32Array, sums: Float64Array): void {
    const { size, width } = this;
    const vectors = this.vectorsAt(point);
    for (let at = 0; at < sums.length; at++) sums[at] = 0;
    for (let band = 0; band < size; band++) {
      const occupation = this.setup.occupations[point * size + band];
      if (occupation < EMPTY) break;
      const start = width * size * band;
      for (let pair = 0; pair < rows.length; pair++) {
        const left = start + rows[pair];
        const right = start + columns[pair];
        if (width === 1) sums[2 * pair] += occupation * vectors[left] * vectors[right];
        else {
          sums[2 * pair] +=
            occupation * (vectors[left] * vectors[right] + vectors[left + 1] * vectors[right + 1]);
          sums[2 * pair + 1] +=
            occupation * (vectors[left] * vectors[right + 1] - vectors[left + 1] * vectors[right]);
        }
      }
    }
  }
}

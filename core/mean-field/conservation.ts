import { canonical, collect } from '../model/algebra.js';
import type { Entries, Operator } from '../model/operator.js';

function entriesConserve(entries: Entries, change: (row: number, column: number) => number): boolean {
  const sizes = entries.real.map((real, at) => Math.abs(real) + Math.abs(entries.imag[at]));
  const roundOff = 1e-15 * sizes.reduce((largest, size) => Math.max(largest, size), 0);
  return sizes.every((size, at) => size <= roundOff || change(entries.rows[at], entries.columns[at]) === 0);
}

/** Whether a fermion operator commutes with Σ_a charge(a) n_a. */
export function conserves(operator: Operator, charge: (mode: number) => number): boolean {
  const changing = operator.products.filter(
    ({ factors }) =>
      factors.reduce((sum, { kind, mode }) => sum + (kind === 'cdag' ? 1 : -1) * charge(mode), 0) !== 0,
  );
  return (
    entriesConserve(operator.hopping, (row, column) => charge(row) - charge(column)) &&
    entriesConserve(operator.pairing, (row, column) => charge(row) + charge(column)) &&
    collect(canonical(changing)).length === 0
  );
}

import { InputError } from './errors.js';

/** Each of these returns the value of the option `key`, or refuses it under that key. NaN never passes. */

export function positive(key: string, value: number): number {
  if (value > 0 && value < Infinity) return value;
  throw new InputError(`\`${key}\` must be positive, not ${value}.`, [key]);
}

export function nonNegative(key: string, value: number): number {
  if (value >= 0 && value < Infinity) return value;
  throw new InputError(`\`${key}\` must be zero or positive, not ${value}.`, [key]);
}

export function wholeNumber(key: string, value: number, least: number, most = Infinity): number {
  if (Number.isInteger(value) && value >= least && value <= most) return value;
  const range = most === Infinity ? `of at least ${least}` : `from ${least} to ${most}`;
  throw new InputError(`\`${key}\` must be a whole number ${range}, not ${value}.`, [key]);
}

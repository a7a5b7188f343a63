import { InputError } from '../errors.js';
import { nonNegative, positive, wholeNumber } from '../require.js';

export interface BathFitOptions {
  /** How many damped modes are fitted. */
  readonly modes: number;
  /** Only the samples from the first frequency to the second count. */
  readonly window?: readonly number[];
  /**
   * The lowest and the highest frequency of a mode.
   * @default the window, and half its width on either side
   */
  readonly bounds?: readonly number[];
  /** Fixes the broadenings up to one fitted prefactor. */
  readonly broadeningRatios?: readonly number[];
  /**
   * A constant on the diagonal, or `true` to fit one for each coupling.
   * @default 0
   */
  readonly background?: number | boolean;
  /**
   * Adds this many times the mean broadening to the background, as noise of the system's own qubits does.
   * @default 0
   */
  readonly backgroundRatio?: number;
  /**
   * How many random starts follow the first while the error exceeds `maxError`.
   * @default 5
   */
  readonly retries?: number;
  /** @default 0.05 */
  readonly maxError?: number;
  /** @default 0 */
  readonly seed?: number;
}

export const DEFAULT_RETRIES = 5;
export const DEFAULT_MAX_ERROR = 0.05;
const MAX_MODES = 200;

export function requireInterval(key: string, ends: readonly number[]): void {
  if (ends.length === 2 && ends[0] < ends[1]) return;
  throw new InputError(`\`${key}\` must be [lowest, highest], not [${ends.join(', ')}].`, [key]);
}

export function checkFitOptions(options: BathFitOptions): void {
  const { modes, window, bounds, broadeningRatios, background } = options;
  wholeNumber('modes', modes, 1, MAX_MODES);
  wholeNumber('retries', options.retries ?? DEFAULT_RETRIES, 0);
  nonNegative('maxError', options.maxError ?? DEFAULT_MAX_ERROR);
  nonNegative('backgroundRatio', options.backgroundRatio ?? 0);
  if (typeof background === 'number') nonNegative('background', background);
  if (window) requireInterval('window', window);
  if (bounds) requireInterval('bounds', bounds);
  for (const ratio of broadeningRatios ?? []) positive('broadeningRatios', ratio);
  if (broadeningRatios && broadeningRatios.length !== modes) {
    throw new InputError(`Give one ratio for each of the ${modes} modes.`, ['broadeningRatios']);
  }
}

import { distance } from 'fastest-levenshtein';

/** The keys that lead to a value in a definition, such as `['model', 2, 'hopping']`. */
export type KeyPath = readonly (string | number)[];

/** The input cannot mean anything; the message says why, and `path` says where. */
export class InputError extends Error {
  override readonly name = 'InputError';
  path: KeyPath;

  constructor(message: string, path: KeyPath = []) {
    super(message);
    this.path = path;
  }
}

/** Sound input gave no usable number at one point, as `1 / a` does at a = 0. Only that point fails. */
export class NumericalError extends Error {
  override readonly name = 'NumericalError';
}

/** Runs `action`, and places any `InputError` from it under `path`. */
export function atPath<Result>(path: KeyPath, action: () => Result): Result {
  try {
    return action();
  } catch (error) {
    if (error instanceof InputError) error.path = [...path, ...error.path];
    throw error;
  }
}

/** ` Did you mean "x"?` for the candidate that `word` most likely misspells, or an empty string. */
export function suggest(word: string, candidates: Iterable<string>): string {
  let best: string | undefined;
  let bestDistance = Math.max(1, Math.round(word.length / 3)) + 1;
  for (const candidate of candidates) {
    const edits = distance(word.toLowerCase(), candidate.toLowerCase());
    if (edits < bestDistance && edits < word.length) [best, bestDistance] = [candidate, edits];
  }
  return best === undefined ? '' : ` Did you mean "${best}"?`;
}

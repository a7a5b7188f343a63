import { InputError } from '../errors.js';

/** An operator of the system to which a bath couples: a Pauli string, or c†_i c_j. */
export type Coupling =
  | { readonly paulis: readonly (readonly [site: number, axis: 'X' | 'Y' | 'Z'])[] }
  | { readonly pair: readonly [created: number, annihilated: number] };

/** Reads `0X`, `0Z1Z` and `c0a1` as struqture does. A bare `X`, `Y` or `Z` acts on spin 0. */
function parseCoupling(label: string): Coupling {
  const pair = /^c(\d+)a(\d+)$/.exec(label);
  if (pair) return { pair: [Number(pair[1]), Number(pair[2])] };
  const paulis = [...label.matchAll(/(\d*)([XYZ])/g)]
    .map(([, site, axis]) => [Number(site), axis as 'X' | 'Y' | 'Z'] as const)
    .sort(([first], [second]) => first - second);
  if (/^([XYZ]|(\d+[XYZ])+)$/.test(label) && new Set(paulis.map(([site]) => site)).size === paulis.length)
    return { paulis };
  throw new InputError(
    `The coupling "${label}" is neither a Pauli string such as 0X or 0Z1Z, nor a fermion pair such as c0a1.`,
    ['couplings'],
  );
}

export function parseCouplings(labels: readonly string[]): Coupling[] {
  const couplings = labels.map(parseCoupling);
  const keys = couplings.map((coupling) => JSON.stringify(coupling));
  const repeated = labels.find((_, at) => keys.indexOf(keys[at]) !== at);
  if (repeated !== undefined)
    throw new InputError(`The coupling "${repeated}" is listed twice.`, ['couplings']);
  return couplings;
}

/** For each coupling, the index of its adjoint, through which a warm bath gives energy back. */
export function adjointsOf(labels: readonly string[]): number[] {
  const couplings = parseCouplings(labels);
  return couplings.map((coupling, at) => {
    if ('paulis' in coupling) return at;
    const [created, annihilated] = coupling.pair;
    const adjoint = couplings.findIndex(
      (other) => 'pair' in other && other.pair[0] === annihilated && other.pair[1] === created,
    );
    if (adjoint >= 0) return adjoint;
    throw new InputError(
      `This bath also acts through the adjoint of ${labels[at]}. List c${annihilated}a${created} too.`,
      ['couplings'],
    );
  });
}

import { InputError } from '../../core/errors.js';
import type { Scope } from '../../core/expression/expression.js';
import { Parameters } from '../../sweeps/parameters.js';
import { axisSchema, type Definition } from '../../sweeps/schema.js';
import type { Column } from '../../sweeps/solver.js';
import { axisList } from '../../sweeps/space/axis.js';
import type { FrozenSweep } from '../../sweeps/sweep.js';
import { isList, type Abscissa } from './figures/dataset.js';

type Mapping = Readonly<Record<string, unknown>>;

/** The keys that make a column a list with an entry for each of their values, and what one is called. */
const LIST_KEYS: Readonly<Record<string, string>> = {
  times: 'time',
  energies: 'energy',
  energy: 'energy',
  omega: 'ω',
  frequencies: 'frequency',
  temperatures: 'temperature',
};

const asMapping = (value: unknown): Mapping => (typeof value === 'object' ? { ...value } : {});

function listedValues(options: Mapping, scope: Scope): Abscissa | undefined {
  for (const [key, label] of Object.entries(LIST_KEYS)) {
    const { data: form } = axisSchema.safeParse(options[key]);
    if (form) return { label, values: axisList(form, scope) };
  }
  return undefined;
}

/** What the entries of each list column stand against, where that is the same at every point. */
export function abscissasOf(
  { definition }: FrozenSweep,
  columns: readonly Column[],
): Record<string, Abscissa> {
  const { fixed } = new Parameters((definition as Definition).parameters);
  const measures = new Map(Object.entries(asMapping(definition.measure)));
  const abscissaOf = (name: string): Abscissa | undefined => {
    if (!measures.has(name)) return undefined;
    const options = asMapping(Object.values(asMapping(measures.get(name)))[0]);
    try {
      return listedValues(options, fixed) ?? listedValues(asMapping(definition.solver), fixed);
    } catch (error) {
      if (error instanceof InputError) return undefined; // it reads an axis
      throw error;
    }
  };
  return Object.fromEntries(
    columns.filter(isList).flatMap(({ name }) => {
      const abscissa = abscissaOf(name);
      return abscissa ? [[name, abscissa]] : [];
    }),
  );
}

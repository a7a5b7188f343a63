import { z } from 'zod';
import { atPath } from '../../../../core/errors.js';
import type { Scope } from '../../../../core/expression/expression.js';
import type { Device } from '../../../../core/green/device.js';
import { StatePairs } from '../../../../core/green/elements.js';
import type { Workload } from '../../../../core/green/methods/cost.js';
import type { Conditions, Method } from '../../../../core/green/methods/method.js';
import type { Cell, Column } from '../../../solver.js';
import { andreev, conductance, criticalCurrent, josephson, transmission } from './contacts.js';
import { bondCurrent, bondCurrents } from './currents.js';
import { charge, densityMatrix, expect } from './equilibrium.js';
import type { Measure, MeasureKind, Setting } from './measure.js';
import { greenFunction, ldos } from './spectral.js';

/** Each kind of measure, by the key that marks it. */
const MEASURE_KINDS = {
  expect,
  densityMatrix,
  charge,
  greenFunction,
  ldos,
  bondCurrent,
  bondCurrents,
  transmission,
  andreev,
  conductance,
  josephson,
  criticalCurrent,
};

type Key = keyof typeof MEASURE_KINDS;
export type MeasureSpec = {
  [Name in Key]: Record<Name, z.infer<(typeof MEASURE_KINDS)[Name]['schema']>>;
}[Key];

const kinds: Readonly<Record<string, MeasureKind<unknown>>> = MEASURE_KINDS;

export const measureSchema = z.union(
  Object.entries(kinds).map(([key, { schema }]) => z.strictObject({ [key]: schema })),
) as z.ZodType as z.ZodType<MeasureSpec, MeasureSpec>;

export interface PreparedMeasures {
  readonly demand: Pick<Workload, 'densityColumns' | 'greens' | 'eliminations'>;
  /** The cells by name, and the largest error that was estimated for any. */
  read(method: Method, conditions: Conditions): { cells: Record<string, Cell>; error: number };
}

/** All the columns under `measure`. */
export class Measures {
  readonly columns: readonly Column[];
  private readonly entries: readonly { name: string; path: string[]; measure: Measure }[];

  constructor(specs: Readonly<Record<string, MeasureSpec>>, setting: Setting) {
    this.entries = Object.entries(specs).map(([name, spec]) => {
      const [key, options] = Object.entries<unknown>(spec)[0];
      const path = ['measure', name, key];
      return { name, path, measure: atPath(path, () => kinds[key].create(options, setting)) };
    });
    this.columns = this.entries.map(({ name, measure }) => ({ name, type: measure.type }));
  }

  prepare(device: Device, scope: Scope): PreparedMeasures {
    const prepared = this.entries.map(({ path, measure }) =>
      atPath(path, () => measure.prepare(device, scope)),
    );
    const pairs = StatePairs.ofElements(
      device.basis,
      prepared.flatMap(({ elements = [] }) => elements),
    );
    return {
      demand: {
        densityColumns: pairs.columnCount,
        greens: prepared.flatMap(({ green }) => green ?? []),
        eliminations: prepared.reduce((sum, { eliminations = 0 }) => sum + eliminations, 0),
      },
      read: (method, conditions) => {
        const found = pairs.rows.length > 0 ? method.density(pairs, conditions) : undefined;
        const all = pairs.expand(found?.values ?? new Float64Array(0));
        let [error, end] = [found?.error ?? 0, 0];
        const report = (estimate: number): void => void (error = Math.max(error, estimate));
        const cells = prepared.map((measure, index): [string, Cell] => {
          const density = all.subarray(end, (end += 2 * (measure.elements?.length ?? 0)));
          return [this.entries[index].name, measure.read({ method, conditions, density, report })];
        });
        return { cells: Object.fromEntries(cells), error };
      },
    };
  }
}

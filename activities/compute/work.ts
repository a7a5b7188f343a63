import { openSweep } from '../../sweeps/open.js';
import type { Sweep } from '../../sweeps/sweep.js';
import type { Assignment } from './messages.js';

/** The lines of one round, numbered from 0, and how their points are solved. */
export type Work = Pick<Sweep, 'axes' | 'columns' | 'line' | 'axisValues' | 'solve' | 'fail'>;

export async function openWork({ sweep: frozen, round: { task } }: Assignment): Promise<Work> {
  const sweep = await openSweep(frozen);
  if (JSON.stringify(sweep.columns) !== JSON.stringify(frozen.columns)) {
    throw new Error('This version of fieldsweep gives the sweep other columns than the one that began it.');
  }
  switch (task.kind) {
    case 'sweep':
      return sweep;
    case 'retry':
      return {
        ...sweep,
        line: (index) => sweep.line(task.lines[index]),
        solve: (point, context) => sweep.solve(point, { ...context, maxIterations: task.maxIterations }),
      };
  }
}

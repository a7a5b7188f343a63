import { openSweep } from '../../sweeps/open.js';
import type { Plugins } from '../../sweeps/plugins/plugins.js';
import type { Column } from '../../sweeps/solver.js';
import type { PointResult, Sweep } from '../../sweeps/sweep.js';
import { VERSION } from '../version.js';
import type { Assignment } from './messages.js';

/** The lines of one round, numbered from 0, and how their points are solved. */
export type Work = Pick<Sweep, 'axes' | 'columns' | 'line' | 'axisValues' | 'solve' | 'fail'>;

/** A later version may have more columns. A run keeps those that it began with. */
function withColumns(sweep: Sweep, columns: readonly Column[]): Sweep {
  const places = columns.map(({ name, type }) => {
    const place = sweep.columns.findIndex((column) => column.name === name && column.type === type);
    if (place >= 0) return place;
    throw new Error(`Version ${VERSION} of fieldsweep does not know the run's column "${name}". Upgrade it.`);
  });
  if (sweep.columns.every((_, at) => places[at] === at)) return sweep;
  const select = (result: PointResult): PointResult => ({
    ...result,
    cells: places.map((at) => result.cells[at]),
  });
  return {
    ...sweep,
    columns,
    solve: (point, context) => select(sweep.solve(point, context)),
    fail: (point, reason) => select(sweep.fail(point, reason)),
  };
}

export async function openWork(
  { sweep: stored, round: { task } }: Assignment,
  plugins: Plugins,
): Promise<Work> {
  const sweep = withColumns(await openSweep(stored, plugins), stored.columns);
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

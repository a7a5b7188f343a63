import { depthOf, isGate, type Circuit } from '../../../core/circuit/circuit.js';
import { effectiveNoise } from '../../../core/circuit/noise.js';
import { MAX_QUBITS, onQubits, type PauliSum } from '../../../core/circuit/pauli.js';
import { toOpenQasm } from '../../../core/circuit/qasm.js';
import { repeated, trotterStep } from '../../../core/circuit/trotter.js';
import { atPath, InputError } from '../../../core/errors.js';
import type { Scope } from '../../../core/expression/expression.js';
import type { Lattice } from '../../../core/lattice/lattice.js';
import { modesOf, type Mode } from '../../../core/many-body/modes.js';
import { nonNegative } from '../../../core/require.js';
import { Keys } from '../../keys.js';
import { requireWithin } from '../../limits.js';
import type { ClusterModel } from '../../many-body/cluster-model.js';
import { cached } from '../../model/cached.js';
import type { System } from '../../model/system.js';
import type { Cell, Column } from '../../solver.js';
import { placeOnDevice, unroutedGates, type Placement } from './device.js';
import type { TrotterSections } from './schema.js';

type TrotterKeys = TrotterSections['solver'];

/** The circuit of one point. */
export interface Compiled {
  readonly hamiltonian: PauliSum;
  readonly step: Circuit;
  readonly steps: number;
  readonly time: number;
  readonly placement?: Placement;
}

const MAX_GATES = 1e9;

function qubitModes(lattice: Lattice): Mode[] {
  requireWithin(lattice.modeCount, MAX_QUBITS, 'qubits');
  const modes = modesOf(lattice);
  const large = modes.findIndex(({ levels }) => levels !== 2);
  if (large < 0) return modes;
  const site = lattice.describeSite(lattice.modeSites()[large]);
  throw new InputError(
    `A qubit holds a spin ½, a fermion or one boson, and ${site} has ${modes[large].levels} levels.`,
  );
}

export function compiler(
  solver: TrotterKeys,
  system: System,
  model: ClusterModel,
): (scope: Scope) => Compiled {
  const { device } = solver;
  const hamiltonianAt = cached((scope) => {
    const lattice = system.lattice(scope);
    const modes = atPath(['lattice'], () => qubitModes(lattice));
    return onQubits(
      model.polynomial(scope),
      modes.map(({ statistics }) => statistics === 'fermion'),
    );
  });
  const placementAt = cached(
    (scope) => device && atPath(['solver', 'device'], () => placeOnDevice(device, system.selection(scope))),
  );
  return (scope) => {
    const [hamiltonian, placement] = [hamiltonianAt(scope), placementAt(scope)];
    const qubits = system.lattice(scope).modeCount;
    return atPath(['solver'], () => {
      const keys = new Keys(solver, scope);
      const [time, steps] = [nonNegative('time', keys.real('time')), keys.integer('steps') ?? 1];
      const step = trotterStep(hamiltonian, { time, steps, order: keys.integer('order'), qubits });
      atPath(['steps'], () => requireWithin(steps * step.operations.length, MAX_GATES, 'gates'));
      if (solver.qasm !== undefined) repeated(step, steps);
      return { hamiltonian, step, steps, time, placement };
    });
  };
}

export function circuitColumns({ qasm, device }: TrotterKeys): Column[] {
  const when = (given: unknown, ...columns: Column[]): Column[] => (given === undefined ? [] : columns);
  return [
    { name: 'qubits', type: 'integer' },
    { name: 'gate_count', type: 'integer' },
    { name: 'two_qubit_gates', type: 'integer' },
    { name: 'depth', type: 'integer' },
    ...when(qasm, { name: 'qasm', type: 'text' }),
    ...when(device, { name: 'step_duration', type: 'number' }, { name: 'broadenings', type: 'list' }),
    ...when(
      device?.edges,
      { name: 'system_qubits', type: 'list' },
      { name: 'bath_qubits', type: 'table' },
      { name: 'unrouted_gates', type: 'integer' },
    ),
  ];
}

function deviceCells({ step, steps, time }: Compiled, placement: Placement): Record<string, Cell> {
  // Noise per unit of simulated time has no value when no time is simulated.
  const noise =
    time > 0
      ? effectiveNoise({ ...step, qubits: placement.qubits }, time / steps, placement.device)
      : undefined;
  return {
    step_duration: noise?.duration ?? null,
    broadenings: noise?.broadenings ?? null,
    system_qubits: placement.chain?.system ?? null,
    bath_qubits: placement.chain?.baths ?? null,
    unrouted_gates: steps * unroutedGates(step, placement),
  };
}

export function circuitCells(compiled: Compiled, { qasm }: TrotterKeys): Record<string, Cell> {
  const { step, steps, placement } = compiled;
  const gates = step.operations.filter(isGate);
  return {
    qubits: step.qubits,
    gate_count: steps * gates.length,
    two_qubit_gates: steps * gates.filter(({ qubits }) => qubits.length === 2).length,
    depth: depthOf(step, steps),
    qasm: qasm === undefined ? null : toOpenQasm(repeated(step, steps), qasm),
    ...(placement && deviceCells(compiled, placement)),
  };
}

import { InputError, suggest } from '../errors.js';
import { largest } from '../numerics/lists.js';
import { wholeNumber } from '../require.js';

/** On each qubit of a gate, the Pauli matrix with which it commutes there, or `?` if there is none. */
export const GATE_AXES = {
  gphase: '',
  h: '?',
  x: 'X',
  y: 'Y',
  z: 'Z',
  s: 'Z',
  sdg: 'Z',
  t: 'Z',
  tdg: 'Z',
  rx: 'X',
  ry: 'Y',
  rz: 'Z',
  cx: 'ZX',
  cz: 'ZZ',
  swap: '??',
  measure: 'Z',
  reset: '?',
  barrier: undefined,
} as const;

export type GateName = keyof typeof GATE_AXES;

/** One instruction, named as in OpenQASM 3. `rx` is exp(−i angle X / 2), and the control of `cx` comes first. */
export interface Operation {
  readonly gate: GateName;
  readonly qubits: readonly number[];
  /** Of `rx`, `ry`, `rz` and `gphase`. */
  readonly angle?: number;
  /** Where `measure` writes. */
  readonly into?: { readonly register: string; readonly bit: number };
  /** Runs it only if the register holds the value. */
  readonly when?: { readonly register: string; readonly value: number };
}

export interface Circuit {
  readonly qubits: number;
  /** The number of bits of each classical register. */
  readonly registers?: Readonly<Record<string, number>>;
  readonly operations: readonly Operation[];
}

export type Wires = Omit<Circuit, 'operations'>;

export const takesAngle = (gate: GateName): boolean => ['gphase', 'rx', 'ry', 'rz'].includes(gate);

/** Whether a device spends time on it. */
export const isGate = ({ gate }: Operation): boolean => gate !== 'gphase' && gate !== 'barrier';

export function checkWires({ qubits, registers = {} }: Wires): void {
  wholeNumber('qubits', qubits, 1);
  for (const [name, bits] of Object.entries(registers)) {
    if (!/^[a-z]\w*$/.test(name)) {
      throw new InputError(`The name of a register is a word that starts in lower case, unlike "${name}".`);
    }
    wholeNumber(name, bits, 1, 1024);
  }
}

export function bitsOf({ registers = {} }: Wires, register: string): number {
  if (Object.hasOwn(registers, register)) return registers[register];
  throw new InputError(`There is no register "${register}".${suggest(register, Object.keys(registers))}`);
}

export function checkOperation({ gate, qubits, angle, into, when }: Operation, wires: Wires): void {
  if (!Object.hasOwn(GATE_AXES, gate)) {
    throw new InputError(`Unknown gate "${gate}". There are ${Object.keys(GATE_AXES).join(', ')}.`);
  }
  const count = GATE_AXES[gate]?.length ?? Math.max(1, qubits.length);
  if (qubits.length !== count || new Set(qubits).size !== count) {
    throw new InputError(`${gate} acts on ${count} different qubits, not on [${qubits.join(', ')}].`);
  }
  for (const qubit of qubits) wholeNumber('qubits', qubit, 0, wires.qubits - 1);
  if (takesAngle(gate) ? !Number.isFinite(angle) : angle !== undefined) {
    throw new InputError(`${gate} takes ${takesAngle(gate) ? 'a finite' : 'no'} angle.`);
  }
  if ((gate === 'measure') !== (into !== undefined))
    throw new InputError('`into` goes with `measure`, and only with it.');
  if (into) wholeNumber('bit', into.bit, 0, bitsOf(wires, into.register) - 1);
  if (when) wholeNumber('value', when.value, 0, 2 ** bitsOf(wires, when.register) - 1);
  if (when && gate === 'barrier') throw new InputError('A barrier has no condition.');
}

export function checkCircuit(circuit: Circuit): void {
  checkWires(circuit);
  for (const operation of circuit.operations) checkOperation(operation, circuit);
}

/** Whether the order of two operations cannot matter. It may say no of some that do commute. */
export function commute(first: Operation, second: Operation): boolean {
  const disturbs = ({ into }: Operation, other: Operation): boolean =>
    into !== undefined &&
    (into.register === other.when?.register ||
      (into.register === other.into?.register && into.bit === other.into.bit));
  if (disturbs(first, second) || disturbs(second, first)) return false;
  if (first.gate === second.gate && first.qubits.join() === second.qubits.join() && !first.into) return true;
  return first.qubits.every((qubit, at) => {
    const place = second.qubits.indexOf(qubit);
    const axis = GATE_AXES[first.gate]?.[at] ?? '?';
    return place < 0 || (axis !== '?' && axis === GATE_AXES[second.gate]?.[place]);
  });
}

/** The most gates on any path along the qubits, when the operations are repeated. */
export function depthOf({ qubits, operations }: Circuit, repeats = 1): number {
  const depths = new Float64Array(qubits);
  const gates = operations.filter(isGate);
  for (let repeat = 0; repeat < repeats; repeat++) {
    for (const {
      qubits: [first, second = first],
    } of gates) {
      depths[first] = depths[second] = Math.max(depths[first], depths[second]) + 1;
    }
  }
  return largest(depths);
}

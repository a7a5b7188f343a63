import { InputError } from '../errors.js';
import { checkCircuit, GATE_AXES, type Circuit, type Operation } from './circuit.js';

/** The words that either version, its standard gates or the qubit register has taken. */
const TAKEN = new Set([
  ...Object.keys(GATE_AXES),
  ...`q p u u1 u2 u3 id sx cy ch cp cu cu1 cu3 crx cry crz ccx cswap phase cphase include def defcal cal gate
    extern box let break continue if else end return for while in switch case default input output const
    readonly mutable qreg qubit creg bool bit int uint float angle complex array void duration stretch inv pow
    ctrl negctrl delay true false im pi tau euler opaque sin cos tan exp ln sqrt pragma durationof`.split(
    /\s+/,
  ),
]);

/** OpenQASM 2 wants a decimal point before an exponent. */
const real = (value: number): string => String(value).replace(/^(-?\d)e/, '$1.0e');

function statementsOf({ gate, qubits, angle, into }: Operation, version: 2 | 3): string[] {
  const targets = qubits.map((qubit) => `q[${qubit}]`);
  if (into) {
    const bit = `${into.register}[${into.bit}]`;
    return [version === 3 ? `${bit} = measure ${targets[0]};` : `measure ${targets[0]} -> ${bit};`];
  }
  if (version === 2 && gate === 'gphase') return [];
  if (version === 2 && gate === 'swap') {
    return [targets, targets.toReversed(), targets].map((pair) => `cx ${pair.join(', ')};`);
  }
  return [`${`${gate}${angle === undefined ? '' : `(${real(angle)})`} ${targets.join(', ')}`.trim()};`];
}

/** The circuit in OpenQASM 3, or in version 2, which has no global phase. Its qubits are the register `q`. */
export function toOpenQasm(circuit: Circuit, version: 2 | 3 = 3): string {
  checkCircuit(circuit);
  const registers = Object.entries(circuit.registers ?? {});
  const taken = registers.find(([name]) => TAKEN.has(name));
  if (taken)
    throw new InputError(`OpenQASM has its own use for the name "${taken[0]}". Rename that register.`);
  const header =
    version === 3
      ? ['OPENQASM 3.0;', 'include "stdgates.inc";', `qubit[${circuit.qubits}] q;`]
      : ['OPENQASM 2.0;', 'include "qelib1.inc";', `qreg q[${circuit.qubits}];`];
  const lines = [
    ...header,
    ...registers.map(([name, bits]) => (version === 3 ? `bit[${bits}] ${name};` : `creg ${name}[${bits}];`)),
    ...circuit.operations.flatMap((operation) => {
      const { when } = operation;
      const condition = when ? `if (${when.register} == ${when.value}) ` : '';
      return statementsOf(operation, version).map((statement) => condition + statement);
    }),
  ];
  return `${lines.join('\n')}\n`;
}

type Units = readonly (readonly [name: string, size: number])[];

export const TIME_UNITS: Units = Object.entries({ µs: 1e-6, ms: 1e-3, s: 1, min: 60, h: 3600, days: 86_400 });
export const MEMORY_UNITS: Units = Object.entries({ kB: 1e3, MB: 1e6, GB: 1e9, TB: 1e12 });

/** Two significant digits, in the largest unit that fits. */
export function inUnits(value: number, units: Units): string {
  const [name, size] = units.findLast(([, each]) => each <= value) ?? units[0];
  return `${(value / size).toLocaleString('en-US', { maximumSignificantDigits: 2 })} ${name}`;
}

/** Lines of label and value, with the values aligned. */
export function labelled(lines: readonly (readonly [label: string, value: string])[]): string {
  const width = Math.max(...lines.map(([label]) => label.length));
  return lines.map(([label, value]) => `${label.padEnd(width)}  ${value}`).join('\n');
}

import { solve } from '../../dist/index.js';

/** Solves one point in this process, checks its ground energy, and prints the time and the peak memory. */
export async function measureGroundState(definition, expected) {
  const before = process.cpuUsage();
  const [{ status, error, levels, dimension, seconds }] = await solve(definition);
  const { user, system } = process.cpuUsage(before);
  if (status !== 'ok') throw new Error(error);
  if (Math.abs(levels[0] - expected) > 1e-8) throw new Error(`The energy is ${levels[0]}, not ${expected}.`);
  const megabytes = (process.resourceUsage().maxRSS * 1024) / 1e6;
  console.log(
    `${definition.name}: ${dimension.toLocaleString('en-US')} states, E = ${levels[0].toFixed(9)}, ` +
      `${((user + system) / 1e6).toFixed(2)} s of CPU (${seconds.toFixed(2)} s elapsed), peak memory ${megabytes.toFixed(0)} MB`,
  );
}

// The density matrix of a million sites by Chebyshev moments. Run after `npm run build`.
import { solve } from '../../dist/index.js';
import { cpuSeconds } from './timing.mjs';

const [side, mu, temperature] = [1000, -1, 0.05];

const { rows, seconds } = await cpuSeconds(() =>
  solve({
    name: 'million-sites',
    lattice: { preset: 'square', size: [side, side] },
    model: [{ hopping: -1, neighbor: 1 }],
    solver: { kind: 'green', mu, temperature },
    measure: { electrons: { charge: { at: [0, 0] } } },
  }),
);

let exact = 0;
const band = Array.from({ length: side }, (_, index) => -2 * Math.cos((2 * Math.PI * index) / side));
for (const first of band) {
  for (const second of band) exact += 2 / side ** 2 / (1 + Math.exp((first + second - mu) / temperature));
}
const [{ method, electrons }] = rows;
console.log(`${side ** 2} sites with spin, by ${method}: ${seconds.toFixed(1)} s of CPU time`);
console.log(`peak memory: ${Math.round(process.resourceUsage().maxRSS / 1000)} MB`);
console.log(
  `electrons on a site: ${electrons}, off the sum over k by ${Math.abs(electrons - exact).toExponential(1)}`,
);

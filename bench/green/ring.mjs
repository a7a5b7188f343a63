// The current-phase curve of a ring of 2,884 sites between two superconductors. Run after `npm run build`.
import { solve } from '../../dist/index.js';
import { cpuSeconds } from './timing.mjs';

const ring = (phi) => ({
  name: 'ring',
  sweep: { phi },
  lattice: {
    preset: 'square',
    region: '(x^2 + y^2 > 1600.5 and x^2 + y^2 < 2500.5) or (abs(abs(x) - 50) < 2.5 and abs(y) < 5.5)',
  },
  model: [{ hopping: -1, neighbor: 1 }],
  leads: {
    left: { attach: 'x == -52', bcs: { gap: 0.2, rate: 1 }, phase: 'phi' },
    right: { attach: 'x == 52', bcs: { gap: 0.2, rate: 1 } },
  },
  solver: { kind: 'green' },
  measure: { current: { josephson: 'left' } },
});

const wholeCurve = () => cpuSeconds(() => solve(ring({ from: 'pi / 50', to: 'pi', points: 50 })));
const cold = await wholeCurve();
const curve = await wholeCurve();
const single = await cpuSeconds(() => solve(ring(['pi / 2'])));
console.log(`50 phases, from a cold start: ${cold.seconds.toFixed(2)} s of CPU time`);
console.log(
  `warm: ${curve.seconds.toFixed(2)} s, and one phase ${single.seconds.toFixed(2)} s; ratio ${(curve.seconds / single.seconds).toFixed(2)}`,
);
console.log(`current at pi / 2: ${single.rows[0].current}`);

// Ten times the k-points of `dense-grid`, with the default search.
import { measureOurs } from './one-core.mjs';
import { atMost, shortly } from './ratios.mjs';

const [few, many] = [
  [100, 100],
  [400, 250],
].map((kgrid) => measureOurs({ workload: 'dense-grid', column: 'moment', solver: { kgrid } }).seconds);
console.log(`10,000 k-points: ${shortly(few)} s; 100,000: ${shortly(many)} s, ${atMost(many / few, 11)}`);

// The ground state of the Heisenberg ring of 24 spins. After `npm run build`: node bench/exact/heisenberg-24.mjs
import { measureGroundState } from './ground-state.mjs';

const QUSPIN_ENERGY = -10.670014517;

await measureGroundState(
  {
    name: 'heisenberg-24',
    lattice: { preset: 'chain', size: [24], particles: 'spin' },
    model: [{ exchange: 1, neighbor: 1 }],
    solver: { kind: 'exact', sector: { sz: 0 } },
  },
  QUSPIN_ENERGY,
);

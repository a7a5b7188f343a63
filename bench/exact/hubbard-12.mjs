// The ground state of the half-filled Hubbard ring of 12 sites. After `npm run build`: node bench/exact/hubbard-12.mjs
import { measureGroundState } from './ground-state.mjs';

const QUSPIN_ENERGY = -6.920353562;

await measureGroundState(
  {
    name: 'hubbard-12',
    lattice: { preset: 'chain', size: [12] },
    model: [{ hopping: -1, neighbor: 1 }, { hubbard: 4 }],
    solver: { kind: 'exact', sector: { particles: 12, sz: 0 } },
  },
  QUSPIN_ENERGY,
);

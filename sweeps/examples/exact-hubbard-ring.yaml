# A six-site Hubbard ring, exactly: E = −3.6687 (6 × `energy`) at U = 4. The mean field in the comment gives −2.8363.
name: exact-hubbard-ring
sweep:
  U: { from: 0, to: 8, step: 1 }
lattice: { preset: chain, size: [6] }
model:
  - { hopping: -1, neighbor: 1 }
  - { hubbard: U }
solver: { kind: exact, sector: { particles: 6 } }
# solver: { kind: mean-field, kgrid: 1, electrons: 6 }
measure:
  double_occupancy: { expect: [{ hubbard: 1 }] }
  spin_correlation: { expect: [{ exchange: 1, neighbor: 1 }] }

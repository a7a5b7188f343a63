# The lowest triplet of the Heisenberg ring at each momentum lies near the spinon edge (π/2) |sin k|.
name: spinon-dispersion
sweep:
  m: { from: 1, to: 8, step: 1 }
lattice: { preset: chain, size: [16], particles: spin }
model:
  - { exchange: 1, neighbor: 1 }
solver: { kind: exact, sector: { sz: 1, momentum: m } }

# RPA magnons of the square-lattice antiferromagnet: gapless, and at large U spin waves with J = 4t²/U.
name: magnons
sweep:
  U: [4, 8, 20]
lattice: { preset: square, size: [[1, 1], [1, -1]] }
model:
  - { hopping: -1, neighbor: 1 }
  - { hubbard: U }
solver: { kind: mean-field, kgrid: 10, filling: 1, tolerance: 1e-12 }
measure:
  modes: { excitations: { path: [G, X, M, G], points: 6, count: 2 } }
  q: { momenta: { path: [G, X, M, G], points: 6 } }

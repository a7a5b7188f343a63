# Spin order, charge order and the metal of the extended Hubbard model, with points only where the phase changes.
name: refined-boundary
sweep:
  U: { from: 0, to: 4, points: 9 }
  V: { from: 0, to: 1, points: 9 }
refine: { on: phase, levels: 3 }
lattice: { preset: square, size: [[1, 1], [1, -1]] }
model:
  - { hopping: -1, neighbor: 1 }
  - { hubbard: U }
  - { density: V, neighbor: 1 }
solver: { kind: mean-field, kgrid: 8, filling: 1, temperature: 0.3, magnetism: collinear }

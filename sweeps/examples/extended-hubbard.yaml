# The extended Hubbard model on the square lattice: a first-order line at U = 4V between spin and charge order.
name: extended-hubbard
sweep:
  U: { from: 0, to: 8, step: 0.5 }
  V: { from: 0, to: 2, step: 0.125 }
lattice: { preset: square, size: [[1, 1], [1, -1]] }
model:
  - { hopping: -1, neighbor: 1 }
  - { hubbard: U }
  - { density: V, neighbor: 1 }
solver: { kind: mean-field, kgrid: 8, filling: 1, temperature: 0.2, magnetism: collinear }

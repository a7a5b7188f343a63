# The Haldane-Hubbard model: between the band and the Mott insulator, Chern numbers 2 and, for one spin alone, 1.
name: haldane-hubbard
parameters: { t2: 0.2 }
sweep:
  M: { from: 0, to: 2.5, step: 0.5 }
  U: { from: 0, to: 8, step: 0.8 }
lattice: { preset: honeycomb }
model:
  - { hopping: -1, neighbor: 1 }
  # cos(3θ) is 1 on three of the six second neighbours, and −1 on the others.
  - { hopping: "im * t2 * cos(3 * atan2(dy, dx))", neighbor: 2, on: A }
  - { hopping: "-im * t2 * cos(3 * atan2(dy, dx))", neighbor: 2, on: B }
  - { onsite: M, on: A }
  - { onsite: -M, on: B }
  - { hubbard: U }
solver: { kind: mean-field, kgrid: [18, 18], filling: 1 }
measure: { chern: chern }

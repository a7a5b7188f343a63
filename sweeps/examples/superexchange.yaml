# Second-order perturbation theory turns the half-filled Hubbard model into a Heisenberg model with J = 4t²/(U − V).
name: superexchange
parameters: { t: 1 }
sweep:
  U: [6, 10, 20]
  V: [0, 2]
lattice: { preset: square }
model:
  - { hopping: -t, neighbor: 1 }
  - { hubbard: U }
  - { density: V, neighbor: 1 }
solver: { kind: perturbation, filling: 1 }

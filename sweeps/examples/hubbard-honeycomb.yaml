# The honeycomb Hubbard model: a semimetal that turns antiferromagnetic above U = 2.23 t.
name: hubbard-honeycomb
parameters: { t: 1 }
sweep:
  U: { from: 0, to: 6, step: 0.25 }
  T: { from: 0, to: 1.2, step: 0.1 }
lattice: { preset: honeycomb }
model:
  - { hopping: -t, neighbor: 1 }
  - { hubbard: U }
solver: { kind: mean-field, kgrid: [32, 32], filling: 1, temperature: T }
measure:
  double_occupancy: { expect: [{ hubbard: 1 }] }

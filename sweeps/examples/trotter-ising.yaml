# Trotter circuits of an Ising chain: the error falls as 1/steps in first order, and as 1/steps² in second.
name: trotter-ising
sweep:
  order: [1, 2]
  steps: [4, 8, 16, 32, 64]
lattice: { preset: chain, size: 6, boundary: open, particles: spin }
model:
  - { exchange: [0, 0, -4], neighbor: 1 }
  - { field: [1.5, 0, 0] }
solver:
  kind: trotter
  time: 1
  steps: steps
  order: order
  initial: [up, up, up, up, up, up]
measure:
  magnetisation: { expect: [{ operator: Sz(i) }] }

# The Kitaev chain: Majorana number −1 for |μ| < 2t, and no value on the lines where the gap closes.
name: kitaev-chain
parameters: { t: 1 }
sweep:
  mu: { from: -3, to: 3, step: 0.25 }
  Delta: { from: -1, to: 1, step: 0.25 }
lattice: { preset: chain, particles: spinless }
model:
  - { hopping: -t, neighbor: 1 }
  - { pairing: Delta, bonds: [{ from: A, to: A, cell: [1] }] }
solver: { kind: mean-field, kgrid: 200, mu: mu }
measure:
  majorana: majorana
  bands: { bands: { path: [G, X] } }

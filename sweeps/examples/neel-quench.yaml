# A Néel state melts on the XXZ ring. At D = 0 its order follows J0(2t)/2 until the signal has gone round.
name: neel-quench
sweep:
  D: [0, 1, 2]
lattice: { preset: chain, size: [12], particles: spin }
model:
  - { exchange: [1, 1, D], neighbor: 1 }
solver:
  kind: evolve
  initial: [up, down, up, down, up, down, up, down, up, down, up, down]
  times: { from: 0, to: 3, step: 0.25 }
measure:
  staggered: { expect: [{ operator: Sz(i), value: cos(pi * x) }] }
  entanglement: { entanglement: { where: x < 6 } }

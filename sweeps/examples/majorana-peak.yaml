# A Rashba wire shows a zero-bias conductance of exactly 2 e²/h once its field passes h = 2Δ.
name: majorana-peak
sweep:
  h: [0.4, 0.7, 0.9, 1.4]
  bias: { from: -0.2, to: 0.2, points: 21 }
lattice: { preset: chain, size: [3], boundary: open }
model:
  - &hopping { hopping: -1 + 0.4 * im * dx * sy, neighbor: 1 }
  - { onsite: 2.5, where: x == 1 }
leads:
  probe: { attach: x == 0, direction: [-1], model: [*hopping, { onsite: -1 }] }
  wire: { attach: x == 2, direction: [1], model: [*hopping, { field: [0, 0, h] }, { pairing: 0.4 }] }
solver: { kind: green, mu: -2 }
measure:
  conductance: { conductance: { from: probe, to: probe, energy: bias } }

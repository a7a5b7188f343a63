# The conductance of a quantum point contact falls in steps of 2 e²/h as a gate pinches it off.
name: point-contact
sweep:
  gate: { from: 0, to: 1, points: 21 }
lattice: { preset: square, size: [61, 12], boundary: open }
model:
  - { hopping: -1, neighbor: 1 }
  - { onsite: gate * (1 + (y - 5.5)^2 / 12) * cos(pi * (x - 30) / 60)^2, where: abs(x - 30) < 30 }
leads:
  source: { attach: x == 0, direction: [-1, 0] }
  drain: { attach: x == 60, direction: [1, 0] }
solver: { kind: green, mu: -2.9 }
measure:
  conductance: { transmission: { from: source, to: drain, energy: 0 } }

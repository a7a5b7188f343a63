# The BCS dome of the attractive Hubbard model, with T_c from the gap equation: Δ(0) is close to 1.764 T_c.
name: bcs-dome
sweep:
  n: { from: 0.2, to: 1.8, step: 0.1 }
  T: { from: 0, to: 0.4, step: 0.05 }
lattice: { preset: square }
model:
  - { hopping: -1, neighbor: 1 }
  - { hubbard: -2.5 }
solver: { kind: mean-field, kgrid: 24, filling: n, temperature: T, pairing: true, magnetism: none }
measure:
  critical_temperature: criticalTemperature

# Attraction between neighbours on the square lattice: an extended s-wave when dilute, a d-wave near half filling.
name: d-wave
sweep:
  n: { from: 0.1, to: 1, step: 0.1 }
lattice: { preset: square }
model:
  - { hopping: -1, neighbor: 1 }
  - { density: -1.5, neighbor: 1 }
solver: { kind: mean-field, kgrid: 32, filling: n, temperature: 0.03, pairing: true, magnetism: none }
measure:
  s_wave: { pairAmplitude: [{ pairing: 1, neighbor: 1 }] }
  d_wave: { pairAmplitude: [{ pairing: dx^2 - dy^2, neighbor: 1 }] }
  bond_pairs: { pairs: { neighbor: 1 } }
  eigenvalues: { pairingEigenvalues: { count: 2 } }
phases:
  - { name: d-wave, when: d_wave > 1e-4 }
  - { name: s-wave, when: s_wave > 1e-4 }
  - { name: normal }

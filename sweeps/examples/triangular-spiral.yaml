# The triangular Hubbard model: the 120-degree spiral, with its Bragg peak at the corner of the zone.
name: triangular-spiral
sweep:
  U: { from: 3, to: 12, step: 1 }
lattice: { preset: triangular, size: [[1, 1], [-1, 2]] }
model:
  - { hopping: -1, neighbor: 1 }
  - { hubbard: U }
solver: { kind: mean-field, kgrid: 9, filling: 1, temperature: 0.1 }
measure:
  wave_vector: { orderingVector: { of: spin } }
  bragg_peak: { structureFactor: { of: spin, q: [4 * pi / 3, 0] } }
  polar_angles: { spin: { part: polar } }

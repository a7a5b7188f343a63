# The Kane-Mele model with Rashba coupling: a quantum spin Hall insulator, at first for |M| < 3√3 λ.
name: kane-mele
parameters: { lambda: 0.06 }
sweep:
  M: { from: -0.4, to: 0.4, step: 0.05 }
  rashba: { from: 0, to: 0.15, step: 0.025 }
lattice: { preset: honeycomb }
model:
  - { hopping: -1 + im * rashba * (sx * dy - sy * dx) / dist, neighbor: 1 }
  - { hopping: "im * lambda * cos(3 * atan2(dy, dx)) * sz", neighbor: 2, on: A }
  - { hopping: "-im * lambda * cos(3 * atan2(dy, dx)) * sz", neighbor: 2, on: B }
  - { onsite: M, on: A }
  - { onsite: -M, on: B }
solver: { kind: mean-field, kgrid: [12, 12], filling: 1 }
measure: { z2: z2 }

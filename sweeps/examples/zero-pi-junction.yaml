# A magnetic level between two superconductors turns from a 0- into a π-junction as its field h grows.
# For a large gap the current is 4π Γ sin(φ/2) while h/2 < 2 Γ cos(φ/2); beyond that it is small and reversed.
name: zero-pi-junction
parameters: { Gamma: 0.01 }
sweep:
  h: [0, 0.02, 0.06]
  phi: { from: pi / 20, to: 19 * pi / 20, points: 10 }
lattice: { preset: chain, size: [1], boundary: open }
model:
  - { field: [0, 0, h] }
leads:
  left: { attach: x == 0, bcs: { gap: 1, rate: Gamma }, phase: phi }
  right: { attach: x == 0, bcs: { gap: 1, rate: Gamma } }
solver: { kind: green }
measure:
  current: { josephson: left }

# A struqture open system with symbolic coefficients: a qubit precesses and dephases, ⟨X⟩ = cos(2ht) exp(−2γt).
name: struqture-dephasing
parameters: { h: 1 }
sweep:
  gamma: [0, 0.1, 0.5]
lattice: { sites: { qubit: [0] }, particles: spin }
model:
  - { struqture: struqture-dephasing.json }
solver:
  kind: evolve
  initial: { ground: [{ operator: 0X, value: -1 }] }
  times: { from: 0, to: 5, step: 0.25 }
measure:
  coherence: { correlation: 0X }

# A superconductor induces pairs in a wire: they decay over v_F / 2πT, and more slowly with attraction.
name: proximity-effect
sweep:
  U: [0, -0.8]
lattice: { preset: chain, size: [16], boundary: open }
model:
  - { hopping: -1, neighbor: 1 }
  - { onsite: -U / 2 } # cancels the Hartree shift at half filling
  - { hubbard: U }
leads:
  superconductor:
    attach: x == 0
    direction: [-1]
    model: [{ hopping: -1, neighbor: 1 }, { pairing: 0.3 }]
  metal: { attach: x == 15, direction: [1], model: [{ hopping: -1, neighbor: 1 }] }
solver: { kind: mean-field, mu: 0, temperature: 0.08, pairing: true, magnetism: none, starts: 1 }
measure:
  pairs_at_10: { expect: [{ pairing: -8, where: x == 10 }] } # |⟨c↓ c↑⟩|, as `expect` is per site and adds the conjugate
  pairs_at_14: { expect: [{ pairing: -8, where: x == 14 }] }

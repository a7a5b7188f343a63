# A(k, ω) of the Hubbard chain by cluster perturbation theory: the band −2 cos k at U = 0, a Mott gap at U = 6.
name: mott-spectrum
sweep:
  U: [0, 6]
lattice: { preset: chain, size: [6] }
model:
  - { hopping: -1, neighbor: 1 }
  - { hubbard: U }
solver: { kind: exact, sector: { particles: [3, 3] }, mu: U / 2 }
measure:
  spectrum:
    cpt: { path: [[0], [0.5]], points: 13, energies: { from: -6, to: 6, step: 0.1 }, broadening: 0.2 }

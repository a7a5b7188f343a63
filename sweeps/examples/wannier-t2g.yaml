# Three t2g bands from a Wannier90 file, with Kanamori interactions: half filled, they order antiferromagnetically.
name: wannier-t2g
sweep:
  U: { from: 0, to: 4, step: 1 }
lattice:
  wannier90: t2g_tb.dat # the cell and the centres
  orbitals: { V: 3 }
  size: [[1, 1, 0], [1, 0, 1], [0, 1, 1]] # two sites, one of each Néel sublattice
model:
  - { wannier90: t2g_tb.dat }
  - { kanamori: { U: U, J: 0.15 * U } }
solver: { kind: mean-field, kgrid: 6, filling: 3, temperature: 0.05, magnetism: collinear }
measure:
  bands: { bands: { path: [G, X, W, L, G], points: 11 } }

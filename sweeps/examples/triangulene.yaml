# Triangulene from an XYZ file: its Hubbard model has the lowest energy at spin 1, as Lieb's theorem says.
name: triangulene
sweep:
  spin: [0, 1, 2]
lattice: { xyz: triangulene.xyz, keep: C }
model:
  - { hopping: -2.7, neighbor: 1 }
  - { hubbard: 3.5 }
solver: { kind: mean-field, electrons: [11 + spin, 11 - spin] }

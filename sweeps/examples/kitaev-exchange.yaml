# The Kitaev-Heisenberg-Γ couplings of a Z bond in α-RuCl3, in meV: Jxx = Jyy = −3.805, Jzz = −0.861, Jxy = 6.762.
name: kitaev-exchange
parameters:
  # The angular momentum of the t2g orbitals (yz, zx, xy).
  Lx: [[0, 0, 0], [0, 0, im], [0, -im, 0]]
  Ly: [[0, 0, -im], [0, 0, 0], [im, 0, 0]]
  Lz: [[0, im, 0], [-im, 0, 0], [0, 0, 0]]
  one: [[1, 0, 0], [0, 1, 0], [0, 0, 1]]
  t: [[58.7, 113.9, -7], [113.9, 58.7, -7], [-7, -7, -194.1]]
lattice: { preset: chain, size: [2], boundary: open, orbitals: 3 }
model:
  - { hopping: 'kron(t, s0)', neighbor: 1 }
  - { kanamori: { U: 4000, J: 800 } }
  - { onsite: '140 * (kron(Lx, sx) + kron(Ly, sy) + kron(Lz, sz)) / 2' }
solver:
  kind: perturbation
  filling: 5
  pseudospin:
    - kron(one, sx) / 2 - kron(Lx, s0)
    - kron(one, sy) / 2 - kron(Ly, s0)
    - kron(one, sz) / 2 - kron(Lz, s0)

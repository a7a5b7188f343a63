# Graphene along Γ-K-M-Γ: Dirac cones at K, which a staggered potential M opens to a gap of 2M.
name: graphene-bands
parameters: { t: 2.7 }
sweep:
  M: [0, 0.5, 1]
lattice: { preset: honeycomb, particles: spinless }
model:
  - { hopping: -t, neighbor: 1 }
  - { onsite: M, on: A }
  - { onsite: -M, on: B }
solver: { kind: mean-field, kgrid: [12, 12], filling: 0.5 }
measure:
  bands: { bands: &path { path: [G, K, M, G], points: [41, 21, 36] } }
  distance: { pathLength: *path }
  dos: { dos: { energies: { from: -9, to: 9, step: 0.05 }, broadening: 0.1, mesh: 150 } }

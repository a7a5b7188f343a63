# An atom decays through a leaky cavity: Rabi oscillations below kappa = 4 g, the Purcell rate 4 g²/kappa far above.
name: cavity-decay
parameters: { g: 1 }
sweep:
  kappa: [0.5, 2, 8, 32]
lattice:
  sites: { atom: [0], cavity: [1] }
  particles: { atom: spin, cavity: boson }
  maxOccupation: 1
model:
  - { operator: Sp(0) b(1), value: g, hc: true }
solver:
  kind: evolve
  initial: [up, 0]
  times: { from: 0, to: 10, step: 0.5 }
  decay: [{ operator: b(1), rate: kappa }]
measure:
  excited: { correlation: Sp(0) Sm(0) }
  click: { correlation: click(1) }

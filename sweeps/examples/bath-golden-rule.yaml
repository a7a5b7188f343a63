# A spin in an ohmic bath that three damped modes stand for: it decays near the golden-rule rate S(splitting).
name: bath-golden-rule
parameters: { alpha: 0.01 }
sweep:
  splitting: [1, 1.5, 2]
lattice: { sites: { A: [0] }, particles: spin }
model:
  - { field: [0, 0, -splitting] }
solver:
  kind: bath-fit
  couplings: [0X]
  spectrum: if(omega > 0, alpha * omega * exp(-omega^2 / 4), 0)
  window: [-2, 5]
  modes: 3
  initial: [up]
  times: { from: 0, to: 100, step: 10 }
measure:
  sz: { expect: [{ operator: Sz(0) }] }

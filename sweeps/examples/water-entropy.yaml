# Water vapour as rigid rotor and harmonic oscillator: its entropy is 188.7 J/(mol K) at 298.15 K and 1 bar.
name: water-entropy
sweep:
  T: [200, 298.15, 400, 600, 800, 1000]
  p: [0.1, 1, 10]
solver:
  kind: thermochemistry
  atoms:
    - [O, 0, 0, 0.1173]
    - [H, 0, 0.7572, -0.4692]
    - [H, 0, -0.7572, -0.4692]
  frequencies: [1595, 3657, 3756]
  temperature: T
  pressure: p

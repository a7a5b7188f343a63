# Two coupled protons: the inner lines of their AB quartet tower at low field, and even out as the field grows.
name: nmr-ab-quartet
sweep:
  B: [0.5, 1.41, 4.7, 9.4, 23.5] # tesla
solver:
  kind: nmr
  field: B
  shifts: [3.2, 3.5]
  couplings:
    - { between: [0, 1], J: 12 }
  linewidth: 1

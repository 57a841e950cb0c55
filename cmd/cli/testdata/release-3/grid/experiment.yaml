# The whole case. Edits to the files named here take effect; those to tables/ do not.
name: export
case:
  dsos: 1
  feeder: [feeder]
  network: ac
  periods: 2
  placement: [3]
  transmission: transmission
  wind: [{availability: [0.5], bus: 5, capacity_mw: 33.4}]
methods:
  - central

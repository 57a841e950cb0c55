# yaml-language-server: $schema=schema.json
name: methods
description: All methods on the paper's case and on the congested one.
case: {preset: ieee118-34}
variants:
  paper: {}
  congested: {costs: full, cost_segments: 3, line_limit_scale: 0.4}
sweep:
  dsos: [1, 8, 64]
methods: [central, slr, subgradient, slr-level, admm, bundle, atc, hgd, bids, dantzig-wolfe, curves, benders]
stop: {gap: 1e-6, iterations: 400, time: 30s}
reports: [league, convergence, profile]

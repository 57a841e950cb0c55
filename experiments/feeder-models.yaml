# yaml-language-server: $schema=schema.json
name: feeder-models
description: The linear feeder model against the conic one. Their costs, their prices, and how the methods rank under each.
case: {preset: ieee118-34, dsos: 8, root_reactive: free}
variants:
  paper: {}
  congested: {costs: full, cost_segments: 3, line_limit_scale: 0.4}
  much DG: {dg_capacity_scale: 10, dg_price_scale: 0.5, variety: 1}
sweep:
  feeder_model: [conic, linear]
methods: [central, slr, subgradient, admm, bundle, dantzig-wolfe]
stop: {gap: 1e-4, rounds: 100}
reports: [models]

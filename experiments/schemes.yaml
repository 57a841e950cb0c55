# yaml-language-server: $schema=schema.json
name: schemes
description: What each coordination scheme costs above the common market, and who gains, on the paper's case as the DG grows. schemes-core does so on the library.
case: {preset: ieee118-34, dsos: 16}
variants:
  paper: {}
  congested: {costs: full, cost_segments: 3, line_limit_scale: 0.4}
sweep:
  dg_capacity_scale: [1, 3, 10, 30]
methods: [central, bids, tariff, market, tso-managed, prequalified]
stop: {gap: 1e-5, time: 2m}
reports: [schemes]

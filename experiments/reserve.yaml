# yaml-language-server: $schema=schema.json
name: reserve
description: What reserve from the DSOs saves, and how much of their units' headroom their networks cannot deliver.
case: {preset: ieee118-34, dsos: 8, costs: full, cost_segments: 3, load_scale: 1.4, dg_price_scale: 1.5}
sweep:
  reserve: [0.2, 0.3, 0.35]
  dg_capacity_scale: [1, 10, 30]
  dso_reserve: [false, true]
methods: [central]
stop: {gap: 1e-5}
reports: [reserve]

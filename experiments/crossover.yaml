# yaml-language-server: $schema=schema.json
name: crossover
description: Where does decomposition win? The time to a gap of 1e-3 as unlike DSOs with committed DG, and hours, are added.
case:
  preset: ieee118-34
  load_scale: 1.6
  costs: full
  cost_segments: 3
  variety: 1
  dg_capacity_scale: 4
  dg_price_scale: 0.8
  dg_commitment: {min_output: 0.6, no_load_cost: 1, startup_cost: 3, min_up_h: 3, min_down_h: 2}
  pv: {share: 0.1}
  batteries: {share: 0.1}
sweep:
  dsos: [4, 16, 64]
  periods: [1, 12, 24]
methods:
  - central
  # The paper's centralised baseline, which never solves a DSO on its own.
  - central: {decompose: false, label: central-whole}
  - benders
  - dantzig-wolfe
  - curves
  # It needs many more rounds, and is stopped once it has plainly lost.
  - slr-level: {stop: {time: 20s}}
stop: {gap: 1e-3, iterations: 400, time: 2m}
reports: [crossover, league]

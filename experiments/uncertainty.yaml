# yaml-language-server: $schema=schema.json
name: uncertainty
description: What coordination saves as the forecast error grows, for a stochastic commitment and for deterministic ones with reserve, all out of sample.
case:
  preset: ieee118-34
  dsos: 8
  costs: full
  cost_segments: 3
  load_scale: 2
  dg_capacity_scale: 3
  dg_price_scale: 2
  wind: {share: 0.4}
  test_scenarios: {count: 100}
sweep:
  forecast_error: [0.5, 1, 1.5]
variants:
  stochastic: {scenarios: {count: 20}}
  reserve 5%: {reserve: 0.05, dso_reserve: true}
  reserve 20%: {reserve: 0.2, dso_reserve: true}
methods: [central]
stop: {gap: 1e-4}
reports: [uncertainty]

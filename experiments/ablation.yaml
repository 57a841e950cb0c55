# yaml-language-server: $schema=schema.json
name: ablation
description: What SLR's results rest on. Its step rule, surrogate condition, penalty and regular exact solves, each on and off.
case: {preset: ieee118-34}
variants:
  paper: {sweep: {dsos: [1, 2, 4, 8, 16, 32, 64]}}
  congested: {costs: full, cost_segments: 3, line_limit_scale: 0.4, sweep: {dsos: [1, 8, 64]}}
methods:
  - slr: {rule: contraction, surrogate: [held, incumbent], c: [1e-4, 0], exact_every: [5, 0]}
  - slr: {rule: contraction, surrogate: "off", c: [1e-4, 0]}
  # The other rule gets the first step that subgradient has in table1.
  - slr: {rule: diminishing, step: 14, surrogate: [held, incumbent], c: [1e-4, 0], exact_every: [5, 0]}
  - slr: {rule: diminishing, step: 14, surrogate: "off", c: [1e-4, 0]}
stop: {gap: 1e-6, iterations: 400}
recovery: own
reports: [ablation]

# A quick experiment with every report, for `make latex`.
name: reports
case: {costs: full, line_limit_scale: 0.4}
sweep: {dsos: [2, 16]}
variants: {default: {}, late: {channel: {delay: 1}}}
methods: [central, {slr: {m: [10, 25]}}, subgradient, admm, bundle, dantzig-wolfe, benders]
stop: {gap: 1e-3, iterations: 12}
reports: [table1, savings, convergence, scaling, prices, league, profile, tuning, sensitivity, schedule, ablation, crossover, channel, network, feeders]

format: 1
name: study
case: {transmission: grid/transmission, feeder: grid/feeder, dsos: 1, periods: 2, cost_segments: 2, commitment: "on"}
variants:
  plain: {}
  ac: {network: ac}
  scenarios: {scenarios: {count: 2}, test_scenarios: {count: 3}}
  reserve: {reserve: 0.1, dso_reserve: true}
methods:
  - central
  - dantzig-wolfe: {stop: {rounds: 3}}
stop: {gap: 1e-6}
solver: embedded
reports: [savings, league, uncertainty, reserve, prices]

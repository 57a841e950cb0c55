format: 1
name: study
case: {transmission: grid/transmission, feeder: grid/feeder, dsos: 2, periods: 2, variety: 0.5, cost_segments: 2}
variants:
  perfect: {}
  late: {channel: {delay: 1}}
methods:
  - central
  - dantzig-wolfe: {box: 0.5, stop: {rounds: 3}}
stop: {gap: 1e-6, residual: 0}
solver: embedded
reports: [league, channel]

# yaml-language-server: $schema=schema.json
name: table1
description: The paper's Table I, the savings from coordinating 1 to 64 DSOs on the IEEE 118-bus system.
case: {preset: ieee118-34}
sweep:
  dsos: [1, 2, 4, 8, 16, 32, 64]
methods:
  - central
  - slr
  # This step closes the gap at more of these sizes than the default does.
  - subgradient: {step: 14}
stop: {gap: 1e-6, iterations: 400, time: 10m}
recovery: own
reports: [table1, convergence, scaling]

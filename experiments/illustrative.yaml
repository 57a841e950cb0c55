# yaml-language-server: $schema=schema.json
name: illustrative
description: The paper's two-bus example, with 400 iterations of SLR and subgradient (Figs. 3 and 4).
case: {preset: illustrative}
methods:
  - central
  - slr: {stop: {gap: 0, iterations: 400}}
  - subgradient: {step: 14, stop: {gap: 0, iterations: 400}}
recovery: own
reports: [convergence, prices, dispatch]

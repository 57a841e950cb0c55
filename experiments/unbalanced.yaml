# yaml-language-server: $schema=schema.json
name: unbalanced
description: What balancing hides. Table I with the three-phase IEEE 34-node feeder beside its balanced equivalent. It needs `tdbench setup opendss`.
case:
  preset: ieee118-34
  feeder: ieee34-unbalanced # or the path of your own copy of the circuit
  # The voltage band and the DG of the balanced feeder.
  v_min: 0.9
  v_max: 1.05
  dg:
    - {bus: 822, p_max_mw: 0.044225, price: 14, q_min_mvar: -0.25, q_max_mvar: 0.25}
    - {bus: 840, p_max_mw: 0.044225, price: 16, q_min_mvar: -0.25, q_max_mvar: 0.25}
    - {bus: 848, p_max_mw: 0.044225, price: 18, q_min_mvar: -0.25, q_max_mvar: 0.25}
    - {bus: 890, p_max_mw: 0.044225, price: 20, q_min_mvar: -0.25, q_max_mvar: 0.25}
sweep:
  dsos: [1, 2, 4, 8, 16, 32, 64]
variants:
  balanced: {feeder: ieee34}
  three-phase: {}
  # The balanced feeder sets its reactive power at its best even without
  # coordination, and a circuit's base state has none from the DG. This variant
  # leaves that gain out of the savings.
  three-phase-no-mvar:
    dg:
      - {bus: 822, p_max_mw: 0.044225, price: 14}
      - {bus: 840, p_max_mw: 0.044225, price: 16}
      - {bus: 848, p_max_mw: 0.044225, price: 18}
      - {bus: 890, p_max_mw: 0.044225, price: 20}
methods: [central, slr]
stop: {gap: 1e-6, iterations: 400, time: 10m}
recovery: own
reports: [savings]

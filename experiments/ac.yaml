# yaml-language-server: $schema=schema.json
name: ac
description: Table I under AC transmission beside DC, and what the DSOs' reactive power adds to their MW. The AC savings need Ipopt.
case: {preset: ieee118-34}
sweep:
  dsos: [1, 2, 4, 8, 16, 32, 64]
variants:
  dc: {}
  # The DG's reactive power is held at the set-points that it has without coordination.
  ac-mw-alone:
    network: ac
    dg:
      - {bus: 822, p_max_mw: 0.044225, price: 14, q_min_mvar: 0.0736, q_max_mvar: 0.0736}
      - {bus: 840, p_max_mw: 0.044225, price: 16, q_min_mvar: 0.1266, q_max_mvar: 0.1266}
      - {bus: 848, p_max_mw: 0.044225, price: 18, q_min_mvar: -0.25, q_max_mvar: -0.25}
      - {bus: 890, p_max_mw: 0.044225, price: 20, q_min_mvar: 0.25, q_max_mvar: 0.25}
  ac: {network: ac}
methods: [central]
stop: {gap: 1e-5, time: 10m}
reports: [savings]

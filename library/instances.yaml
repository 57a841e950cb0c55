# The library of instances, which docs/library.md describes. Nothing under an
# instance's "case" may ever change: a correction is a new instance, with a new name,
# at the end of its tier. What has been measured of each is in values.json.

# When a run for a tier's leaderboard ends.
protocols:
  quick: {gap: 1e-3, rounds: 200, seconds: 10}
  standard: {gap: 1e-3, rounds: 200, seconds: 20}
  challenge: {gap: 1e-3, rounds: 200, seconds: 600}

# The public files that some instances need.
files:
  RTS_GMLC.m:
    url: https://raw.githubusercontent.com/GridMod/RTS-GMLC/133d173a709829e07212958a5f374dc48c7b1a47/RTS_Data/FormattedData/MATPOWER/RTS_GMLC.m
    sha256: 10573aee70f793c28a0602516f85c4345e6f171512852f1162c3bb3b02ba575b
    credit: RTS-GMLC, from DOE/NREL/Alliance, under its data use disclaimer agreement
  2020-02-09.json:
    url: https://raw.githubusercontent.com/power-grid-lib/pglib-uc/a55e59cb836093c3dcecf459c8007f3af145089c/rts_gmlc/2020-02-09.json
    sha256: 3fcc4566b1054f7a87ecfbb6185c0257d34c2c6edd372b555651ae584564e827
    credit: &pglib PGLib-UC, by Knueven, Ostrowski and Watson, CC BY 4.0
  2020-05-05.json:
    url: https://raw.githubusercontent.com/power-grid-lib/pglib-uc/a55e59cb836093c3dcecf459c8007f3af145089c/rts_gmlc/2020-05-05.json
    sha256: 415afbe0fd60db75acc2213b60de7bea430321a849e3341bf1c60a0b9667e75b
    credit: *pglib
  2020-07-06.json:
    url: https://raw.githubusercontent.com/power-grid-lib/pglib-uc/a55e59cb836093c3dcecf459c8007f3af145089c/rts_gmlc/2020-07-06.json
    sha256: 97a9a4d8ae7e80f6251e47550a60565bb99f0253df4a76bd58b96ede17d1cec8
    credit: *pglib

instances:
  - name: paper-64
    tier: quick
    tuning: true
    hard: The largest case of the paper's Table I. It is not hard, since one flat price solves it.
    recipe: &exact {methods: [central], gap: 1e-7, seconds: 120}
    case: {dsos: 64}

  - name: congested-8
    tier: quick
    tuning: true
    hard: Tight lines give each DSO its own price, and no-load costs leave a duality gap.
    recipe: *exact
    case: {dsos: 8, costs: full, cost_segments: 3, line_limit_scale: 0.4}

  - name: congested-64
    tier: quick
    tuning: true
    hard: The same with 64 prices to find, and a duality gap near the target.
    recipe: *exact
    case: {dsos: 64, costs: full, cost_segments: 3, line_limit_scale: 0.4}

  - name: unlike-16
    tier: quick
    hard: Each DSO has its own sizes and prices of DG, so the dual has many kinks.
    recipe: *exact
    case: {dsos: 16, costs: full, cost_segments: 3, line_limit_scale: 0.4, load_scale: 1.1,
           variety: 1, seed: 2, dg_capacity_scale: 4, dg_price_scale: 0.8}

  - name: tight-32
    tier: quick
    hard: The tightest lines, with DSOs of very different sizes at random buses.
    recipe: *exact
    case: {dsos: 32, costs: full, cost_segments: 3, line_limit_scale: 0.36, placement: random,
           variety: 1, seed: 3, dg_capacity_scale: 3}

  - name: export-12
    tier: quick
    hard: The DG can cover the feeders' whole load, so a small change of price moves much power.
    recipe: *exact
    case: {dsos: 12, costs: full, cost_segments: 3, line_limit_scale: 0.4,
           variety: 1, seed: 4, dg_capacity_scale: 12, dg_price_scale: 0.7}

  - name: quadratic-16
    tier: quick
    hard: Quadratic DG costs make the DSOs smooth, while the TSO's commitment leaves a duality gap.
    recipe: *exact
    case:
      dsos: 16
      costs: full
      cost_segments: 3
      line_limit_scale: 0.4
      variety: 1
      seed: 13
      dg:
        - {bus: 822, p_max_mw: 0.2, price: 9, quadratic_cost: 20}
        - {bus: 840, p_max_mw: 0.4, price: 10, quadratic_cost: 8}
        - {bus: 848, p_max_mw: 0.4, price: 11, quadratic_cost: 6}
        - {bus: 890, p_max_mw: 0.2, price: 12, quadratic_cost: 15}

  - name: mesh-24
    tier: quick
    hard: Another network with next to no duality gap, so only the speed of the prices counts.
    recipe: *exact
    case: {transmission: synthetic-60, feeder: radial-20, dsos: 24, costs: full, cost_segments: 3,
           variety: 1, seed: 9, dg_capacity_scale: 3}

  - name: mixed-48
    tier: quick
    hard: Three kinds of feeder on a congested mesh, where plain subgradient steps are slow to find the 48 prices.
    recipe: *exact
    case: {transmission: synthetic-120, feeder: [ieee34, radial-20, radial-40], dsos: 48, costs: full, cost_segments: 3,
           line_limit_scale: 0.93, variety: 1, seed: 10, dg_capacity_scale: 3}

  - name: committed-4
    tier: quick
    tuning: true
    hard: DG is on or off, so some exchanges cannot be delivered.
    recipe: *exact
    case: {dsos: 4, costs: full, cost_segments: 3, line_limit_scale: 0.4,
           dg_capacity_scale: 3, dg_commitment: {min_output: 0.8, no_load_cost: 1}}

  - name: committed-32
    tier: quick
    hard: 128 unlike DG units are on or off, behind tight lines.
    recipe: *exact
    case: {dsos: 32, costs: full, cost_segments: 3, line_limit_scale: 0.4, variety: 1, seed: 5,
           dg_capacity_scale: 4, dg_price_scale: 0.8, dg_commitment: {min_output: 0.8, no_load_cost: 1}}

  - name: lumpy-6
    tier: quick
    hard: Large DG runs at full output or not at all, so each DSO has only a few exchanges to offer.
    recipe: *exact
    case: {dsos: 6, costs: full, cost_segments: 3, line_limit_scale: 0.45, load_scale: 1.2, variety: 1, seed: 6,
           dg_capacity_scale: 8, dg_price_scale: 0.8, dg_commitment: {min_output: 1, no_load_cost: 0.5}}

  - name: island-5
    tier: quick
    hard: On a system of 12 buses every unit is large, so prices give a good bound but no good plan.
    recipe: *exact
    case: {transmission: synthetic-12, feeder: radial-10, dsos: 5, periods: 6, profile: [0.6, 0.7, 0.9, 1, 0.95, 0.7],
           costs: full, cost_segments: 3, variety: 1, seed: 12, dg_capacity_scale: 5,
           dg_commitment: {min_output: 0.7, no_load_cost: 2, startup_cost: 3, min_up_h: 2, min_down_h: 2}}

  - name: morning-3
    tier: quick
    hard: Start-up costs and minimum times tie eight hours together on both sides.
    recipe: *exact
    case: {dsos: 3, periods: 8, costs: full, cost_segments: 3, load_scale: 1.6, variety: 1, seed: 7,
           dg_capacity_scale: 4, dg_price_scale: 0.8,
           dg_commitment: {min_output: 0.6, no_load_cost: 1, startup_cost: 3, min_up_h: 3, min_down_h: 2}}

  - name: storage-4
    tier: quick
    hard: Batteries swing from full charge to full discharge on a small spread of prices.
    recipe: *exact
    case: {dsos: 4, periods: 4, profile: [0.6, 0.8, 1, 0.9], costs: full, cost_segments: 3, load_scale: 1.6,
           variety: 1, seed: 8, batteries: {share: 0.2, hours: 2}}

  - name: small-day-6
    tier: quick
    hard: A whole day of PV and storage on a small system, with 144 prices and few units to commit.
    recipe: *exact
    case: {transmission: synthetic-16, feeder: radial-10, dsos: 6, periods: 24, costs: full, cost_segments: 3,
           variety: 1, seed: 11, dg_capacity_scale: 2, pv: {share: 0.3, count: 1}, batteries: {share: 0.15, count: 1}}

  - name: day-8
    tier: standard
    hard: A day of unit commitment on IEEE 118, with DSOs whose loads peak at different hours.
    recipe: &close {methods: [central], gap: 2e-5, seconds: 120}
    case: {dsos: 8, periods: 24, costs: full, cost_segments: 3, load_scale: 1.6, variety: 1, seed: 21, dg_capacity_scale: 2}

  - name: day-storage-8
    tier: standard
    hard: That day with PV and batteries, so each DSO's 24 prices act together.
    recipe: *close
    case: {dsos: 8, periods: 24, costs: full, cost_segments: 3, load_scale: 1.6, variety: 1, seed: 22,
           batteries: {share: 0.1, count: 2}, pv: {share: 0.2, count: 2}}

  - name: day-committed-6
    tier: standard
    hard: That day with committed DG, so both sides solve a unit commitment.
    recipe: *close
    case: {dsos: 6, periods: 24, costs: full, cost_segments: 3, load_scale: 1.6, variety: 1, seed: 23,
           dg_capacity_scale: 4, dg_price_scale: 0.8,
           dg_commitment: {min_output: 0.6, no_load_cost: 1, startup_cost: 3, min_up_h: 3, min_down_h: 2}}

  - name: mesh-day-24
    tier: standard
    hard: 24 unlike DSOs with PV and storage make 576 prices.
    recipe: *close
    case: {transmission: synthetic-60, feeder: radial-20, dsos: 24, periods: 24, costs: full, cost_segments: 3,
           variety: 1, seed: 29, dg_capacity_scale: 2, pv: {share: 0.2, count: 1}, batteries: {share: 0.1, count: 1}}

  - name: deep-8
    tier: standard
    hard: Feeders of 300 buses over 24 hours, so the DSOs' solves are what takes the time.
    recipe: *close
    case: {transmission: synthetic-30, feeder: radial-300, dsos: 8, periods: 24, costs: full, cost_segments: 3,
           variety: 1, seed: 31, dg_capacity_scale: 3}

  - name: wide-300
    tier: standard
    hard: One hour with 300 DSOs and committed DG, on a congested network of 600 buses.
    recipe: *close
    case: {transmission: synthetic-600, feeder: [ieee34, radial-30], dsos: 300, costs: full, cost_segments: 3,
           line_limit_scale: 0.93, variety: 1, seed: 30, dg_capacity_scale: 3, dg_commitment: {min_output: 0.8, no_load_cost: 1}}

  - name: rts-feb-6
    tier: standard
    hard: A winter morning of PGLib-UC, with reserve and cold starts, where the TSO's search takes most of the time.
    recipe: *close
    case: {transmission: RTS_GMLC.m, units: 2020-02-09.json, periods: 12, dsos: 6,
           variety: 1, seed: 25, dg_capacity_scale: 3, dg_price_scale: 1.4}

  - name: rts-may-6
    tier: standard
    hard: A spring morning of PGLib-UC, with renewables, reserve and the state before hour 1.
    recipe: *close
    case: {transmission: RTS_GMLC.m, units: 2020-05-05.json, periods: 12, dsos: 6,
           variety: 1, seed: 25, dg_capacity_scale: 3, dg_price_scale: 1.4}

  - name: rts-july-8
    tier: standard
    hard: A whole summer day of PGLib-UC, with ramps, reserve and 73 units to commit.
    recipe: *close
    case: {transmission: RTS_GMLC.m, units: 2020-07-06.json, periods: 24, dsos: 8,
           variety: 1, seed: 24, dg_capacity_scale: 3, dg_price_scale: 1.4}

  - name: phases-12
    tier: standard
    hard: Unlike three-phase OpenDSS feeders behind tight lines.
    recipe: *close
    case:
      feeder: ieee34-unbalanced
      dsos: 12
      costs: full
      cost_segments: 3
      line_limit_scale: 0.4
      variety: 1
      seed: 27
      v_min: 0.9
      v_max: 1.06
      interface_mw: 2.5
      dg:
        - {bus: 822, p_max_mw: 0.1, price: 11, q_min_mvar: -0.1, q_max_mvar: 0.1}
        - {bus: 848, p_max_mw: 0.3, price: 14, q_min_mvar: -0.25, q_max_mvar: 0.25}
        - {bus: 890, p_max_mw: 0.2, price: 17, q_min_mvar: -0.15, q_max_mvar: 0.15}

  - name: phases-day-12
    tier: standard
    hard: A day of storage in three-phase OpenDSS feeders, with a fitted model for each hour.
    recipe: *close
    case:
      transmission: synthetic-40
      feeder: ieee34-unbalanced
      dsos: 12
      periods: 24
      costs: full
      cost_segments: 3
      v_min: 0.9
      v_max: 1.06
      interface_mw: 2.5
      dg: [{bus: 848, p_max_mw: 0.3, price: 15}, {bus: 890, p_max_mw: 0.15, price: 17}]
      batteries: [{bus: 848, power_mw: 0.2, energy_mwh: 0.8}]

  - name: region-200
    tier: challenge
    hard: A day on tight lines with 200 unlike DSOs, which all have large committed DG, PV and storage.
    recipe: &long {methods: [central, benders, dantzig-wolfe], gap: 1e-4, seconds: 600}
    case: {transmission: synthetic-300, feeder: [radial-10, radial-20, ieee34], dsos: 200, periods: 24,
           costs: full, cost_segments: 3, line_limit_scale: 0.93, variety: 1, seed: 41, dg_capacity_scale: 6,
           pv: {share: 0.2, count: 1}, batteries: {share: 0.1, count: 1},
           dg_commitment: {min_output: 0.9, no_load_cost: 1, startup_cost: 3, min_up_h: 4, min_down_h: 3}}

  - name: region-400
    tier: challenge
    hard: The like with 400 DSOs on 600 buses, which makes 9,600 prices and 38,400 decisions on DG.
    recipe: *long
    case: {transmission: synthetic-600, feeder: radial-10, dsos: 400, periods: 24,
           costs: full, cost_segments: 3, line_limit_scale: 0.95, variety: 1, seed: 42, dg_capacity_scale: 5,
           pv: {share: 0.2, count: 1}, batteries: {share: 0.1, count: 1},
           dg_commitment: {min_output: 0.9, no_load_cost: 1, startup_cost: 3, min_up_h: 4, min_down_h: 3}}

  - name: phases-300
    tier: challenge
    hard: A day with 300 three-phase DSOs that have committed DG, PV and storage, and are so alike that they all switch at once.
    recipe: *long
    case:
      transmission: synthetic-500
      feeder: ieee34-unbalanced
      dsos: 300
      periods: 24
      costs: full
      cost_segments: 3
      line_limit_scale: 0.95
      v_min: 0.9
      v_max: 1.08
      interface_mw: 2.5
      dg: [{bus: 848, p_max_mw: 0.3, price: 13}, {bus: 890, p_max_mw: 0.15, price: 15}]
      dg_commitment: {min_output: 0.9, no_load_cost: 1, startup_cost: 3, min_up_h: 4, min_down_h: 3}
      pv: [{bus: 848, capacity_mw: 0.2}]
      batteries: [{bus: 848, power_mw: 0.1, energy_mwh: 0.4}]

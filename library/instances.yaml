# The library of instances, which docs/library.md describes. Nothing under an
# instance's "case" may ever change: a correction is a new instance, with a new name,
# at the end of its tier. What has been measured of each is in values.json.

# When a run for a tier's leaderboard ends.
protocols:
  quick: {gap: 1e-3, rounds: 200, seconds: 10}
  standard: {gap: 1e-3, rounds: 200, seconds: 20}
  challenge: {gap: 1e-3, rounds: 200, seconds: 600}
  # Here the rounds bound the work, and the time is only a safety net.
  core: {gap: 1e-3, rounds: 200, seconds: 600}
  core-tuning: {gap: 1e-3, rounds: 200, seconds: 600}
  coupled: {gap: 1e-3, rounds: 200, seconds: 600}
  coupled-tuning: {gap: 1e-3, rounds: 200, seconds: 600}
  day: {gap: 1e-3, rounds: 200, seconds: 1800}
  ac: {gap: 1e-3, rounds: 200, seconds: 600}
  reserve: {gap: 1e-3, rounds: 200, seconds: 600}
  uncertain: {gap: 1e-3, rounds: 200, seconds: 600}
  # A round on these grids takes up to seconds.
  real: {gap: 1e-3, rounds: 30, seconds: 1800}
  real-day: {gap: 1e-3, rounds: 30, seconds: 1800}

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
  # Case folders that are built from SimBench. Three days are the grid's windy, sunny and
  # dark one: with the most wind energy, the most PV energy, and the least renewable energy.
  sb-mixed:
    simbench: {code: 1-HVMV-mixed-all-2-sw, day: [335, 148, 278], below_kv: 110}
    sha256: f0abe202c062f7826d804c00d0dd9a11e6287c48f59f2f8cb4f92818f32498bd
    url: &simbench https://pypi.org/project/simbench/1.6.3/
    credit: &odbl SimBench, by Meinecke, Sarajlić, Drauz and others, ODbL 1.0
  sb-urban:
    simbench: {code: 1-HVMV-urban-all-2-sw, day: [335, 147, 278], below_kv: 110}
    sha256: c54136f198a6a68ac47ab5afac4a1d075b06771dc832f39d542558c02dc45f70
    url: *simbench
    credit: *odbl
  sb-ehv:
    simbench: {code: 1-EHVHV-mixed-all-2-sw, day: [207, 147, 278], below_kv: 220}
    sha256: 603aec102d18fae3914da815deb584f107ea5be4f113c693767c54c0f504ec5f
    url: *simbench
    credit: *odbl
  # The dates of two days of PGLib-UC.
  sb-feb:
    simbench: {code: 1-HVMV-mixed-all-2-sw, day: [40], below_kv: 110}
    sha256: 137710d602b019ac028aabee2f6e8ed95f68635bf494312a90c1a09a8465465d
    url: *simbench
    credit: *odbl
  sb-july:
    simbench: {code: 1-HVMV-mixed-all-2-sw, day: [188], below_kv: 110}
    sha256: 263643ce8408f1bd5f7d6c4f3e66681b5a7c5d07d824e40970d53966b6607939
    url: *simbench
    credit: *odbl

instances:
  - name: paper-64
    tier: quick
    tuning: true
    hard: The largest case of the paper's Table I. It is not hard, since one flat price solves it.
    recipe: &exact {methods: [central], gap: 1e-7, seconds: 120, dual_steps: 200, dual_commitments: 60}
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
    recipe: &close {methods: [central], gap: 2e-5, seconds: 120, dual_steps: 25, dual_commitments: 2}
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

  - name: gusty-region-48
    tier: challenge
    hard: The TSO and 48 unlike DSOs commit their units for a day before they know which of ten scenarios of wind, sun and load will come.
    recipe: {methods: [central, benders], gap: 1e-4, seconds: 600}
    case: {transmission: synthetic-80, feeder: radial-10, dsos: 48, periods: 24, wind: {share: 0.25}, scenarios: {count: 10},
           costs: full, cost_segments: 3, line_limit_scale: 0.9, variety: 1, seed: 44, dg_capacity_scale: 6, coupling: net,
           pv: {share: 0.2, count: 1}, batteries: {share: 0.1, count: 1},
           dg_commitment: {min_output: 0.6, no_load_cost: 1, startup_cost: 3, min_up_h: 4, min_down_h: 3}}

  - name: pockets-day-6
    tier: day
    hard: Six DSOs behind tight lines, whose loads peak at different hours, while the TSO commits its units for the day.
    recipe: &sure {methods: [central], gap: 1e-7, seconds: 1800, dual_steps: 300, dual_commitments: 60}
    case: {transmission: synthetic-8-1, feeder: radial-4, dsos: 6, load_scale: 3, line_limit_scale: 0.45,
           dg: {share: 1.7, prices: [15, 22]},
           periods: 24, seed: 201,
           costs: full, cost_segments: 3, variety: 1, cost_variety: 1, coupling: net}

  - name: solar-day-6
    tier: day
    hard: PV and batteries tie each DSO's 24 prices together.
    recipe: *sure
    case: {transmission: synthetic-8, feeder: radial-4, dsos: 6, load_scale: 3, line_limit_scale: 0.45,
           dg: {share: 1.6, prices: [19]}, pv: {share: 0.3, count: 1}, batteries: {share: 0.2, hours: 2, count: 1},
           periods: 24, seed: 202,
           costs: full, cost_segments: 3, variety: 1, cost_variety: 1, coupling: net}

  - name: smooth-day-7
    tier: day
    hard: Quadratic DG costs give each of 168 prices a smooth response.
    recipe: *sure
    case: {transmission: synthetic-10-3, feeder: radial-4, dsos: 7, load_scale: 3, line_limit_scale: 0.45,
           dg: [{bus: 2, p_max_mw: 9, price: 16, quadratic_cost: 0.25}],
           periods: 24, seed: 203,
           costs: full, cost_segments: 3, variety: 1, cost_variety: 1, coupling: net}

  - name: battery-day-6
    tier: day
    hard: Large batteries move energy from the night to the evening, and swing on a small spread of prices.
    recipe: *sure
    case: {transmission: synthetic-8-1, feeder: radial-4, dsos: 6, load_scale: 3, line_limit_scale: 0.4,
           dg: {share: 1.6, prices: [20]}, batteries: {share: 0.3, hours: 4, count: 1},
           periods: 24, seed: 204,
           costs: full, cost_segments: 3, variety: 1, cost_variety: 1, coupling: net}

  - name: rural-day-6
    tier: day
    hard: Long IEEE 34-bus feeders, in which losses and voltages limit the DG and change with the hour.
    recipe: *sure
    case: {transmission: synthetic-8-6, feeder: ieee34, dsos: 6, load_scale: 3, line_limit_scale: 0.35,
           dg: [{bus: 816, p_max_mw: 2.2, price: 18}, {bus: 844, p_max_mw: 1, price: 20}],
           periods: 24, seed: 205,
           costs: full, cost_segments: 3, variety: 1, cost_variety: 1, coupling: net}

  - name: wide-day-12
    tier: day
    hard: Twelve DSOs with PV make 288 prices, on a mesh whose units all run.
    recipe: *sure
    case: {transmission: synthetic-16-5, feeder: radial-4, dsos: 12, load_scale: 3, line_limit_scale: 0.5,
           commitment: on, dg: {share: 1.8, prices: [14, 21]}, pv: {share: 0.3, count: 1},
           periods: 24, seed: 206,
           costs: full, cost_segments: 3, variety: 1, cost_variety: 1, coupling: net}

  - name: reserve-8
    tier: reserve
    hard: Costly DG holds reserve that the TSO would have to start units for, as far as the feeders can deliver it.
    recipe: *sure
    case: {dsos: 8, load_scale: 1.4, dg_capacity_scale: 15, dg_price_scale: 3, reserve: 0.42, dso_reserve: true,
           seed: 301, costs: full, cost_segments: 3, variety: 1, cost_variety: 1, coupling: net}

  - name: reserve-evening-4
    tier: reserve
    hard: Over three hours, DG holds reserve only while it is on, and a battery only while it is charged.
    recipe: *sure
    case: {transmission: synthetic-16-1, feeder: radial-4, dsos: 4, load_scale: 1.2, periods: 3, profile: [0.7, 0.9, 1],
           dg: {share: 0.8, prices: [20, 26]}, dg_commitment: {min_output: 0.3, no_load_cost: 0.5},
           batteries: {share: 0.1, hours: 2, count: 1}, reserve: 0.42, dso_reserve: true,
           seed: 302, costs: full, cost_segments: 3, variety: 1, cost_variety: 1, coupling: net}

  - name: gusty-6
    tier: uncertain
    hard: Wind behind tight lines makes other DSOs set the prices in each of five scenarios.
    recipe: *sure
    case: {transmission: synthetic-8-1, feeder: radial-4, dsos: 6, load_scale: 3, line_limit_scale: 0.45,
           dg: {share: 1.7, prices: [15, 22]}, wind: {share: 0.3, count: 2}, scenarios: {count: 5},
           seed: 401, costs: full, cost_segments: 3, variety: 1, cost_variety: 1, coupling: net}

  - name: gusty-smooth-7
    tier: uncertain
    hard: Quadratic DG costs make each of the four scenarios' prices move with its wind.
    recipe: *sure
    case: {transmission: synthetic-10-3, feeder: radial-4, dsos: 7, load_scale: 3, line_limit_scale: 0.45,
           dg: [{bus: 2, p_max_mw: 9, price: 16, quadratic_cost: 0.25}], wind: {share: 0.3, count: 2}, scenarios: {count: 4},
           seed: 402, costs: full, cost_segments: 3, variety: 1, cost_variety: 1, coupling: net}

  - name: gusty-lumpy-6
    tier: uncertain
    hard: The DG is switched before the wind is known, which ties each DSO's three scenarios together.
    recipe: *sure
    case: {transmission: synthetic-8-1, feeder: radial-4, dsos: 6, load_scale: 3, line_limit_scale: 0.4,
           dg: {share: 1.8, prices: [15, 21]}, dg_commitment: {min_output: 0.2, no_load_cost: 0.5}, wind: {share: 0.3, count: 2}, scenarios: {count: 3},
           seed: 403, costs: full, cost_segments: 3, variety: 1, cost_variety: 1, coupling: net}

  - name: cloudy-evening-6
    tier: uncertain
    hard: Batteries carry the afternoon's uncertain sun into the evening, in three scenarios.
    recipe: *sure
    case: {transmission: synthetic-8, feeder: radial-4, dsos: 6, load_scale: 3, line_limit_scale: 0.45, periods: 2, profile: [0.8, 1],
           dg: {share: 1.6, prices: [19]}, pv: {share: 0.4, count: 1, availability: [0.7, 0.1]}, batteries: {share: 0.2, hours: 2, count: 1},
           scenarios: {count: 3, pv: 0.4},
           seed: 404, costs: full, cost_segments: 3, variety: 1, cost_variety: 1, coupling: net}

  - name: gusty-rural-6
    tier: uncertain
    hard: Long IEEE 34-bus feeders, whose losses change with each of three scenarios' loads.
    recipe: *sure
    case: {transmission: synthetic-8-6, feeder: ieee34, dsos: 6, load_scale: 3, line_limit_scale: 0.35,
           dg: [{bus: 816, p_max_mw: 2.2, price: 18}, {bus: 844, p_max_mw: 1, price: 20}], wind: {share: 0.2, count: 2}, scenarios: {count: 3},
           seed: 405, costs: full, cost_segments: 3, variety: 1, cost_variety: 1, coupling: net}

  - name: gusty-mesh-12
    tier: uncertain
    hard: Every unit runs, so there is no duality gap, but six scenarios make 72 prices to find.
    recipe: *sure
    case: {transmission: synthetic-16-5, feeder: radial-4, dsos: 12, load_scale: 3, line_limit_scale: 0.5,
           commitment: on, dg: {share: 1.8, prices: [14, 21]}, wind: {share: 0.3}, scenarios: {count: 6},
           seed: 406, costs: full, cost_segments: 3, variety: 1, cost_variety: 1, coupling: net}

  - name: ac-pockets-7
    tier: ac
    hard: Tight lines leave the prices to the DSOs' DG, and their Mvar take up room on those lines.
    recipe: *sure
    case: {network: ac, transmission: synthetic-10-2, feeder: radial-4, dsos: 7, load_scale: 2.5, line_limit_scale: 0.45,
           commitment: on, dg: {share: 1.6, prices: [15, 22]},
           seed: 403, costs: full, cost_segments: 3, variety: 1, cost_variety: 1, coupling: net}

  - name: ac-tapless-7
    tier: ac
    hard: Without tap changers each feeder lives with the voltage of its bus, so all three prices matter.
    recipe: *sure
    case: {network: ac, transmission: synthetic-10-4, feeder: radial-4, dsos: 7, load_scale: 2, line_limit_scale: 0.3,
           substation_tap: 0, commitment: on, dg: {share: 1.6, prices: [15, 22]},
           seed: 401, costs: full, cost_segments: 3, variety: 1, cost_variety: 1, coupling: net}

  - name: ac-units-6
    tier: ac
    hard: The TSO chooses its units, and one that is off gives no Mvar.
    recipe: *sure
    case: {network: ac, transmission: synthetic-8-14, feeder: radial-4, dsos: 6, load_scale: 2.5, line_limit_scale: 0.4,
           substation_tap: 0.02, dg: {share: 1.6, prices: [15, 22]},
           seed: 401, costs: full, cost_segments: 3, variety: 1, cost_variety: 1, coupling: net}

  - name: ac-smooth-7
    tier: ac
    hard: Quadratic DG costs make the DSOs smooth in MW, as they are in Mvar and voltage.
    recipe: *sure
    case: {network: ac, transmission: synthetic-10-2, feeder: radial-4, dsos: 7, load_scale: 3, line_limit_scale: 0.5,
           substation_tap: 0.02, commitment: on, dg: [{bus: 2, p_max_mw: 9, price: 16, quadratic_cost: 0.25, q_min_mvar: -2, q_max_mvar: 2}],
           seed: 402, costs: full, cost_segments: 3, variety: 1, cost_variety: 1, coupling: net}

  - name: ac-evening-6
    tier: ac
    hard: Batteries tie two hours together, so each DSO answers six prices at once.
    recipe: *sure
    case: {network: ac, transmission: synthetic-8-12, feeder: radial-4, dsos: 6, load_scale: 2.5, line_limit_scale: 0.4,
           periods: 2, profile: [0.85, 1], commitment: on, dg: {share: 1.6, prices: [15, 22]}, batteries: {share: 0.1, hours: 2, count: 1},
           seed: 404, costs: full, cost_segments: 3, variety: 1, cost_variety: 1, coupling: net}

  - name: ac-engines-7
    tier: ac
    hard: The DG is on or off, so a DSO's MW come in steps while its Mvar and voltage do not.
    recipe: *sure
    case: {network: ac, transmission: synthetic-10-2, feeder: radial-4, dsos: 7, load_scale: 2.5, line_limit_scale: 0.45,
           commitment: on, dg: {share: 1.7, prices: [15, 22]}, dg_commitment: {min_output: 0.3, no_load_cost: 0.5},
           seed: 405, costs: full, cost_segments: 3, variety: 1, cost_variety: 1, coupling: net}

  # An instance of real has its day's three hours in a row with the most wind on a windy day,
  # the most PV on a sunny one, and else the most load.
  - name: mixed-windy-18
    tier: real
    hard: The mixed 110 kV grid with its medium-voltage grids, at the peak of its windiest day. Its exports are at their limit, so every price is zero.
    recipe: &joint {methods: [central], gap: 1e-6, seconds: 600, dual_steps: 40, dual_commitments: 20, dual_from_joint: true}
    case: {transmission: sb-mixed/transmission, dsos: 18,
           feeder: &mixed [sb-mixed/dsos/bus379, sb-mixed/dsos/bus678, sb-mixed/dsos/bus977, sb-mixed/dsos/bus1276,
             sb-mixed/dsos/bus1575, sb-mixed/dsos/bus1874, sb-mixed/dsos/bus2173, sb-mixed/dsos/bus2472,
             sb-mixed/dsos/bus2771, sb-mixed/dsos/bus3137, sb-mixed/dsos/bus3503, sb-mixed/dsos/bus3869,
             sb-mixed/dsos/bus3870, sb-mixed/dsos/bus4307, sb-mixed/dsos/bus4308, sb-mixed/dsos/bus4745,
             sb-mixed/dsos/bus4746, sb-mixed/dsos/bus5183],
           placement: &mixed-roots [379, 678, 977, 1276, 1575, 1874, 2173, 2472, 2771, 3137, 3503, 3869, 3870, 4307, 4308, 4745, 4746, 5183],
           first_hour: 12, periods: 3, feeder_model: conic, attachment: add, imbalance_price: 1000, coupling: net}

  - name: mixed-sunny-18
    tier: real
    hard: Noon on its sunniest day, when congestion gives the DSOs different prices.
    recipe: *joint
    case: {transmission: sb-mixed/transmission, feeder: *mixed, dsos: 18, placement: *mixed-roots,
           first_hour: 36, periods: 3, feeder_model: conic, attachment: add, imbalance_price: 1000, coupling: net}

  - name: mixed-dark-18
    tier: real
    hard: The peak of its darkest day. Nothing is congested, so the prices are the upstream market's.
    recipe: *joint
    case: {transmission: sb-mixed/transmission, feeder: *mixed, dsos: 18, placement: *mixed-roots,
           first_hour: 60, periods: 3, feeder_model: conic, attachment: add, imbalance_price: 1000, coupling: net}

  - name: urban-windy-15
    tier: real
    hard: The urban 110 kV grid at the peak of its windiest day, with every price at zero.
    recipe: *joint
    case: {transmission: sb-urban/transmission, dsos: 15,
           feeder: &urban [sb-urban/dsos/bus428, sb-urban/dsos/bus727, sb-urban/dsos/bus1026, sb-urban/dsos/bus1325,
             sb-urban/dsos/bus1624, sb-urban/dsos/bus1923, sb-urban/dsos/bus2289, sb-urban/dsos/bus2655,
             sb-urban/dsos/bus3021, sb-urban/dsos/bus3022, sb-urban/dsos/bus3459, sb-urban/dsos/bus3460,
             sb-urban/dsos/bus3897, sb-urban/dsos/bus4228, sb-urban/dsos/bus4559],
           placement: &urban-roots [428, 727, 1026, 1325, 1624, 1923, 2289, 2655, 3021, 3022, 3459, 3460, 3897, 4228, 4559],
           first_hour: 14, periods: 3, feeder_model: conic, attachment: add, imbalance_price: 1000, coupling: net}

  - name: urban-sunny-15
    tier: real
    hard: Noon on its sunniest day, at the market's prices.
    recipe: *joint
    case: {transmission: sb-urban/transmission, feeder: *urban, dsos: 15, placement: *urban-roots,
           first_hour: 36, periods: 3, feeder_model: conic, attachment: add, imbalance_price: 1000, coupling: net}

  - name: urban-dark-15
    tier: real
    hard: The peak of its darkest day, at the market's prices.
    recipe: *joint
    case: {transmission: sb-urban/transmission, feeder: *urban, dsos: 15, placement: *urban-roots,
           first_hour: 60, periods: 3, feeder_model: conic, attachment: add, imbalance_price: 1000, coupling: net}

  - name: ehv-windy-2
    tier: real
    hard: The German 380 kV grid commits its plants, with both 110 kV grids as meshed DSOs. Power flows through the one with three roots.
    recipe: *joint
    case: {transmission: sb-ehv/transmission, feeder: [sb-ehv/dsos/bus3097, sb-ehv/dsos/bus3469], dsos: 2, placement: [[3097, 3099, 3107], 3469],
           first_hour: 10, periods: 3, feeder_model: conic, attachment: add, imbalance_price: 1000, coupling: net}

  - name: ehv-sunny-2
    tier: real
    hard: The same at the peak of the sunniest day.
    recipe: *joint
    case: {transmission: sb-ehv/transmission, feeder: [sb-ehv/dsos/bus3097, sb-ehv/dsos/bus3469], dsos: 2, placement: [[3097, 3099, 3107], 3469],
           first_hour: 35, periods: 3, feeder_model: conic, attachment: add, imbalance_price: 1000, coupling: net}

  - name: rts-mv-feb-15
    tier: real
    hard: A winter evening of PGLib-UC, whose 15 largest loads are medium-voltage grids. The commitment leaves a duality gap.
    recipe: *joint
    case: {transmission: RTS_GMLC.m, units: 2020-02-09.json, dsos: 15,
           feeder: [sb-feb/dsos/bus379, sb-feb/dsos/bus2771, sb-feb/dsos/bus3869, sb-feb/dsos/bus3870, sb-feb/dsos/bus5183],
           first_hour: 19, periods: 3, feeder_model: conic, coupling: net}

  - name: rts-mv-july-15
    tier: real
    hard: A summer afternoon, on which the TSO can stop units if those grids curtail their PV.
    recipe: *joint
    case: {transmission: RTS_GMLC.m, units: 2020-07-06.json, dsos: 15,
           feeder: [sb-july/dsos/bus379, sb-july/dsos/bus2771, sb-july/dsos/bus3869, sb-july/dsos/bus3870, sb-july/dsos/bus5183],
           first_hour: 14, periods: 3, feeder_model: conic, coupling: net}

  - name: mixed-sunny-day-18
    tier: real-day
    hard: The mixed 110 kV grid's sunniest day, on which 1,541 batteries tie 432 prices together.
    recipe: *joint
    case: {transmission: sb-mixed/transmission, feeder: *mixed, dsos: 18, placement: *mixed-roots,
           first_hour: 25, periods: 24, feeder_model: conic, attachment: add, imbalance_price: 1000, coupling: net}

  - name: urban-sunny-day-15
    tier: real-day
    hard: The urban grid's, on which 1,298 batteries follow the market's prices.
    recipe: *joint
    case: {transmission: sb-urban/transmission, feeder: *urban, dsos: 15, placement: *urban-roots,
           first_hour: 25, periods: 24, feeder_model: conic, attachment: add, imbalance_price: 1000, coupling: net}

# A family gives an instance for each seed, named by a letter: from a in its tier, and
# from t in that tier's -tuning. New seeds go to the end of their list.
families:
  - name: pockets-21
    tier: core
    hard: Tight lines split a mesh into pockets, in each of which some DSO's DG sets the price.
    recipe: *sure
    seeds: [111, 112, 113]
    tuning_seeds: [119]
    case: {transmission: synthetic-30, feeder: radial-6, dsos: 21, load_scale: 2, line_limit_scale: 0.35,
           dg: {share: 1.6, prices: [15, 22]},
           costs: full, cost_segments: 3, variety: 1, cost_variety: 1, coupling: net}

  - name: smooth-17
    tier: core
    hard: Quadratic DG costs make the DSOs smooth, so no finite set of answers describes them.
    recipe: *sure
    seeds: [121, 122, 123]
    tuning_seeds: [129]
    case: {transmission: synthetic-24-1, feeder: radial-6, dsos: 17, load_scale: 2, line_limit_scale: 0.35,
           dg: [{bus: 2, p_max_mw: 9, price: 16, quadratic_cost: 0.25}],
           costs: full, cost_segments: 3, variety: 1, cost_variety: 1, coupling: net}

  - name: engines-14
    tier: core
    hard: The DG is on or off, so good prices do not yet give a good plan.
    recipe: *sure
    seeds: [131, 132, 133]
    tuning_seeds: [139]
    case: {transmission: synthetic-20-2, feeder: radial-6, dsos: 14, load_scale: 2, line_limit_scale: 0.35,
           dg: {share: 1.8, prices: [15, 21]}, dg_commitment: {min_output: 0.2, no_load_cost: 0.5},
           costs: full, cost_segments: 3, variety: 1, cost_variety: 1, coupling: net}

  - name: evening-9
    tier: core
    hard: Over four hours the PV fades and the load rises, and batteries tie the hours together.
    recipe: *sure
    seeds: [141, 142, 143]
    tuning_seeds: [149]
    case: {transmission: synthetic-12-3, feeder: radial-5, dsos: 9, load_scale: 3, line_limit_scale: 0.5,
           periods: 4, profile: [0.7, 0.8, 1, 0.9], dg: {share: 1.6, prices: [19]},
           pv: {share: 0.3, count: 1, availability: [0.9, 0.6, 0.1, 0]}, batteries: {share: 0.2, hours: 2, count: 1},
           costs: full, cost_segments: 3, variety: 1, cost_variety: 1, coupling: net}

  - name: rural-17
    tier: core
    hard: Long IEEE 34-bus feeders, in which losses and voltages limit the DG.
    recipe: *sure
    seeds: [151, 152, 153]
    tuning_seeds: [159]
    case: {transmission: synthetic-24-1, feeder: ieee34, dsos: 17, load_scale: 2, line_limit_scale: 0.25,
           dg: [{bus: 808, p_max_mw: 2.4, price: 21}, {bus: 844, p_max_mw: 1, price: 14}],
           costs: full, cost_segments: 3, variety: 1, cost_variety: 1, coupling: net}

  - name: ramp-9
    tier: core
    hard: The load doubles in four hours, which ramps, starts and minimum times tie together for the TSO.
    recipe: *sure
    seeds: [161, 162, 163]
    tuning_seeds: [169]
    case: {transmission: synthetic-12-7, feeder: [radial-4, radial-6-1, radial-8-2], dsos: 9, load_scale: 3, line_limit_scale: 0.45,
           periods: 4, profile: [0.5, 0.6, 0.9, 1], dg: {share: 1.7, prices: [15, 22]},
           costs: full, cost_segments: 3, variety: 1, cost_variety: 1, coupling: net}

  - name: ieee-91
    tier: core
    hard: Every load of IEEE 118 is a DSO and every unit runs, so there is no duality gap but 91 prices to find.
    recipe: *sure
    seeds: [171, 172, 173]
    tuning_seeds: [179]
    case: {feeder: radial-4, dsos: 91, load_scale: 3, line_limit_scale: 0.45,
           commitment: on, dg: {share: 1.6, prices: [18]},
           costs: full, cost_segments: 3, variety: 1, cost_variety: 1, coupling: net}

  - name: starts-6
    tier: coupled
    hard: Start-up costs and minimum times tie the on/off DG over four hours with two peaks.
    recipe: *sure
    seeds: [511, 512, 513]
    tuning_seeds: [519]
    case: {transmission: synthetic-8-1, feeder: radial-4, dsos: 6, load_scale: 3, line_limit_scale: 0.35, commitment: on,
           periods: 4, profile: [0.5, 1, 0.6, 0.9], dg: {share: 2, prices: [14, 24]},
           dg_commitment: {min_output: 0.4, no_load_cost: 0.3, startup_cost: 1, min_up_h: 2, min_down_h: 2},
           costs: full, cost_segments: 3, variety: 1, cost_variety: 1, coupling: net}

  - name: shifts-6
    tier: coupled
    hard: Flexible loads move energy between three hours, and so change the hours in which it pays to run the DG.
    recipe: *sure
    seeds: [521, 522, 523]
    tuning_seeds: [529]
    case: {transmission: synthetic-8, feeder: radial-4, dsos: 6, load_scale: 3, line_limit_scale: 0.45, commitment: on,
           periods: 3, profile: [0.6, 1, 0.7], dg: {share: 2, prices: [18]}, dg_commitment: {min_output: 0.25, no_load_cost: 0.3},
           flexible: {share: 0.2, hours: 1, price: 1, count: 1},
           costs: full, cost_segments: 3, variety: 1, cost_variety: 1, coupling: net}

  - name: loops-4
    tier: coupled
    hard: Power flows through each DSO between its two roots, and flexible loads tie six hours, so it answers 18 prices at once.
    recipe: *sure
    seeds: [531, 532, 533]
    tuning_seeds: [539]
    case: {transmission: synthetic-8-1, feeder: joined-4, dsos: 4, placement: [[1, 2], [3, 4], [5, 6], [7, 8]],
           load_scale: 3, line_limit_scale: 0.3, commitment: on, periods: 6, profile: [0.4, 0.7, 1, 0.5, 0.9, 0.6],
           dg: {share: 2, prices: [8, 16, 32, 64]}, flexible: {share: 0.3, hours: 1, price: 2, count: 2},
           costs: full, cost_segments: 3, variety: 1, cost_variety: 1, coupling: net}

  - name: bridges-4
    tier: coupled
    hard: Each DSO joins two buses that no line joins, and its on/off DG moves the flow at both roots.
    recipe: *sure
    seeds: [541, 542, 543]
    tuning_seeds: [549]
    case: {transmission: synthetic-8-6, feeder: joined-4, dsos: 4, placement: [[1, 4], [3, 6], [5, 8], [7, 2]],
           load_scale: 3, line_limit_scale: 0.35, commitment: on, periods: 2, profile: [0.6, 1],
           dg: {share: 2, prices: [14, 22]}, dg_commitment: {min_output: 0.2, no_load_cost: 0.3, startup_cost: 1},
           costs: full, cost_segments: 3, variety: 1, cost_variety: 1, coupling: net}

  - name: sunset-5
    tier: coupled
    hard: Batteries carry the sun into the evening, in DSOs with two roots each.
    recipe: *sure
    seeds: [551, 553, 554] # curves is too quick on 552
    tuning_seeds: [559]
    case: {transmission: synthetic-10-2, feeder: joined-4-1, dsos: 5, placement: [[1, 2], [3, 6], [5, 4], [8, 9], [10, 7]],
           load_scale: 3, line_limit_scale: 0.3, commitment: on, periods: 6, profile: [0.6, 0.5, 0.6, 0.8, 1, 0.9],
           dg: {share: 2, prices: [12, 25, 45]}, pv: {share: 0.4, count: 1, availability: [0.4, 1, 0.8, 0.3, 0, 0]},
           batteries: {share: 0.3, hours: 1, count: 1},
           costs: full, cost_segments: 3, variety: 1, cost_variety: 1, coupling: net}

  - name: mvar-6
    tier: coupled
    hard: Mvar fill the lines of an AC network and cost about as much as MW, and on/off DG changes how many a feeder loses.
    recipe: *sure
    seeds: [561, 564, 566] # curves is too quick on 562, 563 and 565
    tuning_seeds: [1569] # and on 569
    case: {network: ac, transmission: synthetic-8-12, feeder: radial-4, dsos: 6, load_scale: 2.5, line_limit_scale: 0.47,
           substation_tap: 0.03, commitment: on, dg: {share: 2, prices: [15, 22]}, dg_commitment: {min_output: 0.7, no_load_cost: 0.5},
           costs: full, cost_segments: 3, variety: 1, cost_variety: 1, coupling: net}

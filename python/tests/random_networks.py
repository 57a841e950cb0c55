"""Seeded pandapower networks that mix all that the converter knows."""

import numpy as np
import pandapower as pp

CABLE = "NA2XS2Y 1x95 RM/25 12/20 kV"


def feeder(seed):
    """Return a radial 20 kV network, whose cheap DG meets its limits."""
    rng = np.random.default_rng(seed)
    u, maybe = rng.uniform, lambda: rng.random() < 0.5
    net = pp.create_empty_network(sn_mva=rng.choice([1, 10]), f_hz=rng.choice([50, 60]))
    band = {"min_vm_pu": 0.92, "max_vm_pu": u(1.04, 1.08)}
    indices = iter(rng.permutation(40))

    def bus(kv=20):
        return pp.create_bus(net, kv, index=next(indices), **band)

    def cable(a, b, **more):
        a, b = (a, b) if maybe() else (b, a)
        more |= {"max_loading_percent": u(40, 100), "df": u(0.8, 1)}
        return pp.create_line(net, a, b, u(1, 5), CABLE, **more)

    root, buses = bus(110), [bus()]
    pp.create_ext_grid(net, root, u(0.99, 1.03), controllable=maybe())
    pp.create_poly_cost(net, 0, "ext_grid", 50)
    rated = {"tap_pos": rng.integers(-1, 2), "max_loading_percent": u(30, 100)}
    if maybe():
        pp.create_transformer(net, root, buses[0], "25 MVA 110/20 kV", **rated)
    else:
        kind, third = "63/25/38 MVA 110/20/10 kV", bus(10)
        pp.create_transformer3w(net, root, buses[0], third, kind, **rated)
        pp.create_motor(net, third, u(0, 1), 0.9, efficiency_percent=95)
    for _ in range(6):
        near, far, kind = rng.choice(buses), bus(), rng.integers(6)
        if kind == 0:
            pp.create_switch(net, near, far, "b")
            cable(near, far)  # which the switch bypasses
        elif kind == 1:
            pp.create_switch(net, near, far, "b", z_ohm=u(0.05, 0.2))
        elif kind == 2:
            pp.create_impedance(net, near, far, 0.005, 0.01, u(3, 6), bf_pu=0.002)
        else:
            cable(near, far, parallel=rng.integers(1, 3))
        buses.append(far)
        pp.create_load(net, far, u(0, 0.5), u(0, 0.2), scaling=u(0.5, 1))
    pp.create_switch(net, buses[-1], cable(buses[0], buses[-1]), "l", closed=False)
    cable(buses[1], buses[-2], in_service=False)
    pp.create_shunt(net, rng.choice(buses), u(-0.2, 0.2), 0.01, step=2, vn_kv=21)
    pp.create_ward(net, rng.choice(buses), *u(0, 0.1, 4))
    pp.create_storage(net, rng.choice(buses), u(-0.2, 0.2), 1, u(0, 0.1))
    pp.create_sgen(net, rng.choice(buses), u(-0.1, 0.1), u(0, 0.1), scaling=0.8)
    piecewise = maybe()
    for price in u(10, 45), u(30, 70):
        limits = {"min_p_mw": 0, "max_p_mw": 9, "min_q_mvar": -0.3, "max_q_mvar": 0.3}
        unit = pp.create_sgen(net, rng.choice(buses), 0.1, controllable=True, **limits)
        if piecewise:
            points = [[0, 1, price], [1, 9, price + 9]]
            pp.create_pwl_cost(net, unit, "sgen", points)
        else:
            pp.create_poly_cost(net, unit, "sgen", price, cp2_eur_per_mw2=u(0, 1))
    limits = {"min_p_mw": 0.1, "max_p_mw": 0.4, "min_q_mvar": 0, "max_q_mvar": 0}
    load = pp.create_load(net, rng.choice(buses), 0.2, controllable=True, **limits)
    pp.create_poly_cost(net, load, "load", -u(30, 70))
    net.storage["controllable"] = False
    return net


def with_power_flow_options(net, seed):
    """Add what only runpp reads."""
    rng = np.random.default_rng(seed)
    ends = net.bus.index[net.bus.vn_kv == 20]
    pp.create_asymmetric_load(net, rng.choice(ends), 0.1, 0.05, q_c_mvar=0.02)
    far = pp.create_bus(net, 20)
    pp.create_line(net, rng.choice(ends), far, 8, CABLE)
    limits = {"max_p_mw": 0.3, "min_q_mvar": -0.05, "max_q_mvar": 0.05}
    pp.create_gen(net, far, 0.5, 1.0, scaling=0.9, slack_weight=0.1, **limits)
    net.line["temperature_degree_celsius"], net.line["alpha"] = 80.0, 0.004
    choices = {
        "consider_line_temperature": True,
        "enforce_p_lims": True,
        "neglect_open_switch_branches": True,
        "switch_rx_ratio": 0.5,
        "trafo3w_losses": "star",
        "trafo_model": "pi",
        rng.choice(["enforce_q_lims", "distributed_slack"]): True,
    }
    chosen = {key: value for key, value in choices.items() if rng.random() < 0.6}
    pp.set_user_pf_options(net, **chosen)
    if "distributed_slack" not in chosen:  # with which runpp fails on it
        pp.create_xward(net, rng.choice(ends), 0.1, 0.02, 0.01, 0.01, 5, 30, 1.0)
    return net


def transmission(seed):
    """Return a meshed 220 and 110 kV network with tight branches."""
    rng = np.random.default_rng(seed)
    u, maybe = rng.uniform, lambda: rng.random() < 0.5
    net = pp.create_empty_network(sn_mva=100)
    band = {"min_vm_pu": 0.94, "max_vm_pu": 1.06}
    high, low = (pp.create_buses(net, 3, kv, **band) for kv in (220, 110))
    for a, b in (high[:2], high[1:], high[::2], low[:2]):
        rated = {"max_loading_percent": u(50, 100), "g_us_per_km": 0.1}
        pp.create_line_from_parameters(net, a, b, u(10, 40), 0.06, 0.4, 9, 0.5, **rated)
    pp.create_switch(net, low[1], low[2], "b", z_ohm=rng.choice([0, 1.0]))
    rated = {"tap_pos": rng.integers(-2, 3), "max_loading_percent": u(50, 100)}
    pp.create_transformer(net, high[1], low[0], "100 MVA 220/110 kV", **rated)
    net.trafo["shift_degree"] = u(-1, 1)
    pp.create_impedance(net, high[2], low[2], 0.002, 0.05, u(30, 60))
    for bus in (*high[1:], *low):
        pp.create_load(net, bus, u(20, 40), u(0, 10), scaling=u(0.8, 1))
    pp.create_shunt(net, low[0], -5, 0.5)
    pp.create_storage(net, low[1], u(-5, 5), 10, controllable=False)
    pp.create_sgen(net, low[0], u(-5, 15), 1, scaling=0.9, max_p_mw=8)
    mvar = {"min_q_mvar": -60, "max_q_mvar": 60}
    free = {"controllable": True, **mvar}
    pp.create_ext_grid(
        net, high[0], 1.02, min_p_mw=0, max_p_mw=300, controllable=maybe(), **mvar
    )
    pp.create_gen(net, high[2], 15, 1.015, controllable=False, **mvar)
    pp.create_gen(net, low[1], 0, min_p_mw=0, max_p_mw=120, max_vm_pu=1.03, **free)
    pp.create_sgen(net, low[0], 0, min_p_mw=0, max_p_mw=40, **free)
    pp.create_storage(net, high[1], 0, 100, min_p_mw=-4, max_p_mw=9, **free)
    free |= {"min_q_mvar": 0, "max_q_mvar": 0}
    load = pp.create_load(net, low[2], 5, min_p_mw=2, max_p_mw=12, **free)
    pp.create_poly_cost(net, 0, "ext_grid", u(10, 20))
    pp.create_poly_cost(net, 0, "gen", u(60, 80))
    pp.create_poly_cost(net, 1, "sgen", u(30, 60))
    pp.create_poly_cost(net, load, "load", -u(20, 60))
    pp.create_poly_cost(net, 1, "storage", -u(10, 30))
    if maybe():
        pp.create_pwl_cost(net, 1, "gen", [[0, 20, u(20, 40)], [20, 120, u(40, 60)]])
    else:
        pp.create_poly_cost(net, 1, "gen", u(20, 60))
        net.poly_cost.loc[:1, "cp0_eur"] = 100
    return net

import copy
from pathlib import Path

import pandapower as pp
import pandapower.networks as pn
import pandas as pd
import pytest
import simbench
from pandapower.control.util.auxiliary import create_q_capability_characteristics_object

import tdbench

pytestmark = pytest.mark.filterwarnings("ignore:tdbench")


def awkward():
    """CIGRE MV with something of every kind that is converted."""
    net = pn.create_cigre_network_mv(with_der="all")
    net.trafo["pfe_kw"], net.trafo["i0_percent"] = 20.0, 0.2
    net.sgen.loc[0, ["q_mvar", "scaling"]] = 0.2, 0.5
    net.sgen.loc[1, "in_service"] = False
    net.line.loc[4, "in_service"] = False  # which cuts off a bus
    low = pp.create_bus(net, 0.4, index=70)
    kind = "0.63 MVA 20/0.4 kV"
    for _ in range(2):
        pp.create_transformer(net, 8, low, kind, tap_pos=-2)
    net.trafo["leakage_reactance_ratio_hv"] = 0.3
    joined, behind = pp.create_buses(net, 2, 0.4)
    pp.create_switch(net, low, joined, "b")
    pp.create_switch(net, joined, behind, "b", z_ohm=0.002)
    pp.create_load(net, behind, 0.4, 0.1)
    pp.create_shunt(net, 10, -0.3, 0.01)
    pp.create_gen(net, 14, 0.5, vm_pu=0.99)
    pp.create_sgen(net, joined, -0.05)
    return net


def agrees_with_runpp(net):
    before = copy.deepcopy({k: v for k, v in net.items() if hasattr(v, "columns")})
    found = tdbench.check(net)
    assert all(net[name].equals(table) for name, table in before.items())
    pp.runpp(net, tolerance_mva=1e-10, numba=False)
    assert found.kind == "feeder"
    assert found.import_mw == pytest.approx(net.res_ext_grid.p_mw.sum(), rel=1e-6)
    assert found.v_min_pu == pytest.approx(net.res_bus.vm_pu.min(), abs=1e-4)


@pytest.mark.parametrize("der", [False, "pv_wind", "all"])
def test_cigre(der):
    agrees_with_runpp(pn.create_cigre_network_mv(with_der=der))


def test_every_kind_of_element():
    agrees_with_runpp(awkward())


@pytest.mark.parametrize("code", ["1-MV-rural--0-sw", "1-LV-semiurb4--1-sw"])
def test_simbench(code):
    net = simbench.get_simbench_net(code)
    agrees_with_runpp(net)
    d = tdbench.data(feeder=net, attachment="add")
    assert d.pv.p_max_mw.sum() == pytest.approx(net.sgen.p_mw.sum())
    assert d.batteries.energy_mwh.sum() == pytest.approx(net.storage.max_e_mwh.sum())


def test_the_optimum_is_a_power_flow_in_pandapower():
    net = pn.create_cigre_network_mv(with_der="pv_wind")
    for bus, price in (5, 2), (10, 900):
        unit = pp.create_sgen(net, bus, 0, controllable=True, max_p_mw=0.3)
        pp.create_poly_cost(net, unit, "sgen", price)
    Path("plans").mkdir()
    result = tdbench.solve(feeder=net, attachment="add", plan="plans/plan.json")
    assert tdbench.verify("plans/plan.json").dg_cost == pytest.approx(2 * 0.3, rel=1e-3)
    net.sgen.loc[unit - 1, "p_mw"] = 0.3
    pp.runpp(net, numba=False)
    (imported,) = result.exchanges[0].import_mw
    assert imported == pytest.approx(net.res_ext_grid.p_mw.sum(), rel=1e-5)
    assert list(Path("plans/networks").iterdir())


@pytest.mark.parametrize("piecewise", [False, True])
def test_transmission_has_the_cost_of_rundcopp(piecewise):
    net = pn.case39()
    net.line["max_loading_percent"] = 80.0
    if piecewise:
        costs, net.poly_cost = net.poly_cost, net.poly_cost.iloc[:0]
        for i, cost in costs.iterrows():
            points = [[0, 400, 10 + i], [400, 1200, 30 + i]]
            pp.create_pwl_cost(net, cost.element, cost.et, points)
    result = tdbench.solve(transmission=net, dsos=0, commitment="on", cost_segments=400)
    pp.rundcopp(net)
    assert result.system_cost == pytest.approx(net.res_cost, rel=1e-5)


def test_ac_transmission_has_the_cost_of_runopp():
    net = pn.case9()  # on which the relaxation is tight
    net.ext_grid["controllable"] = True  # or runopp would hold its voltage
    case = {"transmission": net, "network": "ac", "dsos": 0, "commitment": "on"}
    result = tdbench.solve(**case, cost_segments=200)
    pp.runopp(net, numba=False)
    assert result.system_cost == pytest.approx(net.res_cost, rel=1e-4)
    assert tdbench.data(**case).buses.load_mvar.sum() == net.load.q_mvar.sum()


def test_what_is_left_out_gets_a_warning():
    net = awkward()
    pp.create_dcline(net, 3, 13, 0.1, 1, 0, 1, 1)
    pp.create_svc(net, 3, 1, -10, 1, 145)
    net.load.loc[0, "const_z_p_percent"] = 50
    with pytest.warns(UserWarning) as caught:
        folder = tdbench.from_pandapower(net, "mine")
    said = " ".join(str(w.message) for w in caught if w.filename == __file__)
    for part in "dcline0", "load0", "bus6", "max_loading_percent", "svc0", " gen0":
        assert part in said
    assert tdbench.check(folder).kind == "feeder"
    with pytest.raises(tdbench.Error, match="may hold your edits"):
        tdbench.from_pandapower(net, folder)


def closed_cigre():
    net = pn.create_cigre_network_mv(with_der="pv_wind")
    net.switch["closed"] = True
    return net


MESHED = {
    "mv_oberrhein": pn.mv_oberrhein,
    "cigre": closed_cigre,
    "mixed": lambda: simbench.get_simbench_net("1-HV-mixed--2-sw"),
    "urban": lambda: simbench.get_simbench_net("1-HV-urban--2-sw"),
}


@pytest.mark.parametrize("name", MESHED)
def test_loops_and_several_roots(name):
    net = MESHED[name]()
    agrees_with_runpp(net)
    buses = [59, 60, 61][: len(net.ext_grid)]
    result = tdbench.solve(
        feeder=net, placement=[buses], attachment="add", plan="p.json"
    )
    verdict = tdbench.verify("p.json", exact=True)
    assert verdict.system_cost == pytest.approx(result.ac_feasible_cost)


def test_a_loop_whose_phase_shifts_do_not_cancel_is_refused():
    net = closed_cigre()
    net.trafo.loc[1, "shift_degree"] = 150
    with pytest.raises(tdbench.Error, match=r"pandapower: (line|trafo)\d+: .*shift"):
        tdbench.check(net)


def two_buses():
    net = pp.create_empty_network(name="mine")
    pp.create_buses(net, 2, 20)
    pp.create_ext_grid(net, 0)
    cable = "NA2XS2Y 1x95 RM/25 12/20 kV"
    pp.create_line(net, 0, 1, 3, cable, max_loading_percent=100)
    pp.create_load(net, 1, 3, 0.2)
    return net


def test_a_rating_is_of_current():
    net = two_buses()
    net.ext_grid["vm_pu"], net.load["p_mw"] = 0.95, 12.0
    pp.create_sgen(net, 1, 0, controllable=True, min_p_mw=0, max_p_mw=12)
    pp.create_poly_cost(net, 0, "sgen", 900)
    result = tdbench.solve(feeder=net, attachment="add")
    net.sgen["p_mw"] = [u.mw[0] for u in result.dispatch if u.kind == "dg"]
    pp.runpp(net, numba=False)
    assert net.res_line.loading_percent[0] == pytest.approx(100, abs=0.01)


def test_storage_keeps_both_limits_or_its_set_point():
    net = two_buses()
    pp.create_storage(net, 1, 0, 8, min_p_mw=-0.2, max_p_mw=2, controllable=True)
    pp.create_storage(net, 1, 0.5, 4, controllable=False)
    d = tdbench.data(feeder=net, attachment="add")
    assert d.batteries[["charge_mw", "discharge_mw"]].values.tolist() == [[2, 0.2]]
    assert d.feeder_buses.load_mw.sum() == 3.5


def test_the_limits_that_create_bus_fills_in_are_not_given():
    net = two_buses()
    pp.create_bus(net, 20, min_vm_pu=0.85, max_vm_pu=1.05)
    joined, alone = pp.create_bus(net, 20), pp.create_bus(net, 20)
    pp.create_switch(net, 2, joined, "b")
    for bus in joined, alone:
        pp.create_line(net, 1, bus, 1, net.line.std_type[0])
    limits = tdbench.data(feeder=net, attachment="add").feeder_buses.set_index("bus")
    assert limits.loc[[2, alone], "v_min"].tolist() == [0.85, 0.9]
    assert limits.loc[[2, alone], "v_max"].tolist() == [1.05, 1.1]


def test_a_capability_curve_and_the_limits_of_the_slack():
    net = two_buses()
    curve = {"id_q_capability_characteristic": 0, "reactive_capability_curve": True}
    pp.create_gen(net, 1, 1, curve_style="straightLineYValues", **curve)
    net["q_capability_curve_table"] = pd.DataFrame(
        [[0, 0.0, -3.0, 5.0], [0, 2.0, -1.0, 1.0]],
        columns=["id_q_capability_curve", "p_mw", "q_min_mvar", "q_max_mvar"],
    )
    create_q_capability_characteristics_object(net)
    net.ext_grid["min_p_mw"], net.ext_grid["max_p_mw"] = -4.0, 4.0
    d = tdbench.data(feeder=net, attachment="add")
    assert d.dg[["q_min_mvar", "q_max_mvar"]].values.tolist() == [[-2, 3]]
    assert d.dsos.interface_mw[0] == 4


def test_a_dc_line_is_at_its_set_point():
    net = two_buses()
    pp.create_dcline(net, 0, 1, 1.5, 2, 0.01, 1, 0.995)
    agrees_with_runpp(net)


def test_messages_name_the_element_and_no_file():
    net = two_buses()
    pp.create_sgen(net, 1, 0, controllable=True, min_p_mw=2, max_p_mw=1, index=7)
    for call in (tdbench.check, lambda net: tdbench.solve(feeder=net)):
        with pytest.raises(tdbench.Error, match="mine: sgen7: ") as caught:
            call(net)
        said = f"{caught.value} {dict(caught.value.result or {}).get('problems')}"
        assert ".csv" not in said
        assert "tdbench-" not in said
    net.line["r_ohm_per_km"] = float("nan")
    with pytest.raises(tdbench.Error, match="r_ohm_per_km has no value: line0"):
        tdbench.check(net)


def test_an_old_pandapower_is_refused(monkeypatch):
    net = two_buses()
    monkeypatch.setattr(pp, "__version__", "2.14.11")
    with pytest.raises(tdbench.Error, match=r"3\.5 or later is needed, and 2\.14\.11"):
        tdbench.from_pandapower(net, "grid")

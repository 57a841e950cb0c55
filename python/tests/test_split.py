import copy
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandapower as pp
import pandapower.networks as pn
import pandas as pd
import pytest
import simbench

import tdbench
from tdbench import settings

pytestmark = pytest.mark.filterwarnings("ignore")


def passive_imports(folder):
    """Return the MW into each transmission bus's DSO by hour, with nothing to decide."""
    loose = {"batteries": "none", "flexible": "none", "v_min": 0.7, "v_max": 1.3}
    result = tdbench.solve(**settings(folder) | loose)
    return {exchange.bus: exchange.import_mw for exchange in result.exchanges}


def agrees_with_runpp(net, profiles, folder, below_kv, hours):
    found = passive_imports(folder)
    net = copy.deepcopy(net)
    net.storage.loc[net.bus.vn_kv[net.storage.bus].to_numpy() < below_kv, "scaling"] = 0
    cut = net.trafo[(net.trafo.vn_lv_kv < below_kv) & (net.trafo.vn_hv_kv >= below_kv)]
    grids = pp.topology.create_nxgraph(net, include_trafos=False)
    for hour in hours:
        for (table, column), frame in profiles.items():
            if column != "price":
                net[table].loc[frame.columns, column] = frame.iloc[hour]
        pp.runpp(net, numba=False)
        for bus, imports in found.items():
            own = cut.lv_bus.isin(list(pp.topology.connected_component(grids, bus)))
            expected = -net.res_trafo.p_lv_mw[cut.index[own]].sum()
            peak = np.abs(imports).max()
            assert imports[hour] == pytest.approx(expected, abs=0.01 * peak)


def cigre():
    net = pn.create_cigre_network_mv(with_der="pv_wind")
    pp.create_poly_cost(net, 0, "ext_grid", 30)
    rng = np.random.default_rng(1)
    profiles = {
        (table, column): pd.DataFrame(
            rng.uniform(low, 1, (3, len(net[table]))) * net[table][column].to_numpy()
        )
        for table, column, low in [
            ("load", "p_mw", 0.3),
            ("load", "q_mvar", -1),
            ("sgen", "p_mw", -0.1),
        ]
    }
    profiles["ext_grid", "price"] = pd.DataFrame({0: [20, 60, 40]})
    return net, profiles


def test_each_part_is_a_dso_with_its_own_series():
    net, profiles = cigre()
    tdbench.split(net, "cigre", profiles=profiles)
    assert settings("cigre")["placement"] == [1, 12]
    agrees_with_runpp(net, profiles, "cigre", 110, range(3))
    subprocess.run(
        [sys.executable, "-m", "tdbench", "run", "cigre/experiment.yaml"], check=True
    )
    (record,) = tdbench.read("results/cigre").records
    imports = np.sum([e.import_mw for e in record.outcome.exchanges], axis=0)
    assert record.outcome.system_cost == pytest.approx(imports @ [20, 60, 40], rel=1e-5)


def test_a_flexible_load_leaves_the_dear_hour():
    net, profiles = cigre()
    flexible = pd.DataFrame({"share": 0.1, "hours": 3, "price": 1}, index=[0])
    tdbench.split(net, "fixed", profiles=profiles)
    tdbench.split(net, "moving", profiles=profiles, flexible=flexible)
    fixed, moving = (
        np.array(tdbench.solve(**settings(name)).exchanges[0].import_mw)
        for name in ("fixed", "moving")
    )
    load = profiles["load", "p_mw"][0]  # at the root, so no losses change
    room = 0.1 * (load.max() - load)
    assert fixed[1] - moving[1] == pytest.approx(
        min(0.1 * load[1], room[0] + room[2]), abs=1e-4
    )
    assert moving.sum() == pytest.approx(fixed.sum(), abs=1e-4)


def test_what_cannot_be_split_is_refused():
    net, profiles = cigre()
    gap = profiles["load", "p_mw"].copy()
    gap.loc[1, 4] = np.nan
    for message, keywords in {
        "no bus is below 1 kV": {"below_kv": 1},
        "a slack must be at 220 kV or above: ext_grid0": {"below_kv": 220},
        "p_mw of load4 has no number in hour 2": {"profiles": {("load", "p_mw"): gap}},
        "the same hours": {"profiles": profiles | {("load", "p_mw"): gap[:1]}},
        "has no element 9": {"profiles": {("sgen", "p_mw"): gap.fillna(0)}},
        "and not .'line'": {"profiles": {("line", "p_mw"): gap}},
    }.items():
        with pytest.raises(tdbench.Error, match=message):
            tdbench.split(net, "case", **keywords)
    with pytest.raises(tdbench.Error, match="from 1 to 366"):
        tdbench.from_simbench("1-MV-rural--0-sw", "case", day=0)
    assert not Path("case").exists()


def test_a_simbench_day_agrees_with_runpp():
    code, day = "1-HVMV-mixed-1.105-2-sw", 30
    tdbench.from_simbench(code, "real", day=day)
    net = simbench.get_simbench_net(code)
    rows = slice(96 * (day - 1), 96 * day)
    net.profiles = {name: frame[rows] for name, frame in net.profiles.items()}
    quarters = simbench.get_absolute_values(net, True)
    profiles = {
        key: frame.groupby(np.arange(96) // 4).mean() for key, frame in quarters.items()
    }
    agrees_with_runpp(net, profiles, "real", 110, range(24))


def test_the_library_builds_a_real_instance(monkeypatch, tmp_path):
    monkeypatch.setenv("TDBENCH_DATA", str(tmp_path / "data"))
    name = "urban-dark-15"
    with pytest.raises(tdbench.Error, match="`tdbench setup instances real` builds it"):
        tdbench.solve(instance=name)
    command = [sys.executable, "-m", "tdbench", "setup", "instances", name]
    subprocess.run(command, check=True)
    tdbench.solve(instance=name, plan="plan.json.gz", no_settlement=True)
    assert tdbench.verify("plan.json.gz", exact=True).standing == "equal"
    prices = Path(__file__).parents[2] / "library" / "prices" / f"{name}.json"
    assert tdbench.verify(prices).standing == "equal"

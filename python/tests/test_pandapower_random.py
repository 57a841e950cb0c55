"""The converter against runpp, rundcopp and runopp. SEEDS=200 tries more networks."""

import contextlib
import os
from pathlib import Path

import pandapower as pp
import pandas as pd
import pytest
import random_networks
from tdbench._pandapower import inputs

import tdbench

pytestmark = pytest.mark.filterwarnings("ignore")
seeds = pytest.mark.parametrize("seed", range(int(os.environ.get("SEEDS", "6"))))


@pytest.fixture
def ipopt(monkeypatch):
    """Let tdbench find the Ipopt of `tdbench setup`, if pip has brought none."""
    monkeypatch.delenv("XDG_CACHE_HOME")


def market():
    """Return a transmission folder that buys and sells at $50."""
    Path("market").mkdir()
    Path("market/loads.csv").write_text("bus,load_mw\n1,100\n")
    Path("market/branches.csv").write_text("from,to,x_pu,limit_mw\n")
    Path("market/generators.csv").write_text("bus,p_max_mw,price\n1,200,50\n")
    return {"transmission": "market", "attachment": "add", "placement": [1]}


def optimum(opf, net, **options):
    tight = dict.fromkeys(("PDIPM_COSTTOL", "PDIPM_GRADTOL", "PDIPM_COMPTOL"), 1e-7)
    for start in ("flat", "pf"):
        with contextlib.suppress(pp.OPFNotConverged):
            more = {"init": start, "numba": False} if opf is pp.runopp else {}
            opf(net, **more, **tight, **options)
            return net.res_cost
    return pytest.skip("pandapower finds no optimum")


@seeds
def test_runpp(seed):
    net = random_networks.with_power_flow_options(random_networks.feeder(seed), seed)
    found = tdbench.check(net)
    pp.runpp(net, numba=False)
    assert found.import_mw == pytest.approx(net.res_ext_grid.p_mw.sum(), abs=1e-5)
    inner = [*net.res_trafo3w.vm_internal_pu, *net.res_xward.vm_internal_pu]
    assert found.v_min_pu == pytest.approx(min(*net.res_bus.vm_pu, *inner), abs=1e-5)


@seeds
def test_rundcopp(seed):
    net = random_networks.transmission(seed)
    expected = optimum(pp.rundcopp, net)
    result = tdbench.solve(transmission=net, dsos=0, gap=1e-7)
    assert result.system_cost == pytest.approx(expected, rel=1e-5)


@seeds
def test_runopp_on_a_feeder(seed, ipopt):
    net = random_networks.feeder(seed)
    expected = optimum(pp.runopp, net, calculate_voltage_angles=False)
    result = tdbench.solve(feeder=net, dg_costs="quadratic", gap=1e-7, **market())
    # The iron losses are shunts here, so a transformer's rating does not count them.
    assert result.ac_feasible_cost - 100 * 50 == pytest.approx(expected, abs=0.3)


@seeds
def test_runopp_on_a_transmission_network(seed, ipopt):
    net = random_networks.transmission(seed)
    expected = optimum(pp.runopp, net)
    result = tdbench.solve(transmission=net, dsos=0, network="ac", commitment="on")
    assert result.system_cost <= expected * (1 + 5e-4)
    assert result.ac_feasible_cost == pytest.approx(expected, rel=5e-4)


def test_every_column_that_pandapower_reads_is_known(monkeypatch):
    feeder = random_networks.with_power_flow_options(random_networks.feeder(0), 0)
    transmission = random_networks.transmission(0)
    read, net, column_of = set(), None, pd.DataFrame.__getitem__

    def watched(frame, key):
        for name, table in net.items():
            if table is frame and len(table) and not name.startswith(("res_", "_")):
                keys = [key] if isinstance(key, str) else key
                read.update((name, k) for k in keys if isinstance(k, str))
        return column_of(frame, key)

    monkeypatch.setattr(pd.DataFrame, "__getitem__", watched)
    for net, run in [(feeder, pp.runpp), (transmission, pp.rundcopp)]:
        run(net)
    pp.runopp(net, numba=False)
    known = {
        (table, column)
        for table, groups in inputs.CONVERTED.items()
        for text in (*groups, "in_service", inputs.LEFT_OUT.get(table, [""])[0])
        for column in text.split()
    }
    # These give results in per cent, or an OPF's first point.
    harmless = {("switch", "in_ka"), ("load", "sn_mva")}
    assert len(read) > 100
    assert read - known - harmless == set()

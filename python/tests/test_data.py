import json
import os
import runpy
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import tdbench

EXAMPLES = Path(__file__).parents[2] / "examples"
SMALL = {"transmission": "synthetic-6", "feeder": "radial-4", "dsos": 2}


def run(experiment):
    command = [sys.executable, "-m", "tdbench", "run", experiment, "--out=out"]
    subprocess.run(command, capture_output=True, check=True)
    (folder,) = Path("out").glob("export*")
    return tdbench.read(folder).runs.system_cost.item()


@pytest.mark.parametrize("name", ["unlike-16", "evening-9a"])
def test_an_export_has_the_cost_of_its_instance(name):
    cost = run(tdbench.export("case", instance=name) / "experiment.yaml")
    assert cost == pytest.approx(tdbench.instances(name).best_cost.item(), rel=2e-6)


def test_data_takes_what_solve_takes():
    dg = [
        {"id": i, "bus": 2, "p_max_mw": 1, "price": 9} for i in ("=1, -a", "NA", "007")
    ]
    keywords = {**SMALL, "dg": dg, "method": "slr", "params": {"m": 25}, "gap": 1e-2}
    d = tdbench.data(**keywords, periods=2, scenarios={"count": 3})
    assert list(d.dg.id) == 2 * ["=1, -a", "NA", "007"]
    assert list(d.steps.hour) == 3 * [1, 2]
    assert d.steps.probability.sum() == pytest.approx(2)
    assert d.dso_steps.load_factor.nunique() == 12
    with pytest.raises(tdbench.Error, match="dsoz"):
        tdbench.data(dsoz=1)


def test_instances():
    assert list(tdbench.instances("pockets-21").tier) == 3 * ["core"]
    assert len(tdbench.instances()) > len(tdbench.instances("quick", "core")) > 30
    with pytest.raises(tdbench.Error, match="nowhere"):
        tdbench.instances("nowhere")


def test_check():
    assert tdbench.check("ieee34").buses == 34
    broken = tdbench.export("case") / "feeder"
    (broken / "buses.csv").write_text("bus\n")
    with pytest.raises(tdbench.Error, match="buses.csv") as refusal:
        tdbench.check(broken)
    assert refusal.value.result.problems


def test_verify_and_evaluate():
    cost = tdbench.solve(**SMALL, scenarios={"count": 2}, plan="plan.json").system_cost
    assert tdbench.verify("plan.json").system_cost == pytest.approx(cost)
    same = tdbench.export("case", **SMALL, scenarios={"count": 2}) / "scenarios.csv"
    seen = tdbench.evaluate("plan.json", scenarios=same)
    assert seen.cost.mean == pytest.approx(cost, rel=1e-5)
    assert tdbench.evaluate("plan.json", scenarios=3).cost.mean != seen.cost.mean

    plan = json.loads(Path("plan.json").read_text())
    plan["case"]["load_scale"] = 1.1
    del plan["digest"]
    Path("plan.json").write_text(json.dumps(plan))
    with pytest.raises(tdbench.Error, match="breaks") as refusal:
        tdbench.verify("plan.json")
    assert refusal.value.result.violations


def test_arrays_on_request():
    with tdbench.open(**SMALL, coupling="net", start=np.array([12, 13.5])) as p:
        assert p.start_prices == [12, 13.5]
        plain = p.solve_dsos(p.start_prices)
        p.use_arrays()
        dsos = p.solve_dsos(p.start_prices, cuts=True)
        tso = p.solve_tso(p.start_prices)
        assert isinstance(plain.values, list)
        assert dsos.values - tso.values == pytest.approx(plain.values - tso.values)
        plan = p.solve_columns(p.columns(dsos))
        vectors = p.start_prices, dsos.cuts[0].slope, plan.weights, plan.prices
        assert all(isinstance(vector, np.ndarray) for vector in vectors)
        finished = True
    assert finished  # the end of the run would leave the block in silence


def cvxpy_optimum(case):
    return runpy.run_path(EXAMPLES / "own_model.py")["optimum"](tdbench.data(**case))


@pytest.mark.filterwarnings("ignore:tdbench. chords")  # both models have the same
@pytest.mark.parametrize(
    "case",
    [
        {"instance": "pockets-21a"},
        {"dsos": 1, "commitment": "on"},
        {
            **SMALL,
            "profile": [0.4, 0.7, 1],
            "periods": 3,
            "cost_segments": 2,
            "variety": 1,
            "wind": {"share": 0.2, "count": 1},
            "dg": {"share": 0.6, "prices": [18]},
            "dg_commitment": {"min_output": 0.5, "startup_cost": 1, "min_up_h": 2},
            "pv": {"share": 0.2, "count": 1, "availability": [0.9, 0.5, 0]},
            "batteries": {"share": 0.2, "count": 1},
        },
        {
            **SMALL,
            "profile": [0.4, 1, 0.7],
            "periods": 3,
            "commitment": "on",
            "imbalance_price": 25,
            "copies": 20,
            "batteries": pd.DataFrame(
                {
                    "bus": [2, 3],
                    "charge_mw": 0.1,
                    "discharge_mw": 0.05,
                    "energy_mwh": 0.3,
                    "start_mwh": [0.2, None],
                    "end_mwh": [0.1, None],
                }
            ),
            "flexible": {"share": 0.2},
        },
    ],
    ids=["instance", "regulators", "hours", "flexible"],
)
def test_cvxpy_finds_the_same_cost(case):
    ours = tdbench.solve(**case, gap=1e-7).system_cost
    assert cvxpy_optimum(case) == pytest.approx(ours, rel=2e-6)


def test_the_cvxpy_model_refuses_what_it_leaves_out():
    with pytest.raises(ValueError, match="leaves out reserve"):
        cvxpy_optimum({**SMALL, "reserve": 0.1})


@pytest.mark.skipif(
    not {"TDBENCH_RTS_WIND_DIR", "TDBENCH_PGLIB_UC_DIR"} <= set(os.environ),
    reason="the public files are not at hand",
)
def test_wind_scenarios():
    folder = Path(os.environ["TDBENCH_RTS_WIND_DIR"])
    day = Path(os.environ["TDBENCH_PGLIB_UC_DIR"], "2020-07-06.json")
    script = EXAMPLES / "wind_scenarios.py"
    command = [sys.executable, script, folder, day, "s.csv", "--count=2"]
    subprocess.run(command, check=True)
    case = {"transmission": day, "dsos": 0, "periods": 1, "scenarios": "s.csv"}
    assert tdbench.solve(**case, gap=1e-3).status == "converged"

    # The first step of one plant, from the three files.
    d, plant = tdbench.data(**case), "317_WIND_1"
    hour = 24 * (int(d.steps.scenario[0].removeprefix("day")) - 1)
    came = pd.read_csv(folder / "REAL_TIME_wind.csv")[plant][12 * hour :][:12].mean()
    error = came - pd.read_csv(folder / "DAY_AHEAD_wind.csv")[plant][hour]
    unit = json.loads(day.read_text())["renewable_generators"][plant]
    wind = d.renewables[d.renewables.id == plant].p_max_mw.iloc[0]
    assert wind == pytest.approx(unit["power_output_maximum"][0] + error, abs=1e-3)

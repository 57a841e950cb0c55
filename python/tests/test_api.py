import functools
import inspect
import json
import pickle
import re
import signal
import socket
import subprocess
import sys
import threading
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import tdbench

ROOT = Path(__file__).parents[2]
OPTIMUM = 2330  # of the illustrative case, as the paper works it out
ENDLESS = {"dsos": 4, "gap": 0, "iterations": 10**9}


def ascent(p, step=0.03):
    prices = np.zeros(len(p.links))
    for k in range(1, 10**9):
        dsos = p.solve_dsos(prices)
        tso = p.solve_tso(prices, target=dsos.values)
        p.report(prices, dsos.values)
        prices += step / k * (np.array(dsos.values) - tso.values)


def command(*args):
    program = [sys.executable, "-m", "tdbench"]
    return subprocess.run(
        [*program, *args], capture_output=True, text=True, check=False
    )


def test_solve_gives_the_fields_of_the_command():
    result = tdbench.solve(case="illustrative", method="slr", params={"m": 25})
    flags = ["--case=illustrative", "--method=slr", "--param=m=25", "--json"]
    printed = json.loads(command("solve", *flags).stdout)
    assert result.system_cost == pytest.approx(OPTIMUM)
    assert result.solver == "highs"
    for name, value in printed.items():
        assert name.endswith("_s") or getattr(result, name) == value
    assert result.trace[-1].iteration == result.iterations
    assert pickle.loads(pickle.dumps(result)) == result


def test_settings_are_python_values():
    assert command("export", "--format=csv", "--out=a, b: #1").returncode == 0
    (feeder,) = Path("a, b: #1").glob("feeder*")
    result = tdbench.solve(
        feeder=feeder, dsos=np.int64(2), placement=range(1, 3), load_scale=None
    )
    assert result.system_cost == tdbench.solve(placement=[1, 2]).system_cost


@pytest.mark.parametrize("call", [tdbench.solve, tdbench.open])
@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"dsoz": 1}, '"dsoz".*dsos'),
        ({"dsos": -1}, "dsos"),
        ({"case": "nowhere"}, "nowhere"),
        ({"gap": "small"}, "gap"),
        ({"feeder": "absent.m"}, "absent.m"),
        ({"load_scale": float("nan")}, "not finite"),
        ({"load_scale": object()}, "not a number"),
    ],
)
def test_bad_input_raises(call, keywords, message):
    with pytest.raises(tdbench.Error, match=message):
        call(**keywords)


@pytest.mark.parametrize("method", ["central", ascent])
def test_an_infeasible_case_raises_with_its_result(method):
    with pytest.raises(tdbench.Error, match="infeasible") as caught:
        tdbench.solve(case="illustrative", load_scale=50, method=method)
    assert caught.value.result.status == "infeasible"


def test_warnings_are_pythons(monkeypatch):
    monkeypatch.setenv("TDBENCH_HIGHS", "./absent.so")
    with pytest.warns(UserWarning, match="cannot load HiGHS") as caught:
        assert tdbench.solve(case="illustrative").solver == "embedded"
    assert caught[0].filename == __file__


def test_the_run_ends_the_block_and_gives_the_numbers_of_a_script(processes):
    with tdbench.open(case="illustrative", iterations=20) as p:
        ascent(p)
        pytest.fail("the block went on")
    assert processes() == []
    script = f"'{sys.executable}' '{ROOT}/python/example.py'"
    child = tdbench.solve(case="illustrative", iterations=20, command=script)
    assert (p.result.status, p.result.iterations) == ("iteration_limit", 20)
    for field in ("system_cost", "lower_bound", "rounds", "subproblem_solves"):
        assert p.result[field] == child[field]


def test_the_block_ends_the_run_and_is_charged_its_cpu_time():
    with tdbench.open(case="illustrative") as p:
        p.report(values=p.solve_dsos().values)
        with pytest.raises(tdbench.Error, match="still open"):
            p.result  # noqa: B018
        until = time.process_time() + 0.3
        while time.process_time() < until:
            pass
    assert (p.result.status, p.result.iterations) == ("stalled", 1)
    assert p.result.cpu_s >= 0.3
    with pytest.raises(tdbench.Stop):
        p.solve_dsos()


def test_a_method_may_log_and_give_up():
    with tdbench.open(case="illustrative") as p:
        p.log(step=0.5)
        p.report(values=p.solve_dsos().values)
        p.stall("no progress")
    assert (p.result.status, p.result.trace[0].log.step) == ("stalled", 0.5)
    assert "no progress" in p.result.message


def test_a_time_limit_that_was_asked_for_holds():
    with tdbench.open(case="illustrative", time=1) as p:
        time.sleep(1.2)
        ascent(p)
    assert (p.result.status, p.result.iterations) == ("time_limit", 0)


def test_an_exception_passes_through_the_block(processes):
    with pytest.raises(ZeroDivisionError), tdbench.open(case="illustrative") as p:
        p.report([1 / 0])
    assert processes() == []
    with pytest.raises(tdbench.Error, match="no result"):
        p.result  # noqa: B018

    with (
        pytest.raises(tdbench.Error, match=r"only\[0\] is -1"),
        tdbench.open(case="illustrative") as p,
    ):
        p.solve_dsos(only=[-1])
    assert p.result.status == "failed"


def test_a_forgotten_run_ends_with_its_object(processes):
    p = tdbench.open(case="illustrative")
    assert processes() != []
    del p
    assert processes() == []


@pytest.mark.parametrize(
    "call",
    [
        functools.partial(tdbench.solve, method="subgradient", **ENDLESS),
        functools.partial(tdbench.solve, method=ascent, **ENDLESS),
        functools.partial(tdbench.compare, "subgradient", **ENDLESS),
        functools.partial(tdbench.compare, ascent, "central", **ENDLESS),
    ],
)
def test_an_interrupt_leaves_no_process(call, processes):
    target = (threading.get_ident(), signal.SIGINT)
    threading.Timer(0.5, signal.pthread_kill, target).start()
    with pytest.raises(KeyboardInterrupt):
        call()
    assert processes() == []


@pytest.mark.parametrize("call", ["solve(method=", "compare("])
def test_killing_python_leaves_no_process(call, processes):
    code = f"import tdbench; tdbench.{call}'subgradient', **{ENDLESS})"
    with subprocess.Popen([sys.executable, "-c", code]) as python:
        while len(processes()) < (3 if call == "compare(" else 2):
            assert python.poll() is None
            time.sleep(0.02)
        python.kill()  # the fixture checks the rest


def test_a_connection_without_the_secret_is_no_run(monkeypatch):
    create = socket.create_server

    def with_a_stranger(address):
        listener = create(address)
        with socket.create_connection(listener.getsockname()) as stranger:
            stranger.sendall(b'{"secret": "guess", "method": "python"}\n')
        return listener

    monkeypatch.setattr(socket, "create_server", with_a_stranger)
    with tdbench.open(case="illustrative") as p:
        assert len(p.links) == 6


def test_compare_writes_the_report_and_never_reuses_a_function(capsys):
    seen = []

    def mine(p, step=0.5):
        seen.append(step)
        ascent(p, step)

    def run():
        grid = (mine, {"step": [0.01, 1]})
        case = {"case": "illustrative", "load_scale": [0.9, 1], "iterations": 5}
        return tdbench.compare(grid, name="a/b", reports=["convergence"], **case)

    results = run()
    assert "mine step=0.01" in capsys.readouterr().out
    assert results.report.is_file() and (results.folder / "convergence.png").is_file()
    labels = ["central", "slr", "subgradient", "mine step=0.01", "mine step=1"]
    assert list(results.runs.label) == 2 * labels
    best = results.runs.query("method == 'central' and load_scale == 1").system_cost
    assert best.item() == pytest.approx(OPTIMUM)
    assert list(run().runs.reused) == 2 * [True, True, True, False, False]
    assert seen == 4 * [0.01, 1.0]


def test_leaderboard_puts_a_function_beside_the_stored_results(capsys):
    results = tdbench.leaderboard(ascent, instances="pockets-21a")
    assert "1 of the 21 instances" in capsys.readouterr().out
    board = results.leaderboard.set_index("label")
    assert board.stored["slr"] and not board.stored["ascent"]
    assert board.total_s.count() == 1 and board.time_rank.isna()["ascent"]
    assert "ascent" in (results.folder / "leaderboard.tex").read_text()
    with pytest.raises(tdbench.Error, match="no keyword gap"):
        tdbench.leaderboard(ascent, gap=0.1)


def test_the_recovery_can_be_chosen():
    case = {"case": "illustrative", "iterations": 3}
    assert tdbench.solve(method=ascent, **case).recovery == "common"
    assert tdbench.solve(method=ascent, recovery="own", **case).recovery == "own"
    results = tdbench.compare("slr", ascent, recovery="own", reports=[], **case)
    assert {record.outcome.recovery for record in results.records} == {"own"}


def test_tune_finds_the_step_that_moves_the_prices():
    seen = []

    def mine(p, step):
        seen.append((step, p.start_prices[0] == p.price_scale))
        prices = list(p.start_prices)
        for k in range(1, 100):
            dsos = p.solve_dsos(prices)
            tso = p.solve_tso(prices, target=dsos.values)
            p.report(prices, dsos.values)
            pairs = zip(prices, dsos.values, tso.values)
            prices = [price + step / k * (z - y) for price, z, y in pairs]

    best = tdbench.tune(mine, {"step": (1e-4, 0.1)}, instances="committed-4", budget=2)
    assert len(seen) == best.settings == 2 and all(start for _, start in seen)
    assert best.params == {"step": max(seen)[0]}
    assert best.score == best.results.leaderboard.score.max() > 0
    with pytest.raises(tdbench.Error, match="tight-32 is ranked"):
        tdbench.tune(mine, {"step": [1, 2]}, instances="tight-32")


def test_compare_tells_functions_apart_and_passes_their_exceptions_on():
    case = {"case": "illustrative", "iterations": 3, "reports": []}
    pair = [functools.partial(ascent, step=step) for step in (0.01, 0.1)]
    runs = tdbench.compare("central", *pair, **case).runs
    assert list(runs.label) == ["central", "ascent", "ascent 2"]
    assert runs.lower_bound[1] != runs.lower_bound[2]
    with pytest.raises(ZeroDivisionError):
        tdbench.compare("central", lambda p: 1 / 0, **case)
    with pytest.raises(tdbench.Error, match="unknown parameter 'stpe'"):
        tdbench.compare("central", (ascent, {"stpe": 1}), **case)
    with pytest.raises(tdbench.Error, match='"slrr".*slr'):
        tdbench.compare("slrr", ascent, **case)
    with pytest.warns(UserWarning, match="1 run failed or infeasible"):
        runs = tdbench.compare("central", load_scale=[1, 50], **case).runs
    assert list(runs.status) == ["converged", "infeasible"]


def test_read_agrees_with_the_csv_and_keeps_text_as_it_is():
    loud = [sys.executable, "-c", "import tdbench; print('hi'); tdbench.run(id)"]
    results = tdbench.compare(
        ("slr", {"label": "=a;=1"}),
        ("loud", {"command": loud}),
        case="illustrative",
        variants={"1": {}, "2": {"sweep": {"load_scale": [0.5]}}},
        iterations=4,
        reports=[],
    )
    runs, traces = results.runs, results.traces
    csv = pd.read_csv(results.folder / "runs.csv")
    assert list(runs.columns) == list(csv.columns)
    figures = csv.dropna(axis=1, how="all").select_dtypes(["number", "bool"])
    figures = figures.drop(columns="variant")
    pd.testing.assert_frame_equal(runs[figures.columns], figures, check_dtype=False)
    assert (runs.label[0], runs.variant[0]) == ("=a;=1", "1")
    assert list(traces.iteration) == 2 * [1, 2, 3, 4]
    assert list(traces.load_scale.fillna(1)) == 4 * [1] + 4 * [0.5]
    assert [results.log(key) for key in runs.key[:2]] == ["", "hi\n"]

    (results.folder / "records" / f"{runs.key[0]}.json").write_text("{}")
    with pytest.warns(UserWarning, match="damaged"):
        assert len(tdbench.read(results.folder).runs) == 3
    with pytest.raises(tdbench.Error, match="not a result folder"):
        tdbench.read(".")


def test_read_opens_a_folder_of_the_first_release():
    folder = ROOT / "cmd/cli/testdata/release-1/study"
    results = tdbench.read(folder)
    assert len(results.runs) == results.manifest.planned
    assert len(results.traces) == results.runs.iterations.sum()


def test_a_copy_of_the_client_lends_the_package():
    assert command("new", "method", "mine", "--lang=python").returncode == 0
    code = """
import mine, tdbench
assert tdbench.__file__.endswith("tdbench.py")
result = tdbench.solve(case="illustrative", method=mine.solve, iterations=3)
assert (result.method, result.iterations) == ("mine", 3)
assert all(hasattr(tdbench, name) for name in NAMES) and not hasattr(tdbench, "sys_")
""".replace("NAMES", repr(tdbench.__all__))
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.mark.parametrize("wrong", [[False, False], (), "no", np.zeros(2, bool), 0.5])
def test_every_switch_is_true_or_false(wrong):
    with tdbench.open(case="illustrative") as p:
        calls = p.solve_tso, p.solve_dsos, p.solve_master, p.solve_columns
        for call in calls:
            needed = [[]] if call == p.solve_columns else []
            for name, parameter in inspect.signature(call).parameters.items():
                if parameter.default is False:
                    with pytest.raises(TypeError, match=f"{name} must be True or"):
                        call(*needed, **{name: wrong})
        assert p.solve_dsos(p.start_prices, cuts=np.True_, fixed=0).cuts


def test_settings_may_be_longer_than_a_command_line():
    year = 0.8 + 0.1 * np.sin(np.arange(8760))
    case = {"case": "illustrative", "periods": 2}
    cost = tdbench.solve(profile=year[:2], **case).system_cost
    assert tdbench.solve(profile=year, **case).system_cost == cost
    variants = {"year": {"profile": year}}
    results = tdbench.compare("central", variants=variants, reports=[], **case)
    assert results.records[0].outcome.system_cost == cost


def spin(p):
    while True:
        pass


def test_a_loop_without_a_call_ends_at_the_time_limit(capsys):
    case = {"case": "illustrative", "time": 1}
    assert tdbench.solve(method=spin, **case).status == "time_limit"
    assert "spin, now at test_api.py:" in capsys.readouterr().err
    results = tdbench.compare("central", spin, reports=[], **case)
    assert results.records[1].outcome.status == "time_limit"
    with tdbench.open(**case) as p:
        while True:
            pass
    assert p.result.status == "time_limit"


def test_a_loop_without_a_report_is_named(monkeypatch, capsys):
    monkeypatch.setattr(tdbench._watch, "QUIET", 0.1)
    with tdbench.open(case="illustrative", time=1.5) as p:
        while True:
            p.solve_dsos()
    assert re.search(
        r"test_api.py:\d+, has made \d+ calls and no report", capsys.readouterr().err
    )


def test_vectors_of_other_shapes_and_types():
    with tdbench.open(case="illustrative") as p:
        n = len(p.links)
        prices, target = np.linspace(10, 20, n), [0.0] * n
        want = p.solve_dsos(list(prices), target=target, quad=[0.5] * n).values
        for shaped in (
            prices[:, None],
            prices[None, :],
            pd.DataFrame(prices),
            iter(prices),
        ):
            got = p.solve_dsos(shaped, target=target, quad=0.5).values
            assert got == pytest.approx(want, abs=1e-4)
        for name, value in [
            ("prices", 20),
            ("prices", "1" * n),
            ("prices", np.ones((n, 2))),
            ("prices", prices * 1j),
            ("prices", dict(enumerate(prices))),
            ("target", p.solve_dsos()),
            ("abs", [None] * n),
            ("fixed", prices),
            ("gap", None),
            ("only", np.array([True, False])),
        ]:
            with pytest.raises((TypeError, ValueError), match=f"^{name}"):
                p.solve_dsos(**{name: value})
        with pytest.raises(TypeError, match="^step"):
            p.log(step=prices)

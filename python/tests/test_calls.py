"""Richer queries, agents, schemes and regions."""

import runpy
from pathlib import Path

import numpy as np
import pytest

import tdbench

ROOT = Path(__file__).parents[2]
CASE = {"dsos": 2, "coupling": "net", "commitment": "on"}


def test_a_diagonal_matrix_is_the_plain_penalty():
    with tdbench.open(**CASE) as p:
        p.use_arrays()
        query = {"prices": [15, 17], "target": [260, 120]}
        answers = [
            call(**query, quad=quad).values
            for call in (p.solve_dsos, p.solve_tso)
            for quad in ([0.5, 2], [np.array([[0.5]]), [[2]]])
        ]
    assert answers[1] == pytest.approx(answers[0], abs=1e-4)
    assert answers[3] == pytest.approx(answers[2], abs=1e-2)


def test_bounds_and_rows_confine_an_answer():
    with tdbench.open(**CASE) as p:
        free = p.solve_dsos([1, 1])
        most = free.values[0] - 5
        bounded = p.solve_dsos([1, 1], upper=[most, p.links[1].max])
        rowed = p.solve_dsos([1, 1], rows=[tdbench.Row([0], [2], max=2 * most)])
        paid = p.solve_dsos([-50, 1])
    assert bounded.values == pytest.approx([most, free.values[1]], abs=1e-4)
    assert rowed.values == pytest.approx(bounded.values, abs=1e-4)
    assert (free.exact, paid.exact) == ([True, True], [False, True])


def test_the_sensitivity_is_the_slope_of_the_answers():
    with tdbench.open(**CASE) as p:
        p.use_arrays()
        query = {"target": [260, 120], "quad": 0.5}
        here = p.solve_dsos([15, 15], **query, sensitivity=True)
        there = p.solve_dsos([15.01, 15.01], **query)
    slopes = [matrix[0, 0] for matrix in here.sensitivity]
    assert slopes == pytest.approx(
        (there.values - here.values) / 0.01, rel=0.02, abs=1e-3
    )


def test_the_master_takes_own_cuts_and_the_joint_problem_need_not_decompose():
    with tdbench.open(**CASE) as p:
        cuts = [tdbench.Cut(0, block, False, 1e4, [0]) for block in (0, 1)]
        master = p.solve_master(own_cuts=cuts)
        whole = p.solve_joint(decompose=False)
    assert master.cost - master.tso_cost == pytest.approx(2e4)
    assert whole.cost == pytest.approx(tdbench.solve(**CASE).system_cost, rel=1e-4)


def test_a_scheme_in_python_is_the_built_in_one():
    def scheme(p):
        least, most = p.import_limits()
        p.settle(p.clear_market(line_limits=True, lower=least, upper=most).values)

    ours = tdbench.solve(method=scheme, **CASE)
    assert ours.status == "settled"
    assert ours.system_cost == tdbench.solve(method="prequalified", **CASE).system_cost


def test_agents_give_the_same_run_as_functions_and_in_processes():
    script = ROOT / "python/example_agent.py"
    example = runpy.run_path(script)
    example["solve"].agent = example["agent"]
    ours = tdbench.solve(method=example["solve"], gap=1e-4, **CASE)
    assert (ours.status, ours.access) == ("converged", "agents")
    assert ours.rounds > ours.round_trips  # a reply holds three answers
    assert tdbench.check(command=f"python3 {script}").passed


def test_each_agent_has_its_own_state_and_links():
    def agent(dso, message):
        dso.state["sum"] = dso.state.get("sum", 0) + message[0]
        return [dso.index, len(dso.links), dso.state["sum"], dso.params["k"]]

    with tdbench.open(agent=agent, params={"k": 7}, **CASE) as p:
        p.ask_agents([[1], [10]])
        answer = p.ask_agents([[2], [20]])
    assert answer.replies == [[0, 1, 3, 7], [1, 1, 30, 7]]


def test_a_region_reaches_the_least_import():
    found = tdbench.region(dsos=1, dso=1, out="chart.svg")
    copies = tdbench.data(dsos=1).dsos.copies[0]
    with tdbench.open(dsos=1, coupling="net") as p:
        (least,) = p.solve_dsos([1e4]).values
    assert min(point.import_mw for point in found.points) == pytest.approx(
        least / copies, abs=0.01
    )
    assert "<svg" in Path("chart.svg").read_text()

"""Build a case in CVXPY from tdbench's tables alone, and compare the optimum.

    pip install cvxpy pyscipopt pandas
    python own_model.py pockets-21a

tso and dso each write one operator's problem, as docs/model.md states it. Start from
them to write subproblems of your own. They share no code with tdbench, so they also
check it. Reserve, scenarios, AC transmission, circuits, PGLib-UC's rules, and feeders that
are linear or not radial are left out, and a case that has any is refused.
"""

from __future__ import annotations

import argparse
import warnings
from typing import Any, NamedTuple

import cvxpy as cp
import numpy as np

import tdbench


class Side(NamedTuple):
    """One operator's problem. Variables have a row for each item, a column for each hour."""

    cost: Any  # $
    constraints: list[Any]
    imports: Any  # MW, by DSO and hour


def col(values: Any) -> Any:
    return np.asarray(values, float)[:, None]


def at(buses: Any, places: Any) -> Any:
    """Return the matrix that adds up, by bus, the items at these places."""
    return (col(buses) == col(places).T).astype(float)


def within(x: Any, low: Any, high: Any) -> list[Any]:
    """Return low ≤ x ≤ high for the rows in which those limits are finite."""
    rows = [(np.flatnonzero(np.isfinite(b)), col(b)) for b in (low, high)]
    return [s * x[i] >= s * b[i] for s, (i, b) in zip((1, -1), rows) if len(i)]


def hourly_load(buses: Any, factor: Any, series: Any, column: str) -> Any:
    """Return each bus's load by hour: its own series, or else its load times a factor."""
    load = np.outer(buses[column], factor).astype(float)
    for bus, steps in series.groupby("bus"):
        load[buses.bus == bus] = steps[column]
    return load


def switching(unit: Any, hours: int, before: int) -> tuple[Any, Any, Any, list[Any]]:
    """Return a unit's on, start and stop variables, with its minimum times."""
    on = cp.Variable(hours, boolean=True)
    start, stop = cp.Variable(hours, nonneg=True), cp.Variable(hours, nonneg=True)
    ago = np.subtract.outer(range(hours), range(hours))
    rules = [
        on - np.eye(hours, k=-1) @ on - before * np.eye(hours)[0] == start - stop,
        1.0 * ((ago >= 0) & (ago < unit.min_up_h)) @ start <= on,
        1.0 * ((ago >= 0) & (ago < unit.min_down_h)) @ stop <= 1 - on,
    ]
    return on, start, stop, rules


def tso(d: tdbench.Tables) -> Side:
    """Return the unit commitment on a DC network."""
    hours, cost, rules = len(d.steps), 0, []
    output = cp.Variable((len(d.units), hours))
    for i, unit in enumerate(d.units.itertuples()):
        p, hourly = output[i], cp.Variable(hours)
        on, start, stop, times = switching(unit, hours, before=1)
        rules += [*times, p >= unit.p_min_mw * on, p <= unit.p_max_mw * on]
        if unit.must_run:
            rules.append(on == 1)
        curve = d.unit_costs[d.unit_costs.id == unit.id]
        slopes = np.diff(curve.cost) / np.diff(curve.mw) if len(curve) > 1 else [0]
        for mw, dollars, slope in zip(curve.mw, curve.cost, slopes):
            rules.append(hourly >= dollars * on + slope * (p - mw * on))
        cost += cp.sum(hourly) + unit.startup_cost * cp.sum(start)
        if len(added := d.unit_steps.added_price[d.unit_steps.id == unit.id]):
            cost += added.to_numpy() @ p
        if hours > 1:  # a stop in hour 1 is free
            cost += unit.shutdown_cost * cp.sum(stop[1:])
        if hours > 1 and np.isfinite(unit.ramp_mw):
            edge = max(unit.p_min_mw, unit.ramp_mw)
            rules.append(p[1:] - p[:-1] <= unit.ramp_mw * on[:-1] + edge * start[1:])
            rules.append(p[:-1] - p[1:] <= unit.ramp_mw * on[1:] + edge * stop[1:])

    buses, lines, base = d.buses.bus, d.lines, d.system.base_mva[0]
    angle = cp.Variable((len(buses), hours))
    flow = cp.Variable((len(lines), hours))
    imports = cp.Variable((len(d.dsos), hours))
    leaves = at(buses, lines.from_bus) - at(buses, lines.to_bus)
    across = leaves.T @ angle
    supply = at(buses, d.units.bus) @ output
    for _, plant in d.renewables.groupby("id"):
        p = cp.Variable((1, hours))
        rules += within(p.T, plant.p_min_mw, plant.p_max_mw)
        supply += at(buses, plant.bus[:1]) @ p
    if (price := d.system.imbalance_price[0]) > 0:
        short = cp.Variable(angle.shape)
        supply, cost = supply + short, cost + price * cp.sum(cp.abs(short))
    load = hourly_load(d.buses, d.steps.load_factor, d.bus_steps, "load_mw")
    load += col(d.buses.shunt_mw)
    rules += [
        supply == load + leaves @ flow + at(buses, d.dsos.bus) @ imports,
        cp.multiply(col(lines.x_pu), flow) == base * (across - col(lines.shift_rad)),
        angle[np.flatnonzero(d.buses.reference)] == 0,
        *within(flow, -lines.limit_mw, lines.limit_mw),
        *within(across, lines.angle_min_rad, lines.angle_max_rad),
    ]
    return Side(cost, rules, imports)


def dso(d: tdbench.Tables, number: int) -> Side:
    """Return a DSO's problem. The tables describe one of its copies of the feeder."""
    own = {name: t[t.dso == number] for name, t in d.items() if "dso" in t}
    (this,) = own["dsos"].itertuples()
    buses, hours = own["feeder_buses"].bus, len(d.steps)

    def place(bus: int, power: Any) -> Any:
        return at(buses, [bus]) @ cp.reshape(power, (1, hours), order="C")

    imported = cp.Variable(hours, bounds=[-this.interface_mw, this.interface_mw])
    cost, rules = 0, []
    mw = place(this.root_bus, imported)
    mvar = this.root_reactive * place(this.root_bus, cp.Variable(hours))
    for unit in own["dg"].itertuples():
        p = cp.Variable(hours, bounds=[unit.p_min_mw, unit.p_max_mw])
        q = cp.Variable(hours, bounds=[unit.q_min_mvar, unit.q_max_mvar])
        mw, mvar = mw + place(unit.bus, p), mvar + place(unit.bus, q)
        cost += unit.price * cp.sum(p)
        if unit.quadratic_cost:
            cost += unit.quadratic_cost * cp.sum_squares(p)
        if unit.committed:
            on, start, _, times = switching(unit, hours, before=0)
            running = unit.p_max_mw * on
            rules += [*times, p <= running, p >= unit.min_output * running]
            cost += unit.no_load_cost * cp.sum(running)
            cost += unit.startup_cost * unit.p_max_mw * cp.sum(start)
    for _, plant in own["pv"].groupby("id"):
        p = cp.Variable(hours, nonneg=True)
        rules.append(p <= plant.p_max_mw.to_numpy())
        mw += place(plant.bus.iloc[0], p)
    for battery in own["batteries"].itertuples():
        charge = cp.Variable(hours, bounds=[0, battery.charge_mw])
        discharge = cp.Variable(hours, bounds=[0, battery.discharge_mw])
        stored = cp.Variable(hours + 1, bounds=[0, battery.energy_mwh])
        gain = battery.efficiency * charge - discharge / battery.efficiency
        rules.append(cp.diff(stored) == gain)
        if np.isfinite(battery.start_mwh):
            rules.append(stored[0] == battery.start_mwh)
        if np.isfinite(battery.end_mwh):
            rules.append(stored[-1] >= battery.end_mwh)
        else:
            rules.append(stored[-1] == stored[0])
        mw += place(battery.bus, discharge - charge)
    for _, load in own["flexible"].groupby("id"):
        up = cp.Variable(hours, bounds=[0, load.up_mw.to_numpy()])
        down = cp.Variable(hours, bounds=[0, load.down_mw.to_numpy()])
        ahead = cp.cumsum(up - down)
        rules += [ahead <= load.ahead_mwh.to_numpy(), ahead[-1] == 0]
        rules.append(-ahead <= load.behind_mwh.to_numpy())
        cost += load.price.iloc[0] * cp.sum(down)
        mw += place(load.bus.iloc[0], down - up)

    rules += branch_flow(own, mw, mvar, this.base_mva)
    return Side(this.copies * cost, rules, this.copies * imported)


def branch_flow(own: dict[str, Any], mw: Any, mvar: Any, base: float) -> list[Any]:
    """Return the conic relaxation of a feeder's power flow, given what is injected."""
    buses, lines = own["feeder_buses"], own["feeder_branches"]
    factor = own["dso_steps"].load_factor
    shape = (len(lines), len(factor))
    # Squared voltages at the buses and behind the ratios, and squared currents.
    v, w, a = cp.Variable(mw.shape), cp.Variable(shape), cp.Variable(shape)
    p, q = cp.Variable(shape), cp.Variable(shape)
    start, end = at(buses.bus, lines.from_bus), at(buses.bus, lines.to_bus)
    r, x, half = col(lines.r_pu), col(lines.x_pu), col(lines.b_pu) / 2
    times = cp.multiply
    got_p, got_q = p - times(r, a), q - times(x, a)
    load_p, load_q = (
        hourly_load(buses, factor, own["feeder_bus_steps"], column)
        for column in ("load_mw", "load_mvar")
    )
    drawn_p = load_p + times(col(buses.shunt_mw), v)
    drawn_q = load_q - times(col(buses.shunt_mvar), v)
    charging = start @ times(half, w) + times(end @ half, v)

    def cone(radius: Any, *parts: Any) -> Any:
        rows = [cp.vec(part, order="C") for part in parts]
        return cp.SOC(cp.vec(radius, order="C"), cp.vstack(rows))

    rules = [
        *within(v, buses.v_min**2, buses.v_max**2),
        w >= times(col(lines.ratio_min) ** 2, start.T @ v),
        w <= times(col(lines.ratio_max) ** 2, start.T @ v),
        end.T @ v == w - 2 * (times(r, p) + times(x, q)) + times(r**2 + x**2, a),
        cone(a + w, 2 * p, 2 * q, a - w),
        (mw - drawn_p) / base == start @ p - end @ got_p,
        (mvar - drawn_q) / base + charging == start @ q - end @ got_q,
    ]
    if len(rated := np.flatnonzero(np.isfinite(lines.limit_mva))):
        most = np.tile(col(lines.limit_mva)[rated] / base, len(factor))
        rules += [cone(most, p[rated], q[rated])]
        rules += [cone(most, got_p[rated], got_q[rated])]
    if len(rated := np.flatnonzero(lines.current_limit_mva > 0)):
        most = (col(lines.current_limit_mva)[rated] / base) ** 2
        sent = start.T @ v, p, q - times(half, w)
        received = end.T @ v, got_p, got_q + times(half, end.T @ v)
        for squared, mw_end, mvar_end in (sent, received):  # |S|² ≤ most·v
            u = squared[rated]
            rules += [cone(most + u, 2 * mw_end[rated], 2 * mvar_end[rated], most - u)]
    return rules


def optimum(d: tdbench.Tables) -> float:
    """Return the cost of the joint problem, in which both sides agree on the imports."""
    left_out = {
        "reserve": d.steps.reserve_mw.any(),
        "scenarios": d.system.scenarios[0] > 0,
        "AC transmission": "v_min" in d.buses,
        "circuits": d.dsos.circuit.any(),
        "linear feeders": d.dsos.linear.any(),
        "loops and several roots": len(d.roots) > len(d.dsos)
        or len(d.feeder_branches) > len(d.feeder_buses) - len(d.dsos),
        "voltage limits that move": len(d.feeder_bands),
        "PGLib-UC's rules": len(d.cold_starts)
        or d.units[["ramp_up_mw", "on_before"]].notna().any(axis=None),
    }
    if parts := [part for part, present in left_out.items() if present]:
        raise ValueError(f"this example leaves out {', '.join(parts)}")

    cost, rules, imports = tso(d)
    for j, number in enumerate(d.dsos.dso):
        side = dso(d, number)
        cost += side.cost
        rules += [*side.constraints, side.imports == imports[j]]
    problem = cp.Problem(cp.Minimize(cost), rules)
    options = {"limits/gap": 1e-7, "numerics/feastol": 1e-8}
    with warnings.catch_warnings():  # CVXPY's, if SCIP stops at that gap
        warnings.filterwarnings("ignore", "Solution may be inaccurate")
        problem.solve(cp.SCIP, scip_params=options)
    if problem.solver_stats.extra_stats["scip_status"] not in ("optimal", "gaplimit"):
        raise RuntimeError(f"SCIP ended as {problem.status}")
    return float(problem.value)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Solve an instance in CVXPY.")
    parser.add_argument("instance", nargs="?", default="pockets-21a")
    name = parser.parse_args().instance
    print(f"CVXPY:   ${optimum(tdbench.data(instance=name)):.2f}")
    print(f"tdbench: ${tdbench.solve(instance=name).system_cost:.2f}")

"""A network as the tables of a transmission folder."""

from __future__ import annotations

import math

from . import inputs
from .costs import Cost
from .folder import system
from .inputs import ELEMENT, Row, Tables
from .network import Branch, Network
from .units import Unit

# A switch's R/X is 0.5 in rundcopp and 2 in runopp, which doubles its reactance.
_DC_SWITCH_REACTANCE = math.hypot(1, 2) / math.hypot(1, 0.5)


def transmission_tables(network: Network, units: list[Unit]) -> Tables:
    """Return the folder whose problem is rundcopp's, and under AC runopp's."""
    tables: Tables = {"generators": [], "costs": []}
    for unit in units:
        if unit.table == "storage" and not unit.controllable:
            unit.bus.load -= unit.setpoint
            continue
        if unit.table == "storage":
            what = "the TSO's storage is a unit without a limit of energy, as in an OPF"
            network.notes.add(what, unit.name)
        cost = _cost(network, unit)
        # Only a generator that the OPF dispatches is ours to switch off.
        committed = unit.controllable and unit.table in ("gen", "sgen")
        terms = {
            "no_load_cost": cost.constant,
            "price": cost.price,
            "quadratic_cost": cost.quadratic,
            "must_run": int(not committed),
        }
        tables["generators"].append(unit.row() | terms)
        for mw, value in cost.points:
            point = {ELEMENT: unit.name, "id": unit.name, "mw": mw, "cost": value}
            tables["costs"].append(point)
    for table in ("asymmetric_load", "asymmetric_sgen"):
        names = (f"{table}{i}" for i in inputs.live(network.net[table]).index)
        network.notes.add("these count as in runpp, though an OPF omits them", *names)
    return tables | {
        "system": system(base_mva=network.base_mva, reference_bus=network.slacks[0].id),
        "loads": [
            bus.row() | {"shunt_ac_mw": bus.shunt.real + bus.branch_mw}
            for bus in network.buses
        ],
        "branches": [_line(branch) for branch in network.branches],
    }


def _cost(network: Network, unit: Unit) -> Cost:
    if not unit.controllable and unit.table not in ("ext_grid", "gen"):
        return Cost()
    if network.net.poly_cost.empty and network.net.pwl_cost.empty:
        what = "there are no costs, so a MWh costs 1, as in pandapower's OPF"
        network.notes.add(what, unit.name)
        return Cost(price=1.0)
    if unit.cost is None:
        network.notes.add("units without a cost are free", unit.name)
    return unit.cost or Cost()


def _line(branch: Branch) -> Row:
    factor = _DC_SWITCH_REACTANCE if branch.name.startswith("switch") else branch.tap
    return branch.row() | {
        "x_pu": branch.x * factor,
        "x_ac_pu": branch.x,
        "tap": branch.tap,
        "limit_mw": None,
    }

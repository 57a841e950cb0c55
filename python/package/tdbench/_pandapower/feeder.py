"""A network as the tables of a feeder folder."""

from __future__ import annotations

import math
from collections import defaultdict

from .costs import Cost
from .folder import system
from .inputs import ELEMENT, Row, Tables
from .network import Network
from .units import UNLIMITED, Range, Unit, limits

_EFFICIENCY = 0.95  # each way, as for the setting batteries


def feeder_tables(network: Network, units: list[Unit]) -> Tables:
    """Return the folder whose power flow is runpp's, and whose limits are runopp's."""
    _settle_setpoints(network, units)
    tables: Tables = defaultdict(list)
    for unit in units:
        if unit.slack:
            continue
        fixed = complex(unit.mw[0], unit.mvar[0])
        if is_battery(unit):
            _add_battery(network, tables, unit)
        elif unit.controllable or unit.v_pu:
            _add_dg(network, tables, unit)
        elif unit.table == "sgen" and fixed.real >= 0:
            _add_pv(network, tables, unit)
        elif fixed == unit.setpoint:
            unit.bus.load -= fixed
        else:  # The power flow and the OPF give it different values.
            _add_dg(network, tables, unit)
    _add_roots(network, tables, [unit for unit in units if unit.slack])
    tables["buses"] = [
        bus.row() | {"base_kv": bus.base_kv, "shunt_mw": bus.shunt.real + bus.branch_mw}
        for bus in network.buses
    ]
    tables["branches"] = [
        b.row() | {"ratio_min": 1 / b.tap, "ratio_max": 1 / b.tap}
        for b in network.branches
    ]
    return {name: rows for name, rows in tables.items() if rows}


def is_battery(unit: Unit) -> bool:
    """Report whether a unit is storage that the DSO may dispatch.

    SimBench's does not say whether it is controllable, but has an efficiency, which
    pandapower's own has not and which means nothing at a fixed set-point.
    """
    cells = unit.cells
    dispatched = cells.get("controllable", "efficiency_percent" in cells)
    return unit.table == "storage" and bool(dispatched)


def _settle_setpoints(network: Network, units: list[Unit]) -> None:
    """Take from runpp what stored options leave to it: who shares the slack, and which
    units cannot hold their voltage."""
    import pandapower

    options, net = network.options, network.copy()
    gens = {unit.name: unit for unit in units if unit.table == "gen" and not unit.slack}
    if not gens or not (options["enforce_q_lims"] or options["distributed_slack"]):
        return
    try:
        pandapower.runpp(net, **options, voltage_depend_loads=False, numba=False)
    except (pandapower.LoadflowNotConverged, UserWarning, ValueError, LookupError):
        what = "runpp fails with the stored options, so check uses the plain set-points"
        network.notes.add(what, *gens)
        return
    for index, result in net.res_gen.iterrows():
        if unit := gens.get(f"gen{index}"):
            unit.setpoint = complex(result.p_mw, result.q_mvar)
            unit.v_pu = result.vm_pu


def _add_roots(network: Network, tables: Tables, sources: list[Unit]) -> None:
    """Make a root of each bus with a slack, in the order of the slacks."""
    by_bus = defaultdict(list)
    for unit in sources:
        by_bus[unit.bus.id].append(unit)
    roots = [_root(network, units) for units in by_bus.values()]
    keys: Row = {}
    limited = [unit.name for unit in sources if unit.mvar != UNLIMITED]
    if len(roots) > 1:
        tables["roots"] = roots
    else:
        keys = {"root_bus": roots[0]["bus"], "root_v_pu": roots[0]["v_pu"]}
        if roots[0]["interface_mw"]:
            keys["interface_mw"] = roots[0]["interface_mw"]
        if all(unit.mvar == (0, 0) for unit in sources):
            keys["root_reactive"], limited = "none", []
    network.notes.add("a root's limits of Mvar are left out", *limited)
    tables["system"] = system(base_mva=network.base_mva, **keys)


def _root(network: Network, sources: list[Unit]) -> Row:
    low, high = _total([unit.mw for unit in sources])
    limit = next((mw for mw in (high, -low) if 0 < mw < math.inf), None)
    if low != -high or not high:
        what = (
            f"an exchange has one limit, so it is {limit or 'unlimited'} MW either way"
        )
        network.notes.add(what, *(unit.name for unit in sources))
    first = sources[0]
    with_angles = network.options["calculate_voltage_angles"]
    return {
        ELEMENT: first.name,
        "bus": first.bus.id,
        "interface_mw": limit,
        "v_pu": first.v_pu,
        "angle_deg": first.cells.get("va_degree", 0) if with_angles else 0,
    }


def _total(ranges: list[Range]) -> Range:
    return sum(low for low, _ in ranges), sum(high for _, high in ranges)


def _add_setpoint(tables: Tables, unit: Unit, power: complex) -> None:
    row = {"id": unit.name, "p_mw": power.real, "q_mvar": power.imag, "v_pu": unit.v_pu}
    tables["setpoints"].append({ELEMENT: unit.name} | row)


def _add_dg(network: Network, tables: Tables, unit: Unit) -> None:
    dispatched = unit.controllable or unit.table == "gen"
    cost = unit.cost if dispatched and unit.cost else Cost()
    if unit.controllable and unit.cost is None:
        network.notes.add("units without a cost are free", unit.name)
    constant, pieces = cost.constant, [(unit.mw, cost.price)]
    if cost.points:
        constant, pieces = _pieces(network, unit, cost)
    if constant:
        network.notes.add("DG's constant costs are left out", unit.name)
    if len(pieces) > 1:
        network.notes.add("DG has a unit for each piece of its cost", unit.name)
    for n, ((low, high), price) in enumerate(pieces):
        row = unit.row() | {"p_min_mw": low, "p_max_mw": high, "price": price}
        if n:
            row |= {"id": f"{unit.name}_{n + 1}", "q_min_mvar": 0, "q_max_mvar": 0}
        tables["generators"].append(row | {"quadratic_cost": cost.quadratic})
        if n:
            tables["setpoints"].append({ELEMENT: unit.name, "id": row["id"], "p_mw": 0})
    _add_setpoint(tables, unit, unit.setpoint)


def _pieces(
    network: Network, unit: Unit, cost: Cost
) -> tuple[float, list[tuple[Range, float]]]:
    """Return a convex piecewise cost as a constant, and ranges with their prices.

    The first holds the output that is nearest to idle, and the others add to it.
    """
    corners = [mw for mw, _ in cost.points]
    slopes = [
        (b[1] - a[1]) / (b[0] - a[0]) for a, b in zip(cost.points, cost.points[1:])
    ]
    if any(b < a and not math.isclose(a, b) for a, b in zip(slopes, slopes[1:])):
        raise network.notes.error(f"the cost of {unit.name} is not convex")
    low, high = unit.mw
    idle = min(max(0.0, low), high)
    edges = [low, *(min(max(mw, low), high) for mw in corners[1:-1]), high]
    first = next(k for k in range(len(slopes)) if idle <= edges[k + 1])
    if idle == low:  # which pieces below the range have been cut down to
        first = sum(mw <= low for mw in corners[1:-1])
    elif idle == high:
        first = sum(mw < high for mw in corners[1:-1])
    pieces = [((edges[first], edges[first + 1]), slopes[first])]
    for k, slope in enumerate(slopes):
        width = edges[k + 1] - edges[k]
        if k != first and width > 0:
            pieces.append(((0.0, width) if k > first else (-width, 0.0), slope))
    constant = cost.points[first][1] - slopes[first] * corners[first]
    return round(constant, 9), pieces


def _add_pv(network: Network, tables: Tables, unit: Unit) -> None:
    mw, mvar = unit.mw[0], unit.mvar[0]
    capacity = max(mw, unit.cells.get("sn_mva", 0.0))
    own = {ELEMENT: unit.name, "id": unit.name}
    tables["pv"].append(own | {"bus": unit.bus.id, "capacity_mw": capacity})
    share = mw / capacity if capacity else 0.0
    tables["availability"].append(own | {"hour": 1, "availability": share})
    unit.bus.load -= 1j * mvar
    _add_setpoint(tables, unit, unit.setpoint - 1j * mvar)
    if mw:
        what = "an sgen that is not controllable is PV, which may be curtailed"
        network.notes.add(what, unit.name)


def _add_battery(network: Network, tables: Tables, unit: Unit) -> None:
    cells, name = unit.cells, unit.name
    rating = cells.get("sn_mva", abs(unit.setpoint.real))
    low, charge = limits(cells, "p_mw", (-rating, rating))
    discharge = -low
    if not unit.controllable:  # SimBench writes 0 for the charge
        charge = charge or discharge
    if min(charge, discharge) < 0:
        network.notes.add("a battery may be idle, whatever its limits", name)
    if unit.cost not in (None, Cost()):
        network.notes.add("a battery costs nothing", name)
    efficiency = cells.get("efficiency_percent", _EFFICIENCY)
    battery = {
        ELEMENT: name,
        "id": name,
        "bus": unit.bus.id,
        "charge_mw": max(0.0, charge),
        "discharge_mw": max(0.0, discharge),
        "energy_mwh": cells.get("max_e_mwh", 0.0) - cells.get("min_e_mwh", 0.0),
        # SimBench writes a share in that column.
        "efficiency": efficiency / 100 if efficiency > 1 else efficiency,
    }
    if "soc_percent" in cells:
        stored = cells["soc_percent"] / 100 * cells.get("max_e_mwh", 0.0)
        battery["start_mwh"] = max(0.0, stored - cells.get("min_e_mwh", 0.0))
    tables["batteries"].append(battery)
    _add_setpoint(tables, unit, unit.setpoint)
    network.notes.add("a battery ends with the energy that it starts with", name)
    if unit.mvar != (0, 0):  # A battery has no Mvar, so a unit beside it gives them.
        reactive = {"id": f"{name}_q", "p_min_mw": 0, "p_max_mw": 0, "price": 0}
        tables["generators"].append(unit.row() | reactive)
        tables["setpoints"].append({ELEMENT: name, "id": f"{name}_q", "p_mw": 0})

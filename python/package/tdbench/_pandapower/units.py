"""The elements that inject power, as pandapower's OPF and power flow see them."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from . import inputs
from .costs import Cost, read_costs
from .inputs import ELEMENT, Row
from .network import Bus, Network

Range = tuple[float, float]

UNLIMITED = (-math.inf, math.inf)


@dataclass
class Unit:
    """An element with a range of power. Its signs are a generator's."""

    table: str
    name: str
    bus: Bus
    mw: Range
    mvar: Range
    setpoint: complex  # its MW and Mvar in a power flow
    v_pu: float = 0.0  # the voltage that it holds there, if any
    controllable: bool = False
    slack: bool = False
    cost: Cost | None = None
    cells: Row = field(default_factory=dict)  # its row in pandapower

    def row(self) -> Row:
        """Return the columns of generators.csv that both kinds of folder have."""
        columns = ("p_min_mw", "p_max_mw", "q_min_mvar", "q_max_mvar")
        place = {ELEMENT: self.name, "id": self.name, "bus": self.bus.id}
        return place | dict(zip(columns, self.mw + self.mvar))


def read_units(network: Network) -> list[Unit]:
    """Return the live units, and give their buses the voltage limits that they set."""
    costs = read_costs(network.net, network.notes)
    readers = {
        "ext_grid": _source,
        "gen": _source,
        "sgen": _injection,
        "load": _injection,
        "storage": _injection,
    }
    units = []
    for table, read in readers.items():
        curves = _capability(network, table)
        for index, row in inputs.rows(network.net, table):
            in_bus_load = table == "load" and not row.get("controllable")
            if row["bus"] in network.bus and not in_bus_load:
                name = f"{table}{index}"
                unit = read(network, table, name, row | curves.get(index, {}))
                unit.cost = costs.get(name)
                units.append(unit)
    units += [*_xwards(network), *_dclines(network)]
    for unit in units:
        if unit.table in ("ext_grid", "gen") and not unit.controllable:
            unit.bus.v_min = unit.bus.v_max = unit.v_pu
    return units


def _source(network: Network, table: str, name: str, row: Row) -> Unit:
    """Return an ext_grid or a gen."""
    external = table == "ext_grid"
    slack = external or bool(row.get("slack"))
    controllable = bool(row.get("controllable", not external))
    mw = _setpoint(network, row, "p_mw", "enforce_p_lims")
    if not external and not controllable:
        active = row["p_mw"], row["p_mw"]
    elif slack:
        active = limits(row, "p_mw", UNLIMITED)
    else:
        active = _range_or_setpoint(network, name, row, mw)
    if not controllable and row.get("scaling", 1) != 1:
        network.notes.add("a fixed gen is not scaled, as in pandapower's OPF", name)
    bus = network.bus[row["bus"]]
    bus.limit_voltage(row)
    mvar = limits(row, "q_mvar", UNLIMITED)
    return Unit(
        table, name, bus, active, mvar, mw, row["vm_pu"], controllable, slack, cells=row
    )


def _injection(network: Network, table: str, name: str, row: Row) -> Unit:
    """Return an sgen, a load or a storage."""
    scaling, controllable = row["scaling"], bool(row.get("controllable"))
    power = setpoint = scaling * complex(row["p_mw"], row["q_mvar"])
    if table == "sgen":  # An OPF clips a fixed one to its limits, and runpp may.
        power = scaling * complex(_clipped(row, "p_mw"), _clipped(row, "q_mvar"))
        setpoint = complex(
            _setpoint(network, row, "p_mw", "enforce_p_lims"),
            _setpoint(network, row, "q_mvar", "enforce_q_lims"),
        )
    mw, mvar = (power.real, power.real), (power.imag, power.imag)
    if controllable:
        mw = _range_or_setpoint(network, name, row, power.real)
        mvar = limits(row, "q_mvar", mvar)
        if not {"min_q_mvar", "max_q_mvar"} <= row.keys():
            network.notes.add("missing limits of Mvar come from the set-point", name)
    if table != "sgen":  # pandapower counts what these draw
        mw, mvar, setpoint = (-mw[1], -mw[0]), (-mvar[1], -mvar[0]), -setpoint
    bus = network.bus[row["bus"]]
    return Unit(table, name, bus, mw, mvar, setpoint, 0.0, controllable, cells=row)


def _xwards(network: Network) -> Iterator[Unit]:
    """Yield the voltage source inside each extended ward."""
    for index, row in inputs.rows(network.net, "xward"):
        name = f"xward{index}"
        if name in network.inner:
            bus = network.inner[name]
            yield Unit("xward", name, bus, (0, 0), UNLIMITED, 0, row["vm_pu"])


def _dclines(network: Network) -> Iterator[Unit]:
    """Yield the two ends of each DC line, at its set-point."""
    for index, row in inputs.rows(network.net, "dcline"):
        name, sent = f"dcline{index}", abs(row["p_mw"])
        network.notes.add("a DC line stays at its set-point, and costs nothing", name)
        received = sent * (1 - row["loss_percent"] / 100) - row["loss_mw"]
        ends = ("from", "to") if row["p_mw"] > 0 else ("to", "from")
        for end, mw in zip(ends, (-sent, received)):
            if bus := network.bus.get(row[f"{end}_bus"]):
                mvar, v_pu = (
                    limits(row, f"q_{end}_mvar", UNLIMITED),
                    row[f"vm_{end}_pu"],
                )
                yield Unit("dcline", f"{name}_{end}", bus, (mw, mw), mvar, mw, v_pu)


def _capability(network: Network, table: str) -> dict[Any, Row]:
    """Return the reactive limits that capability curves give, by element."""
    from pandapower.build_gen import (
        _calculate_qmin_qmax_from_q_capability_characteristics as limits_at_setpoint,
    )

    net = network.net
    if "q_capability_characteristic" not in net or table not in ("gen", "sgen"):
        return {}
    curved = inputs.live(net[table]).reactive_capability_curve.isin([True])
    if not curved.any():
        return {}
    what = "a capability curve is read at p_mw, as in runopp"
    network.notes.add(what, *(f"{table}{i}" for i in curved.index[curved]))
    curves = limits_at_setpoint(net, table)
    return {index: row.dropna().to_dict() for index, row in curves.iterrows()}


def limits(row: Row, column: str, default: Range) -> Range:
    """Return the cells min_ and max_ of a column."""
    return row.get(f"min_{column}", default[0]), row.get(f"max_{column}", default[1])


def _range_or_setpoint(network: Network, name: str, row: Row, mw: float) -> Range:
    """Return a unit's active limits. It may go from idle to its set-point without any."""
    if not {"min_p_mw", "max_p_mw"} <= row.keys():
        network.notes.add("missing limits of MW come from the set-point", name)
    low = row.get("min_p_mw", min(0, mw, row.get("max_p_mw", 0)))
    return low, row.get("max_p_mw", max(0, mw, low))


def _clipped(row: Row, column: str) -> float:
    low, high = limits(row, column, UNLIMITED)
    return float(min(max(row.get(column, 0.0), low), high))


def _setpoint(network: Network, row: Row, column: str, option: str) -> float:
    """Return MW or Mvar in a power flow, which the option keeps within the limits."""
    value = _clipped(row, column) if network.options[option] else row.get(column, 0.0)
    return float(value * row.get("scaling", 1.0))

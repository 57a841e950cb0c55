"""A whole case from one network, which is cut at its transformers."""

from __future__ import annotations

import copy
import dataclasses
import math
import os
from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from .._process import dumps, warn
from . import folder as folders
from .feeder import feeder_tables
from .inputs import Row, Tables, some
from .network import HIGHEST_PU, Branch, Bus, Network
from .series import Frames, Profiles, add_flexible, add_series
from .transmission import transmission_tables
from .units import UNLIMITED, Unit, read_units

_RULES = ["share", "hours", "price"]


def split(
    net: Any,
    folder: str | os.PathLike[str],
    below_kv: float = 110,
    profiles: Frames | None = None,
    *,
    root_pu: float | None = None,
    flexible: Any = None,
    **settings: Any,
) -> Path:
    """Write a pandapower network as a whole case, and return the path of its folder.

    Each connected part below below_kv is a DSO. Its roots are the transformers' lower
    buses, which tap changers hold at root_pu, or else at their voltage in runpp.
    profiles maps (table, column) to a frame with a row for each hour and a column for
    each element. flexible is a frame by load, with the share that may move, by how many
    hours, and the price. The other keywords are case settings for experiment.yaml.
    """
    folders.refuse_existing(folder)
    texts = case_files(
        net, Path(folder).name, below_kv, profiles, root_pu, flexible, settings
    )
    folders.write(texts, Path(folder))
    return Path(folder)


def case_files(
    net: Any,
    name: str,
    below_kv: float,
    profiles: Frames | None,
    root_pu: float | None,
    flexible: Any,
    settings: Row,
    digits: int | None = None,
) -> dict[str, str]:
    """Return the text of each file that split writes, rounded to so many digits."""
    network = Network(net, stored_options=True)
    hourly = Profiles(network, profiles or {})
    rules = _flexible(network, flexible)
    units = read_units(network)
    tso, dsos = _cut(network, below_kv, units)
    voltages = _root_voltages(network, dsos, root_pu)
    own = _units_of(tso, units)
    _bound_slacks(tso, own)
    folders_of: dict[str, Tables] = {"transmission": transmission_tables(tso, own)}
    add_series(folders_of["transmission"], tso, own, hourly)
    fixed = (f"load{index}" for index, _ in tso.loads if index in rules)
    network.notes.add("the TSO's loads are not flexible", *fixed)
    for dso in dsos:
        own = _units_of(dso, units)
        sources = [_substation(root, voltages[root.id]) for root in dso.slacks]
        tables = feeder_tables(dso, sources + own)
        add_series(tables, dso, own, hourly)
        add_flexible(tables, dso, hourly, rules)
        folders_of[f"dsos/bus{dso.slacks[0].id}"] = tables
    roots = [[root.id for root in dso.slacks] for dso in dsos]
    case = {
        "transmission": "./transmission",
        "feeder": list(folders_of)[1:],
        "dsos": len(dsos),
        "placement": [buses if len(buses) > 1 else buses[0] for buses in roots],
        "attachment": "add",
        "dg_costs": "quadratic",
        "periods": hourly.hours,
    }
    texts = {
        f"{place}/{file}": text
        for place, tables in folders_of.items()
        for file, text in folders.files(tables, digits).items()
    }
    texts["experiment.yaml"] = _experiment(name, case | settings)
    warn(network.notes.messages())
    return texts


def _cut(
    network: Network, below_kv: float, units: list[Unit]
) -> tuple[Network, list[Network]]:
    """Return the TSO's part and the DSOs'. A root is a bus of both."""
    import networkx

    graph = networkx.Graph((b.start.id, b.end.id) for b in network.branches)
    lower = {bus.id for bus in network.buses if bus.base_kv < below_kv}
    for point in network.inner.values():
        if graph.degree[point.id] == 1:  # an open end goes with its branch's other end
            (other,) = graph[point.id]
            (lower.add if other in lower else lower.discard)(point.id)
    if inside := [u.name for u in units if u.slack and u.bus.id in lower]:
        message = f"a slack must be at {below_kv:g} kV or above: {some(inside)}"
        raise network.notes.error(message)
    if not lower:
        raise network.notes.error(
            f"no bus is below {below_kv:g} kV, so there is no DSO"
        )
    groups = sorted(networkx.connected_components(graph.subgraph(lower)), key=min)
    owner = {bus: n for n, group in enumerate(groups) for bus in group}
    buses: dict[int | None, list[Bus]] = defaultdict(list)
    branches: dict[int | None, list[Branch]] = defaultdict(list)
    twins: dict[int, Bus] = {}  # the TSO's side of each root

    def upper(bus: Bus) -> Bus:
        if bus.id in lower and bus.id not in twins:
            twins[bus.id] = dataclasses.replace(bus, load=0, shunt=0, branch_mw=0)
        return twins.get(bus.id, bus)

    for bus in network.buses:
        buses[owner.get(bus.id)].append(bus)
    for b in network.branches:
        if b.start.id in lower and b.end.id in lower:
            branches[owner[b.start.id]].append(b)
        else:
            ends = upper(b.start), upper(b.end)
            branches[None].append(dataclasses.replace(b, start=ends[0], end=ends[1]))

    def part(key: int | None, slacks: list[Bus]) -> Network:
        part, ids = copy.copy(network), {bus.id for bus in buses[key]}
        part.buses, part.branches, part.slacks = buses[key], branches[key], slacks
        part.loads = [e for e in network.loads if network.bus[e[1]["bus"]].id in ids]
        return part

    tso = part(None, network.slacks)
    tso.buses = [*tso.buses, *twins.values()]
    return tso, [
        part(n, sorted((b for b in buses[n] if b.id in twins), key=lambda b: b.id))
        for n in range(len(groups))
    ]


def _units_of(part: Network, units: list[Unit]) -> list[Unit]:
    buses = {id(bus) for bus in part.buses}
    return [unit for unit in units if id(unit.bus) in buses]


def _bound_slacks(tso: Network, units: list[Unit]) -> None:
    """Give a slack that is alone at its bus the range that its branches can carry.

    Otherwise one could buy without limit what another sells.
    """
    for unit in (unit for unit in units if unit.slack):
        bus = unit.bus
        ratings = [
            b.current_mva for b in tso.branches if bus is b.start or bus is b.end
        ]
        shared = sum(other.bus is bus for other in units) > 1 or bus.shunt
        loaded = bus.load or any(tso.bus[row["bus"]] is bus for _, row in tso.loads)
        if ratings and all(ratings) and not shared and not loaded:
            most = HIGHEST_PU * sum(ratings)
            unit.mw = max(unit.mw[0], -most), min(unit.mw[1], most)


def _root_voltages(
    network: Network, dsos: list[Network], root_pu: float | None
) -> Mapping[int, float]:
    import pandapower

    if root_pu is not None:
        return {root.id: root_pu for dso in dsos for root in dso.slacks}
    net = network.copy()
    try:
        pandapower.runpp(net, **network.options, numba=False)
    except (pandapower.LoadflowNotConverged, UserWarning) as error:
        message = "runpp finds no voltages for the DSOs' roots, so give root_pu"
        raise network.notes.error(message) from error
    return {root.id: net.res_bus.vm_pu[root.id] for dso in dsos for root in dso.slacks}


def _substation(root: Bus, v_pu: float) -> Unit:
    root.v_min = root.v_max = v_pu
    return Unit("ext_grid", root.name, root, UNLIMITED, UNLIMITED, 0, v_pu, slack=True)


def _flexible(network: Network, frame: Any) -> dict[int, Row]:
    if frame is None:
        return {}
    if not set(_RULES) <= set(getattr(frame, "columns", ())):
        raise network.notes.error(f"flexible is a frame with the columns {_RULES}")
    rules = {}
    for index, row in zip(frame.index, frame[_RULES].to_dict("records")):
        if index not in network.net.load.index or index in rules:
            raise network.notes.error(f"flexible: {index!r} is no load, or comes twice")
        if not all(0 <= v < math.inf for v in row.values()) or row["share"] > 1:
            want = "a share from 0 to 1, and hours and a price of 0 or more"
            raise network.notes.error(f"flexible: load{index} needs {want}")
        rules[index] = row
    return rules


def _experiment(name: str, case: Row) -> str:
    """Return an experiment file. Its values are JSON, which YAML reads."""
    given = [f"  {key}: {dumps(v)}\n" for key, v in case.items() if v is not None]
    return f"name: {dumps(name)}\ncase:\n{''.join(given)}methods: [central]\n"

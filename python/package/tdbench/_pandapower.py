"""pandapower networks as CSV folders.

pandapower's own converter resolves the switches and works out the branches, loads and
shunts. It would merge static generators and storage into the loads, so they are taken
from the network's tables instead.
"""

from __future__ import annotations

import copy
import csv
import hashlib
import io
import math
import os
import re
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from ._client import Error
from ._process import scratch, warn

Row = dict[str, Any]
Tables = dict[str, list[Row]]

# The kinds of element that are converted. Any other is left out.
_KNOWN = (
    "bus line trafo trafo3w impedance switch shunt ward motor load asymmetric_load"
    " asymmetric_sgen ext_grid gen sgen storage"
)
_BAND = (0.9, 1.1)  # for a bus without voltage limits, as in EN 50160
_EFFICIENCY = 0.95  # each way, as for the setting batteries

# The tables that a folder needs even when they have no rows.
_HEADERS = {"branches": "from,to,x_pu,limit_mw", "generators": "bus,p_max_mw,price"}


def is_network(value: object) -> bool:
    """Tell a pandapower network, without importing pandapower."""
    return any(kind.__name__ == "pandapowerNet" for kind in type(value).__mro__)


def from_pandapower(
    net: Any, folder: str | os.PathLike[str], *, kind: str | None = None
) -> Path:
    """Write a pandapower network as a new CSV folder, and return its path.

    The kind is "feeder" or "transmission". By default a radial network with one slack
    bus is a feeder. What the folder cannot hold gets a warning.
    """
    if os.path.lexists(folder):
        raise Error(f"{folder} exists and may hold your edits; name another folder")
    _write(_files(net, kind), Path(folder))
    return Path(folder)


def with_folders(value: Any, home: Path | None = None, kind: str | None = None) -> Any:
    """Return settings in which each network has become a folder.

    The folders are named after their contents. They go under home, or else last as
    long as this process.
    """
    if is_network(value):
        files = _files(value, kind)
        digest = hashlib.sha256(repr(files).encode()).hexdigest()[:12]
        name = re.sub(r"[^\w-]+", "-", str(value.name or "")).strip("-")[:60]
        folder = (home or scratch()) / digest / (name or "pandapower")
        if not folder.exists():
            _write(files, folder)
        return str(folder.absolute())
    if isinstance(value, Mapping):
        roles = ("feeder", "transmission")
        return {
            key: with_folders(item, home, key if key in roles else kind)
            for key, item in value.items()
        }
    if kind and isinstance(value, (list, tuple)):
        return [with_folders(item, home, kind) for item in value]
    return value


def _write(files: Mapping[str, str], folder: Path) -> None:
    """Write all of a folder or nothing."""
    folder.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".export-", dir=folder.parent) as stage:
        whole = Path(stage, "folder")
        whole.mkdir()
        for name, text in files.items():
            (whole / name).write_text(text, "utf-8")
        whole.rename(folder)


def _files(net: Any, kind: str | None) -> dict[str, str]:
    if not is_network(net):
        raise Error(f"a pandapower network is needed, not {type(net).__name__}")
    if kind not in (None, "feeder", "transmission"):
        raise Error(f'kind must be "feeder" or "transmission", not {kind!r}')
    grid = _Grid(net)
    feeder = kind == "feeder" or kind is None and grid.is_radial()
    files = {}
    for name, rows in (_feeder(grid) if feeder else _transmission(grid)).items():
        text = io.StringIO()
        if rows:
            writer = csv.DictWriter(text, list(rows[0]), lineterminator="\n")
            writer.writeheader()
            writer.writerows(rows)
        if rows or not feeder and name in _HEADERS:
            files[f"{name}.csv"] = text.getvalue() or _HEADERS[name] + "\n"
    warn([f"{net.name or 'pandapower'}: {note}" for note in grid.notes()])
    return files


def _get(row: Any, column: str, absent: Any) -> Any:
    """Return a cell, or absent if it is missing or blank."""
    import pandas

    value = row.get(column)
    return absent if pandas.isna(value) else value


class _Grid:
    """The live part of a network, with buses that closed switches join as one."""

    def __init__(self, net: Any) -> None:
        from pandapower.converter.pypower import to_ppc

        self.net = net
        self._notes: dict[str, list[str]] = {}
        bare = self._bare()
        try:
            ppc = to_ppc(bare, init="flat", mode="pf")
        except (UserWarning, ValueError) as error:
            raise Error(f"pandapower cannot convert the network: {error}") from error
        self.base = float(ppc["baseMVA"])
        self._read_buses(ppc["bus"].real.tolist(), bare._pd2ppc_lookups["bus"])
        spans = bare._pd2ppc_lookups["branch"].items()
        kinds = {i: kind for kind, span in spans for i in range(*span)}
        live = ppc["internal"]["branch_is"].nonzero()[0]
        self.branches = [self._branch(ppc, n, kinds[i]) for n, i in enumerate(live)]
        for name, _, load in self.elements("load"):
            if any(_get(load, c, 0) for c in load.index if c.startswith("const_")):
                self.note("loads that depend on the voltage have constant power", name)
            if _get(load, "controllable", False):
                self.note("controllable loads are fixed", name)
        if net.get("profiles"):
            self.note("the profiles are left out; loads follow the setting profile")

    def note(self, what: str, *elements: str) -> None:
        self._notes.setdefault(what, []).extend(elements)

    def notes(self) -> Iterator[str]:
        for what, names in self._notes.items():
            more = f" and {len(names) - 3} more" if len(names) > 3 else ""
            yield f"{what}: {', '.join(names[:3])}{more}" if names else what

    def _bare(self) -> Any:
        """Return a copy for the converter, without what it must not see."""
        bare = copy.copy(self.net)
        for kind, table in self.net.items():
            if kind.startswith("_"):
                bare[kind] = copy.deepcopy(table)
            elif "in_service" in getattr(table, "columns", ()):
                bare[kind] = table.copy()
                if kind not in _KNOWN.split():
                    bare[kind] = table.iloc[:0].copy()
                    if names := [f"{kind}{i}" for i in table.index[table.in_service]]:
                        self.note(f"the table {kind} is left out", *names)
        bare.sgen["in_service"] = bare.storage["in_service"] = False
        for kind in ("line", "trafo", "trafo3w"):
            if "max_loading_percent" not in bare[kind]:
                bare[kind]["max_loading_percent"] = math.nan
            unset = bare[kind].max_loading_percent.isna() & bare[kind].in_service
            if names := [f"{kind}{i}" for i in bare[kind].index[unset]]:
                self.note("ratings without max_loading_percent are no limits", *names)
        return bare

    def _read_buses(self, rows: list[list[float]], lookup: Any) -> None:
        from pandapower.pypower import idx_bus as column

        members: list[list[Any]] = [[] for _ in rows]
        self._position: dict[int, int] = {}
        for index, bus in self.net.bus.sort_index().iterrows():
            if bus.in_service and 0 <= lookup[index] < len(rows):
                members[lookup[index]].append(bus)
                self._position[index] = int(lookup[index])
            elif bus.in_service:
                self.note("buses without a supply are left out", f"bus{index}")
        self.buses: list[Row] = []
        self.slacks: list[Row] = []
        spare = int(self.net.bus.index.max())
        for row, joined in zip(rows, members):
            spare += not joined  # an open end of a line, or a star point
            lows = [_get(bus, "min_vm_pu", _BAND[0]) for bus in joined]
            highs = [_get(bus, "max_vm_pu", _BAND[1]) for bus in joined]
            self.buses.append(
                {
                    "bus": int(joined[0].name) if joined else spare,
                    "base_kv": row[column.BASE_KV],
                    "load_mw": row[column.PD],
                    "load_mvar": row[column.QD],
                    "shunt_mw": row[column.GS],
                    "shunt_mvar": row[column.BS],
                    "v_min": max(lows, default=0.5),
                    "v_max": min(highs, default=1.5),
                }
            )
            if row[column.BUS_TYPE] == column.REF:
                self.slacks.append(self.buses[-1])

    def _branch(self, ppc: Any, n: int, kind: str) -> Row:
        """Return a π section, and move what it cannot hold into the buses' shunts."""
        from pandapower.pypower import idx_brch as column

        def extra(name: str) -> float:
            return float(ppc[name][n].real) if name in ppc else 0.0

        row = ppc["branch"][n].real.tolist()
        start, end = (self.buses[int(row[c])] for c in (column.F_BUS, column.T_BUS))
        tap, half = row[column.TAP] or 1.0, self.base / 2
        start["shunt_mw"] += half * extra("branch_g") / tap**2
        end["shunt_mw"] += half * (extra("branch_g") + extra("branch_g_asym"))
        end["shunt_mvar"] += half * extra("branch_b_asym")
        if extra("branch_r_asym") or extra("branch_x_asym"):
            ends = f"{start['bus']}-{end['bus']}"
            self.note("an impedance has its from-to value both ways", ends)
        rated = kind in ("line", "trafo", "trafo3w") and row[column.RATE_A] > 0
        return {
            "from": start["bus"],
            "to": end["bus"],
            "r_pu": row[column.BR_R],
            "x_pu": row[column.BR_X],
            "b_pu": row[column.BR_B],
            "limit": row[column.RATE_A] if rated else 0,
            "tap": tap,
            "shift_deg": row[column.SHIFT],
        }

    def is_radial(self) -> bool:
        pairs = {frozenset((b["from"], b["to"])) for b in self.branches}
        return len(self.slacks) == 1 and len(pairs) == len(self.buses) - 1

    def elements(self, kind: str) -> Iterator[tuple[str, Row, Any]]:
        """Yield the id, the bus and the row of each live element of a kind."""
        for index, row in self.net[kind].iterrows():
            if row.in_service and row.bus in self._position:
                yield f"{kind}{index}", self.buses[self._position[row.bus]], row

    def cost(self, kind: str, row: Any) -> tuple[Row, list[tuple[float, float]]]:
        """Return an element's polynomial cost, or else the points of its cost."""
        terms = {"no_load_cost": 0.0, "price": 0.0, "quadratic_cost": 0.0}
        name, found, points = f"{kind}{row.name}", False, []
        for table in (self.net.poly_cost, self.net.pwl_cost):
            own = table[(table.et == kind) & (table.element == row.name)]
            for _, cost in own.iterrows():
                reactive = [_get(cost, c, 0) for c in cost.index if c.startswith("cq")]
                if any(reactive) or _get(cost, "power_type", "p") == "q":
                    self.note("costs of reactive power are left out", name)
                if "points" not in cost:
                    columns = ("cp0_eur", "cp1_eur_per_mw", "cp2_eur_per_mw2")
                    terms = {t: _get(cost, c, 0.0) for t, c in zip(terms, columns)}
                    found = True
                elif cost.power_type == "p":
                    low, _, slope = cost.points[0]
                    points, found = [(low, low * slope)], True
                    for low, high, slope in cost.points:
                        points.append((high, points[-1][1] + slope * (high - low)))
        if not found:
            self.note("units without a cost are free", name)
        return terms, points


def _output(row: Any) -> tuple[float, float]:
    """Return the MW and Mvar of an element in a power flow."""
    scaling = _get(row, "scaling", 1.0)
    return scaling * _get(row, "p_mw", 0.0), scaling * _get(row, "q_mvar", 0.0)


def _limits(kind: str, row: Any) -> Row:
    """Return a unit's range. A limit that is not given comes from its set-point."""
    mw, mvar = _output(row)
    slack = kind == "ext_grid" or _get(row, "slack", False)
    p = (-math.inf, math.inf) if slack else (min(0, mw), max(0, mw))
    p = _get(row, "min_p_mw", p[0]), _get(row, "max_p_mw", p[1])
    if not slack and not _get(row, "controllable", True):
        p = mw, mw
    q = (mvar, mvar) if kind == "sgen" else (-math.inf, math.inf)
    q = _get(row, "min_q_mvar", q[0]), _get(row, "max_q_mvar", q[1])
    return dict(zip(("p_min_mw", "p_max_mw", "q_min_mvar", "q_max_mvar"), p + q))


def _system(**values: object) -> list[Row]:
    return [{"key": k, "value": v} for k, v in {"format_version": 1, **values}.items()]


def _feeder(grid: _Grid) -> Tables:
    if len(grid.slacks) != 1:
        buses = [bus["bus"] for bus in grid.slacks]
        raise Error(f"a feeder has one slack bus, and this network has {buses}")
    root = grid.slacks[0]
    slack_gens = [e for e in grid.elements("gen") if e[2].slack]
    _, _, source = [*grid.elements("ext_grid"), *slack_gens][0]
    root["v_min"] = root["v_max"] = source.vm_pu
    system = _system(base_mva=grid.base, root_bus=root["bus"])
    if any(_get(source, c, None) is not None for c in ("min_p_mw", "max_p_mw")):
        grid.note("the slack's limits are left out; the setting interface_mw sets one")

    branches: list[Row] = []
    shifts: dict[frozenset[int], float] = {}
    for b in grid.branches:
        shift = b["shift_deg"] if b["from"] < b["to"] else -b["shift_deg"]
        if shifts.setdefault(frozenset((b["from"], b["to"])), shift) != shift:
            raise Error(f"the branches {b['from']}-{b['to']} differ in phase shift")
        row = {c: b[c] for c in ("from", "to", "r_pu", "x_pu", "b_pu")}
        ratio = 1 / b["tap"]
        row.update(limit_mva=b["limit"], ratio_min=ratio, ratio_max=ratio)
        branches.append(row)
    tables = {"system": system, "buses": grid.buses, "branches": branches}
    tables |= {name: [] for name in ("generators", "pv", "availability", "batteries")}
    tables["setpoints"] = []
    for kind in ("gen", "sgen", "storage"):
        for name, bus, row in grid.elements(kind):
            if not _get(row, "slack", False):
                _add_to_feeder(grid, tables, kind, name, bus, row)
    return tables


def _add_to_feeder(
    grid: _Grid, tables: Tables, kind: str, name: str, bus: Row, row: Any
) -> None:
    mw, mvar = _output(row)
    unit = {"id": name, "bus": bus["bus"]}
    if kind == "storage":
        mw, mvar = -mw, -mvar  # pandapower counts it as a load
        limits = [abs(_get(row, c, 0.0)) for c in ("min_p_mw", "max_p_mw")]
        efficiency = _get(row, "efficiency_percent", _EFFICIENCY)
        unit["power_mw"] = max(limits) or _get(row, "sn_mva", abs(mw))
        unit["energy_mwh"] = _get(row, "max_e_mwh", 0.0) - _get(row, "min_e_mwh", 0.0)
        # SimBench writes a share in that column.
        unit["efficiency"] = efficiency / 100 if efficiency > 1 else efficiency
        tables["batteries"].append(unit)
        grid.note("storage has no reactive power, first charge or self-discharge", name)
    elif _get(row, "controllable", False) or kind == "gen":
        terms, points = grid.cost(kind, row)
        if points:
            (low, first), (high, last) = points[0], points[-1]
            terms["price"] = (last - first) / (high - low)
        if terms.pop("no_load_cost") or len(points) > 2:
            grid.note("DG has no constant cost, and one slope for a piecewise", name)
        tables["generators"].append(unit | _limits(kind, row) | terms)
    elif mw < 0:
        bus["load_mw"] -= mw
        bus["load_mvar"] -= mvar
        return
    else:
        bus["load_mvar"] -= mvar
        mvar, capacity = 0.0, max(mw, _get(row, "sn_mva", 0.0))
        tables["pv"].append(unit | {"capacity_mw": capacity})
        share = mw / capacity if capacity else 0.0
        tables["availability"].append({"id": name, "hour": 1, "availability": share})
    held = _get(row, "vm_pu", 0)
    tables["setpoints"].append({"id": name, "p_mw": mw, "q_mvar": mvar, "v_pu": held})


def _transmission(grid: _Grid) -> Tables:
    units: list[Row] = []
    costs: list[Row] = []
    for kind in ("ext_grid", "gen", "sgen"):
        for name, bus, row in grid.elements(kind):
            limits, (mw, mvar) = _limits(kind, row), _output(row)
            if kind == "sgen" and not _get(row, "controllable", False):
                bus["load_mw"] -= min(0, mw)
                bus["load_mvar"] -= mvar
                limits = dict.fromkeys(limits, 0.0) | {"p_max_mw": max(0, mw)}
                terms = {"no_load_cost": 0.0, "price": 0.0, "quadratic_cost": 0.0}
            else:
                terms, points = grid.cost(kind, row)
                costs += [{"id": name, "mw": p, "cost": cost} for p, cost in points]
            units.append({"id": name, "bus": bus["bus"]} | limits | terms)
    for name, bus, row in grid.elements("storage"):
        mw, mvar = _output(row)
        bus["load_mw"] += mw
        bus["load_mvar"] += mvar
        grid.note("the TSO has no storage, so it is a load at its set-point", name)
    branches = []
    for b in grid.branches:
        row = {c: b[c] for c in ("from", "to", "shift_deg", "r_pu", "b_pu", "tap")}
        row.update(x_pu=b["x_pu"] * b["tap"], x_ac_pu=b["x_pu"], limit_mw=b["limit"])
        branches.append(row)
    return {
        "system": _system(base_mva=grid.base, reference_bus=grid.slacks[0]["bus"]),
        "loads": [{c: b[c] for c in b if c != "base_kv"} for b in grid.buses],
        "branches": branches,
        "generators": units,
        "costs": costs,
    }

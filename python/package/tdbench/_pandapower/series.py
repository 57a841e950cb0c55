"""Hourly profiles of elements, as the hourly tables of a folder."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from .inputs import Row, Tables
from .network import Network
from .units import Unit

Frames = Mapping[tuple[str, str], Any]

_KEYS = [
    *((table, c) for table in ("load", "sgen", "storage") for c in ("p_mw", "q_mvar")),
    ("gen", "p_mw"),
    *((table, "price") for table in ("ext_grid", "gen", "sgen")),
]


class Profiles:
    """Values by element and hour. An element without any keeps its own."""

    def __init__(self, network: Network, frames: Frames) -> None:
        import numpy

        self._values: dict[tuple[str, str], Any] = {}
        lengths = {len(frame) for frame in frames.values() if frame.shape[1]}
        if len(lengths) > 1 or 0 in lengths:
            message = (
                f"all profiles need the same hours, but have {sorted(lengths)} rows"
            )
            raise network.notes.error(message)
        self.hours = max(lengths, default=1)
        for key, frame in frames.items():
            if not frame.shape[1]:
                continue
            if key not in _KEYS:
                known = ", ".join(map(repr, _KEYS))
                raise network.notes.error(f"a profile is of {known}, and not {key!r}")
            table, column = key
            for index, cells in zip(frame.columns, frame.to_numpy().T):
                name = f"{table}{index}"
                place = f"the profile {column} of {name}"
                if index not in network.net[table].index:
                    raise network.notes.error(f"{place} has no element {index!r}")
                if (name, column) in self._values:
                    raise network.notes.error(f"{place} is given twice")
                values = _numbers(cells)
                if not numpy.isfinite(values).all():
                    hour = numpy.isfinite(values).argmin() + 1
                    raise network.notes.error(f"{place} has no number in hour {hour}")
                self._values[name, column] = values

    def get(self, name: str, column: str) -> Any:
        """Return an element's values by hour, or None."""
        return self._values.get((name, column))

    def change(self, name: str, cells: Row) -> Any:
        """Return by how many MW and Mvar an element exceeds its set-point, by hour."""
        import numpy

        change = numpy.zeros(self.hours, complex)
        for column, unit in (("p_mw", 1), ("q_mvar", 1j)):
            values = self.get(name, column)
            if values is not None:
                change += unit * cells["scaling"] * (values - cells[column])
        return change


def _numbers(cells: Any) -> Any:
    import pandas

    return pandas.to_numeric(cells, errors="coerce").astype(float)


def add_series(
    tables: Tables, part: Network, units: list[Unit], profiles: Profiles
) -> None:
    """Give the tables of a part each bus's load and each plant's output by hour."""
    import numpy

    feeder = "buses" in tables
    loads = {bus.id: numpy.full(profiles.hours, bus.load) for bus in part.buses}
    for index, cells in part.loads:
        loads[part.bus[cells["bus"]].id] += profiles.change(f"load{index}", cells)
    plants = {row["id"]: row for row in tables.get("pv", [])}
    batteries = {row["id"] for row in tables.get("batteries", [])}
    tables["availability" if feeder else "renewables"] = []
    for unit in units:
        change = profiles.change(unit.name, unit.cells)
        if unit.controllable or unit.slack or unit.name in batteries:
            if change.any():
                what = "what is dispatched does not follow its profile"
                part.notes.add(what, unit.name)
        elif unit.table == "sgen" and (unit.name in plants or not feeder):
            mw = unit.mw[0] + change.real
            available = mw.clip(min=0)
            # A plant at rest may draw a little, and its Mvar are not ours to choose.
            loads[unit.bus.id] -= mw - available + 1j * change.imag
            if feeder:
                tables["availability"] += _availability(plants[unit.name], available)
            else:
                plant = {"id": unit.name, "bus": unit.bus.id}
                tables["renewables"] += _hourly(plant, p_max_mw=available)
                loads[unit.bus.id] -= 1j * unit.mvar[0]
        else:
            loads[unit.bus.id] += change if unit.table == "storage" else -change
        prices = profiles.get(unit.name, "price")
        if prices is not None and feeder:
            part.notes.add("DG has one price for all hours", unit.name)
        elif prices is not None:
            tables.setdefault("prices", []).extend(
                _hourly({"id": unit.name}, price=prices)
            )
    if not feeder:
        renewable = {row["id"] for row in tables["renewables"]}
        tables["generators"] = [
            g for g in tables["generators"] if g["id"] not in renewable
        ]
    tables["load_series"] = [
        row
        for bus in part.buses
        if bus.load or loads[bus.id].any()
        for row in _hourly(
            {"bus": bus.id}, load_mw=loads[bus.id].real, load_mvar=loads[bus.id].imag
        )
    ]


def _availability(plant: Row, mw: Any) -> Iterator[Row]:
    capacity = plant["capacity_mw"] = max(plant["capacity_mw"], float(mw.max()))
    return _hourly({"id": plant["id"]}, availability=mw / capacity if capacity else mw)


def add_flexible(
    tables: Tables, part: Network, profiles: Profiles, flexible: Mapping[int, Row]
) -> None:
    """Let a share of some loads move by some hours, at a price."""
    for index, cells in part.loads:
        if index not in flexible:
            continue
        name, rules = f"load{index}", flexible[index]
        mw = cells["p_mw"] * cells["scaling"] + profiles.change(name, cells).real
        movable = rules["share"] * mw.clip(min=0)
        most, mwh = float(movable.max()), float(rules["hours"] * movable.mean())
        limits = {"up_mw": most, "down_mw": most, "ahead_mwh": mwh, "behind_mwh": mwh}
        load = {"id": name, "bus": part.bus[cells["bus"]].id, "price": rules["price"]}
        tables.setdefault("flexible", []).append(load | limits)
        hours = _hourly({"id": name}, up_mw=most - movable, down_mw=movable)
        tables.setdefault("flexible_hours", []).extend(hours)


def _hourly(key: Row, **columns: Any) -> Iterator[Row]:
    values = zip(*(column.tolist() for column in columns.values()))
    for hour, cells in enumerate(values, 1):
        yield {**key, "hour": hour, **dict(zip(columns, cells))}

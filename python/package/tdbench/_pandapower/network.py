"""The buses and branches of a network.

pandapower's own code resolves the switches and works out the branches, fixed loads and
shunts, so that they are those of its power flow. It is not shown the units.
"""

from __future__ import annotations

import cmath
import copy
import math
from dataclasses import dataclass
from typing import Any

from . import inputs
from .inputs import ELEMENT, Notes, Row

# The voltage limits of a bus that has none, as in EN 50160.
BAND = (0.9, 1.1)

# What create_bus and create_gen write for a limit that was not given.
HIGHEST_PU = 2.0
_UNSET = (0.0, HIGHEST_PU)

# The limits of a point that is no bus of the user's, such as the open end of a line.
_INNER_BAND = (0.5, 1.5)


@dataclass
class Bus:
    """One bus, or several that closed switches join."""

    id: int
    name: str
    base_kv: float
    load: complex  # MW and Mvar
    shunt: complex  # MW drawn and Mvar injected, at 1 pu
    band: tuple[float, float]  # stands in for the limits that are not given
    branch_mw: float = 0.0  # drawn by its branches' conductance, which DC models omit
    v_min: float | None = None
    v_max: float | None = None

    def limit_voltage(self, row: Row) -> None:
        """Tighten the limits to those of a bus or a gen."""
        low, high = row.get("min_vm_pu", _UNSET[0]), row.get("max_vm_pu", _UNSET[1])
        if low > _UNSET[0]:
            self.v_min = max(low, self.v_min or low)
        if high < _UNSET[1]:
            self.v_max = min(high, self.v_max or high)

    def row(self) -> Row:
        """Return the columns that both kinds of folder have."""
        return {
            ELEMENT: self.name,
            "bus": self.id,
            "load_mw": self.load.real,
            "load_mvar": self.load.imag,
            "shunt_mw": self.shunt.real,
            "shunt_mvar": self.shunt.imag,
            "v_min": self.v_min or min(self.band[0], self.v_max or math.inf),
            "v_max": self.v_max or max(self.band[1], self.v_min or 0),
        }


@dataclass
class Branch:
    """A π section behind a tap, as in MATPOWER, in per unit."""

    name: str
    start: Bus
    end: Bus
    r: float
    x: float
    b: float
    tap: float
    shift_deg: float
    current_mva: float  # its rating at 1 pu, or 0

    def row(self) -> Row:
        """Return the columns that both kinds of folder have."""
        return {
            ELEMENT: self.name,
            "from": self.start.id,
            "to": self.end.id,
            "r_pu": self.r,
            "x_pu": self.x,
            "b_pu": self.b,
            "shift_deg": self.shift_deg,
            "current_limit_mva": self.current_mva or None,
        }


class Network:
    """The part of a pandapower network that has a supply."""

    def __init__(self, net: Any, *, stored_options: bool) -> None:
        inputs.require_network(net)
        self.net, self.notes = net, Notes(net)
        inputs.audit(net, self.notes)
        self.options = inputs.options(net, self.notes, stored_options)
        bare = self.copy()
        ppc = self._build(bare)
        self.base_mva = float(ppc["baseMVA"])
        self.buses: list[Bus] = []
        self.slacks: list[Bus] = []
        self.branches: list[Branch] = []
        self.bus: dict[int, Bus] = {}  # by pandapower's index
        self.inner: dict[str, Bus] = {}  # by the element that it is a point of
        self._read_buses(ppc, bare._pd2ppc_lookups["bus"])
        self.loads = [  # those that are part of their bus's load
            (index, row)
            for index, row in inputs.rows(net, "load")
            if row["bus"] in self.bus and not row.get("controllable")
        ]
        names = _branch_names(bare)
        live = ppc["internal"]["branch_is"].nonzero()[0]
        for position, row in zip(live, ppc["branch"].real.tolist()):
            self._read_branch(names[position], row)
        for index, row in inputs.rows(net, "trafo3w"):
            self._share_limits(f"trafo3w{index}", row["hv_bus"])
        for index, row in inputs.rows(net, "xward"):
            self._share_limits(f"xward{index}", row["bus"])

    def is_feeder(self) -> bool:
        """Report whether the network is a feeder, for a user who has not said.

        One with loops or several slacks is, unless it has power stations or a slack
        with a cost, which only an OPF of its own would have.
        """
        pairs = {frozenset((b.start.id, b.end.id)) for b in self.branches}
        if len(self.slacks) == 1 and len(pairs) == len(self.buses) - 1:
            return True
        priced = {*self.net.poly_cost.et, *self.net.pwl_cost.et}
        return inputs.live(self.net.gen).empty and "ext_grid" not in priced

    def copy(self) -> Any:
        """Return a copy that pandapower may change, without what is left out."""
        bare = copy.copy(self.net)
        for name, table in self.net.items():
            if name.startswith("_"):
                bare[name] = copy.deepcopy(table)
            elif "in_service" in getattr(table, "columns", ()):
                kept = name in inputs.CONVERTED
                bare[name] = table.copy() if kept else table.iloc[:0].copy()
            elif name.startswith("res_") and hasattr(table, "columns"):
                bare[name] = table.iloc[:0].copy()
        bare["user_pf_options"] = {}
        return bare

    def _build(self, bare: Any) -> Any:
        """Return pandapower's own tables of the live buses and branches."""
        from pandapower.auxiliary import _init_runpp_options
        from pandapower.pd2ppc import _pd2ppc

        bare.sgen["in_service"] = bare.storage["in_service"] = False
        if "controllable" in bare.load:
            bare.load["in_service"] &= ~bare.load.controllable.isin([True])
        # Set-points that disagree at one bus would stop a power flow, but not an OPF.
        bare.gen["vm_pu"] = bare.ext_grid["vm_pu"] = 1.0
        bare.ext_grid["va_degree"] = 0.0
        for name in ("line", "trafo", "trafo3w"):
            if "max_loading_percent" not in bare[name]:
                bare[name]["max_loading_percent"] = math.nan  # or it gets 100 MVA
        try:
            _init_runpp_options(
                bare,
                **self.options | {"distributed_slack": False},
                algorithm="nr",
                init="flat",
                max_iteration="auto",
                tolerance_mva=1e-8,
                trafo_loading="current",
                check_connectivity=True,
                voltage_depend_loads=False,
                numba=False,
            )
            return _pd2ppc(bare)[1]
        except (UserWarning, ValueError, LookupError, ArithmeticError) as error:
            message = f"pandapower cannot build the network: {error}"
            raise self.notes.error(message) from error

    def _read_buses(self, ppc: Any, lookup: Any) -> None:
        from pandapower.pypower import idx_bus as column

        members: list[dict[int, Row]] = [{} for _ in ppc["bus"]]
        for index, row in inputs.rows(self.net, "bus"):
            if 0 <= lookup[index] < len(members):
                members[lookup[index]][index] = row
            else:
                self.notes.add("buses without a supply are left out", f"bus{index}")
        spare = int(self.net.bus.index.max())
        for values, joined in zip(ppc["bus"].real.tolist(), members):
            spare += not joined
            bus = Bus(
                id=min(joined, default=spare),
                name=inputs.some([f"bus{index}" for index in sorted(joined)]),
                base_kv=values[column.BASE_KV],
                load=complex(values[column.PD], values[column.QD]),
                shunt=complex(values[column.GS], values[column.BS]),
                band=BAND if joined else _INNER_BAND,
            )
            for index, row in joined.items():
                self.bus[index] = bus
                bus.limit_voltage(row)
            self.buses.append(bus)
            if values[column.BUS_TYPE] == column.REF:
                self.slacks.append(bus)

    def _read_branch(self, name: str, row: list[float]) -> None:
        """Add a π section, and move what it cannot hold into the buses' shunts."""
        from pandapower.pypower import idx_brch as column

        start, end = (self.buses[int(row[c])] for c in (column.F_BUS, column.T_BUS))
        for bus in (start, end):
            if not bus.name:
                bus.name = f"a point of {name}"
                self.inner.setdefault(name, bus)
        if row[column.BR_R_ASYM] or row[column.BR_X_ASYM]:
            self.notes.add("an impedance has its from-to value both ways", name)
        rating = row[column.RATE_A]
        branch = Branch(
            name,
            start,
            end,
            r=row[column.BR_R],
            x=row[column.BR_X],
            b=row[column.BR_B],
            tap=row[column.TAP] or 1.0,
            shift_deg=row[column.SHIFT],
            current_mva=0.0 if math.isnan(rating) else rating,
        )
        half, conductance = self.base_mva / 2, row[column.BR_G]
        start.branch_mw += half * conductance / branch.tap**2
        end.branch_mw += half * (conductance + row[column.BR_G_ASYM])
        end.shunt += 1j * half * row[column.BR_B_ASYM]
        if start is not end:
            self.branches.append(branch)
            return
        # Closed switches bypass it. What is left is its charging, and the current
        # that a tap drives round the loop.
        ratio = cmath.rect(branch.tap, math.radians(branch.shift_deg))
        admittance = 0.5j * branch.b * (1 + 1 / branch.tap**2)
        if ratio != 1:
            admittance += abs(1 - 1 / ratio) ** 2 / complex(branch.r, branch.x)
            self.notes.add("a transformer that is bypassed has no rating", name)
        start.branch_mw += self.base_mva * admittance.real
        start.shunt += 1j * self.base_mva * admittance.imag

    def _share_limits(self, element: str, index: int) -> None:
        """Give an element's inner point the limits of a bus, as runopp does."""
        point, bus = self.inner.get(element), self.bus.get(index)
        if point and bus:
            point.v_min, point.v_max = bus.v_min, bus.v_max


def _branch_names(bare: Any) -> dict[int, str]:
    """Return the element behind each of pandapower's branches."""
    names = {}
    for table, (first, last) in bare._pd2ppc_lookups["branch"].items():
        index = bare[table].index
        if table == "switch":
            index = index[bare._impedance_bb_switches]
        for position in range(first, last):  # a trafo3w comes round three times
            names[position] = f"{table}{index[(position - first) % len(index)]}"
    return names

"""What pandapower's runpp, rundcopp and runopp read, and what becomes of it.

A test watches those functions, and fails if they read a column that is not here.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from .._client import Error

Row = dict[str, Any]
Tables = dict[str, list[Row]]

# The key under which a row of ours has the name of the user's element.
ELEMENT = "element"

# Earlier releases build other branches, such as transformers without iron losses.
OLDEST_RELEASE = (3, 5)

_RANGE = "controllable min_p_mw max_p_mw min_q_mvar max_q_mvar"
_CURVE = "reactive_capability_curve id_q_capability_characteristic"
_PHASES = "bus scaling p_a_mw p_b_mw p_c_mw q_a_mvar q_b_mvar q_c_mvar"
_TAPS = (
    "tap_side tap_pos tap_neutral tap_step_percent tap_step_degree tap_changer_type"
    " tap_dependency_table id_characteristic_table max_loading_percent"
    " leakage_resistance_ratio_hv leakage_reactance_ratio_hv"
)

# By table, the columns that are converted: those that need a value, and the others.
CONVERTED = {
    "bus": ("vn_kv", "min_vm_pu max_vm_pu"),
    "line": (
        (
            "from_bus to_bus length_km r_ohm_per_km x_ohm_per_km c_nf_per_km g_us_per_km"
            " parallel"
        ),
        "max_i_ka df max_loading_percent temperature_degree_celsius alpha",
    ),
    "trafo": (
        (
            "hv_bus lv_bus sn_mva vn_hv_kv vn_lv_kv vk_percent vkr_percent pfe_kw"
            " i0_percent shift_degree parallel"
        ),
        (
            f"{_TAPS} df tap2_side tap2_pos tap2_neutral tap2_step_percent"
            " tap2_step_degree tap2_changer_type"
        ),
    ),
    "trafo3w": (
        (
            "hv_bus mv_bus lv_bus sn_hv_mva sn_mv_mva sn_lv_mva vn_hv_kv vn_mv_kv vn_lv_kv"
            " vk_hv_percent vk_mv_percent vk_lv_percent vkr_hv_percent vkr_mv_percent"
            " vkr_lv_percent pfe_kw i0_percent shift_mv_degree shift_lv_degree"
        ),
        f"{_TAPS} tap_at_star_point tap_min tap_max loss_side",
    ),
    "impedance": (
        "from_bus to_bus rft_pu xft_pu rtf_pu xtf_pu gf_pu bf_pu gt_pu bt_pu sn_mva",
        "",
    ),
    "switch": ("bus element et closed", "z_ohm"),
    "shunt": (
        "bus p_mw q_mvar step",
        "vn_kv step_dependency_table id_characteristic_table",
    ),
    "ward": ("bus ps_mw qs_mvar pz_mw qz_mvar", ""),
    "xward": ("bus ps_mw qs_mvar pz_mw qz_mvar r_ohm x_ohm vm_pu", "slack_weight"),
    "motor": ("bus pn_mech_mw loading_percent cos_phi efficiency_percent scaling", ""),
    "asymmetric_load": (_PHASES, ""),
    "asymmetric_sgen": (_PHASES, ""),
    "load": ("bus p_mw q_mvar scaling", _RANGE),
    "ext_grid": ("bus vm_pu", f"{_RANGE} va_degree slack_weight"),
    "gen": (
        "bus p_mw vm_pu scaling",
        f"{_RANGE} {_CURVE} slack slack_weight min_vm_pu max_vm_pu sn_mva",
    ),
    "sgen": ("bus p_mw q_mvar scaling", f"{_RANGE} {_CURVE} sn_mva"),
    "storage": (
        "bus p_mw q_mvar scaling",
        f"{_RANGE} sn_mva min_e_mwh max_e_mwh soc_percent efficiency_percent",
    ),
    "dcline": (
        "from_bus to_bus p_mw loss_percent loss_mw vm_from_pu vm_to_pu",
        "max_p_mw min_q_from_mvar max_q_from_mvar min_q_to_mvar max_q_to_mvar",
    ),
    "poly_cost": (
        "element et",
        (
            "cp0_eur cp1_eur_per_mw cp2_eur_per_mw2 cq0_eur cq1_eur_per_mvar"
            " cq2_eur_per_mvar2"
        ),
    ),
    "pwl_cost": ("element et power_type points", ""),
}

# By table, the columns that have no place in our model unless they are zero.
LEFT_OUT = {
    "load": (
        "const_z_p_percent const_i_p_percent const_z_q_percent const_i_q_percent",
        "loads that depend on the voltage have constant power, as in runopp",
    ),
    "storage": ("self-discharge_percent_per_day", "storage does not discharge itself"),
}

# The stored options of runpp that change the network or the units' set-points.
OPTIONS = {
    "calculate_voltage_angles": True,
    "consider_line_temperature": False,
    "distributed_slack": False,
    "enforce_p_lims": False,
    "enforce_q_lims": False,
    "neglect_open_switch_branches": False,
    "switch_rx_ratio": 2,
    "trafo3w_losses": "hv",
    "trafo_model": "t",
}

# Those that change its equations in ways that ours cannot follow, with their defaults.
OPTIONS_LEFT_OUT = {"ac": True, "delta": 0, "delta_q": 0, "mode": "pf", "tdpf": False}


class Notes:
    """What was left out or assumed, with the elements that it concerns."""

    def __init__(self, net: Any) -> None:
        self.label = str(net.name or "pandapower")
        self._elements: dict[str, dict[str, None]] = {}

    def add(self, what: str, *elements: str) -> None:
        """Note something of these elements, if there are any."""
        if elements:
            self._elements.setdefault(what, {}).update(dict.fromkeys(elements))

    def messages(self) -> list[str]:
        """Return a warning for each thing noted."""
        return [
            f"{self.label}: {what}: {some(list(names))}"
            for what, names in self._elements.items()
        ]

    def error(self, message: str) -> Error:
        """Return the error for a network that cannot be converted."""
        return Error(f"{self.label}: {message}")


def some(names: list[str], most: int = 5) -> str:
    """Return the first of many names."""
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def is_network(value: object) -> bool:
    """Tell a pandapower network, without importing pandapower."""
    return any(kind.__name__ == "pandapowerNet" for kind in type(value).__mro__)


def require_network(net: object) -> None:
    """Refuse what is not a network of a pandapower that we can convert."""
    if not is_network(net):
        raise Error(f"a pandapower network is needed, not {type(net).__name__}")
    import pandapower

    release = tuple(int(part) for part in pandapower.__version__.split(".")[:2])
    if release < OLDEST_RELEASE:
        needed = ".".join(map(str, OLDEST_RELEASE))
        raise Error(
            f"pandapower {needed} or later is needed, and {pandapower.__version__} is"
            " installed: pip install --upgrade pandapower"
        )


def live(table: Any) -> Any:
    """Return the rows of a table that are in service."""
    return table[table.in_service.astype(bool)] if "in_service" in table else table


def rows(net: Any, table: str) -> Iterator[tuple[int, Row]]:
    """Yield the index of each element in service, and its cells that have a value."""
    import pandas

    frame = live(net[table])
    frame = frame[frame.columns.intersection(" ".join(CONVERTED[table]).split())]
    for index, row in zip(frame.index, frame.to_dict("records")):
        yield index, {c: v for c, v in row.items() if pandas.isna(v) is not True}


def audit(net: Any, notes: Notes) -> None:
    """Note the tables and columns that are left out, and refuse blank cells."""
    for name, table in net.items():
        if name.startswith(("_", "res_")) or not hasattr(table, "columns"):
            continue
        if name in CONVERTED:
            _refuse_blanks(name, live(table), notes)
        elif "in_service" in table:
            left = (f"{name}{i}" for i in live(table).index)
            notes.add(f"the table {name} is left out", *left)
    for name, (columns, what) in LEFT_OUT.items():
        table = live(net[name])
        given = table[table.columns.intersection(columns.split())].astype(float)
        matters = given.fillna(0).ne(0).any(axis=1)
        notes.add(what, *(f"{name}{i}" for i in table.index[matters]))
    for name in ("line", "trafo", "trafo3w"):
        table = live(net[name]).reindex(columns=["max_loading_percent"])
        unrated = table.index[table.max_loading_percent.isna()]
        what = "ratings without max_loading_percent are no limits"
        notes.add(what, *(f"{name}{i}" for i in unrated))


def _refuse_blanks(name: str, table: Any, notes: Notes) -> None:
    for column in CONVERTED[name][0].split():
        blank = table.index[table[column].isna()] if column in table else table.index
        if len(blank):
            elements = some([f"{name}{i}" for i in blank])
            raise notes.error(f"{column} has no value: {elements}")


def options(net: Any, notes: Notes, use_stored: bool) -> Row:
    """Return the options with which to build the network.

    Stored ones are runpp's alone, so they hold in a feeder, which check compares with it.
    """
    stored = net.get("user_pf_options") or {}
    defaults: Row = {**OPTIONS, **OPTIONS_LEFT_OUT}
    changed = [
        key for key, value in defaults.items() if stored.get(key, value) != value
    ]
    if not use_stored:
        notes.add(
            "stored options do not hold here, nor in rundcopp or runopp", *changed
        )
        return dict(OPTIONS)
    notes.add("stored options are left out", *(k for k in changed if k not in OPTIONS))
    return {key: stored.get(key, value) for key, value in OPTIONS.items()}

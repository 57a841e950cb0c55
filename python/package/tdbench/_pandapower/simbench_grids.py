"""A SimBench grid on given days, with the costs that SimBench lacks."""

from __future__ import annotations

import operator
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from .._client import Error
from . import folder as folders
from .splitting import case_files

SIMBENCH_COSTS: dict[str, Any] = {
    # €/MWh by a plant's type, as in PyPSA's SciGRID example for Germany.
    "fuel": {
        "waste": 6,
        "nuclear": 8,
        "lignite": 10,
        "hard coal": 25,
        "gas": 50,
        "oil": 100,
    },
    # The rest is assumed. The upstream grid and imports cost these €/MWh, by hour of the
    # day: from hard coal at night to gas at the evening's peak.
    "market": [
        *(28, 26, 25, 25, 25, 27, 35, 43, 45, 42, 38, 36),
        *(34, 32, 32, 34, 38, 45, 50, 50, 45, 39, 35, 30),
    ],
    # Heat pumps and charging points, by how the name of a load's profile starts.
    "flexible": {
        "Air_": {"share": 1, "hours": 2, "price": 5},
        "Soil_": {"share": 1, "hours": 2, "price": 5},
        "HLS_": {"share": 1, "hours": 4, "price": 5},
        "APLS_": {"share": 1, "hours": 4, "price": 5},
    },
    # €/MWh that a transmission bus is short or long, since some overloads have no cure.
    "imbalance": 1000,
}

_ROOT_PU = 1.025  # the set-point of SimBench's tap changers
_DIGITS = 7  # significant, so that every platform writes the same files
_HOURS, _QUARTERS = 24, 4


def from_simbench(
    code: str,
    folder: str | os.PathLike[str],
    day: int | Iterable[int] = 207,
    below_kv: float = 110,
    *,
    costs: Mapping[str, Any] | None = None,
    root_pu: float | None = _ROOT_PU,
    **settings: Any,
) -> Path:
    """Write a SimBench grid as a whole case, and return the path of its folder.

    Days count from 1, and several follow each other. An hour is the mean of its
    quarter-hours. costs replaces entries of SIMBENCH_COSTS. The rest is as for split.
    """
    import pandas
    import simbench

    folders.refuse_existing(folder)
    if unknown := set(costs or {}) - set(SIMBENCH_COSTS):
        raise Error(f"costs has the keys {list(SIMBENCH_COSTS)}, not {sorted(unknown)}")
    table = {**SIMBENCH_COSTS, **(costs or {})}
    if code not in simbench.collect_all_simbench_codes():
        raise Error(f"SimBench has no grid {code!r}; one is 1-HVMV-mixed-all-2-sw")
    net = simbench.get_simbench_net(code)
    net.name = code
    net.profiles = _hours_of(net.profiles, day)
    profiles = simbench.get_absolute_values(net, profiles_instead_of_study_cases=True)
    del profiles["gen", "p_mw"]  # SimBench's own dispatch
    profiles |= _add_costs(net, table, len(net.profiles["load"]))
    flexible = {
        index: rules
        for start, rules in table["flexible"].items()
        for index in net.load.index[net.load.profile.str.startswith(start, na=False)]
    }
    frame = pandas.DataFrame.from_dict(flexible, orient="index") if flexible else None
    settings = {"imbalance_price": table["imbalance"]} | settings
    texts = case_files(
        net, Path(folder).name, below_kv, profiles, root_pu, frame, settings, _DIGITS
    )
    folders.write(texts, Path(folder))
    return Path(folder)


def _hours_of(profiles: Mapping[str, Any], day: Any) -> dict[str, Any]:
    """Return SimBench's relative profiles in the hours of some days."""
    per_day = _HOURS * _QUARTERS
    last = len(profiles["load"]) // per_day
    try:
        days = [
            operator.index(d) for d in (day if isinstance(day, Iterable) else [day])
        ]
    except TypeError:
        days = []
    if not days or not all(1 <= d <= last for d in days):
        raise Error(f"day is a whole number from 1 to {last}, or several, not {day!r}")
    rows = [row for d in days for row in range((d - 1) * per_day, d * per_day)]
    hourly = {}
    for name, frame in profiles.items():
        quarters = frame.drop(columns="time").reindex(rows).reset_index(drop=True)
        hours = quarters.groupby(quarters.index // _QUARTERS).mean()
        hourly[name] = hours.assign(time=hours.index)
    return hourly


def _add_costs(net: Any, table: Mapping[str, Any], hours: int) -> dict[Any, Any]:
    """Give each plant its cost, and return the profiles of those at the market's."""
    import numpy
    import pandapower
    import pandas

    market = numpy.asarray(table["market"], float).ravel()
    if len(market) not in (1, _HOURS, hours):
        raise Error(f"the market has {len(market)} prices, not 1, 24 or one an hour")
    market, profiles = numpy.resize(market, hours), {}
    for name in ("ext_grid", "gen"):
        kinds = net[name].get("type", pandas.Series(index=net[name].index)).fillna("")
        traded = (kinds == "") | kinds.astype(str).str.startswith("imp")
        if unknown := set(kinds[~traded]) - set(table["fuel"]):
            raise Error(f"the costs have no fuel {sorted(unknown)}")
        prices = [table["fuel"].get(kind, market.mean()) for kind in kinds]
        if prices:
            pandapower.create_poly_costs(net, kinds.index, name, prices)
        profiles[name, "price"] = pandas.DataFrame(
            dict.fromkeys(kinds.index[traded], market)
        )
    return profiles

"""What coordination saves on a real grid: the schemes and the common market on SimBench.

    pip install '.[simbench]'  # in a clone
    python real_grid.py --grids 2.102 --months 1 4 7 10

It takes the 15th of each month in SimBench's three scenarios, with a 110 kV grid as the
TSO. All figures are those of plans that hold in the exact equations. The feeders are
linear, since a conic one would burn power to deliver what a market has cleared.
"""

from __future__ import annotations

import argparse
import datetime
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import tdbench

METHODS = ("tariff", "market", "tso-managed", "prequalified", "central")
YEAR = 2016  # of SimBench's profiles


def cases(grids: str, months: list[int], out: Path) -> dict[str, dict[str, Any]]:
    """Return the settings of each day, by "scenario/month"."""
    days = [datetime.date(YEAR, month, 15).timetuple().tm_yday for month in months]
    found = {}
    for scenario in range(3):
        code = f"1-HVMV-mixed-{grids}-{scenario}-sw"
        folder = out / "networks" / "-".join([code, *map(str, months)])
        if not folder.exists():
            tdbench.from_simbench(code, folder, days, feeder_model="linear", periods=24)
        case = tdbench.settings(folder)
        for n, month in enumerate(months):
            found[f"{scenario}/{month}"] = case | {"first_hour": 24 * n + 1}
    return found


def figures(outcome: tdbench.Result, pv_mwh: float) -> dict[str, float]:
    """Return a run's figures, or none if it has no plan that holds."""
    if outcome.get("ac_feasible_cost") is None:
        return {}
    plants = [unit for unit in outcome.dispatch if unit.kind in ("pv", "renewable")]
    available = pv_mwh + sum(np.sum(unit.get("available_mw", 0)) for unit in plants)
    return {
        "cost": outcome.ac_feasible_cost,
        "imbalance_cost": outcome.imbalance_cost,
        "dso_cost": outcome.dso_cost,
        "curtailed_mwh": available - sum(np.sum(unit.mw) for unit in plants),
    }


def table(results: tdbench.Results, days: dict[str, dict[str, Any]]) -> pd.DataFrame:
    """Return each scheme's figures less the common market's, as means over the days."""
    pv = {day: tdbench.data(**case).pv.p_max_mw.sum() for day, case in days.items()}
    rows = {}
    for record in results.records:
        day = record.swept["variant"]
        rows[(record.method, *day.split("/"))] = figures(record.outcome, pv[day])
    runs = pd.DataFrame(rows).T.rename_axis(["method", "scenario", "month"])
    excess = (runs - runs.loc["central"]).drop("central", level="method")
    groups = excess.groupby(["scenario", "method"])
    return groups.mean().assign(days=groups.cost.count())


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Compare the schemes on SimBench.")
    parser.add_argument("--grids", default="all", help="all, or one such as 2.102")
    parser.add_argument("--months", type=int, nargs="+", default=list(range(1, 13)))
    parser.add_argument("--out", type=Path, default=Path("results"))
    args = parser.parse_args()
    days = cases(args.grids, args.months, args.out)
    reports = ["schemes", "network"]
    results = tdbench.compare(
        *METHODS, name="real", out=args.out, variants=days, gap=1e-6, reports=reports
    )
    print("\nMore than under the common market, in a day:")
    print(table(results, days).round(1).to_string())

"""The experiment real: the schemes and the common market on SimBench's 110 kV grid.

    pip install '.[real]'  # in a clone
    python examples/real_grid.py

It takes the 15th of each month in SimBench's three scenarios. The 110 kV grid is the TSO,
and one rural medium-voltage grid is the DSO. With --grids all, which takes hours, all 15
are. They plan with the linear model, since a conic feeder would burn power to deliver what
a market has cleared. All figures are those of plans that hold in the exact equations.
A run that is stopped resumes.

results/real gets the usual report, the means over the days as real.md, and the most
congested hour as congested.png.
"""

from __future__ import annotations

import argparse
import datetime
import shutil
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import tdbench

METHODS = ("central", "tariff", "market", "tso-managed", "prequalified")
SCENARIOS = (0, 1, 2)
YEAR, HOURS = 2016, 24  # of SimBench's profiles
DAYS = [datetime.date(YEAR, month, 15).timetuple().tm_yday for month in range(1, 13)]
GAP = 1e-6
PARTIES = ["DSOs", "Consumers", "Generators", "Network"]
CREDIT = "Made from SimBench (Meinecke et al., 2020), which is under the ODbL."


def network(grids: str, scenario: int, out: Path) -> Path:
    """Return the folder with a scenario's twelve days, one after another."""
    code = f"1-HVMV-mixed-{grids}-{scenario}-sw"
    folder = out / "networks" / code
    if not folder.exists():
        with warnings.catch_warnings(action="ignore"):  # docs/python.md lists them
            tdbench.from_simbench(
                code, folder, DAYS, feeder_model="linear", coupling="net", periods=HOURS
            )
    return folder


def dso_plants_mwh(folder: Path) -> pd.Series:
    """Return the energy that the DSOs' plants could give, by month."""
    hours = pd.concat(
        pd.read_csv(dso / "availability.csv").merge(pd.read_csv(dso / "pv.csv"))
        for dso in (folder / "dsos").iterdir()
    )
    month = (hours.hour - 1) // HOURS + 1
    return (hours.availability * hours.capacity_mw).groupby(month).sum()


def figures(outcome: tdbench.Result, dso_mwh: float) -> dict[str, float]:
    """Return a run's figures, with what each party pays. It has none without a plan."""
    if outcome.get("ac_feasible_cost") is None:
        return {}
    plants = [unit for unit in outcome.dispatch if unit.kind in ("pv", "renewable")]
    available = dso_mwh + sum(np.sum(unit.get("available_mw", 0)) for unit in plants)
    return {
        "cost": outcome.ac_feasible_cost,
        "available_mwh": available,
        "curtailed_mwh": available - sum(np.sum(unit.mw) for unit in plants),
        "imbalance_mwh": outcome.imbalance_mwh,
        "DSOs": outcome.dso_cost,
        "Consumers": outcome.payments.consumers,
        "Generators": -outcome.payments.generator_profit,
        "Network": -outcome.payments.congestion_rent,
    }


def means(runs: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each scenario and method, over the days on which all have a plan."""
    whole = runs.groupby(["Scenario", "Month"]).filter(lambda d: d.cost.notna().all())
    groups = whole.groupby(["Scenario", "Method"], sort=False)
    mean = groups.mean()
    gain = mean - mean.xs("central", level="Method")
    table = {
        "Days": groups.size(),
        "Cost ($)": mean.cost,
        "Saving ($)": gain.cost,
        "Curtailed (MWh)": mean.curtailed_mwh,
        "Imbalance (MWh)": mean.imbalance_mwh,
        **{f"{party} ($)": gain[party] for party in PARTIES},
    }
    return pd.DataFrame(table).round().astype(int).reset_index()


def markdown(table: pd.DataFrame) -> str:
    rows = [table.columns, ["--:"] * table.shape[1], *table.to_numpy()]
    note = (
        "Means for a day. A cost below zero is what exports earn. The saving, and each"
        " party's gain, are those of the common market, central, in the scheme's place."
    )
    lines = ("| " + " | ".join(map(str, row)) + " |\n" for row in rows)
    return f"{''.join(lines)}\n{note}\n{CREDIT}\n"


def main() -> None:
    parser = argparse.ArgumentParser(description="Compare the schemes on SimBench.")
    parser.add_argument("--grids", default="1.105", help="1.105, 2.102, 4.101 or all")
    choice: dict[str, Any] = {"type": int, "nargs": "+"}
    parser.add_argument("--scenarios", choices=SCENARIOS, default=SCENARIOS, **choice)
    parser.add_argument(
        "--months", choices=range(1, 13), default=range(1, 13), **choice
    )
    parser.add_argument("--out", type=Path, default=Path("results"))
    args = parser.parse_args()

    days, dates, dso_mwh = {}, {}, {}
    for scenario in args.scenarios:
        folder = network(args.grids, scenario, args.out)
        case, dso_mwh[scenario] = tdbench.settings(folder), dso_plants_mwh(folder)
        for month in args.months:
            name = f"scenario {scenario}, month {month}"
            days[name] = case | {"first_hour": HOURS * (month - 1) + 1}
            dates[name] = scenario, month
    results = tdbench.compare(
        *METHODS, name="real", out=args.out, variants=days, gap=GAP, reports=["schemes"]
    )

    rows = {}
    for record in results.records:
        scenario, month = dates[record.swept["variant"]]
        found = figures(record.outcome, dso_mwh[scenario][month])
        rows[scenario, month, record.method] = found
    runs = pd.DataFrame(rows).T.rename_axis(["Scenario", "Month", "Method"])
    runs.round(2).to_csv(results.folder / "real.csv")
    text = markdown(means(runs))
    (results.folder / "real.md").write_text(text, "utf-8")
    print(f"\n{text}")

    # The report network draws the hour with the highest congestion rent.
    rents = -runs.Network.xs("central", level="Method")
    name = next(name for name, date in dates.items() if date == rents.idxmax())
    drawn = tdbench.compare(
        "central",
        name="real-congested",
        out=args.out,
        variants={name: days[name]},
        gap=GAP,
        reports=["network"],
    )
    shutil.copy(drawn.folder / "network.png", results.folder / "congested.png")


if __name__ == "__main__":
    main()

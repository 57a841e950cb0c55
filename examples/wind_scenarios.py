"""Make a table of wind scenarios for an RTS-GMLC day, from real forecast errors.

    python wind_scenarios.py WIND_FOLDER 2020-07-06.json scenarios.csv --count 10
    tdbench solve --transmission 2020-07-06.json --dsos 0 --set scenarios=scenarios.csv

WIND_FOLDER holds DAY_AHEAD_wind.csv and REAL_TIME_wind.csv, from RTS-GMLC's
RTS_Data/timeseries_data_files/WIND. The day is one of PGLib-UC's rts_gmlc instances.

Each scenario adds the errors of another day of the year to the instance's forecast, so
they keep their correlation between hours and plants. Errors depend on how much wind is
expected, so the days are those with the nearest forecasts. A table holds factors, so
an hour whose forecast is zero stays calm.
"""

from __future__ import annotations

import argparse
import json
from pathlib import Path

import numpy as np
import pandas as pd

MOST = 1e4  # the largest factor that tdbench takes for a plant


def scenarios(folder: Path, instance: Path, count: int) -> pd.DataFrame:
    """Return so many equally likely scenarios, with a column for each wind plant."""
    ahead, real = (
        pd.read_csv(folder / f"{name}_wind.csv").drop(
            columns=["Year", "Month", "Day", "Period"]
        )
        for name in ("DAY_AHEAD", "REAL_TIME")
    )
    plants = list(ahead.columns)
    expected = ahead.to_numpy()
    came = real[plants].to_numpy().reshape(len(ahead), -1, len(plants)).mean(axis=1)
    capacity = np.maximum(expected.max(axis=0), came.max(axis=0))

    units = json.loads(instance.read_text("utf-8"))["renewable_generators"]
    if missing := [plant for plant in plants if plant not in units]:
        raise SystemExit(f"{instance} is no RTS-GMLC day: it lacks {missing}")
    forecast = np.array([units[plant]["power_output_maximum"] for plant in plants]).T
    hours = len(forecast)

    # The instance's own hours are the nearest of all, and must stay unseen.
    starts = np.arange(0, len(expected) - hours + 1, 24)
    distance = [np.linalg.norm(expected[s : s + hours] - forecast) for s in starts]
    own, *others = starts[np.argsort(distance, kind="stable")]
    others = [s for s in others if abs(s - own) >= hours]
    if not 1 <= count <= len(others):
        raise SystemExit(f"--count must be from 1 to {len(others)}")

    tables = []
    for s in others[:count]:
        wind = np.clip(forecast + (came - expected)[s : s + hours], 0, capacity)
        factors = np.divide(wind, forecast, np.ones_like(wind), where=forecast > 0)
        table = pd.DataFrame(factors.clip(max=MOST).round(6), columns=plants)
        table.insert(0, "hour", range(1, hours + 1))
        table.insert(0, "scenario", f"day{s // 24 + 1}")
        tables.append(table)
    return pd.concat(tables)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Make RTS-GMLC wind scenarios.")
    for name in ("folder", "instance", "out"):
        parser.add_argument(name, type=Path)
    parser.add_argument("--count", type=int, default=10)
    args = parser.parse_args()
    scenarios(args.folder, args.instance, args.count).to_csv(args.out, index=False)

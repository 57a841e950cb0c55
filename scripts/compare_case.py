"""Time `central` beside HiGHS and Clarabel on the case of an experiment file.

HiGHS gets the exported program under the linear feeder model, and Clarabel that
under the conic one. All run on one thread. The peers' times leave out the reading
of the program, while that of `central` has its building. The exit code is 1 if
they disagree.
"""

import argparse
import importlib
import json
import math
import os
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import cbf
import command
import compare_ac

# These have no type annotations.
highspy: Any = importlib.import_module("highspy")
yaml: Any = importlib.import_module("yaml")

GAP = 1e-4

# Clarabel measures its errors against the largest figure of the program, so it gets
# the loosest of these at which its optimum is within the gap.
TOLERANCES = (1e-4, 1e-5, 1e-6, 1e-7, 1e-8)

# A peer's algorithm is given up after so many times the seconds of `central`.
PATIENCE = 6

# A peer's name and status, its optimum unless it was given up, and its seconds.
Trial = tuple[str, float, float]


def with_highs(path: Path, algorithm: str, seconds: float) -> Trial:
    """Solve an LP by one of HiGHS's algorithms, without a crossover."""
    highs = highspy.Highs()
    options = {
        "output_flag": False,
        "threads": 1,
        "solver": algorithm,
        "run_crossover": "off",
        "ipm_optimality_tolerance": GAP,
    }
    for name, value in options.items():
        highs.setOptionValue(name, value)
    highs.readModel(str(path))
    highs.setOptionValue("time_limit", highs.getRunTime() + seconds)
    start = time.process_time()
    highs.run()
    spent = time.process_time() - start
    status = highs.modelStatusToString(highs.getModelStatus())
    optimum = highs.getObjectiveValue() if status == "Optimal" else math.nan
    return f"HiGHS {algorithm} ({status})", optimum, spent


def agrees(trial: Trial, cost: float) -> bool:
    """Say whether a peer's optimum is within the gap of a cost."""
    return abs(trial[1] - cost) <= GAP * abs(cost)


def peers(binary: str, settings: list[str], ours: dict[str, Any]) -> list[Trial]:
    """Return the trials of the peer that suits the last setting."""
    with tempfile.TemporaryDirectory() as folder:
        if settings[-1] == "feeder_model=linear":
            path = command.export(binary, settings, Path(folder, "joint.mps"))
            seconds = PATIENCE * ours["cpu_s"]
            return [with_highs(path, a, seconds) for a in ("simplex", "ipx", "hipo")]
        path = command.export(binary, settings, Path(folder, "joint.cbf"))
        problem = cbf.read(path.read_text())
    trials = []
    for tolerance in TOLERANCES:
        status, optimum, spent = compare_ac.with_clarabel(problem, tolerance)
        trials.append((f"Clarabel at {tolerance:.0e} ({status})", optimum, spent))
        if agrees(trials[-1], ours["system_cost"]):
            break
    return trials


def main() -> int:
    """Run the comparisons."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tdbench", type=Path, help="path of the binary")
    parser.add_argument("experiment", type=Path, help="a file with one case")
    parser.add_argument("--model", choices=("linear", "conic"), help="only this one")
    args = parser.parse_args()
    binary = str(args.tdbench.resolve())
    case = yaml.safe_load(args.experiment.read_text())["case"]
    os.chdir(args.experiment.parent)
    agree = True
    for model in [args.model] if args.model else ["linear", "conic"]:
        settings = [f"{key}={json.dumps(value)}" for key, value in case.items()]
        settings.append(f"feeder_model={model}")
        flags = f"--gap={GAP}", "--threads=1", "--no-settlement"
        ours = command.solve(binary, settings, *flags)
        print(f"{model}: central {ours['cpu_s']:.1f} s", flush=True)
        trials = peers(binary, settings, ours)
        for name, optimum, seconds in trials:
            apart = abs(optimum / ours["system_cost"] - 1)
            print(f"  {name} {seconds:.1f} s, {apart:.0e} apart", flush=True)
        ended = [t for t in trials if not math.isnan(t[1])]
        if ended and not any(agrees(t, ours["system_cost"]) for t in ended):
            agree = False
    if not agree:
        print("the solvers DO NOT AGREE")
    return 0 if agree else 1


if __name__ == "__main__":
    sys.exit(main())

"""Time the cone relaxation of AC networks beside Clarabel, on the same program.

Both solvers are timed on one thread, with their set-up, and in turns. The times are
medians. That of `central` also has the building of the program, in a fresh process.
It needs Go. The exit code is 1 if they disagree.
"""

import argparse
import importlib
import math
import statistics
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import cbf
import command
import numpy as np

# These have no type annotations.
clarabel: Any = importlib.import_module("clarabel")
sparse: Any = importlib.import_module("scipy.sparse")

# Both aim at this relative gap and infeasibility. Clarabel may stop short of it.
TOLERANCE = 1e-9
ACCURACY = 1e-5
TURNS, SOLVES = 5, 5


def unrotated(rows: list[cbf.Affine]) -> list[cbf.Affine]:
    """Return a rotated cone's expressions as those of a plain cone."""
    u, v, root = rows[0], rows[1], math.sqrt(2)
    turned = [
        cbf.Affine(
            {
                j: (u.terms.get(j, 0) + sign * v.terms.get(j, 0)) / root
                for j in u.terms | v.terms
            },
            (u.constant + sign * v.constant) / root,
        )
        for sign in (1, -1)
    ]
    return turned + rows[2:]


def with_clarabel(
    problem: cbf.Problem, tolerance: float = TOLERANCE
) -> tuple[str, float, float]:
    """Return Clarabel's status, optimum and seconds."""
    kinds = {"L=": clarabel.ZeroConeT, "Q": clarabel.SecondOrderConeT}
    kinds |= {"QR": kinds["Q"], "L+": clarabel.NonnegativeConeT}
    entries: list[tuple[float, int, int]] = []
    constants: list[float] = []
    cones = []
    for kind, rows in problem.cones:
        if kind == "F":
            continue
        cones.append(kinds.get(kind, clarabel.NonnegativeConeT)(len(rows)))
        sign = -1 if kind == "L-" else 1
        for row in unrotated(rows) if kind == "QR" else rows:
            entries += [(-sign * a, len(constants), j) for j, a in row.terms.items()]
            constants.append(sign * row.constant)
    n = problem.variables
    values, i, j = zip(*entries, strict=True)
    a = sparse.csc_matrix((values, (i, j)), shape=(len(constants), n))
    cost = np.array([problem.objective.terms.get(k, 0.0) for k in range(n)])
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_threads = False, 1
    settings.tol_gap_rel = settings.tol_feas = tolerance
    start = time.process_time()
    solution = clarabel.DefaultSolver(
        sparse.csc_matrix((n, n)), cost, a, np.array(constants), cones, settings
    ).solve()
    seconds = time.process_time() - start
    return str(solution.status), solution.obj_val + problem.objective.constant, seconds


def with_embedded(network: Path) -> list[float]:
    """Return the seconds of several solves by tdbench's own solver."""
    go = ["go", "run", "./scripts/conicbench", str(network.resolve())]
    return [
        float(s) for s in command.output(*go, cwd=Path(__file__).parents[1]).split()
    ]


def main() -> int:
    """Run the comparisons."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tdbench", help="path of the binary")
    parser.add_argument("networks", nargs="+", help="MATPOWER files")
    args = parser.parse_args()
    agree = True
    for network in args.networks:
        settings = [f"transmission={network}", "network=ac", "commitment=on", "dsos=0"]
        with tempfile.TemporaryDirectory() as folder:
            path = command.export(args.tdbench, settings, Path(folder, "joint.cbf"))
            problem = cbf.read(path.read_text())
        solver, central, rival = [], [], []
        for _ in range(TURNS):
            solver += with_embedded(Path(network))
            ours = command.solve(args.tdbench, settings)
            central.append(ours["cpu_s"])
            for _ in range(SOLVES):
                status, optimum, seconds = with_clarabel(problem)
                rival.append(seconds)
        difference = abs(optimum / ours["system_cost"] - 1)
        agree = agree and difference <= ACCURACY
        print(
            f"{Path(network).stem}: tdbench {statistics.median(solver):.3f} s"
            f" (central {statistics.median(central):.3f} s),"
            f" Clarabel {statistics.median(rival):.3f} s ({status}),"
            f" {difference:.0e} apart",
            flush=True,
        )
    if not agree:
        print("the solvers DO NOT AGREE")
    return 0 if agree else 1


if __name__ == "__main__":
    sys.exit(main())

"""Time each feature through each interface, to find where users wait for no method.

Each feature gets a small case from the seed, and one with ten times the buses and DSOs.
They are listed by the whole call's time over the method's, and by how that time grows.
The exit code is 1 if a call fails, or takes over 5 s and three times its method's time.
It needs the Python package tdbench, and times the program that it is given.
"""

import argparse
import csv
import importlib
import json
import os
import random
import shlex
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

tdbench: Any = importlib.import_module("tdbench")

Settings = dict[str, Any]

GROWTH = 10
GAP = 1e-3
# A call may take this long whatever its method takes, and beyond it so many times that.
SHORT_S, MOST_RATIO = 5.0, 3.0
# A run whose time is up before its method starts counts as this.
TICK_S = 1e-3
# The method behind the protocol converges slowly, so it gets a fixed amount of work.
ITERATIONS = 20
EXAMPLE = Path(__file__).resolve().parent.parent / "python" / "example.py"

DAY = {"periods": 12}
WIND = {"wind": {"share": 0.3}}
FEATURES: dict[str, Settings] = {
    "plain": {},
    "day": {"periods": 24, "costs": "full", "cost_segments": 3},
    "batteries": {**DAY, "batteries": {"share": 0.1}, "pv": {"share": 0.2}},
    "flexible": {**DAY, "flexible": {"share": 0.2}},
    "committed-dg": {"periods": 6, "dg_commitment": {"min_output": 0.5}},
    "reserve": {"periods": 6, "reserve": 0.1, "dso_reserve": True},
    "imbalance": {**DAY, "imbalance_price": 500, "line_limit_scale": 0.6},
    "scenarios": {**WIND, "periods": 3, "scenarios": {"count": 5}},
    "out-of-sample": {**WIND, "periods": 3, "test_scenarios": {"count": 20}},
    "ac": {"periods": 3, "network": "ac"},
    "linear": {**DAY, "feeder_model": "linear"},
    "loop": {"periods": 6},
    "roots": {"periods": 6},
    "opendss": {"periods": 3, "dg": {"share": 0.2}},
}


def write_ring(folder: Path, buses: int, two_roots: bool) -> Path:
    """Write a feeder that is a ring from one root, or a chain between two."""
    ends = [(i, i + 1) for i in range(1, buses)] + ([] if two_roots else [(buses, 1)])
    roots = [1, buses] if two_roots else [1]
    load = {i: 0 if i in roots else 3 / buses for i in range(1, buses + 1)}
    tables: dict[str, list[str]] = {
        "system": ["key,value", "base_mva,10"],
        "roots": ["bus,interface_mw", *(f"{bus},20" for bus in roots)],
        "buses": [
            "bus,load_mw,load_mvar,v_min,v_max",
            *(
                f"{bus},{mw},{mw / 4}," + ("1,1" if bus in roots else "0.9,1.1")
                for bus, mw in load.items()
            ),
        ],
        "branches": [
            "from,to,r_pu,x_pu",
            *(f"{a},{b},{0.1 / buses},{1 / buses}" for a, b in ends),
        ],
    }
    folder.mkdir()
    for name, lines in tables.items():
        (folder / f"{name}.csv").write_text("\n".join(lines) + "\n")
    return folder


def write_circuit(path: Path, buses: int) -> Path:
    """Write an OpenDSS chain with a load on one phase of each bus."""
    lines = ["New Circuit.chain basekv=12.47 bus1=b0"]
    for i in range(1, buses):
        lines += [
            f"New Line.l{i} bus1=b{i - 1} bus2=b{i} length={5 / buses} units=km",
            f"New Load.d{i} bus1=b{i}.{i % 3 + 1} phases=1 kv=7.2 kw={2000 / buses}",
        ]
    lines += ["Set VoltageBases=[12.47]", "CalcVoltageBases"]
    path.write_text("\n".join(lines) + "\n")
    return path


def draw(feature: str, seed: int, scale: int, folder: Path) -> Settings:
    """Return a feature's case. The scale changes nothing but its size."""
    rng = random.Random(f"{feature} {seed}")
    buses, dsos = scale * rng.randint(10, 30), scale * rng.randint(2, 4)
    feeder_buses = rng.randint(10, 40)
    case = {
        "transmission": f"synthetic-{buses}",
        "feeder": f"radial-{feeder_buses}",
        "dsos": dsos,
        "variety": 1,
        "seed": seed,
        **FEATURES[feature],
    }
    if feature in ("loop", "roots"):
        ring = write_ring(folder / "ring", feeder_buses, feature == "roots")
        case |= {"feeder": str(ring), "dg": {"share": 0.3}}
    if feature == "roots":
        pairs = [rng.sample(range(1, buses + 1), 2) for _ in range(dsos)]
        case |= {"placement": pairs, "attachment": "add"}
    if feature == "opendss":
        case["feeder"] = str(write_circuit(folder / "chain.dss", feeder_buses))
    return case


@dataclass
class Call:
    """What every interface is given. Each returns the method's own time, in seconds."""

    binary: str
    case: Settings
    folder: Path
    threads: int
    limit_s: int

    def program(self, *arguments: str) -> str:
        """Run the program, and return what it prints."""
        command = [self.binary, *arguments, f"--threads={self.threads}"]
        done = subprocess.run(
            command, capture_output=True, text=True, cwd=self.folder, check=False
        )
        if done.returncode != 0:
            raise tdbench.Error(done.stderr)
        return done.stdout

    def command(self, *more: str) -> float:
        """Solve with the command."""
        flags = [f"--set={key}={json.dumps(value)}" for key, value in self.case.items()]
        stop = [f"--gap={GAP}", f"--time={self.limit_s}s"]
        return float(
            json.loads(self.program("solve", "--json", *flags, *stop, *more))["wall_s"]
        )

    def python(self) -> float:
        """Solve with the Python package."""
        result = tdbench.solve(
            gap=GAP, time=self.limit_s, threads=self.threads, **self.case
        )
        return float(result["wall_s"])

    def protocol(self) -> float:
        """Solve with a method in a process of its own."""
        method = shlex.join([sys.executable, "-I", str(EXAMPLE)])
        return self.command(f"--command={method}", f"--iterations={ITERATIONS}")

    def sweep(self) -> float:
        """Run an experiment with the default reports."""
        stop = {"gap": GAP, "time": self.limit_s, "iterations": ITERATIONS}
        spec = {"case": self.case, "methods": ["central", "admm"], "stop": stop}
        (self.folder / "sweep.yaml").write_text(json.dumps(spec))
        self.program("run", "sweep.yaml")
        with (self.folder / "results" / "sweep" / "runs.csv").open() as file:
            return sum(float(row["wall_s"]) for row in csv.DictReader(file))


INTERFACES: dict[str, Callable[[Call], float]] = {
    "command": Call.command,
    "python": Call.python,
    "protocol": Call.protocol,
    "sweep": Call.sweep,
}


@dataclass
class Timing:
    """One feature through one interface, at one size."""

    name: str
    size: str
    whole_s: float
    method_s: float

    def ratio(self) -> float:
        """Return the whole call's time over the method's."""
        return self.whole_s / self.method_s


def measure(args: argparse.Namespace, feature: str, interface: str) -> list[Timing]:
    """Return the timings of the small and the large case, up to one that fails."""
    timings = []
    name = f"{feature}, {interface}"
    for scale in (1, GROWTH):
        with tempfile.TemporaryDirectory() as folder:
            case = draw(feature, args.seed, scale, Path(folder))
            size = f"{case['transmission']}, {case['dsos']} DSOs"
            print(f"{name}: {size}", file=sys.stderr)
            call = Call(args.binary, case, Path(folder), args.threads, args.time)
            start = time.perf_counter()
            try:
                method_s = INTERFACES[interface](call)
            except tdbench.Error as error:
                print(f"FAILED: {name}, {json.dumps(case)}: {str(error).strip()}")
                break
            timings.append(
                Timing(name, size, time.perf_counter() - start, max(method_s, TICK_S))
            )
    return timings


def report(pairs: list[list[Timing]]) -> bool:
    """Print the two lists, worst first, and return whether all is well."""
    every = sorted((t for pair in pairs for t in pair), key=Timing.ratio, reverse=True)
    slow = [t for t in every if t.whole_s > SHORT_S and t.ratio() > MOST_RATIO]
    print(
        f"\n{'By whole time over the method':<52}{'whole s':>9}{'method s':>9}{'ratio':>8}"
    )
    # The ratio of a short call says little, since starting a process is most of it.
    for t in sorted(every, key=lambda t: t.whole_s <= SHORT_S):
        figures = f"{t.whole_s:9.2f}{t.method_s:9.2f}{t.ratio():8.1f}"
        print(f"{t.name:<26}{t.size:<26}{figures}{'  SLOW' if t in slow else ''}")

    whole = [(pair[0], pair[1]) for pair in pairs if len(pair) == 2]
    whole.sort(key=lambda pair: pair[0].whole_s / pair[1].whole_s)
    print(f"\n{f'By growth at {GROWTH} times the size':<52}{'whole':>9}{'method':>9}")
    for small, large in whole:
        growth = large.whole_s / small.whole_s, large.method_s / small.method_s
        print(f"{small.name:<52}{growth[0]:9.1f}{growth[1]:9.1f}")
    return not slow and len(whole) == len(pairs)


def main() -> None:
    """Time what the arguments ask for."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=os.path.abspath, help="the tdbench program")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument(
        "--time", type=int, default=60, help="a run's limit, in seconds"
    )
    parser.add_argument("--features", nargs="+", choices=FEATURES, default=FEATURES)
    parser.add_argument(
        "--interfaces", nargs="+", choices=INTERFACES, default=INTERFACES
    )
    args = parser.parse_args()
    os.environ["TDBENCH_PROGRAM"] = args.binary
    pairs = [measure(args, f, i) for f in args.features for i in args.interfaces]
    sys.exit(0 if report(pairs) else 1)


if __name__ == "__main__":
    main()

"""solve, open, compare, leaderboard, tune and read."""

from __future__ import annotations

import contextlib
import inspect
import json
import os
import tempfile
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any, BinaryIO, Union, cast

from ._client import Agent, Error, Problem, Stop, _agent_of, _arguments
from ._data import (
    Tables,
    check,
    data,
    evaluate,
    export,
    instances,
    region,
    settings,
    verify,
)
from ._pandapower import (
    SIMBENCH_COSTS,
    from_pandapower,
    from_simbench,
    split,
    with_folders,
)
from ._places import reword
from ._process import CALLER, Process, Wire, dumps, scratch, warn
from ._results import Result, Results
from ._watch import Watch

__all__ = [
    "SIMBENCH_COSTS",
    "Result",
    "Results",
    "Session",
    "Tables",
    "check",
    "compare",
    "data",
    "evaluate",
    "export",
    "from_pandapower",
    "from_simbench",
    "instances",
    "leaderboard",
    "open",
    "read",
    "region",
    "settings",
    "solve",
    "split",
    "tune",
    "verify",
]

Method = Union[str, Callable[..., object]]
Params = Mapping[str, object]

_STOP_RULES = ("gap", "iterations", "rounds", "residual", "time")


def solve(
    *, method: Method | None = None, params: Params | None = None, **settings: Any
) -> Result:
    """Solve one case, and return the fields of `tdbench solve --json --trace`.

    The method is a built-in one's name, by default central, or a function that takes
    a Problem. The other keywords are case settings (dsos=8) and flags (gap=1e-4).
    Bad input, an infeasible case and a failed run raise Error.
    """
    if callable(method):
        with open(name=_name(method), params=params, **settings) as problem:
            _apply(method, problem)
        return problem.result
    with Process("solve", _solving(method, params, settings)) as process:
        return _result(process)


def open(
    *,
    name: str = "python",
    params: Params | None = None,
    agent: Agent | None = None,
    **settings: Any,
) -> Session:
    """Start a run whose method is your own code, and return its Problem.

    The keywords are those of solve. There is no time limit unless you give one.
    Use it in a with block: the block ends when the run does, and the reverse.
    The agent is what Problem.ask_agents runs at each DSO.
    """
    keywords = _solving(name, params, {"time": 0, **settings, "command": CALLER})
    process = Process("solve", keywords, listen=True)
    try:
        run = process.accept()
        if run is None:
            result = _result(process)
            raise _error(f"the run ended before it began: {result.message}", result)
        session = Session(process, run[1], name)
        session.agent = agent
        return session
    except BaseException:
        process.end()
        raise


class Session(Problem):
    """A Problem in this process, which has the run's result once it is over."""

    def __init__(self, process: Process, wire: Wire, name: str) -> None:
        self._process, self._wire, self._name = process, wire, name
        self._watch: Watch | None = None
        self._result: Result | None = None
        self._closed = self._abandoned = False
        try:
            super().__init__(cast(BinaryIO, wire), cast(BinaryIO, wire))
        except Stop:  # a time limit has passed already, as the first call will say
            self.links, self.params, self.start_prices = [], {}, []

    def __enter__(self) -> Session:  # noqa: PYI034 (Self needs Python 3.11)
        self._watch = self._watch or Watch(self._name, self, self._wire)
        return self

    def __exit__(self, kind: object, error: object, traceback: object) -> bool:
        if self._watch:
            self._watch.end()
        if error is None or isinstance(error, Stop) and self._stopped:
            self.close()
            return True
        if isinstance(error, Error) and self._stopped:
            with contextlib.suppress(Error):  # it would only say the same
                self.close()
            error.result = self._result
        self._abandon()
        return False

    def close(self) -> None:
        """End the run, and wait for the referee to score it."""
        if self._closed:
            return
        self._closed = self._stopped = True
        self._wire.close()
        try:
            self._result = _result(self._process)
        except Error as error:
            self._result = error.result
            raise

    @property
    def result(self) -> Result:
        """The run's result, as solve returns it."""
        if self._stopped:
            self.close()
        if self._result is not None:
            return self._result
        if self._closed:
            raise Error("the run has no result: an exception ended it")
        raise Error("the run is still open: leave the with block, or call close()")

    def _abandon(self) -> None:
        self._abandoned = self._result is None
        self._closed = True
        self._process.end()
        self._wire.close()

    def _call(self, call: str, **fields: object) -> dict[str, Any]:
        if self._abandoned:
            raise Error("an exception has ended this run; open another")
        try:
            return super()._call(call, **fields)
        finally:
            if self._wire.awaits_reply and not self._closed:
                self._abandon()  # or the next call would get this one's reply


def compare(
    *methods: Method | tuple[Method, Params],
    name: str = "comparison",
    out: str | os.PathLike[str] = "results",
    sweep: Params | None = None,
    variants: Params | None = None,
    **settings: Any,
) -> Results:
    """Run an experiment, print its tables, and write its report to out/name.

    Each method is a built-in one's name or a function, alone or paired with its
    parameters, in which a list is a grid. Functions alone are compared with
    central, slr and subgradient. The keywords are those of solve, and a list
    sweeps a setting. Functions run in this process, and afresh each time.
    """
    if methods and not any(isinstance(_pair(m)[0], str) for m in methods):
        methods = ("central", "slr", "subgradient", *methods)
    functions: dict[str, Callable[..., object]] = {}
    entries = [_entry(*_pair(m), functions) for m in methods]
    if functions and (settings.get("slurm") or settings.get("jobs", 1) != 1):
        raise Error("a function runs in this process, so it excludes jobs and slurm")
    # The records name their networks, which must therefore last.
    settings, sweep, variants = (
        with_folders(given, Path(out, "networks"))
        for given in (settings, sweep, variants)
    )
    experiment = {"name": name, "methods": entries, "variants": variants}
    keywords: dict[str, object] = {"out": out}
    for key, value in settings.items():
        key = "preset" if key == "case" else key
        keywords[f"stop.{key}" if key in _STOP_RULES else key] = value
    keywords.update({f"sweep.{key}": value for key, value in (sweep or {}).items()})

    _serve(Process("run", keywords, dumps(experiment), listen=True), functions)
    return _read(os.fspath(out), name)


def leaderboard(
    *methods: Method | tuple[Method, Params],
    instances: str | Iterable[str] = "core",
    name: str | None = None,
    out: str | os.PathLike[str] = "results",
    **flags: Any,
) -> Results:
    """Rank methods beside the stored results of the built-in ones, and print that.

    The methods are as for compare, and instances is a tier or names within one. The
    keywords are the flags of `tdbench leaderboard`, such as local=True, draw="random"
    and recovery="own". The tier's limits hold for functions too, time included.
    The result's attribute
    leaderboard is the table, and its folder has the LaTeX and the page.
    """
    names = [instances] if isinstance(instances, str) else list(instances)
    functions: dict[str, Callable[..., object]] = {}
    entries = [_entry(*_pair(m), functions, timed=True) for m in methods]
    if functions and flags.get("jobs", 1) != 1:
        raise Error("a function runs in this process, so it excludes jobs")
    draw = f"-draw-{flags['draw']}" if flags.get("draw") else ""
    name = name or f"leaderboard-{names[0] if len(names) == 1 else 'selection'}{draw}"
    keywords = {**flags, "methods": dumps(entries), "name": name, "out": out}
    _serve(Process("leaderboard", keywords, *names, listen=True), functions)
    return _read(os.fspath(out), name)


def tune(
    method: Method,
    params: Params | None = None,
    *,
    instances: str | Iterable[str] = "core",
    budget: int = 12,
    name: str | None = None,
    out: str | os.PathLike[str] = "results",
    **flags: Any,
) -> Result:
    """Try up to budget settings on a tier's tuning instances, and return the best.

    In params a tuple (low, high) is a range, a list gives the values to try, and
    anything else is held. The keywords are the flags of `tdbench tune`. The result has
    the best params and their score, and in results the folder with all settings.
    """
    names = [instances] if isinstance(instances, str) else list(instances)
    functions: dict[str, Callable[..., object]] = {}
    label = method if isinstance(method, str) else _name(method)
    if callable(method):
        if flags.get("jobs", 1) != 1:
            raise Error("a function runs in this process, so it excludes jobs")
        functions[label] = method
        needed = list(inspect.signature(method).parameters.values())[1:]
        complete = all(
            p.default is not p.empty for p in needed if p.name in (params or {})
        )
        flags = {"defaults": complete, **flags, "command": CALLER}
    pairs = [f"{key}={_values(key, value)}" for key, value in (params or {}).items()]
    name = name or f"tune-{names[0] if len(names) == 1 else 'selection'}-{label}"
    keywords = {**flags, "method": label, "param": pairs, "budget": budget}
    keywords.update(name=name, out=out)
    _serve(Process("tune", keywords, *names, listen=True), functions)
    results = _read(os.fspath(out), name)
    best = json.loads((results.folder / "tuned.json").read_text("utf-8"))
    return Result(best, results=results)


def _values(key: str, value: object) -> str:
    """Return what a parameter may take, as `tdbench tune --param` wants it."""
    if not isinstance(value, tuple):
        return dumps(value)
    try:
        low, high = (float(end) for end in value)
    except (TypeError, ValueError):
        raise Error(
            f"{key}: a range is a tuple of two numbers, not {value!r}"
        ) from None
    return f"{low!r}..{high!r}"


def _serve(process: Process, functions: Mapping[str, Callable[..., object]]) -> None:
    """Do an experiment's runs of our functions, and print its tables."""
    with process:
        while run := process.accept():
            name, wire = run
            try:
                problem = Problem(cast(BinaryIO, wire), cast(BinaryIO, wire))
                watch = Watch(name, problem, wire)
                try:
                    _apply(functions[name], problem)
                finally:
                    watch.end()
            except Stop:
                pass
            except BaseException:
                process.end()  # first, or the run would be recorded as stalled
                raise
            finally:
                wire.close()
        tables, failure = process.wait()
    if failure and not failure.endswith("failed or infeasible"):
        raise Error(failure)
    print(tables, end="")
    warn([*process.warnings, failure] if failure else process.warnings)


def read(folder: str | os.PathLike[str]) -> Results:
    """Read a result folder. Missing and damaged runs are left out, with a warning."""
    return _read(os.fspath(folder))


def _read(*place: str) -> Results:
    with Process("internal-read", {}, *place) as process:
        output, failure = process.wait()
    if failure:
        raise Error(failure)
    warn(process.warnings)
    return Results(json.loads(output, object_hook=Result))


def _solving(method: str | None, params: Params | None, settings: Params) -> Params:
    pairs = [f"{key}={dumps(value)}" for key, value in (params or {}).items()]
    plan = cast("str | None", settings.get("plan"))  # which names its networks
    settings = with_folders(settings, Path(plan).parent / "networks" if plan else None)
    start = settings.get("start")
    if isinstance(start, Iterable) and not isinstance(start, str):
        descriptor, path = tempfile.mkstemp(".json", "start-", scratch())
        with os.fdopen(descriptor, "w") as file:
            file.write(dumps(start))
        settings = {**settings, "start": path}
    return {"trace": True, **settings, "method": method, "param": pairs, "json": True}


def _result(process: Process) -> Result:
    output, failure = process.wait()
    if not output:
        raise Error(failure)
    result: Result = json.loads(output, object_hook=Result)
    result["message"] = reword(result.get("message", ""))
    result.setdefault("trace", [])
    # The result repeats the case's warnings, without the folders of their files.
    said = tuple(result.setdefault("warnings", []))
    for whole in (w for w in process.warnings if reword(w) != w):
        result["warnings"] = [
            reword(whole) if whole.endswith(w) else w for w in result.warnings
        ]
    warn([w for w in process.warnings if not w.endswith(said)] + result.warnings)
    if failure:
        raise _error(failure, result)
    return result


def _error(message: str, result: Result) -> Error:
    error = Error(message)
    error.result = result
    return error


def _pair(method: Method | tuple[Method, Params]) -> tuple[Method, Params]:
    pair = method if isinstance(method, tuple) else (method, {})
    sound = len(pair) == 2 and isinstance(pair[1], Mapping)
    if not sound or not (isinstance(pair[0], str) or callable(pair[0])):
        raise Error(
            f"a method is a name or a function, or one in a pair with a dict of its"
            f" parameters, not {method!r}"
        )
    return pair


def _entry(
    method: Method,
    params: Params,
    functions: dict[str, Callable[..., object]],
    timed: bool = False,
) -> Params:
    """Return a method's item in an experiment, and name it if it is a function."""
    if isinstance(method, str):
        return {method: params}
    name, count = _name(method), 1
    while functions.setdefault(name, method) is not method:
        count += 1
        name = f"{_name(method)} {count}"
    stop = {**({} if timed else {"time": 0}), **cast(Params, params.get("stop", {}))}
    return {name: {**params, "command": CALLER, "stop": stop}}


def _name(function: Callable[..., object]) -> str:
    function = getattr(function, "func", function)  # of a functools.partial
    name: str = getattr(function, "__name__", type(function).__name__)
    module = getattr(function, "__module__", None) or "__main__"
    if name == "solve" and module != "__main__":  # as every script's is called
        return module.rpartition(".")[2]
    return name.strip("<>")


def _apply(function: Callable[..., object], problem: Problem) -> None:
    try:
        arguments = _arguments(function, problem.params)
    except SystemExit as refusal:
        raise Error(f"{_name(function)}: {refusal}") from None
    problem.agent = problem.agent or _agent_of(function)
    function(problem, **arguments)

"""Write a tdbench method in Python.

Keep this file beside your own, which ends with ``tdbench.run(solve)``, or install
the pip package, which holds it. It needs Python 3.9 and the standard library only,
and speaks protocol 1 of tdbench's docs/protocol.md.

Each link asks that a TSO-side quantity y equal a DSO-side quantity z. At prices
λ the Lagrangian is

    TSO's cost - λ·y  +  DSOs' cost + λ·z,

so z - y is a direction of ascent. Every vector has one entry per link, and may
be a list, a tuple or a NumPy array. For abs, quad, lower and upper, one number
stands for all links.

Importing this module under tdbench sends standard output to standard error, so
print() is safe from then on. Set TDBENCH_ECHO=1 to see what is printed.
"""

from __future__ import annotations

import importlib
import inspect
import json
import math
import os
import reprlib
import sys
import types
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, BinaryIO, TypeVar

__all__ = [
    "Answer",
    "Column",
    "ColumnPlan",
    "Cut",
    "Error",
    "Link",
    "Plan",
    "Problem",
    "Stop",
    "run",
]

PROTOCOL = 1

_Reply = TypeVar("_Reply", "Answer", "Cut", "Column", "Plan", "ColumnPlan")


class Stop(BaseException):
    """The run is over: the gap has closed or a limit was reached.

    Like KeyboardInterrupt, it passes through ``except Exception``.
    """


class Error(Exception):
    """tdbench refused its input or a call, or a run failed."""

    result: Any = None  # in the pip package, the result of the run that failed


@dataclass(frozen=True)
class Link:
    """A relaxed constraint between the TSO and one DSO."""

    dso: int  # counted from 0, as period and block are
    period: int
    kind: str  # "balance", "down", "up", "reserve", "reactive", "voltage" or "angle"
    block: int  # the part of the DSOs' cost that it belongs to
    min: float
    max: float
    # Of the rest, only the scenario and the root tell links apart.
    # The unit of its value; its price is in $ per unit and hour.
    unit: str = field(default="MW", compare=False)
    # False if zero is an optimal price for it.
    priced: bool = field(default=True, compare=False)
    # The size and usual sign of its price, if it is priced.
    typical_price: float = field(default=0.0, compare=False)
    scenario: int = 0
    probability: float = field(default=1.0, compare=False)
    # √probability; divide value and price by it for MW and $/MWh.
    weight: float = field(default=1.0, compare=False)
    # True of a voltage or an angle, which the TSO sets and the DSO meets.
    potential: bool = field(default=False, compare=False)
    root: int = 0  # which of the DSO's connections, in the order of its placement


@dataclass(frozen=True)
class Cut:
    """cost ≥ intercept + slope·z on a block, or 0 ≥ that if it is a feasibility cut."""

    id: int
    block: int
    feasibility: bool
    intercept: float
    slope: list[float]  # one entry per link of the block


@dataclass(frozen=True)
class Answer:
    """The reply of the TSO, or of all the DSOs, to a query."""

    values: list[float]  # the links' values on the side that answered
    cost: float  # that side's own cost in $, without payments or penalties
    bound: float  # proven lower bound on the query's minimum, or -inf
    costs: list[float]  # the DSOs' cost by block
    infeasible: bool  # a fixed query cannot be met
    cuts: list[Cut]
    prices: list[float] = field(default_factory=list)  # marginal, if asked for
    ages: list[int] = field(default_factory=list)  # by DSO; 0 answers this query


@dataclass(frozen=True)
class Plan:
    """A solution of the master or the joint problem."""

    values: list[float]
    prices: list[float]  # marginal prices, with the commitment held
    cost: float  # the objective, in $
    bound: float  # proven lower bound on it
    tso_cost: float  # the TSO's part of cost


@dataclass(frozen=True)
class Column:
    """An offer from one block of the DSOs' side: these values at this cost."""

    block: int
    values: list[float]  # one entry per link of the block
    cost: float  # $


@dataclass(frozen=True)
class ColumnPlan(Plan):
    """The TSO's choice among columns. Its values are the TSO's side of the links."""

    weights: list[float]  # by column; those of a block add up to one
    infeasible: bool  # the TSO can serve no choice


class Problem:
    """One TSO and its DSOs. Any call raises Stop once the run is over."""

    links: list[Link]  # ordered by DSO, period, root and kind
    params: dict[str, Any]  # as the experiment gives them
    convex_dsos: bool  # false if some DSO has committed DG, and so binaries
    price_scale: float  # a typical price in $/MWh, from the TSO's own data
    start_prices: list[float]  # the first prices that the run offers, or else zeros

    def __init__(self, replies: BinaryIO, calls: BinaryIO) -> None:
        self._replies, self._calls = replies, calls
        self._stopped = False
        self._array: Callable[[list[float]], Any] | None = None
        self._log: dict[str, float | None] = {}
        start = self._call("start", protocol=PROTOCOL)
        self.params = start["params"]
        self.convex_dsos = start["convex_dsos"]
        self.price_scale = start["price_scale"]
        self.links = [
            Link(
                dso=link["dso"],
                period=link["period"],
                kind=link["kind"],
                block=link["block"],
                min=_number(link["min"], -math.inf),
                max=_number(link["max"], math.inf),
                unit=link["unit"],
                priced=link["priced"],
                typical_price=float(link["typical_price"]),
                scenario=link["scenario"],
                probability=float(link["probability"]),
                weight=float(link["weight"]),
                potential=link.get("potential", False),
                root=link["root"],
            )
            for link in start["links"]
        ]
        self.start_prices = _floats(start["start_prices"])

    def use_arrays(self) -> None:
        """Make start_prices, and the vectors of all later replies, NumPy arrays."""
        self._array = importlib.import_module("numpy").array
        self.start_prices = self._array(self.start_prices)

    def solve_tso(
        self,
        prices: Iterable[float] | None = None,
        *,
        target: Iterable[float] | None = None,
        abs: Iterable[float] | float | None = None,
        quad: Iterable[float] | float | None = None,
        fixed: bool = False,
        improve: bool = False,
        incumbent: bool = False,
        gap: float = 0.0,
        marginal: bool = False,
    ) -> Answer:
        """Have the TSO minimise its part of the Lagrangian plus a penalty.

        A link that is d away from its target costs abs·|d| + ½·quad·d². Without
        a penalty the target only breaks ties. With fixed, the target must be
        met exactly. With improve, any point that beats the last answer will do:
        the TSO tries its last commitment first or, with incumbent, searches afresh
        and stops at the first such point. Branching may stop gap dollars short
        of the optimum. With fixed or abs, marginal asks for the boundary prices.
        """
        vectors = self._vectors(prices=prices, target=target, abs=abs, quad=quad)
        reply = self._call(
            "solve_tso",
            **vectors,
            fixed=_flag("fixed", fixed),
            improve=_flag("improve", improve),
            **({"incumbent": True} if _flag("incumbent", incumbent) else {}),
            **({"marginal": True} if _flag("marginal", marginal) else {}),
            gap=_scalar("gap", gap),
        )
        return self._typed(_answer(reply))

    def solve_dsos(
        self,
        prices: Iterable[float] | None = None,
        *,
        target: Iterable[float] | None = None,
        abs: Iterable[float] | float | None = None,
        quad: Iterable[float] | float | None = None,
        fixed: bool = False,
        improve: bool = False,
        gap: float = 0.0,
        only: Iterable[int] | None = None,
        cuts: bool = False,
        marginal: bool = False,
        wait: float = 0.0,
    ) -> Answer:
        """Put a query like that of solve_tso to the DSOs, which solve in parallel.

        If only lists some DSOs, the others repeat their last answers. With cuts,
        each block that is solved gives a cut. Only DSOs that are not convex heed
        improve and gap. Their marginal prices count as the same access as cuts.

        Over an imperfect channel the answer holds the newest that has come from each
        DSO. With wait, the call returns only when that share of them has answered.
        """
        fields: dict[str, object] = {}
        fields |= self._vectors(prices=prices, target=target, abs=abs, quad=quad)
        if only is not None:
            fields["only"] = _indices("only", only)
        if _flag("marginal", marginal):
            fields["marginal"] = True
        if wait := _scalar("wait", wait):
            fields["wait"] = wait
        switches = {
            "fixed": _flag("fixed", fixed),
            "improve": _flag("improve", improve),
            "cuts": _flag("cuts", cuts),
        }
        reply = self._call("solve_dsos", **fields, **switches, gap=_scalar("gap", gap))
        return self._typed(_answer(reply))

    def report(
        self,
        prices: Iterable[float] | None = None,
        values: Iterable[float] | None = None,
    ) -> None:
        """End an iteration: prices give a lower bound, and values a feasible cost."""
        vectors = self._vectors(prices=prices, values=values)
        log, self._log = self._log, {}
        self._call("report", **vectors, **({"log": log} if log else {}))

    def log(self, /, **quantities: float) -> None:
        """Keep quantities of your own, as in log(step=0.1), with the next report.

        They go into the trace and are plotted. One that is not finite is left out.
        """
        for name, value in quantities.items():
            number = _scalar(name, value)
            self._log[name] = number if math.isfinite(number) else None

    def stall(self, reason: str) -> None:
        """Give up and say why. The run ends as stalled, and this raises Stop."""
        self._call("stall", reason=str(reason))

    def solve_master(
        self,
        cuts: Iterable[int] = (),
        *,
        lossless: bool = False,
        relax: bool = False,
        lower: Iterable[float] | float | None = None,
        upper: Iterable[float] | float | None = None,
        gap: float = 0.0,
    ) -> Plan:
        """Add the cuts with these IDs, and have the TSO plan against all so far.

        With lossless, the cuts that the DSOs can give without solving are added
        too. With relax, units may be partly on. The vectors lower and upper confine
        the priced links' values, and the bound then holds between them only.
        Branching may stop gap dollars short of the optimum.
        """
        region = self._vectors(lower=lower, upper=upper)
        ids = _indices("cuts", cuts)
        switches = {
            "lossless": _flag("lossless", lossless),
            "relax": _flag("relax", relax),
        }
        reply = self._call(
            "solve_master", **region, **switches, cuts=ids, gap=_scalar("gap", gap)
        )
        return self._typed(_plan(reply))

    def columns(self, answer: Answer) -> list[Column]:
        """Return the offers that an answer of the DSOs makes, one per block."""
        columns = [Column(block, [], cost) for block, cost in enumerate(answer.costs)]
        for link, value in zip(self.links, answer.values):
            columns[link.block].values.append(value)
        return [self._typed(column) for column in columns]

    def solve_columns(
        self,
        columns: Iterable[Column],
        *,
        relax: bool = False,
        whole: bool = False,
        lower: Iterable[float] | float | None = None,
        upper: Iterable[float] | float | None = None,
        gap: float = 0.0,
    ) -> ColumnPlan:
        """Have the TSO choose a weighted average of each block's columns.

        With relax, units may be partly on. With whole, it takes one column from
        each block. The vectors lower and upper confine the priced links' prices,
        at which the two sides may then disagree. Nothing is kept between calls.
        """
        offers = list(columns) if isinstance(columns, Iterable) else [columns]
        for offer in offers:
            if not all(hasattr(offer, key) for key in ("block", "values", "cost")):
                raise _wrong("each of columns", "a Column", offer)
        reply = self._call(
            "solve_columns",
            **self._vectors(lower=lower, upper=upper),
            blocks=[_scalar("a column's block", c.block) for c in offers],
            costs=[_scalar("a column's cost", c.cost) for c in offers],
            values=[v for c in offers for v in _vector("a column's values", c.values)],
            relax=_flag("relax", relax),
            whole=_flag("whole", whole),
            gap=_scalar("gap", gap),
        )
        plan = ColumnPlan(
            **vars(_plan(reply)),
            weights=_floats(reply["weights"]),
            infeasible=reply["infeasible"],
        )
        return self._typed(plan)

    def solve_joint(self) -> Plan:
        """Do one more round of outer approximation of the joint problem."""
        return self._typed(_plan(self._call("solve_joint")))

    def _typed(self, reply: _Reply) -> _Reply:
        """Return a reply with arrays in place of its lists, if they were asked for."""
        if self._array is None:
            return reply
        arrays: dict[str, Any] = {}
        for name, value in vars(reply).items():
            if name == "cuts":
                arrays[name] = [self._typed(cut) for cut in value]
            elif isinstance(value, list):
                arrays[name] = self._array(value)
        return replace(reply, **arrays)

    def _vectors(self, **given: object) -> dict[str, list[float]]:
        vectors = {}
        for name, value in given.items():
            if value is None:
                continue
            copies = len(self.links) if name in ("abs", "quad", "lower", "upper") else 1
            vector = vectors[name] = _vector(name, value, copies)
            if len(vector) != len(self.links):
                raise ValueError(
                    f"{name} has {len(vector)} entries for {len(self.links)} links"
                )
            for i, x in enumerate(vector):
                if not math.isfinite(x):
                    raise ValueError(f"{name}[{i}] is {x} and must be finite")
        return vectors

    def _call(self, call: str, **fields: object) -> dict[str, Any]:
        if self._stopped:
            raise Stop
        self._calls.write(json.dumps({"call": call, **fields}).encode() + b"\n")
        self._calls.flush()
        line = self._replies.readline()
        reply: dict[str, Any] = json.loads(line) if line else {"stop": True}
        if "error" in reply:
            self._stopped = True
            raise Error(reply["error"])
        if reply.get("stop"):
            self._stopped = True
            raise Stop
        return reply


def run(solve: Callable[..., object]) -> None:
    """Call solve(problem, **params) until the run is over.

    The keyword arguments of solve are the method's parameters. One that solve
    does not take, or whose type is not that of its default, fails the run.
    """
    if _streams is None:
        sys.exit(
            f"{sys.argv[0]} is a tdbench method. Name it in an experiment, as in\n"
            f"  methods:\n    - mine: {{command: [python3, {sys.argv[0]}]}}\n"
            "and start it with: tdbench run EXPERIMENT.yaml"
        )
    try:
        problem = Problem(*_streams)
        solve(problem, **_arguments(solve, problem.params))
    except Stop:
        pass


def _arguments(solve: Callable[..., object], params: dict[str, Any]) -> dict[str, Any]:
    declared = list(inspect.signature(solve).parameters.values())[1:]
    defaults = {p.name: p.default for p in declared}
    takes_any = any(p.kind is p.VAR_KEYWORD for p in declared)
    arguments = {}
    for name, value in params.items():
        if name not in defaults and not takes_any:
            known = ", ".join(defaults) or "none"
            sys.exit(f"unknown parameter {name!r} (known: {known})")
        try:
            arguments[name] = _convert(value, defaults.get(name))
        except (TypeError, ValueError):
            kind = type(defaults[name]).__name__
            sys.exit(f"parameter {name}: {value!r} is not of type {kind}")
    return arguments


def _convert(value: Any, default: object) -> Any:
    """Give value the type of default, since JSON does not tell 1 from 1.0."""
    if isinstance(default, bool):
        if not isinstance(value, bool):
            raise TypeError
        return value
    if isinstance(default, (int, float)):
        if isinstance(value, bool):
            raise TypeError
        number = float(value)
        # A default of 1 may well stand for a real parameter.
        whole = isinstance(default, int) and number.is_integer()
        return int(value if isinstance(value, int) else number) if whole else number
    return str(value) if isinstance(default, str) else value


def _wrong(name: str, want: str, value: object) -> TypeError:
    shape = getattr(value, "shape", ())
    what = f"an array of shape {shape}" if shape else reprlib.repr(value)
    return TypeError(f"{name} must be {want}, not {what}")


def _scalar(name: str, value: Any) -> float:
    """Return a number, which may come as an array of one."""
    try:
        return float(value.item() if hasattr(value, "item") else value)
    except (TypeError, ValueError):
        raise _wrong(name, "a real number", value) from None


def _flag(name: str, value: Any) -> bool:
    """Return a switch. A list or a text would count as true, whatever it holds."""
    plain = value.item() if getattr(value, "shape", None) == () else value
    if plain is not None and not (isinstance(plain, (int, float)) and plain in (0, 1)):
        raise _wrong(name, "True or False", value)
    return bool(plain)


def _items(name: str, value: Any, copies: int = 1) -> list[Any]:
    """Return the entries of a vector, a row or a column, or copies of one number."""
    shape = getattr(value, "shape", ())
    if isinstance(value, (str, bytes, Mapping)) or sum(n > 1 for n in shape) > 1:
        raise _wrong(name, "a vector of numbers", value)
    if len(shape) > 1:
        value = value.__array__().ravel() if hasattr(value, "__array__") else value
    value = value.tolist() if hasattr(value, "tolist") else value
    try:
        entries = iter(value)
    except TypeError:
        if not hasattr(value, "__float__"):
            raise _wrong(name, "a vector of numbers", value) from None
        return [value] * copies
    return list(entries)


def _vector(name: str, value: object, copies: int = 1) -> list[float]:
    if isinstance(value, (set, frozenset)):
        raise _wrong(name, "in the order of the links", value)
    return [
        x if type(x) is float else _scalar(f"{name}[{i}]", x)
        for i, x in enumerate(_items(name, value, copies))
    ]


def _indices(name: str, value: object) -> list[float]:
    items = _items(name, list(value) if isinstance(value, Mapping) else value)
    if any(type(x).__name__ in ("bool", "bool_") for x in items):
        raise _wrong(name, "a list of indices rather than a mask", value)
    return _vector(name, items)


def _number(value: float | None, missing: float) -> float:
    return missing if value is None else float(value)


def _floats(values: list[float | None]) -> list[float]:
    return [_number(v, math.inf) for v in values]


def _answer(reply: dict[str, Any]) -> Answer:
    return Answer(
        values=_floats(reply["values"]),
        cost=_number(reply["cost"], math.inf),
        bound=_number(reply["bound"], -math.inf),
        costs=_floats(reply["costs"]),
        infeasible=reply["infeasible"],
        cuts=[
            Cut(
                id=cut["id"],
                block=cut["block"],
                feasibility=cut["feasibility"],
                intercept=float(cut["intercept"]),
                slope=_floats(cut["slope"]),
            )
            for cut in reply["cuts"]
        ],
        prices=_floats(reply["prices"]),
        ages=reply["ages"],
    )


def _plan(reply: dict[str, Any]) -> Plan:
    return Plan(
        values=_floats(reply["values"]),
        prices=_floats(reply["prices"]),
        cost=_number(reply["cost"], math.inf),
        bound=_number(reply["bound"], -math.inf),
        tso_cost=_number(reply["tso_cost"], math.inf),
    )


def __getattr__(name: str) -> Any:
    """Lend this file every name of the installed package, which it hides."""
    missing = f"module {__name__!r} has no attribute {name!r}"
    if name.startswith("_"):
        raise AttributeError(missing)
    alias = "_tdbench_installed"
    for folder in (os.path.join(path, "tdbench") for path in sys.path):
        if alias not in sys.modules and os.path.isfile(f"{folder}/_client.py"):
            sys.modules[alias] = types.ModuleType(alias)
            sys.modules[alias].__path__ = [folder]
            # It is to use our classes, so that there is one Stop and one Error.
            sys.modules[f"{alias}._client"] = sys.modules[__name__]
    if alias not in sys.modules:
        raise AttributeError(
            f"{missing}; {__file__} is only the client, and the rest needs the pip package"
        )
    from _tdbench_installed import _api  # type: ignore[import-not-found,unused-ignore]

    if name not in _api.__all__:
        raise AttributeError(missing)
    return getattr(_api, name)


def _take_streams() -> tuple[BinaryIO, BinaryIO] | None:
    """Move the protocol to private descriptors, if tdbench started this process.

    Descriptors 0 and 1 are replaced, and not only sys.stdout, so that a solver's
    C library or a subprocess can neither print into the protocol nor read from it.
    """
    # Removing the variable leaves this process's own children alone.
    if os.environ.pop("TDBENCH_PROTOCOL", None) is None:
        return None
    streams = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    with open(os.devnull, "rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    os.dup2(2, 1)
    sys.stdout.flush()  # what was printed before the import is still in the buffer
    sys.stdout = sys.stderr
    return streams


_streams = _take_streams()

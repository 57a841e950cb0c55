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
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, BinaryIO, TypeVar

__all__ = [
    "DSO",
    "AgentAnswer",
    "Answer",
    "Column",
    "ColumnPlan",
    "Cut",
    "Error",
    "Link",
    "Plan",
    "Problem",
    "Row",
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
class Row:
    """min ≤ Σ coefs[k]·values[links[k]] ≤ max, on priced links. A DSO's is in one block."""

    links: Iterable[int]
    coefs: Iterable[float]
    min: float = -math.inf
    max: float = math.inf


@dataclass(frozen=True)
class Answer:
    """The reply of the TSO, or of all the DSOs, to a query."""

    values: list[float]  # the links' values on the side that answered
    cost: float  # that side's own cost in $, without payments or penalties
    bound: float  # proven lower bound on the query's minimum, or -inf
    costs: list[float]  # the DSOs' cost by block
    infeasible: bool  # a fixed query, or the bounds and rows, cannot be met
    cuts: list[Cut]
    prices: list[float] = field(default_factory=list)  # marginal, if asked for
    ages: list[int] = field(default_factory=list)  # by DSO; 0 answers this query
    exact: list[bool] = field(default_factory=list)  # by block: no invented losses
    # If asked for, a matrix for each block solved: how its values move with its prices.
    sensitivity: list[Any] = field(default_factory=list)


@dataclass(frozen=True)
class Plan:
    """A solution of the master or the joint problem."""

    values: list[float]
    prices: list[float]  # marginal prices, with the commitment held
    cost: float  # the objective, in $
    bound: float  # proven lower bound on it
    tso_cost: float  # the TSO's part of cost
    # No further round of solve_joint would gain.
    final: bool = field(default=False, init=False, compare=False)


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


@dataclass(frozen=True)
class AgentAnswer:
    """The replies of the DSOs' agents."""

    replies: list[list[float]]  # by DSO
    ages: list[int]  # by DSO; 0 answers this message


class DSO:
    """All that an agent sees: its own DSO, and nothing of the others or the TSO."""

    index: int
    links: list[Link]  # its own, whose dso and block count from 0
    convex: bool  # false if it has committed DG
    params: dict[str, Any]  # the method's
    state: dict[str, Any]  # the agent's own, kept from one message to the next

    def __init__(self, problem: Problem, turn: dict[str, Any]) -> None:
        self._problem = problem
        self.index, self.convex = turn["agent"], turn["convex"]
        self.links = [_link(link) for link in turn["links"]]
        self.params, self.state = dict(problem.params), {}

    def solve(self, prices: Iterable[float] | None = None, **query: Any) -> Answer:
        """Solve this DSO's problem. The keywords are those of Problem.solve_dsos."""
        fields = _dso_query(len(self.links), prices, **query)
        return self._problem._typed(_answer(self._problem._call("solve_dso", **fields)))


Agent = Callable[[DSO, Any], Iterable[float]]


class Problem:
    """One TSO and its DSOs. Any call raises Stop once the run is over."""

    links: list[Link]  # ordered by DSO, period, root and kind
    params: dict[str, Any]  # as the experiment gives them
    convex_dsos: bool  # false if some DSO has committed DG, and so binaries
    price_scale: float  # a typical price in $/MWh, from the TSO's own data
    start_prices: list[float]  # the first prices that the run offers, or else zeros
    agent: Agent | None = None  # what ask_agents runs at each DSO

    def __init__(self, replies: BinaryIO, calls: BinaryIO) -> None:
        self._replies, self._calls = replies, calls
        self._stopped = False
        self._array: Callable[[list[float]], Any] | None = None
        self._log: dict[str, float | None] = {}
        start = self._call("start", protocol=PROTOCOL)
        self.params = start["params"]
        self._dsos: dict[int, DSO] = {}
        # tdbench may start a process to be one DSO's agent, and nothing else.
        self._turn = start if "agent" in start else None
        if self._turn:
            return
        self.convex_dsos, self.price_scale = start["convex_dsos"], start["price_scale"]
        self.links = [_link(link) for link in start["links"]]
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
        quad: Iterable[Any] | float | None = None,
        lower: Iterable[float] | float | None = None,
        upper: Iterable[float] | float | None = None,
        rows: Iterable[Row] = (),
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

        quad may also be a matrix for each block. lower, upper and rows confine the
        links' values, and the referee then takes no bound from the answer.
        """
        vectors = _query(len(self.links), prices, target, abs, quad, lower, upper, rows)
        switches = _switches(
            fixed=fixed, improve=improve, incumbent=incumbent, marginal=marginal
        )
        reply = self._call("solve_tso", **vectors, **switches, gap=_scalar("gap", gap))
        return self._typed(_answer(reply))

    def solve_dsos(
        self,
        prices: Iterable[float] | None = None,
        *,
        target: Iterable[float] | None = None,
        abs: Iterable[float] | float | None = None,
        quad: Iterable[Any] | float | None = None,
        lower: Iterable[float] | float | None = None,
        upper: Iterable[float] | float | None = None,
        rows: Iterable[Row] = (),
        fixed: bool = False,
        improve: bool = False,
        gap: float = 0.0,
        only: Iterable[int] | None = None,
        cuts: bool = False,
        marginal: bool = False,
        sensitivity: bool = False,
        wait: float = 0.0,
    ) -> Answer:
        """Put a query like that of solve_tso to the DSOs, which solve in parallel.

        If only lists some DSOs, the others repeat their last answers. With cuts,
        each block that is solved gives a cut. Only DSOs that are not convex heed
        improve and gap. Their marginal prices and their sensitivity count as the same
        access as cuts.

        Over an imperfect channel the answer holds the newest that has come from each
        DSO. With wait, the call returns only when that share of them has answered.
        """
        fields = _dso_query(
            len(self.links),
            prices,
            target=target,
            abs=abs,
            quad=quad,
            lower=lower,
            upper=upper,
            rows=rows,
            sensitivity=sensitivity,
            fixed=fixed,
            improve=improve,
            gap=gap,
            cuts=cuts,
            marginal=marginal,
        )
        reply = self._call("solve_dsos", **fields, **_addressed(only, wait))
        return self._typed(_answer(reply))

    def ask_agents(
        self,
        messages: Iterable[Iterable[float]],
        *,
        only: Iterable[int] | None = None,
        wait: float = 0.0,
    ) -> AgentAnswer:
        """Send each DSO's agent its list of numbers, and return what they reply.

        The agent is a function of a DSO and a message. A reply as long as m plain
        answers counts as m rounds. only and wait are as for solve_dsos.
        """
        if self.agent is None:
            raise Error(
                "there is no agent: give agent= to run or open, or set solve.agent"
            )
        sent = [_finite(f"messages[{j}]", m) for j, m in enumerate(messages)]
        reply = self._serve(
            self._call("ask_agents", messages=sent, **_addressed(only, wait))
        )
        replies = [self._list(values) for values in reply["replies"]]
        return AgentAnswer(replies, reply["ages"])

    def _serve(self, turn: dict[str, Any]) -> dict[str, Any]:
        """Take the agents' turns, and return the first reply that is none."""
        while "agent" in turn and self.agent:
            if "links" in turn:
                self._dsos[turn["agent"]] = DSO(self, turn)
            values = self.agent(self._dsos[turn["agent"]], self._list(turn["message"]))
            turn = self._call("reply", values=_finite("an agent's reply", values))
        return turn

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
        own_cuts: Iterable[Cut] = (),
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
        Branching may stop gap dollars short of the optimum. own_cuts adds cuts of
        your own making, after which the referee takes no bound from the master.
        """
        region: dict[str, object] = {**self._vectors(lower=lower, upper=upper)}
        if own := [_cut(cut) for cut in own_cuts]:
            region["own_cuts"] = own
        ids = _indices("cuts", cuts)
        switches = _switches(lossless=lossless, relax=relax)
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

    def solve_joint(self, *, decompose: bool = True) -> Plan:
        """Do one more round of the joint problem.

        Without decompose it goes to one solver whole, and no DSO is solved apart.
        """
        whole = {} if _flag("decompose", decompose) else {"decompose": False}
        reply = self._call("solve_joint", **whole)
        plan = self._typed(_plan(reply))
        object.__setattr__(plan, "final", reply.get("final", False))  # it is frozen
        return plan

    def import_limits(self) -> tuple[list[float], list[float]]:
        """Have each DSO give the least and the most that it can import in each hour."""
        reply = self._call("import_limits")
        return self._list(reply["lower"]), self._list(reply["upper"])

    def clear_market(
        self,
        *,
        line_limits: bool = False,
        lower: Iterable[float] | float | None = None,
        upper: Iterable[float] | float | None = None,
    ) -> Plan:
        """Have all resources clear together, each feeder being one lossless bus.

        With line_limits the TSO's lines keep theirs. The vectors lower and upper
        confine the exchanges, as far as the market can still clear.
        """
        region = self._vectors(lower=lower, upper=upper)
        limited = _flag("line_limits", line_limits)
        reply = self._call("clear_market", **region, line_limits=limited)
        return self._typed(_plan(reply))

    def settle(self, values: Iterable[float]) -> None:
        """End a scheme with these exchanges, which raises Stop.

        The DSOs deliver the nearest that they can, and the TSO serves those.
        """
        self._call("settle", **self._vectors(values=values))

    def _list(self, values: list[float | None]) -> Any:
        return self._array(_floats(values)) if self._array else _floats(values)

    def _typed(self, reply: _Reply) -> _Reply:
        """Return a reply with arrays in place of its lists, if they were asked for."""
        if self._array is None:
            return reply
        arrays: dict[str, Any] = {}
        for name, value in vars(reply).items():
            if name == "cuts":
                arrays[name] = [self._typed(cut) for cut in value]
            elif name == "sensitivity":
                arrays[name] = [m if m is None else self._array(m) for m in value]
            elif isinstance(value, list):
                arrays[name] = self._array(value)
        return replace(reply, **arrays)

    def _vectors(self, **given: object) -> dict[str, list[float]]:
        return _vectors(len(self.links), **given)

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


def run(solve: Callable[..., object], agent: Agent | None = None) -> None:
    """Call solve(problem, **params) until the run is over.

    The keyword arguments of solve are the method's parameters. One that solve
    does not take, or whose type is not that of its default, fails the run. The
    agent, by default solve.agent, is what Problem.ask_agents runs at each DSO.
    """
    if _streams is None:
        sys.exit(
            f"{sys.argv[0]} is a tdbench method. Name it in an experiment, as in\n"
            f"  methods:\n    - mine: {{command: [python3, {sys.argv[0]}]}}\n"
            "and start it with: tdbench run EXPERIMENT.yaml"
        )
    try:
        problem = Problem(*_streams)
        problem.agent = agent or _agent_of(solve)
        if problem._turn:
            problem._serve(problem._turn)
        else:
            solve(problem, **_arguments(solve, problem.params))
    except Stop:
        pass


def _agent_of(solve: object) -> Agent | None:
    inner = getattr(solve, "func", None)  # of a functools.partial
    return getattr(solve, "agent", None) or getattr(inner, "agent", None)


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


def _finite(name: str, value: object, copies: int = 1) -> list[float]:
    vector = _vector(name, value, copies)
    for i, x in enumerate(vector):
        if not math.isfinite(x):
            raise ValueError(f"{name}[{i}] is {x} and must be finite")
    return vector


def _vectors(links: int, /, **given: object) -> dict[str, list[float]]:
    """Return the vectors that were given, each with an entry for each link."""
    vectors = {}
    for name, value in given.items():
        if value is None:
            continue
        copies = links if name in ("abs", "quad", "lower", "upper") else 1
        vector = vectors[name] = _finite(name, value, copies)
        if len(vector) != links:
            raise ValueError(f"{name} has {len(vector)} entries for {links} links")
    return vectors


def _query(
    links: int,
    prices: object,
    target: object,
    abs: object,
    quad: Any,
    lower: object,
    upper: object,
    rows: Iterable[Row],
) -> dict[str, object]:
    """Return the fields that the TSO's queries and the DSOs' share."""
    fields: dict[str, object] = {}
    quad = list(quad) if isinstance(quad, Iterator) else quad
    if _holds_matrices(quad):
        fields["quad_matrix"] = [
            [] if matrix is None else [_finite(f"quad[{b}]", row) for row in matrix]
            for b, matrix in enumerate(quad)
        ]
        quad = None
    fields |= _vectors(links, prices=prices, target=target, abs=abs, quad=quad)
    fields |= _bounds(links, "lower", lower, -math.inf)
    fields |= _bounds(links, "upper", upper, math.inf)
    if given := [_row(row) for row in rows]:
        fields["rows"] = given
    return fields


def _bounds(links: int, name: str, value: object, absent: float) -> dict[str, object]:
    """Return the field, if it was given, with null where a link has no bound."""
    if value is None:
        return {}
    entries = _vector(name, value, links)
    checked = _vectors(links, **{name: [0.0 if x == absent else x for x in entries]})
    return {name: [None if x == absent else y for x, y in zip(entries, checked[name])]}


def _holds_matrices(value: Any) -> bool:
    """Tell a matrix for each block from a vector, which may be a row or a column."""
    depth = 0
    while isinstance(value, (list, tuple)) and any(v is not None for v in value):
        value, depth = next(v for v in value if v is not None), depth + 1
    return depth + len(getattr(value, "shape", ())) == 3


def _row(row: Row) -> dict[str, object]:
    if not isinstance(row, Row):
        raise _wrong("each of rows", "a Row", row)
    sides = (("min", row.min, -math.inf), ("max", row.max, math.inf))
    return {
        "links": _indices("a row's links", row.links),
        "coefs": _finite("a row's coefs", row.coefs),
        **{name: _finite(name, [x])[0] for name, x, absent in sides if x != absent},
    }


def _cut(cut: Cut) -> dict[str, object]:
    if not isinstance(cut, Cut):
        raise _wrong("each of own_cuts", "a Cut", cut)
    return {
        "block": _scalar("a cut's block", cut.block),
        "feasibility": _flag("a cut's feasibility", cut.feasibility),
        "intercept": _finite("a cut's intercept", [cut.intercept])[0],
        "slope": _finite("a cut's slope", cut.slope),
    }


def _dso_query(
    links: int,
    prices: object,
    *,
    target: object = None,
    abs: object = None,
    quad: object = None,
    lower: object = None,
    upper: object = None,
    rows: Iterable[Row] = (),
    fixed: bool = False,
    improve: bool = False,
    gap: float = 0.0,
    cuts: bool = False,
    marginal: bool = False,
    sensitivity: bool = False,
) -> dict[str, object]:
    return {
        **_query(links, prices, target, abs, quad, lower, upper, rows),
        **_switches(fixed=fixed, improve=improve, cuts=cuts),
        **_switches(marginal=marginal, sensitivity=sensitivity),
        "gap": _scalar("gap", gap),
    }


def _switches(**given: object) -> dict[str, bool]:
    return {name: True for name, value in given.items() if _flag(name, value)}


def _addressed(only: object, wait: float) -> dict[str, object]:
    """Return the fields that say which DSOs are asked, and how many must answer."""
    fields: dict[str, object] = {} if only is None else {"only": _indices("only", only)}
    return {**fields, "wait": _scalar("wait", wait)}


def _indices(name: str, value: object) -> list[float]:
    items = _items(name, list(value) if isinstance(value, Mapping) else value)
    if any(type(x).__name__ in ("bool", "bool_") for x in items):
        raise _wrong(name, "a list of indices rather than a mask", value)
    return _vector(name, items)


def _number(value: float | None, missing: float) -> float:
    return missing if value is None else float(value)


def _floats(values: list[float | None]) -> list[float]:
    return [_number(v, math.inf) for v in values]


def _link(link: dict[str, Any]) -> Link:
    return Link(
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
        exact=reply.get("exact", []),
        sensitivity=reply.get("sensitivity", []),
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

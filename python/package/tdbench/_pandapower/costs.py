"""The tables poly_cost and pwl_cost."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from . import inputs
from .inputs import Notes, Row


@dataclass(frozen=True)
class Cost:
    """The hourly cost of an injection: a polynomial, or else the corners of a curve."""

    constant: float = 0.0
    price: float = 0.0
    quadratic: float = 0.0
    points: tuple[tuple[float, float], ...] = ()


def read_costs(net: Any, notes: Notes) -> dict[str, Cost]:
    """Return the costs of active power, by element."""
    costs = {}
    for table in ("poly_cost", "pwl_cost"):
        for _, row in inputs.rows(net, table):
            name = f"{row['et']}{int(row['element'])}"
            reactive = row.get("power_type") == "q"
            if reactive or any(v for c, v in row.items() if c.startswith("cq")):
                notes.add("costs of reactive power are left out", name)
            if reactive:
                continue
            if name in costs:
                raise notes.error(f"{name} has two costs")
            # The OPF negates every term for an element that draws power.
            sign = -1 if row["et"] in ("load", "storage") else 1
            if table == "pwl_cost":
                costs[name] = Cost(points=_corners(name, row, sign, notes))
            else:
                terms = ("cp0_eur", "cp1_eur_per_mw", "cp2_eur_per_mw2")
                constant, price, quadratic = (sign * row.get(c, 0.0) for c in terms)
                costs[name] = Cost(constant, price, quadratic)
    return costs


def _corners(
    name: str, row: Row, sign: int, notes: Notes
) -> tuple[tuple[float, float], ...]:
    points: list[tuple[float, float]] = []
    for low, high, slope in row["points"]:
        points = points or [(low, sign * slope * low)]
        if low != points[-1][0] or not low < high:
            raise notes.error(
                f"the pieces of the cost of {name} must rise, without gaps"
            )
        points.append((high, points[-1][1] + sign * slope * (high - low)))
    return tuple(points)

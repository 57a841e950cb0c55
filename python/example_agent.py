"""Each DSO's agent makes offers at three prices, and the TSO chooses among all so far."""

from __future__ import annotations

import tdbench

FACTORS = (0.8, 1.0, 1.25)


def agent(dso: tdbench.DSO, prices: list[float]) -> list[float]:
    """Run at one DSO, which is all that it sees. Only the numbers returned leave it."""
    reply: list[float] = []
    for factor in FACTORS:
        answer = dso.solve([factor * price for price in prices])
        reply += [*answer.values, *answer.costs]
    return reply


def solve(p: tdbench.Problem) -> None:
    """Iterate until tdbench ends the run."""
    dsos = range(p.links[-1].dso + 1)
    own = [[i for i, link in enumerate(p.links) if link.dso == j] for j in dsos]
    prices, offers = list(p.start_prices), []
    while True:
        answer = p.ask_agents([[prices[i] for i in links] for links in own])
        for links, reply in zip(own, answer.replies):
            numbers = iter(reply)
            for _ in FACTORS:
                values: dict[int, list[float]] = {}
                for i in links:
                    values.setdefault(p.links[i].block, []).append(next(numbers))
                for block in sorted(values):
                    offers.append(tdbench.Column(block, values[block], next(numbers)))
        # Prices within a range keep the TSO's choice feasible while offers are few.
        reach = [abs(link.typical_price) for link in p.links]
        lower = [price - r for price, r in zip(prices, reach)]
        upper = [price + r for price, r in zip(prices, reach)]
        plan = p.solve_columns(offers, relax=True, lower=lower, upper=upper)
        prices = plan.prices
        p.report(prices, plan.values)


if __name__ == "__main__":
    tdbench.run(solve, agent=agent)

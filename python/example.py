"""Dual ascent: raise a link's price when the DSOs want more than the TSO offers."""

import itertools

import tdbench


def solve(p: tdbench.Problem, step: float = 0.03) -> None:
    """Iterate until tdbench ends the run. The first step is in $/MWh per MW."""
    prices = list(p.start_prices)
    for k in itertools.count(1):
        dsos = p.solve_dsos(prices)
        # With no penalty the target only breaks the TSO's ties.
        tso = p.solve_tso(prices, target=dsos.values)
        p.report(prices, dsos.values)
        for i in range(len(prices)):
            violation = dsos.values[i] - tso.values[i]
            prices[i] += step / k * violation


if __name__ == "__main__":
    tdbench.run(solve)

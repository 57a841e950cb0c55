"""Benchmark methods that coordinate a TSO with its DSOs.

solve        one case with one method
open         a run whose method is the code of a with block
compare      your functions and the built-in methods, with the usual report
leaderboard  your functions beside the stored results on the library's instances
tune         a method's best parameters, by its score on the tuning instances
read         a result folder, as pandas tables
run          the end of a script that is a method of an experiment file
"""

from ._api import (
    Result,
    Results,
    Session,
    compare,
    leaderboard,
    open,
    read,
    solve,
    tune,
)
from ._client import (
    PROTOCOL,
    Answer,
    Column,
    ColumnPlan,
    Cut,
    Error,
    Link,
    Plan,
    Problem,
    Stop,
    run,
)

__all__ = [
    "PROTOCOL",
    "Answer",
    "Column",
    "ColumnPlan",
    "Cut",
    "Error",
    "Link",
    "Plan",
    "Problem",
    "Result",
    "Results",
    "Session",
    "Stop",
    "compare",
    "leaderboard",
    "open",
    "read",
    "run",
    "solve",
    "tune",
]

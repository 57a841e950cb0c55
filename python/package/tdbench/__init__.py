"""Benchmark methods that coordinate a TSO with its DSOs.

solve        one case with one method
open         a run whose method is the code of a with block
compare      your functions and the built-in methods, with the usual report
leaderboard  your functions beside the stored results on the library's instances
tune         a method's best parameters, by its score on the tuning instances
read         a result folder, as pandas tables
data         a case, as pandas tables
settings     a case folder, as the keywords of solve
instances    the library, as a pandas table
run          the end of a script that is a method of an experiment file

check, export, region, verify and evaluate do what those commands do. from_pandapower writes a
pandapower network as a CSV folder, and split and from_simbench as a whole case.
"""

from ._api import (
    SIMBENCH_COSTS,
    Result,
    Results,
    Session,
    Tables,
    check,
    compare,
    data,
    evaluate,
    export,
    from_pandapower,
    from_simbench,
    instances,
    leaderboard,
    open,
    read,
    region,
    settings,
    solve,
    split,
    tune,
    verify,
)
from ._client import (
    DSO,
    PROTOCOL,
    AgentAnswer,
    Answer,
    Column,
    ColumnPlan,
    Cut,
    Error,
    Link,
    Plan,
    Problem,
    Row,
    Stop,
    run,
)

__all__ = [
    "DSO",
    "PROTOCOL",
    "SIMBENCH_COSTS",
    "AgentAnswer",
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
    "Row",
    "Session",
    "Stop",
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
    "run",
    "settings",
    "solve",
    "split",
    "tune",
    "verify",
]

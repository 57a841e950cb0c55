"""data, export, settings, instances, check, region, verify and evaluate."""

from __future__ import annotations

import json
import os
import re
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, Union

from ._client import Error
from ._pandapower import with_folders
from ._places import reword
from ._process import Process, dumps, warn
from ._results import Result, _pandas

if TYPE_CHECKING:
    import pandas

File = Union[str, "os.PathLike[str]"]

# The columns that are text even if they look like numbers, and the apostrophe in them
# that keeps a spreadsheet from running one.
_TEXT = ("id", "name", "scenario", "node")
_GUARD = re.compile(r"""((?:^|[,;|\s])"*)'(?=["'#=+@＝＋－＠-])""")


class Tables(Result):
    """A case's pandas tables, by name."""

    def __repr__(self) -> str:
        sizes = (f"{name}: {len(table)}" for name, table in self.items() if len(table))
        return f"Tables({', '.join(sizes)})"


def data(**settings: Any) -> Tables:
    """Return the case that solve would solve with these keywords, as pandas tables.

    They are those of the folder tables in an export, as docs/formats.md lists them.
    """
    pandas = _pandas()
    with tempfile.TemporaryDirectory(prefix="tdbench-") as folder:
        _export(folder, {**settings, "format": "csv"})
        tables = Tables()
        for path in sorted(Path(folder, "tables").iterdir()):
            table = tables[path.stem] = pandas.read_csv(
                path,
                dtype=dict.fromkeys(_TEXT, str),
                keep_default_na=False,
                na_values=[""],
                float_precision="round_trip",
            )
            for name in table.columns.intersection(_TEXT):
                table[name] = table[name].str.replace(_GUARD, r"\1", regex=True)
    return tables


def export(out: File, *, format: str | None = None, **settings: Any) -> Path:
    """Write the case that the keywords of solve describe, and return the path.

    The format is csv, mps or cbf. By default it is mps or cbf if out ends so, and
    otherwise csv: a folder with all of the case, which `tdbench run` solves.
    """
    if format is None and Path(out).suffix.lower() not in (".mps", ".cbf"):
        format = "csv"
    _export(Path(out).absolute(), {**settings, "format": format})
    return Path(out)


def _export(out: File, settings: Mapping[str, object]) -> None:
    keywords = {**with_folders(settings), "out": out, "method": None, "params": None}
    with Process("export", keywords, quiet=True) as process:
        _, failure = process.wait()
    if failure:
        raise Error(failure)
    # That one answers the command's advice on the folders, which is not shown.
    warn([w for w in process.warnings if not w.startswith("those folders alone")])


def settings(case: File) -> dict[str, Any]:
    """Return an experiment's one case as keywords for solve, open and data.

    case is its file, or a folder that export, split or from_simbench has written.
    """
    file = Path(case, "experiment.yaml") if os.path.isdir(case) else case
    with Process("internal-settings", {}, os.fspath(file)) as process:
        output, failure = process.wait()
    if failure:
        raise Error(failure)
    return dict(json.loads(output))


def instances(*names: str) -> pandas.DataFrame:
    """Return the library's instances with their best-known values, indexed by name.

    Give names of instances, families or tiers to get only those.
    """
    table = _pandas().DataFrame(_ask("list", {}, "instances"))
    groups = table[["name", "family", "tier"]]
    for name in names:
        if not groups.eq(name).any(axis=None):
            raise Error(f"the library has no instance, family or tier {name!r}")
    # Those for tuning would spoil a ranking, so their family does not bring them.
    groups = groups.assign(family=table.family.mask(table.tier.str.endswith("-tuning")))
    chosen = table[groups.isin(names).any(axis=1)] if names else table
    return chosen.set_index("name")


def check(
    what: Any = None,
    *,
    kind: str | None = None,
    params: Mapping[str, object] | None = None,
    **flags: Any,
) -> Result:
    """Check a network, an experiment or a method, as `tdbench check --json` does.

    what is a path, a built-in name or a pandapower network, whose kind is as for
    from_pandapower. For a method give method= or command=. Problems raise Error, whose
    result has all that was found.
    """
    pairs = [f"{key}={dumps(value)}" for key, value in (params or {}).items()]
    arguments = [] if what is None else [os.fspath(with_folders(what, kind=kind))]
    found: Result = _ask("check", {**flags, "param": pairs}, *arguments)
    warn(found.get("warnings", []))
    return found


def region(**settings: Any) -> Result:
    """Return a DSO's flexibility region in an hour, as `tdbench region --json` does.

    The keywords are case settings, and its flags: dso, hour, and out for the chart.
    """
    found: Result = _ask("region", with_folders(settings))
    return found


def verify(file: File, **flags: Any) -> Result:
    """Check a plan, or prove a bound from prices, as `tdbench verify --json` does.

    A plan that fails raises Error, whose result lists the violations.
    """
    verdict: Result = _ask("verify", flags, os.fspath(file))
    return verdict


def evaluate(
    plan: File, *, scenarios: int | File | None = None, **flags: Any
) -> Result:
    """Cost a plan's on/off decisions on other scenarios: so many, or a file of them.

    If it cannot serve one, that raises Error, whose result says which.
    """
    costs: Result = _ask("evaluate", {**flags, "scenarios": scenarios}, os.fspath(plan))
    return costs


def _ask(command: str, flags: Mapping[str, object], *arguments: str) -> Any:
    """Return what a command prints as JSON."""
    with Process(command, {**flags, "json": True}, *arguments) as process:
        output, failure = process.wait()
    answer = json.loads(output, object_hook=Result) if output else None
    for key in ("warnings", "problems"):
        if isinstance(answer, Result) and answer.get(key):
            answer[key] = [reword(message) for message in answer[key]]
    warn(process.warnings)
    if failure:
        error = Error(failure)
        error.result = answer
        raise error
    return answer

"""Tables as a folder of CSV files."""

from __future__ import annotations

import csv
import hashlib
import io
import os
import re
import tempfile
from collections.abc import Mapping
from pathlib import Path

from .. import _places
from .._client import Error
from .inputs import ELEMENT, Row, Tables

# The tables that a transmission folder needs even when they have no rows.
_HEADERS = {"branches": "from,to,x_pu,limit_mw", "generators": "bus,p_max_mw,price"}

_LONGEST_NAME = 60

# The decimal places and the significant digits that a few operations leave right.
_SURE_PLACES, _SURE_DIGITS = 12, 11


def system(**values: object) -> list[Row]:
    """Return the rows of system.csv."""
    return [{"key": k, "value": v} for k, v in {"format_version": 1, **values}.items()]


def files(tables: Tables, digits: int | None = None) -> dict[str, str]:
    """Return the text of each file, with numbers rounded to so many significant digits.

    A cell that a row lacks is blank.
    """
    texts = {}
    for name, rows in tables.items():
        if rows:
            columns = dict.fromkeys(c for row in rows for c in row if c != ELEMENT)
            text = io.StringIO()
            writer = csv.writer(text, lineterminator="\n")
            writer.writerow(columns)
            writer.writerows(
                [_rounded(row.get(c), digits) for c in columns] for row in rows
            )
            texts[f"{name}.csv"] = text.getvalue()
        elif name in _HEADERS:
            texts[f"{name}.csv"] = _HEADERS[name] + "\n"
    return texts


def _rounded(cell: object, digits: int | None) -> object:
    """Return a cell whose text does not depend on how a processor rounds.

    Sums and products of short decimals often lie just between two roundings, or cancel.
    So their noise is taken off first, which leaves the same number on every platform.
    """
    if digits is None or not isinstance(cell, float):
        return cell
    clean = float(f"{round(float(cell), _SURE_PLACES):.{_SURE_DIGITS}g}")
    return f"{clean or 0:.{digits}g}"  # never -0


def refuse_existing(folder: str | os.PathLike[str]) -> None:
    """Raise Error if a folder is there already."""
    if os.path.lexists(folder):
        raise Error(f"{folder} exists and may hold your edits; name another folder")


def write(texts: Mapping[str, str], folder: Path) -> None:
    """Write all of a folder or nothing."""
    folder.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".export-", dir=folder.parent) as stage:
        whole = Path(stage, "folder")
        for name, text in texts.items():
            (whole / name).parent.mkdir(parents=True, exist_ok=True)
            (whole / name).write_text(text, "utf-8")
        whole.rename(folder)


def keep(tables: Tables, label: object, home: Path) -> Path:
    """Return a folder under home that is named after its contents.

    The user has not asked for it, so messages name the elements in place of its files.
    """
    texts, label = files(tables), str(label or "pandapower")
    digest = hashlib.sha256(repr(texts).encode()).hexdigest()[:12]
    name = re.sub(r"[^\w-]+", "-", label).strip("-")[:_LONGEST_NAME] or "pandapower"
    folder = (home / digest / name).absolute()
    if not folder.exists():
        write(texts, folder)
    elements = {t: [row.get(ELEMENT) for row in rows] for t, rows in tables.items()}
    _places.register(folder, label, elements)
    return folder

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


def system(**values: object) -> list[Row]:
    """Return the rows of system.csv."""
    return [{"key": k, "value": v} for k, v in {"format_version": 1, **values}.items()]


def files(tables: Tables) -> dict[str, str]:
    """Return the text of each file. A cell that a row lacks is blank."""
    texts = {}
    for name, rows in tables.items():
        if rows:
            columns = dict.fromkeys(c for row in rows for c in row if c != ELEMENT)
            text = io.StringIO()
            writer = csv.writer(text, lineterminator="\n")
            writer.writerow(columns)
            writer.writerows([row.get(c) for c in columns] for row in rows)
            texts[f"{name}.csv"] = text.getvalue()
        elif name in _HEADERS:
            texts[f"{name}.csv"] = _HEADERS[name] + "\n"
    return texts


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

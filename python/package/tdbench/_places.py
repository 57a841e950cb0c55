"""Messages that name the user's element, in place of a file that we made from it."""

from __future__ import annotations

import functools
import re
from collections.abc import Mapping, Sequence
from pathlib import Path

Elements = Mapping[str, Sequence["str | None"]]

# By folder: the network's name, and by table the element behind each row.
_folders: dict[str, tuple[str, Elements]] = {}

_FIRST_ROW = 2  # the line below the header

_OTHER_BRANCH = r"(?<=this branch and )the one on line (\d+)"


def register(folder: Path, label: str, elements: Elements) -> None:
    """Say which element each row of a folder's tables comes from."""
    _folders[str(folder)] = label, elements


def reword(message: str) -> str:
    """Return a message without the places in such folders."""
    for folder in [folder for folder in _folders if folder in message]:
        place = re.escape(folder) + r"(?:[/\\](\w+)\.csv(?::(\d+))?)?"
        message = re.sub(place, functools.partial(_name, *_folders[folder]), message)
        message = re.sub(_OTHER_BRANCH, functools.partial(_branch, folder), message)
    return message


def _name(label: str, elements: Elements, place: re.Match[str]) -> str:
    rows, row = elements.get(place[1], ()), int(place[2] or 0) - _FIRST_ROW
    return f"{label}: {rows[row]}" if 0 <= row < len(rows) and rows[row] else label


def _branch(folder: str, line: re.Match[str]) -> str:
    return str(_folders[folder][1]["branches"][int(line[1]) - _FIRST_ROW])

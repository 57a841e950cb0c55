"""pandapower networks as CSV folders.

The converter starts from what runpp, rundcopp and runopp read, which inputs lists. Each
value is converted, or else a warning names its element. network has the buses and
branches, units what an OPF may dispatch, and feeder and transmission lay them out as the
tables that folder writes. splitting cuts one network into a whole case, with the hourly
tables of series.
"""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from .._client import Error
from .._process import scratch, warn
from . import folder as folders
from .feeder import feeder_tables
from .inputs import Tables, is_network
from .network import Network
from .simbench_grids import SIMBENCH_COSTS, from_simbench
from .splitting import split
from .transmission import transmission_tables
from .units import read_units

__all__ = [
    "SIMBENCH_COSTS",
    "from_pandapower",
    "from_simbench",
    "split",
    "with_folders",
]

KINDS = ("feeder", "transmission")


def from_pandapower(
    net: Any, folder: str | os.PathLike[str], *, kind: str | None = None
) -> Path:
    """Write a pandapower network as a new CSV folder, and return its path.

    The kind is "feeder" or "transmission". By default a network is a feeder if it is
    radial with one slack, or has no gen and no cost for an ext_grid. What the
    folder cannot hold gets a warning.
    """
    folders.refuse_existing(folder)
    folders.write(folders.files(_tables(net, kind)), Path(folder))
    return Path(folder)


def with_folders(value: Any, home: Path | None = None, kind: str | None = None) -> Any:
    """Return settings in which each network has become a folder.

    The folders are named after their contents. They go under home, or else last as
    long as this process.
    """
    if is_network(value):
        return str(folders.keep(_tables(value, kind), value.name, home or scratch()))
    if isinstance(value, Mapping):
        return {
            key: with_folders(item, home, key if key in KINDS else kind)
            for key, item in value.items()
        }
    if kind and isinstance(value, (list, tuple)):
        return [with_folders(item, home, kind) for item in value]
    return value


def _tables(net: Any, kind: str | None) -> Tables:
    if kind not in (None, *KINDS):
        raise Error(f'kind must be "feeder" or "transmission", not {kind!r}')
    network = Network(net, stored_options=kind != "transmission")
    if kind is None and not network.is_feeder():
        return _tables(net, "transmission")
    layout = transmission_tables if kind == "transmission" else feeder_tables
    tables = layout(network, read_units(network))
    warn(network.notes.messages())
    return tables

"""Let an earlier release's copy of the client pass every call on to the package.

`tdbench new method --lang python` writes a tdbench.py, which Python imports in place
of the package, and the early ones know few of its names or none. None of our code
runs in such an import, so tdbench.pth has Python load this module as it starts. A
copy that is exactly as a release wrote it is then imported as today's client.
"""

from __future__ import annotations

import os
import sys
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader

# The SHA-256 of each release's tdbench.py, with \n for its line ends.
RELEASED = (
    "b10520f8b41bc012e810d0cbb97f30c68f08a9f1fdd7625f8eb3c9346742d6f8",
    "cd2d14295244e6233e95388cdca7983163bc2522a485e1bebe663e6b28fbd86e",
)


class Finder:
    """An entry of sys.meta_path that minds the name tdbench alone."""

    @staticmethod
    def find_spec(name: str, *_: object, **__: object) -> ModuleSpec | None:
        """Return today's client if the name would import an earlier one."""
        spec = PathFinder.find_spec(name) if name == "tdbench" else None
        if spec is None or not isinstance(spec.loader, SourceFileLoader):
            return None
        import hashlib

        text = spec.loader.get_data(spec.loader.path).replace(b"\r\n", b"\n")
        if hashlib.sha256(text).hexdigest() not in RELEASED:
            return None
        spec.origin = os.path.join(os.path.dirname(__file__), "tdbench", "_client.py")
        spec.loader = SourceFileLoader(name, spec.origin)
        return spec


sys.meta_path.insert(0, Finder)

"""A watch on a method that runs in this process, where no limit can end it by force."""

from __future__ import annotations

import ctypes
import os
import sys
import threading
import time
import traceback
from types import FrameType

from ._client import Problem, Stop
from ._process import POLL, Wire

# The seconds without a report after which the watch first says so, and the factor
# on them for each further time.
QUIET, PATIENCE = 10.0, 6

# The seconds that a method has to make its next call, once its run is over.
GRACE = 1.0

_DEBUGGERS = ("bdb", "pydevd", "_pydevd_bundle")


class Watch:
    """Say when the calling thread makes no progress, and stop it after its run."""

    def __init__(self, name: str, problem: Problem, wire: Wire) -> None:
        self._name, self._problem, self._wire = name, problem, wire
        self._target = threading.get_ident()
        self._done = threading.Event()
        self._thread = threading.Thread(target=self._watch, daemon=True)
        self._thread.start()

    def end(self) -> None:
        """Stop watching."""
        self._done.set()
        self._thread.join()

    def _watch(self) -> None:
        wire, quiet, since = self._wire, QUIET, time.monotonic()
        reports, calls = wire.reports, wire.calls
        while not self._done.wait(4 * POLL) and not self._problem._stopped:
            if self._debugging():
                continue
            if wire.hung_up():
                if not self._done.wait(GRACE) and not self._problem._stopped:
                    self._stop()
                return
            if wire.reports != reports:
                reports, calls, since = wire.reports, wire.calls, time.monotonic()
            # One long solve is not the method's doing.
            waiting = wire.awaits_reply and wire.calls <= calls + 2
            if time.monotonic() - since > quiet and not waiting:
                self._say(
                    f"has made {wire.calls - calls} calls and no report() in {quiet:g} s."
                    " Only report() ends an iteration, and time= sets a limit"
                )
                quiet *= PATIENCE

    def _stop(self) -> None:
        self._say("makes no call although its run is over, so it is stopped")
        self._problem._stopped = True
        # Python raises this at the thread's next line, so not inside a C library.
        ctypes.pythonapi.PyThreadState_SetAsyncExc(
            ctypes.c_ulong(self._target), ctypes.py_object(Stop)
        )

    def _frames(self) -> list[FrameType]:
        """Return the method's frames, from the innermost."""
        frame = sys._current_frames().get(self._target)
        return [f for f, _ in traceback.walk_stack(frame)] if frame else []

    def _debugging(self) -> bool:
        modules = (str(f.f_globals.get("__name__")) for f in self._frames())
        return any(module.partition(".")[0] in _DEBUGGERS for module in modules)

    def _say(self, what: str) -> None:
        place = ""
        clients = (__name__.partition(".")[0], "tdbench", "socket")
        for frame in self._frames():
            if str(frame.f_globals.get("__name__")).partition(".")[0] not in clients:
                file = os.path.basename(frame.f_code.co_filename)
                place = f", now at {file}:{frame.f_lineno},"
                break
        print(f"tdbench: {self._name}{place} {what}.", file=sys.stderr, flush=True)

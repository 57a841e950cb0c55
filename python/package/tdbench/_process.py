"""The tdbench program as a child process, and the runs that it opens with us."""

from __future__ import annotations

import atexit
import contextlib
import datetime
import functools
import json
import os
import queue
import secrets
import selectors
import shutil
import socket
import subprocess
import sys
import tempfile
import threading
import time
import warnings
import weakref
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import IO, Any

import tdbench_program

from ._client import Error
from ._places import reword

# The command of a method that lives in this process.
CALLER = "-"

# How long a wait lasts before it looks for an interrupt and for news, in seconds.
POLL = 0.05

# The most characters that go on a command line. Windows allows 32,767, after quoting.
LONGEST_COMMAND = 8000


def dumps(value: object) -> str:
    """Return JSON, taking NumPy's values, paths and ranges too."""
    try:
        return json.dumps(value, default=_plain, ensure_ascii=False, allow_nan=False)
    except ValueError:
        raise Error(f"{value!r} holds a number that is not finite") from None


def _plain(value: Any) -> object:
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, datetime.timedelta):
        return value.total_seconds()
    if hasattr(value, "columns") and hasattr(value, "notna"):
        return _records(value)
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, Iterable) and not isinstance(value, (bytes, set, frozenset)):
        return list(value)
    raise Error(f"{value!r} is not a number, text, list or dict")


def _records(frame: Any) -> list[dict[str, object]]:
    """Return a pandas table as a list of its rows, without their blank cells."""
    frame = frame.reset_index() if all(frame.index.names) else frame
    rows = zip(frame.to_dict("records"), frame.notna().to_dict("records"))
    return [{c: v for c, v in row.items() if given[c]} for row, given in rows]


@functools.cache
def scratch() -> Path:
    """Return a folder that lasts as long as this process."""
    folder, owner = tempfile.mkdtemp(prefix="tdbench-"), os.getpid()

    @atexit.register
    def remove() -> None:
        if os.getpid() == owner:  # and not a fork
            shutil.rmtree(folder, ignore_errors=True)

    return Path(folder)


def warn(messages: list[str]) -> None:
    """Give warnings that point at the first caller outside this package."""
    level, frame, ours = 1, sys._getframe(), f"{__package__}._"
    while frame.f_back and frame.f_globals.get("__name__", "").startswith(ours):
        level, frame = level + 1, frame.f_back
    for message in messages:
        warnings.warn(f"tdbench: {reword(message)}", stacklevel=level)


class Wire:
    """One run's connection, as the two streams that a Problem needs."""

    def __init__(self, connection: socket.socket) -> None:
        self._connection, self._replies = connection, connection.makefile("rb")
        self._cpu = time.process_time()
        self.awaits_reply = False
        self.calls = self.reports = 0
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def write(self, line: bytes) -> None:
        """Send a call, after the CPU time that this process has spent on the run."""
        self.awaits_reply = True
        self.calls += 1
        self.reports += line.startswith(b'{"call": "report"')
        with contextlib.suppress(ConnectionError):  # readline finds the run over
            self._connection.sendall(b"%f " % (time.process_time() - self._cpu) + line)

    def flush(self) -> None:
        """Do nothing: a call is sent at once."""

    def readline(self) -> bytes:
        """Return a reply, or nothing if the run is over."""
        try:
            line = self._replies.readline()
        except ConnectionError:
            line = b""
        self.awaits_reply = False
        return line if line.endswith(b"\n") else b""

    def hung_up(self) -> bool:
        """Report whether the run has ended between two calls. Any thread may ask."""
        calls = self.calls
        if self.awaits_reply:
            return False
        # Nothing else arrives unasked.
        with contextlib.suppress(OSError, ValueError), selectors.DefaultSelector() as s:
            s.register(self._connection, selectors.EVENT_READ)
            return bool(s.select(0)) and calls == self.calls
        return False

    def close(self) -> None:
        """Say that the method has returned, and hang up."""
        with contextlib.suppress(OSError):
            self.write(b"\n")
        self._replies.close()
        self._connection.close()


class Process:
    """A tdbench command. It ends when this object, or this process, does."""

    def __init__(
        self,
        command: str,
        keywords: Mapping[str, object],
        *arguments: str,
        listen: bool = False,
        quiet: bool = False,
    ) -> None:
        given = dumps({k: v for k, v in keywords.items() if v is not None})
        words, piped = [given, *arguments], b""
        if sum(map(len, words)) > LONGEST_COMMAND:
            words, piped = ["-"], dumps(words).encode(errors="surrogateescape")
        self.warnings: list[str] = []
        self._quiet = quiet
        self._failure: list[str] = []
        self._lines: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self._output: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self._secret = secrets.token_hex(16)
        self._listener = socket.create_server(("127.0.0.1", 0)) if listen else None
        environment = tdbench_program.environment()
        if self._listener:
            self._listener.settimeout(POLL)
            port = self._listener.getsockname()[1]
            environment["TDBENCH_CALLER"] = f"{port} {self._secret}"
        program = tdbench_program.path()
        try:
            self._child = subprocess.Popen(
                [program, "internal-python", command, *words],
                stdin=subprocess.PIPE,  # at its end the program exits
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                env=environment,
                # Ctrl-C is ours: in a debugger it must leave the run alone.
                start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            )
        except OSError as error:
            if self._listener:
                self._listener.close()
            raise Error(f"cannot start {program}: {error}") from None
        self.end = weakref.finalize(
            self, _end, self._child, self._listener, os.getpid()
        )
        self._readers = [
            threading.Thread(target=_collect, args=ends, daemon=True)
            for ends in (
                (self._child.stdout, self._output),
                (self._child.stderr, self._lines),
            )
        ]
        for reader in self._readers:
            reader.start()
        if piped and self._child.stdin:
            with contextlib.suppress(OSError):  # wait finds why the program has ended
                self._child.stdin.write(piped)
                self._child.stdin.flush()

    def __enter__(self) -> Process:  # noqa: PYI034 (Self needs Python 3.11)
        return self

    def __exit__(self, *_: object) -> None:
        self.end()

    def accept(self) -> tuple[str, Wire] | None:
        """Return the next run's method and connection, or None if there is none."""
        while self._listener and self._child.poll() is None:
            self._relay()
            try:
                connection, _ = self._listener.accept()
            except socket.timeout:
                continue
            # Any program on this machine could have connected.
            connection.settimeout(5)
            wire = Wire(connection)
            with contextlib.suppress(OSError, ValueError, LookupError, TypeError):
                hello = json.loads(wire.readline())
                if secrets.compare_digest(hello["secret"], self._secret):
                    connection.settimeout(None)
                    self._relay()
                    return hello["method"], wire
            wire.close()
        return None

    def wait(self) -> tuple[str, str]:
        """Return what the command printed, and its error, which is "" on success."""
        try:
            for reader in self._readers:
                while reader.is_alive():
                    reader.join(POLL)
                    self._relay()
            self._relay()
            code = self._child.wait()
        finally:
            self.end()
        output = b"".join(self._output.get() for _ in range(self._output.qsize()))
        failure = "\n".join(self._failure) or f"tdbench ended with the code {code}"
        return output.decode(errors="replace"), reword(failure) if code else ""

    def _relay(self) -> None:
        """Show progress, and set warnings and the error aside."""
        while not self._lines.empty():
            line = self._lines.get().decode(errors="replace").rstrip("\r\n")
            if self._failure:
                self._failure.append(line)
            elif line.startswith("tdbench: "):
                self._failure.append(line.removeprefix("tdbench: "))
            elif line.startswith("warning: "):
                self.warnings.append(line.removeprefix("warning: "))
            elif not self._quiet:
                print(reword(line), file=sys.stderr)


def _collect(stream: IO[bytes], lines: queue.SimpleQueue[bytes]) -> None:
    with stream:
        for line in stream:
            lines.put(line)


def _end(
    child: subprocess.Popen[bytes], listener: socket.socket | None, parent: int
) -> None:
    if os.getpid() != parent:  # a fork's copy
        return
    try:
        if child.stdin:
            with contextlib.suppress(OSError):
                child.stdin.close()
        if sys.platform != "win32":  # a fork may hold the pipe open
            child.terminate()
        with contextlib.suppress(subprocess.TimeoutExpired):
            child.wait(3)
    finally:
        child.kill()
        child.wait()
        if listener:
            listener.close()

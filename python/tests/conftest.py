"""These tests are for the installed package; `make test-python` installs it."""

import os
import signal
import time
from pathlib import Path

import pytest

# A shell's background job ignores Ctrl-C, and the tests that send one would never end.
signal.signal(signal.SIGINT, signal.default_int_handler)


def started_by_test(mark):
    """Return the live processes that inherited a test's mark."""
    found = []
    for folder in Path("/proc").glob("[0-9]*"):
        try:
            if mark.encode() in (folder / "environ").read_bytes():
                found.append(int(folder.name))
        except OSError:
            continue
    return found


@pytest.fixture(autouse=True)
def processes(tmp_path, monkeypatch):
    """Run each test in an empty folder, and fail it if it leaves a process."""
    mark = f"mark-{os.urandom(8).hex()}"
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("TEST_MARK", mark)
    # HiGHS must come from pip, and not from an earlier `tdbench setup`.
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    yield lambda: started_by_test(mark)
    deadline = time.monotonic() + 10
    while started_by_test(mark) and time.monotonic() < deadline:
        time.sleep(0.05)
    assert started_by_test(mark) == []

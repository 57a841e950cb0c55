"""Calls to the tdbench binary that the scripts share."""

import json
import subprocess
import sys
from pathlib import Path
from typing import Any


def output(*command: str, cwd: Path | None = None) -> str:
    """Return what a command prints, or exit with its error."""
    try:
        done = subprocess.run(
            command, capture_output=True, text=True, cwd=cwd, check=False
        )
    except OSError as error:
        sys.exit(f"cannot run {command[0]}: {error}")
    if done.returncode != 0:
        sys.exit(f"{' '.join(command)} failed:\n{done.stderr}")
    return done.stdout


def _flags(settings: list[str]) -> list[str]:
    return [f"--set={setting}" for setting in settings]


def solve(binary: str, settings: list[str], *flags: str) -> dict[str, Any]:
    """Return the result of a run, which must converge."""
    result: dict[str, Any] = json.loads(
        output(binary, "solve", "--json", *flags, *_flags(settings))
    )
    if result["status"] != "converged":
        sys.exit(f"tdbench solve ended with the status {result['status']}")
    return result


def export(binary: str, settings: list[str], path: Path) -> Path:
    """Write the joint problem in the format that the path's suffix names."""
    kind = path.suffix.removeprefix(".")
    output(binary, "export", f"--format={kind}", f"--out={path}", *_flags(settings))
    return path

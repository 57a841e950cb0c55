"""The step of building a wheel that compiles tdbench. GOOS and GOARCH apply."""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
import tempfile
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

# On Linux the program loads glibc, in order to load HiGHS.
PLATFORMS = {
    "linux/amd64": "manylinux2014_x86_64",
    "linux/arm64": "manylinux2014_aarch64",
    "darwin/amd64": "macosx_12_0_x86_64",
    "darwin/arm64": "macosx_12_0_arm64",
    "windows/amd64": "win_amd64",
}
COMMIT = "github.com/tdbench/tdbench/internal/data/provenance.commit"


class Program(BuildHookInterface):  # type: ignore[misc]
    """Puts the program into the wheel, and marks the wheel with its platform."""

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        """Compile the program."""
        if version == "editable":
            sys.exit("tdbench cannot be installed with -e; leave that option out")
        if not shutil.which("go"):
            sys.exit("building tdbench needs Go on the PATH; its wheels need none")
        platform = "/".join(self._output("go", "env", "GOOS", "GOARCH").split())
        if platform not in PLATFORMS:
            sys.exit(f"there is no wheel for {platform}, only {', '.join(PLATFORMS)}")

        name = "tdbench.exe" if platform.startswith("windows") else "tdbench"
        self._scratch = tempfile.TemporaryDirectory()
        program = os.path.join(self._scratch.name, name)
        flags = f"-ldflags=-s -w -X {COMMIT}={self._commit()}"
        subprocess.run(
            ["go", "build", "-trimpath", "-buildvcs=false", flags, "-o", program, "."],
            cwd=os.path.join(self.root, "cmd", "tdbench"),
            env={**os.environ, "CGO_ENABLED": "0"},
            check=True,
        )
        build_data["force_include"][program] = f"tdbench_program/{name}"
        build_data["tag"] = f"py3-none-{PLATFORMS[platform]}"
        build_data["pure_python"] = False

    def finalize(self, version: str, build_data: dict[str, Any], path: str) -> None:
        """Remove the program, now that the wheel has it."""
        self._scratch.cleanup()

    def _commit(self) -> str:
        if not os.path.exists(os.path.join(self.root, ".git")):
            return "unknown"
        try:
            commit = self._output("git", "rev-parse", "HEAD").strip()
            dirty = self._output("git", "status", "--porcelain", "--", ".", ":!results")
        except (OSError, subprocess.CalledProcessError):
            return "unknown"
        return commit + ("-dirty" if dirty else "")

    def _output(self, *command: str) -> str:
        return subprocess.check_output(command, cwd=self.root, text=True)

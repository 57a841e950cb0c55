"""The tdbench program, and the command that starts it.

This stands apart from the package tdbench so that the command starts quickly.
"""

import os
import signal
import sys


def path() -> str:
    """Return the program's path. TDBENCH_PROGRAM names a build of your own."""
    name = "tdbench.exe" if sys.platform == "win32" else "tdbench"
    packaged = os.path.join(os.path.dirname(os.path.abspath(__file__)), name)
    return os.environ.get("TDBENCH_PROGRAM") or packaged


def environment() -> dict[str, str]:
    """Return an environment in which the program finds what pip has installed."""
    # The working folder, which sys.path may hold, has users' data and no libraries.
    home = os.path.dirname(os.path.dirname(os.path.abspath(__file__)))
    sites = [p for p in sys.path if p.endswith(("site-packages", "dist-packages"))]
    folders = os.pathsep.join(dict.fromkeys([home, *sites]))
    return {
        "TDBENCH_PYTHON": sys.executable,
        **os.environ,
        "TDBENCH_SITE_PACKAGES": folders,
    }


def main() -> None:
    """Become the program."""
    try:
        if sys.platform == "win32":  # where exec would not wait for it
            import subprocess

            signal.signal(signal.SIGINT, lambda *_: None)  # the program gets it too
            sys.exit(subprocess.call([path(), *sys.argv[1:]], env=environment()))
        # Python ignores these, and the program would inherit that.
        for number in (signal.SIGPIPE, signal.SIGXFSZ):
            signal.signal(number, signal.SIG_DFL)
        os.execvpe(path(), [path(), *sys.argv[1:]], environment())
    except OSError as error:
        sys.exit(f"tdbench: cannot start {path()}: {error}")

"""Both ways of installing, each into a fresh environment outside the checkout."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import nbclient
import nbformat
import pytest

ROOT = Path(__file__).parents[2]
FEEDER = """
New Circuit.tiny basekv=12.47
New Line.a bus1=sourcebus bus2=b length=1
New Load.b bus1=b kv=12.47 kw=500
Set voltagebases=[12.47]
CalcVoltageBases
"""
CHECK = """
import sys, tdbench
assert round(tdbench.solve(case="illustrative", solver="highs").system_cost) == 2330
results = tdbench.compare("central", case="illustrative", reports=[])
assert results.records[0].outcome.status == "converged"
try:
    results.runs
except ImportError as error:
    assert "pip install pandas" in str(error)
else:
    sys.exit("pandas was installed")
"""


def run(*command, **options):
    return subprocess.check_output(command, text=True, **options)


def install(requirement, monkeypatch):
    """Install into a new environment, and return variables that reach only that."""
    run(sys.executable, "-m", "venv", "--without-pip", "env")
    with monkeypatch.context() as patch:
        patch.delenv("XDG_CACHE_HOME")  # pip and Go may use their caches
        pip = [sys.executable, "-m", "pip", "--python", "env"]
        run(*pip, "install", "--quiet", requirement)
    bare = {**os.environ, "PATH": str(Path("env/bin").absolute())}
    run("python", "-c", CHECK, env=bare)
    return bare


def test_the_wheel_needs_no_go_and_its_extra_brings_opendss(monkeypatch):
    bare = install(os.environ["TDBENCH_WHEEL"] + "[opendss]", monkeypatch)
    assert "HiGHS 1." in run("tdbench", "version", env=bare)
    assert "site-packages" in run("tdbench", "setup", "opendss", env=bare)
    Path("tiny.dss").write_text(FEEDER)
    case = ["--feeder=tiny.dss", "--set=attachment=add"]
    result = json.loads(run("tdbench", "solve", "--json", *case, env=bare))
    assert result["status"] == "converged"


def test_a_git_url_installs(monkeypatch):
    # A repository of the working tree, so that what is not committed is tested too.
    listing = ["ls-files", "-z", "--cached", "--others", "--exclude-standard"]
    for name in run("git", "-C", ROOT, *listing).split("\0"):
        if (ROOT / name).is_file():
            Path("source", name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, Path("source", name), follow_symlinks=False)
    git = ["git", "-C", "source", "-c", "user.name=test", "-c", "user.email="]
    for step in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "test"]):
        run(*git, *step, stderr=subprocess.DEVNULL)
    bare = install("git+" + Path("source").absolute().as_uri(), monkeypatch)
    assert run(*git, "rev-parse", "HEAD") in run("tdbench", "version", env=bare)


@pytest.mark.parametrize(
    ("name", "shown"),
    [("tdbench", "image/png"), ("warm-start", "text/html"), ("simbench", "image/png")],
)
def test_the_notebook_runs(name, shown):
    notebook = nbformat.read(ROOT / f"examples/{name}.ipynb", as_version=4)
    nbclient.NotebookClient(notebook, timeout=300).execute()
    outputs = [out for cell in notebook.cells for out in cell.get("outputs", [])]
    assert any(shown in out.get("data", {}) for out in outputs)
    if name == "simbench" and shutil.which("pdflatex"):
        log = Path("results/simbench/paper.log").read_text("latin-1")
        assert "(1 page" in log
        assert "Overfull" not in log

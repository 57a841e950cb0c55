package external

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/run/harness"
	"github.com/tdbench/tdbench/methods"
	"github.com/tdbench/tdbench/python"
)

// pythonMethod puts a script beside the client.
func pythonMethod(t *testing.T, script string, params map[string]any) methods.Method {
	t.Helper()
	needPython(t)
	dir := t.TempDir()
	if err := os.CopyFS(dir, python.Files); err != nil {
		t.Fatal(err)
	}
	writeFiles(t, dir, map[string]string{"mine.py": script})
	return New(Config{Command: []string{"python3", "mine.py"}, Dir: dir, Params: params})
}

func TestPythonClientMakesEveryCall(t *testing.T) {
	t.Parallel()
	const script = `
import math, os, subprocess, sys
import tdbench
from tdbench import Answer, Cut, Link, Plan

print("not a call", flush=True)

def solve(p, step=1.0, every=1, loud=False, rule="a", tag="a"):
    assert (repr(step), repr(every), loud, rule, tag) == ("2.0", "3", True, "é", "7")
    os.write(1, b"nor is what a C library prints\n")
    subprocess.run([sys.executable, "-c", "import sys, tdbench; print('or a child', sys.stdin.read())"], check=True)
    assert p.links[1] == Link(dso=1, period=3, kind="balance", block=2, min=-math.inf, max=120)
    a = p.solve_dsos((0.1, 1e-300), target=range(2), abs=[5, 6], quad=[7, 8], only=[1], cuts=True, marginal=True, wait=0.5)
    assert a == Answer([0.1, 1e-300], 5, 4, [2, math.inf], False, [Cut(7, 1, True, -2, [0.5])]), a
    a = p.solve_tso(target=[1, 2], fixed=True, improve=True, gap=3)
    assert a == Answer([], math.inf, -math.inf, [], True, []), a
    assert p.solve_master([7], lossless=True, relax=True, lower=[0, 1], upper=[2, 3], gap=5) == Plan([1, 2], [3, 4], 9, -math.inf, 6)
    assert p.solve_joint() == Plan([5, 6], [], 8, 7, 0)
    try:
        p.report(values=[1, 2])
    except Exception:
        pass
    open("went-on", "w")

tdbench.run(solve)
open("tidied-up", "w")
`
	p := &fake{links: 2, onReport: stop}
	m := pythonMethod(t, script, map[string]any{"step": 2, "every": "3", "loud": true, "rule": "é", "tag": 7})
	if err := m.Solve(t.Context(), p); !errors.Is(err, methods.ErrStop) {
		t.Fatal(err)
	}
	want := []call{
		{"dsos", methods.Query{Prices: []float64{0.1, 1e-300}, Target: []float64{0, 1}, Abs: []float64{5, 6}, Quad: []float64{7, 8}, Only: []int{1}, Cuts: true, Marginal: true, Wait: 0.5}},
		{"tso", methods.Query{Target: []float64{1, 2}, Fixed: true, Improve: true, Gap: 3}},
		{"master", methods.MasterQuery{Cuts: []int{7}, Lossless: true, Relax: true, Lower: []float64{0, 1}, Upper: []float64{2, 3}, Gap: 5}},
		{Name: "joint"},
		{"report", [][]float64{nil, {1, 2}}},
	}
	if diff := cmp.Diff(want, p.calls); diff != "" {
		t.Errorf("calls (-want +got):\n%s", diff)
	}
	for name, want := range map[string]bool{"went-on": false, "tidied-up": true} {
		if _, err := os.Stat(filepath.Join(m.(*method).Dir, name)); (err == nil) != want {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestPythonFaults(t *testing.T) {
	for _, test := range []struct {
		name, body string
		params     map[string]any
		want       []string
	}{
		{name: "exception", body: "print('so far'); 1/0", want: []string{"exit status 1", "so far", "line 3, in solve", "ZeroDivisionError"}},
		{name: "NaN", body: "p.report([1, float('nan')])", want: []string{"prices[1] is nan", "line 3, in solve"}},
		{name: "length", body: "p.solve_tso([1])", want: []string{"prices has 1 entries for 2 links"}},
		{name: "refused call", body: "p.solve_dsos(only=[-1])", want: []string{"solve_dsos: only[0] is -1", "line 3, in solve"}},
		{name: "misspelt parameter", body: "pass", params: map[string]any{"stpe": 1}, want: []string{"unknown parameter 'stpe' (known: step)"}},
		{name: "mistyped parameter", body: "pass", params: map[string]any{"step": "big"}, want: []string{"parameter step: 'big' is not of type float"}},
	} {
		t.Run(test.name, func(t *testing.T) {
			t.Parallel()
			script := "import tdbench\ndef solve(p, step=1.0):\n    " + test.body + "\ntdbench.run(solve)\n"
			wantError(t, pythonMethod(t, script, test.params).Solve(t.Context(), &fake{links: 2}), test.want...)
		})
	}
}

func TestPythonMethodStartedByHand(t *testing.T) {
	t.Parallel()
	needPython(t)
	out, err := exec.Command("python3", "-B", "../../../python/example.py").CombinedOutput()
	if err == nil {
		t.Fatal("it exited with status 0")
	}
	wantError(t, errors.New(string(out)), "is a tdbench method", "tdbench run")
}

// Either DSO of the example can export 110 MW, for $720 and $480. The TSO needs
// both offers whole, and then makes 80 MW for $1130 at a margin of $16.
func TestPythonChoosesAmongColumns(t *testing.T) {
	t.Parallel()
	const script = `
import tdbench

def solve(p):
    idle, busy = p.columns(p.solve_dsos([1, 1])), p.columns(p.solve_dsos([9, 9]))
    assert p.solve_columns(idle).infeasible
    boxed = p.solve_columns(idle, relax=True, lower=[0, 0], upper=[50, 50])
    assert [round(x, 4) for x in boxed.prices] == [50, 50], boxed
    plan = p.solve_columns(idle + busy, whole=True)
    assert plan.weights == [0, 0, 1, 1] and round(plan.cost, 2) == 2330 and round(plan.tso_cost, 2) == 1130, plan
    p.report(plan.prices, plan.values)

tdbench.run(solve)
`
	o, err := illustrative(t, "net").Run(t.Context(), pythonMethod(t, script, nil), harness.Limits{Gap: 1e-6, Iterations: 1}, nil)
	if err != nil || o.Status != result.Converged || o.Access != result.AccessPrices || *o.RecoveryS != 0 {
		t.Errorf("got %s, %q, access %s, %v", o.Status, o.Message, o.Access, err)
	}
}

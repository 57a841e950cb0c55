package external

import (
	"context"
	"encoding/json"
	"errors"
	"os"
	"os/exec"
	"regexp"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/fixture"
	"github.com/tdbench/tdbench/internal/run/harness"
	"github.com/tdbench/tdbench/internal/solve/engine"
	"github.com/tdbench/tdbench/methods"
	"github.com/tdbench/tdbench/methods/methodtest"
)

var pythonExample = Config{Command: []string{"python3", "-B", "example.py"}, Dir: "../../../python"}

// The suite has a case with several periods and a battery.
func TestPythonExampleConforms(t *testing.T) {
	t.Parallel()
	needPython(t)
	for _, r := range methodtest.Check(t.Context(), func() (methods.Method, error) { return New(pythonExample), nil }) {
		if r.Err != nil {
			t.Errorf("%s: %v", r.Name, r.Err)
		}
	}
}

func illustrative(t *testing.T, coupling string) *harness.Bench {
	t.Helper()
	return harness.New(fixture.Case(t, "illustrative", fixture.Settings{"coupling": coupling}), fixture.Engine(t, engine.Auto))
}

// replay is a method that makes the calls of the protocol page's example.
type replay struct{ t *testing.T }

func (r replay) Solve(ctx context.Context, p methods.Problem) error {
	page, err := os.ReadFile("../../../docs/protocol.md")
	if err != nil {
		return err
	}
	s := &session{problem: p}
	for _, exchange := range regexp.MustCompile(`→ (.*)\s+← (.*)`).FindAllSubmatch(page, -1) {
		reply, err := s.answer(ctx, exchange[1])
		if err != nil {
			reply = lastReply(err)
		}
		var got, want any
		if err := errors.Join(json.Unmarshal(reply, &got), json.Unmarshal(exchange[2], &want)); err != nil {
			return err
		}
		if diff := cmp.Diff(want, got, cmpopts.EquateApprox(1e-5, 1e-6)); diff != "" {
			r.t.Errorf("%s (-page +got):\n%s", exchange[1], diff)
		}
	}
	return nil
}

func TestProtocolPage(t *testing.T) {
	o, err := illustrative(t, "net").Run(t.Context(), replay{t}, harness.Limits{Gap: 1e-6, Iterations: 10}, nil)
	if err != nil || o.Status != result.Converged || o.Iterations != 2 {
		t.Errorf("got %s at iteration %d: %s, %v", o.Status, o.Iterations, o.Message, err)
	}
}

func TestExamplesRetraceTheBuiltInSubgradientMethod(t *testing.T) {
	t.Parallel()
	bench := illustrative(t, "paper")
	trace := func(t *testing.T, m methods.Method) []result.Step {
		o, err := bench.Run(t.Context(), m, harness.Limits{Iterations: 20}, nil)
		if err != nil || o.Status != result.IterationLimit {
			t.Fatalf("got %s, %q, %v", o.Status, o.Message, err)
		}
		return o.Trace
	}
	// The examples' step is per MW, and each link starts with a violation of 120 MW.
	// This one puts no price on a unit's cost, where rounding would break the tie.
	const step = 0.055
	want := trace(t, fixture.Method(t, "subgradient", map[string]any{"step": step * 120, "decay": 1}))

	compare := func(t *testing.T, c Config) {
		c.Params = map[string]any{"step": step}
		if diff := cmp.Diff(want, trace(t, New(c)), cmpopts.EquateApprox(1e-5, 1e-6), cmpopts.IgnoreFields(result.Step{}, "WallS", "Log"),
			cmpopts.IgnoreFields(result.Effort{}, "RecoveryS", "TotalS", "ParallelS")); diff != "" {
			t.Errorf("traces (-built-in +external):\n%s", diff)
		}
	}
	t.Run("Python", func(t *testing.T) {
		needPython(t)
		compare(t, pythonExample)
	})
	t.Run("Octave", func(t *testing.T) {
		if _, err := exec.LookPath("octave-cli"); err != nil {
			t.Skip(err)
		}
		compare(t, Config{Command: []string{"octave-cli", "--quiet", "--norc", "--no-history", "--eval", "ascent"}, Dir: "../../../examples/octave"})
	})
}

func TestPythonSeesTheChannelAndIsHeard(t *testing.T) {
	t.Parallel()
	const script = `
import math, tdbench
def solve(p):
    ages = [p.solve_dsos([k, k]).ages for k in range(20)]
    assert max(map(max, ages)) == 2, ages
    dsos = p.solve_dsos(target=[-100, -100], fixed=True, marginal=True, wait=1)
    assert dsos.ages == [0, 0] and [round(x, 3) for x in dsos.prices] == [6, 4], dsos
    tso = p.solve_tso(target=[-110, -110], fixed=True, marginal=True)
    p.log(lmp=round(tso.prices[0], 3), level=-math.inf)
    p.report([1, 1])
    p.stall("that will do")
tdbench.run(solve)
`
	c := fixture.Case(t, "illustrative", fixture.Settings{"coupling": "net", "channel": map[string]any{"delay": 2}})
	o, err := harness.New(c, fixture.Engine(t, engine.Auto)).Run(t.Context(), pythonMethod(t, script, nil), harness.Limits{Iterations: 5}, nil)
	if err != nil || o.Status != result.Stalled || o.Message != "that will do" {
		t.Fatalf("%s: %s, %v", o.Status, o.Message, err)
	}
	if diff := cmp.Diff(map[string]float64{"lmp": 16}, o.Trace[0].Log); diff != "" {
		t.Error(diff)
	}
}

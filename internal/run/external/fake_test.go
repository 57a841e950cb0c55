package external

import (
	"context"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tdbench/tdbench/internal/fixture"
	"github.com/tdbench/tdbench/methods"
)

// fake is a problem that notes its calls and gives canned replies.
type fake struct {
	links int
	calls []call

	// onReport, if set, supplies Report's result.
	onReport func() error
}

type call struct {
	Name string
	Arg  any
}

func (f *fake) Links() []methods.Link {
	links := make([]methods.Link, f.links)
	for i := range links {
		links[i] = methods.Link{DSO: i, Period: 3, Kind: methods.Balance, Block: i + 1, Min: math.Inf(-1), Max: 120}
	}
	return links
}

func (f *fake) SolveTSO(_ context.Context, q methods.Query) (methods.Answer, error) {
	f.calls = append(f.calls, call{"tso", q})
	return methods.Answer{Cost: math.Inf(1), Bound: math.Inf(-1), Infeasible: true}, nil
}

func (f *fake) SolveDSOs(_ context.Context, q methods.Query) (methods.Answer, error) {
	f.calls = append(f.calls, call{"dsos", q})
	return methods.Answer{
		Values: q.Prices, Cost: 5, Bound: 4, Costs: []float64{2, math.Inf(1)},
		Cuts: []methods.Cut{{ID: 7, Block: 1, Feasibility: true, Intercept: -2, Slope: []float64{0.5}}},
	}, nil
}

func (f *fake) Report(_ context.Context, prices, values []float64) error {
	f.calls = append(f.calls, call{"report", [][]float64{prices, values}})
	if f.onReport != nil {
		return f.onReport()
	}
	return nil
}

func (f *fake) SolveMaster(_ context.Context, q methods.MasterQuery) (methods.Plan, error) {
	f.calls = append(f.calls, call{"master", q})
	return methods.Plan{Values: []float64{1, 2}, Prices: []float64{3, 4}, Cost: 9, TSOCost: 6, Bound: math.Inf(-1)}, nil
}

func (f *fake) SolveJoint(context.Context) (methods.Plan, error) {
	f.calls = append(f.calls, call{Name: "joint"})
	return methods.Plan{Values: []float64{5, 6}, Cost: 8, Bound: 7}, nil
}

func stop() error { return methods.ErrStop }

// writeFiles writes files, given by their slash-separated paths, under dir.
func writeFiles(t *testing.T, dir string, files map[string]string) {
	t.Helper()
	for name, content := range files {
		path := filepath.Join(dir, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(content), 0o777); err != nil {
			t.Fatal(err)
		}
	}
}

func needPython(t *testing.T) {
	t.Helper()
	if _, err := exec.LookPath("python3"); err != nil {
		fixture.Missing(t, err)
	}
}

func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	if err == nil || over(err) {
		t.Fatalf("got %v, want a failure with %q", err, parts)
	}
	for _, part := range parts {
		if !strings.Contains(err.Error(), part) {
			t.Errorf("the error lacks %q:\n%v", part, err)
		}
	}
}

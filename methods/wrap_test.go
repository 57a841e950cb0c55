package methods_test

import (
	"context"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/fixture"
	"github.com/tdbench/tdbench/internal/run/harness"
	"github.com/tdbench/tdbench/internal/solve/engine"
	"github.com/tdbench/tdbench/methods"
)

type methodFunc func(context.Context, methods.Problem) error

func (f methodFunc) Solve(ctx context.Context, p methods.Problem) error { return f(ctx, p) }

type withAgents struct {
	methods.Method
	methods.AgentMaker
}

// counting is a wrapper as a user would write it, and twice one that wraps that.
type counting struct {
	methods.Problem
	reports *int
}

type twice struct{ *counting }

func (c counting) Report(ctx context.Context, prices, values []float64) error {
	*c.reports++
	return c.Problem.Report(ctx, prices, values)
}

var embedded = engine.Engine{Name: engine.Embedded}

func TestAWrappedProblemKeepsItsOptionalCalls(t *testing.T) {
	dg := []any{map[string]any{"bus": 3, "p_max_mw": 120, "price": 6, "min_output": 0.5}}
	c := fixture.Case(t, "illustrative", fixture.Settings{"feeder": "illustrative-1", "dg": dg})
	for _, def := range methods.All() {
		bench, lim, reports := harness.New(c, embedded), harness.Limits{Gap: 1e-6, Iterations: 5}, 0
		plain := fixture.Must(bench.Run(t.Context(), fixture.Method(t, def.Name, nil), lim, nil))
		var m methods.Method = methodFunc(func(ctx context.Context, p methods.Problem) error {
			w := twice{&counting{p, &reports}}
			if methods.ConvexDSOs(w) || methods.PriceScale(w) != methods.PriceScale(p) {
				t.Error("the wrapper hides what the DSOs are like")
			}
			return fixture.Method(t, def.Name, nil).Solve(ctx, w)
		})
		maker, ok := fixture.Method(t, def.Name, nil).(methods.AgentMaker)
		if ok {
			m = withAgents{m, maker}
		}
		wrapped := fixture.Must(bench.Run(t.Context(), m, lim, nil))
		if wrapped.Status != plain.Status || *wrapped.TotalSolves != *plain.TotalSolves || reports != plain.Iterations {
			t.Errorf("%s: %s after %d solves and %d reports, and unwrapped %s after %d and %d", def.Name,
				wrapped.Status, *wrapped.TotalSolves, reports, plain.Status, *plain.TotalSolves, plain.Iterations)
		}
	}
}

// asking notes the prices of the first query to the DSOs.
type asking struct {
	methods.Problem
	first *[]float64
}

func (a asking) SolveDSOs(ctx context.Context, q methods.Query) (methods.Answer, error) {
	if *a.first == nil {
		*a.first = slices.Clone(q.Prices)
	}
	return a.Problem.SolveDSOs(ctx, q)
}

func TestStart(t *testing.T) {
	file := filepath.Join(t.TempDir(), "prices.txt")
	if err := os.WriteFile(file, []byte("7\n9\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	c := fixture.Case(t, "illustrative", nil)
	for _, name := range []string{"slr", "subgradient", "slr-level", "bundle", "dantzig-wolfe", "curves", "admm", "aladin", "app", "atc", "hgd"} {
		for _, tc := range []struct {
			own     any
			offered methods.Start
			want    [2]float64
		}{
			{"zero", "5", [2]float64{0, 0}}, {"auto", "5", [2]float64{5, 5}}, {-2.5, "", [2]float64{-2.5, -2.5}},
			{"scale", "zero", [2]float64{13, 13}}, {file, "", [2]float64{7, 9}},
		} {
			bench, first := harness.New(c, embedded), []float64(nil)
			bench.Start, bench.NoSettlement = tc.offered, true
			fixture.Must(bench.Run(t.Context(), methodFunc(func(ctx context.Context, p methods.Problem) error {
				return fixture.Method(t, name, map[string]any{"start": tc.own}).Solve(ctx, asking{p, &first})
			}), harness.Limits{Iterations: 1}, nil))
			if want := []float64{tc.want[0], 0, 0, tc.want[1], 0, 0}; !slices.Equal(first, want) {
				t.Errorf("%s with start %v, offered %q: the first prices are %v, want %v", name, tc.own, tc.offered, first, want)
			}
		}
	}

	def := fixture.Must(methods.Lookup("slr"))
	for _, bad := range []any{"scael", math.NaN(), 1e300} {
		if _, _, err := def.New(map[string]any{"start": bad}); err == nil {
			t.Errorf("the start %v is accepted", bad)
		}
	}
	bench := harness.New(fixture.Case(t, "illustrative", fixture.Settings{"dsos": 1, "load_scale": 0.3}), embedded)
	out := fixture.Must(bench.Run(t.Context(), fixture.Method(t, "slr", map[string]any{"start": file}), harness.Limits{Iterations: 1}, nil))
	if out.Status != result.Failed || !strings.Contains(out.Message, "prices.txt: there are 2 prices") {
		t.Errorf("a file for another case gives %s: %s", out.Status, out.Message)
	}
}

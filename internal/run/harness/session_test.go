package harness_test

import (
	"context"
	"errors"
	"math"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/fixture"
	"github.com/tdbench/tdbench/internal/run/harness"
	"github.com/tdbench/tdbench/internal/solve/engine"
	"github.com/tdbench/tdbench/methods"
)

type methodFunc func(context.Context, methods.Problem) error

func (f methodFunc) Solve(ctx context.Context, p methods.Problem) error { return f(ctx, p) }

func smallBench(t *testing.T) *harness.Bench {
	return harness.New(fixture.Case(t, "illustrative", fixture.Settings{"coupling": "net"}), fixture.Engine(t, engine.Auto))
}

func TestHowARunEnds(t *testing.T) {
	ask := func(q methods.Query) methodFunc {
		return func(ctx context.Context, p methods.Problem) error {
			// Ignoring the error must not save the run.
			_, _ = p.SolveDSOs(ctx, q)
			return p.Report(ctx, []float64{16, 16}, nil)
		}
	}
	choose := func(q methods.ColumnQuery) methodFunc {
		return func(ctx context.Context, p methods.Problem) error {
			_, err := p.(methods.ColumnMaster).SolveColumns(ctx, q)
			return err
		}
	}
	for _, tc := range []struct {
		m       methodFunc
		status  result.Status
		message string
	}{
		{ask(methods.Query{}), result.Converged, ""},
		{ask(methods.Query{Prices: []float64{1}}), result.Failed, "prices has 1 entries, but there are 2 links"},
		{ask(methods.Query{Prices: []float64{1, math.NaN()}}), result.Failed, "prices[1] is NaN"},
		{ask(methods.Query{Abs: []float64{-1, 0}}), result.Failed, "abs[0] is -1"},
		{ask(methods.Query{Only: []int{2}}), result.Failed, "there is no DSO 2"},
		{ask(methods.Query{Fixed: true, Prices: []float64{1, 1}}), result.Failed, "a fixed query"},
		{func(context.Context, methods.Problem) error { return nil }, result.Stalled, "gap open"},
		{func(context.Context, methods.Problem) error { return methods.ErrStop }, result.Stalled, "gap open"},
		{func(context.Context, methods.Problem) error { return errors.New("mine") }, result.Failed, "mine"},
		{func(context.Context, methods.Problem) error { panic("boom") }, result.Failed, "panic: boom (at session_test.go:"},
		{func(ctx context.Context, p methods.Problem) error {
			_, err := p.(methods.Master).SolveMaster(ctx, methods.MasterQuery{Cuts: []int{0}})
			return err
		}, result.Failed, "no cut with ID 0"},
		{choose(methods.ColumnQuery{Columns: []methods.Column{{Values: []float64{1}}}}), result.Failed, "block 1 has no column"},
		{choose(methods.ColumnQuery{Columns: []methods.Column{{Block: 2}}}), result.Failed, "columns[0]: there is no block 2"},
		{choose(methods.ColumnQuery{Columns: []methods.Column{{}}}), result.Failed, "columns[0] has 0 values"},
		{choose(methods.ColumnQuery{Columns: []methods.Column{{Values: []float64{1}, Cost: math.NaN()}}}), result.Failed, "the cost NaN"},
		{choose(methods.ColumnQuery{Lower: []float64{2, 2}, Upper: []float64{3, 1}}), result.Failed, "lower[1] is 2, above"},
		{choose(methods.ColumnQuery{Lower: []float64{2, 2}}), result.Failed, "given together"},
		{func(ctx context.Context, p methods.Problem) error {
			// The right exchanges at the wrong prices prove nothing.
			for p.Report(ctx, []float64{3, 3}, []float64{-110, -110}) == nil {
				runtime.Gosched()
			}
			return nil
		}, result.IterationLimit, "limit of 5 iterations"},
	} {
		o := run(t, smallBench(t), tc.m, harness.Limits{Gap: 1e-6, Iterations: 5})
		if o.Status != tc.status || !strings.Contains(o.Message, tc.message) {
			t.Errorf("got %s, %q; want %s, %q", o.Status, o.Message, tc.status, tc.message)
		}
	}
}

func TestAMethodThatHangsIsAbandoned(t *testing.T) {
	t.Parallel()
	release := make(chan struct{})
	late := make(chan error)
	o := run(t, smallBench(t), methodFunc(func(_ context.Context, p methods.Problem) error {
		<-release
		_, err := p.SolveTSO(context.Background(), methods.Query{})
		late <- err
		return err
	}), harness.Limits{Iterations: 5, Time: 500 * time.Millisecond})
	close(release)
	if err := <-late; o.Status != result.TimeLimit || !errors.Is(err, methods.ErrStop) {
		t.Errorf("got %s, and a late call returned %v", o.Status, err)
	}
}

func TestTheEmbeddedSolverStopsWithHonestBounds(t *testing.T) {
	t.Parallel()
	b := harness.New(fixture.Case(t, "ieee118-34", fixture.DayAhead(1)), fixture.Engine(t, engine.Embedded))
	o := run(t, b, method(t, "central"), harness.Limits{Gap: 1e-12, Iterations: 400, Time: 2 * time.Second})
	if o.Status != result.TimeLimit || !strings.Contains(o.Message, "tdbench setup") {
		t.Fatalf("got %s: %s", o.Status, o.Message)
	}
	brackets(t, result.Outcome{Trace: []result.Step{{LowerBound: o.LowerBound, FeasibleCost: o.SystemCost}}}, 1627305.071, 1e-5)
}

func TestCountsFollowTheQueries(t *testing.T) {
	o := run(t, smallBench(t), methodFunc(func(ctx context.Context, p methods.Problem) error {
		low, high := []float64{1, 1}, []float64{16, 16}
		_, err1 := p.SolveDSOs(ctx, methods.Query{Prices: low})
		mixed, err2 := p.SolveDSOs(ctx, methods.Query{Prices: high, Only: []int{1}})
		if diff := cmp.Diff([]float64{0, -110}, mixed.Values, cmpopts.EquateApprox(0, 1e-5)); diff != "" {
			t.Errorf("only the second DSO should have answered anew:\n%s", diff)
		}
		// The first branches. The second improves on it without branching. The
		// third cannot improve on the second, and must branch to find out.
		_, err3 := p.SolveTSO(ctx, methods.Query{Prices: []float64{7, 7}, Improve: true})
		_, err4 := p.SolveTSO(ctx, methods.Query{Prices: []float64{20, 20}, Improve: true})
		_, err5 := p.SolveTSO(ctx, methods.Query{Prices: []float64{20, 20}, Improve: true})
		return errors.Join(err1, err2, err3, err4, err5)
	}), harness.Limits{Iterations: 5})
	got := []int{o.SubproblemSolves, o.TSOSolves, o.TSOMIPSolves, o.NumbersExchanged}
	if diff := cmp.Diff([]int{6, 3, 2, 9}, got); diff != "" {
		t.Errorf("%s: solves, the TSO's, its MILPs, numbers:\n%s", o.Message, diff)
	}
}

// On the large cases the referee overlaps its solves, and scenarios are solved in parallel.
func TestThreadsDoNotChangeTheNumbers(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	var all []string
	for _, def := range methods.All() {
		all = append(all, def.Name)
	}
	for _, test := range []struct {
		set        fixture.Settings
		methods    []string
		iterations int
	}{
		{fixture.Congested(6), all, 8},
		{fixture.Settings{"dsos": 2, "periods": 6, "costs": "full", "cost_segments": 2}, []string{"subgradient", "central"}, 2},
		{fixture.Settings{"dsos": 1, "periods": 2, "costs": "full", "cost_segments": 2, "scenarios": fields{"count": 6}}, []string{"subgradient", "central"}, 2},
	} {
		c := fixture.Case(t, "ieee118-34", test.set)
		outcomes := func(threads int) (all []result.Outcome) {
			runtime.GOMAXPROCS(threads)
			b := harness.New(c, fixture.Engine(t, engine.Auto))
			for _, name := range test.methods {
				all = append(all, run(t, b, method(t, name), harness.Limits{Gap: 1e-6, Iterations: test.iterations}))
			}
			return all
		}
		one, four := outcomes(1), outcomes(4)
		for i, name := range test.methods {
			if diff := cmp.Diff(one[i], four[i],
				cmpopts.IgnoreFields(result.Outcome{}, "WallS", "CPUS", "RefereeS"), cmpopts.IgnoreFields(result.Step{}, "WallS"),
				cmpopts.IgnoreFields(result.Effort{}, "RecoveryS", "TotalS", "ParallelS")); diff != "" {
				t.Errorf("%s on %v:\n%s", name, test.set, diff)
			}
		}
	}
}

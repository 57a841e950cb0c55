package harness_test

import (
	"context"
	"errors"
	"testing"

	"github.com/google/go-cmp/cmp"
	"gonum.org/v1/gonum/floats"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/fixture"
	"github.com/tdbench/tdbench/internal/run/harness"
	"github.com/tdbench/tdbench/internal/solve/engine"
	"github.com/tdbench/tdbench/methods"
)

// flat returns one price on every balance link.
func flat(p methods.Problem, price float64) []float64 {
	prices := make([]float64, len(p.Links()))
	for _, i := range methods.BalanceLinks(p.Links()) {
		prices[i] = price
	}
	return prices
}

// The paper's case has this price at every bus.
const paperPrice = 12.8875

func guess(ctx context.Context, p methods.Problem) error {
	return p.Report(ctx, flat(p, paperPrice), nil)
}

// hide queries both sides so many times before it reports.
func hide(queries int) methodFunc {
	return func(ctx context.Context, p methods.Problem) (err error) {
		q := methods.Query{Prices: flat(p, paperPrice)}
		var dsos methods.Answer
		for range queries {
			if dsos, err = p.SolveDSOs(ctx, q); err != nil {
				return err
			}
			if _, err = p.SolveTSO(ctx, q); err != nil {
				return err
			}
		}
		return p.Report(ctx, q.Prices, dsos.Values)
	}
}

func TestShortcutsAreCharged(t *testing.T) {
	const dsos = 8
	b := harness.New(fixture.Case(t, "ieee118-34", fixture.Settings{"dsos": dsos}), fixture.Engine(t, engine.Auto))
	type score struct {
		Iterations, Rounds, Solves int
		Access                     result.Access
		Recovered, HasResidual     bool
	}
	for _, tc := range []struct {
		name string
		m    methodFunc
		want score
	}{
		{"guess", guess, score{1, 2, dsos + 1, result.AccessPrices, true, false}},
		{"scan", func(ctx context.Context, p methods.Problem) error {
			for k := 99.0; ; k-- {
				if err := p.Report(ctx, flat(p, paperPrice-k/10), nil); err != nil {
					return err
				}
			}
		}, score{100, 101, dsos + 1, result.AccessPrices, true, false}},
		{"hide", hide(300), score{1, 300, 300*(dsos+1) + 1, result.AccessPrices, true, true}},
		{"joint", func(ctx context.Context, p methods.Problem) error {
			plan, err := p.(methods.Joint).SolveJoint(ctx)
			return errors.Join(err, p.Report(ctx, plan.Prices, plan.Values))
		}, score{1, 1, 2, result.AccessJoint, false, true}},
		{"onelp", func(ctx context.Context, p methods.Problem) error {
			plan, err := p.(methods.Master).SolveMaster(ctx, methods.MasterQuery{Lossless: true, Relax: true})
			return errors.Join(err, p.Report(ctx, plan.Prices, nil))
		}, score{1, 2, 1 + dsos + 1, result.AccessData, true, false}},
		{"a method that recovers its own plan", func(ctx context.Context, p methods.Problem) error {
			prices := flat(p, paperPrice)
			a, err1 := p.SolveDSOs(ctx, methods.Query{Prices: prices, Cuts: true})
			_, err2 := p.SolveTSO(ctx, methods.Query{Target: a.Values, Fixed: true})
			return errors.Join(err1, err2, p.Report(ctx, prices, a.Values))
		}, score{1, 1, dsos + 1, result.AccessCuts, false, true}},
	} {
		o := run(t, b, tc.m, harness.Limits{Gap: 1e-6, Iterations: 400})
		if o.Status != result.Converged {
			t.Fatalf("%s: %s: %s", tc.name, o.Status, o.Message)
		}
		got := score{o.Iterations, *o.Rounds, *o.TotalSolves, o.Access, *o.RecoveryS > 0, o.ResidualMW != nil}
		if diff := cmp.Diff(tc.want, got); diff != "" {
			t.Errorf("%s:\n%s", tc.name, diff)
		}
		near(t, tc.name+": total_s", *o.TotalS, o.WallS+*o.RecoveryS, 1e-9)
		if diff := cmp.Diff(o.Effort, o.Trace[len(o.Trace)-1].Effort); diff != "" {
			t.Errorf("%s: the trace ends elsewhere:\n%s", tc.name, diff)
		}
		if o.FlatPrice == nil || *o.FlatPriceGap > 1e-6 {
			t.Fatalf("%s: no flat price is told of", tc.name)
		}
		near(t, tc.name+": flat price", *o.FlatPrice, paperPrice, 1e-4)
	}
}

func TestNoFlatPriceCertifiesCongestion(t *testing.T) {
	b := harness.New(fixture.Case(t, "ieee118-34", fixture.Congested(16)), fixture.Engine(t, engine.Auto))
	if o := converge(t, b, "central", 1e-6, 10); o.FlatPrice != nil {
		t.Errorf("$%g is said to certify %g", *o.FlatPrice, *o.FlatPriceGap)
	}
}

// At $1 the example's DSOs run their DG just for their own load, and exchange nothing.
// The TSO takes 120 MW from each, since no unit of its own is as cheap.
func TestStoppingOnRoundsAndResidual(t *testing.T) {
	ask := func(perReport int) methodFunc {
		return func(ctx context.Context, p methods.Problem) error {
			q := methods.Query{Prices: flat(p, 1)}
			for k := 1; ; k++ {
				a, err1 := p.SolveDSOs(ctx, q)
				_, err2 := p.SolveTSO(ctx, q)
				err := errors.Join(err1, err2)
				if err == nil && k%perReport == 0 {
					err = p.Report(ctx, q.Prices, a.Values)
				}
				if err != nil {
					return err
				}
			}
		}
	}
	for _, tc := range []struct {
		m                  methodFunc
		lim                harness.Limits
		status             result.Status
		iterations, rounds int
	}{
		{ask(1), harness.Limits{Rounds: 3}, result.RoundLimit, 3, 3},
		{ask(2), harness.Limits{Rounds: 5}, result.RoundLimit, 2, 5},
		{ask(1000), harness.Limits{Rounds: 5}, result.RoundLimit, 0, 5},
		{ask(1), harness.Limits{Residual: 241}, result.ResidualLimit, 1, 1},
		{ask(1), harness.Limits{Residual: 239}, result.IterationLimit, 10, 10},
	} {
		tc.lim.Gap, tc.lim.Iterations = 1e-6, 10
		o := run(t, smallBench(t), tc.m, tc.lim)
		if o.Status != tc.status || o.Iterations != tc.iterations || *o.Rounds != tc.rounds || o.LowerBound == nil {
			t.Errorf("%+v: %s after %d iterations and %d rounds, with the bound %v", tc.lim, o.Status, o.Iterations, *o.Rounds, o.LowerBound)
		}
		near(t, "residual", *o.ResidualMW, 240, 1e-4)
	}
}

// Under either reading of (32), an answer is no worse than the last at the new prices.
func TestImprovedAnswersMeetTheSurrogateCondition(t *testing.T) {
	b := harness.New(fixture.Case(t, "ieee118-34", fixture.Congested(8)), fixture.Engine(t, engine.Auto))
	for _, incumbent := range []bool{false, true} {
		o := run(t, b, methodFunc(func(ctx context.Context, p methods.Problem) error {
			var last methods.Answer
			for _, price := range []float64{10, 16, 16, 13, 25} {
				q := methods.Query{Prices: flat(p, price), Improve: true, Incumbent: incumbent}
				a, err := p.SolveTSO(ctx, q)
				if err != nil {
					return err
				}
				value := func(a methods.Answer) float64 { return a.Cost - floats.Dot(q.Prices, a.Values) }
				if last.Values != nil && value(a) > value(last)+1e-6 || a.Bound > value(a)+1e-6 {
					t.Errorf("incumbent=%v at $%g: the value is %g and the bound %g, after %g", incumbent, price, value(a), a.Bound, value(last))
				}
				last = a
			}
			return nil
		}), harness.Limits{Gap: 1e-6, Iterations: 1})
		// Only the first answer, and the one that cannot improve, need a search.
		if want := map[bool]int{false: 2, true: 5}[incumbent]; o.TSOMIPSolves != want {
			t.Errorf("incumbent=%v: %d searches, want %d (%s)", incumbent, o.TSOMIPSolves, want, o.Message)
		}
	}
}

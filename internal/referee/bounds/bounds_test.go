package bounds

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/fixture"
	"github.com/tdbench/tdbench/internal/model"
	"github.com/tdbench/tdbench/internal/solve/dso"
	"github.com/tdbench/tdbench/internal/solve/engine"
	"github.com/tdbench/tdbench/internal/solve/tso"
	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/methods"
)

// The paper's two-bus example costs $2,330 at a price of $16/MWh, where each DSO
// exports 110 MW.
const optimum, price, export = 2330, 16, 110

var embedded = engine.Engine{Name: engine.Embedded}

func illustrative(t *testing.T, goal Goal) (*model.System, *Referee) {
	sys := fixture.Must(dso.NewSystem(t.Context(), fixture.Case(t, "illustrative", fixture.Settings{"coupling": "net"})))
	r := New(sys, embedded, goal)
	t.Cleanup(r.Close)
	return sys, r
}

func score(t *testing.T, r *Referee, prices, values []float64) (lower, upper float64) {
	t.Helper()
	if err := r.Score(t.Context(), prices, values); err != nil {
		t.Fatal(err)
	}
	lower, upper, _ = r.Bounds()
	return lower, upper
}

func TestPricesGiveABoundAndValuesAPlan(t *testing.T) {
	sys, r := illustrative(t, Goal{Gap: 1e-6})
	if lower, upper := score(t, r, nil, []float64{-500, -500}); lower > -inf || upper < inf {
		t.Errorf("exchanges that cannot be delivered give the bounds %v and %v", lower, upper)
	}
	if lower, upper := score(t, r, nil, []float64{-export, -export}); lower > -inf || math.Abs(upper-optimum) > 1e-3 || r.Converged() {
		t.Errorf("the best exchanges alone give the bounds %v and %v", lower, upper)
	}
	if effort := r.Effort(); effort.Rounds != 1 || effort.Solves != 3 {
		t.Errorf("a plan that no operator was asked about costs %+v", effort)
	}
	if lower, _ := score(t, r, sys.Flat(10), nil); lower > optimum-1 {
		t.Errorf("a wrong price gives the bound %v", lower)
	}
	if lower, _ := score(t, r, sys.Flat(price), nil); math.Abs(lower-optimum) > 1e-3 || !r.Converged() {
		t.Errorf("the best price gives the bound %v", lower)
	}
	score(t, r, sys.Flat(1), nil)
	if !slices.Equal(r.BestPrices(), sys.Flat(price)) {
		t.Errorf("the best prices are %v", r.BestPrices())
	}
}

func TestOwnAnswersNeedNoRecovery(t *testing.T) {
	sys, r := illustrative(t, Goal{})
	q := sys.Fixed([]float64{-export, -export})
	r.SawDSOs(q, fixture.Must(dso.New(sys, embedded).Solve(t.Context(), q)), nil)
	r.SawTSO(q, fixture.Must(tso.New(sys, embedded).Solve(t.Context(), q, nil, 0)))
	if _, upper, _ := r.Bounds(); upper < inf {
		t.Error("answers were scored that the method has not reported")
	}
	r.Adopt(q.Target)
	if math.Abs(r.Best().Cost-optimum) > 1e-3 || r.Effort() != (Effort{}) {
		t.Errorf("the plan costs %v, for the effort %+v", r.Best().Cost, r.Effort())
	}
}

func TestAPenalisedAnswerProvesNothing(t *testing.T) {
	sys, r := illustrative(t, Goal{})
	q := methods.Query{Prices: sys.Flat(price), Target: []float64{100, 100}, Abs: []float64{50, 50}}
	a := fixture.Must(dso.New(sys, embedded).Solve(t.Context(), q))
	r.SawDSOs(q, a, nil)
	if lower, _ := score(t, r, q.Prices, nil); r.Proven() > optimum+1e-3 {
		t.Errorf("the bound is %v, from an answer whose own is %v", lower, a.Bound)
	}
}

func TestReferenceHoldsNoDualityGap(t *testing.T) {
	_, plain := illustrative(t, Goal{})
	dual, _ := score(t, plain, []float64{15, 15}, nil)
	sys, r := illustrative(t, Goal{Gap: 1e-6, Error: 1e-5, Reference: &result.Reference{BestCost: optimum, DualBound: dual}})
	score(t, r, sys.Flat(10), []float64{-export, -export})
	if r.NearReference() {
		t.Error("a bound below the reference's is near it")
	}
	score(t, r, sys.Flat(15), nil)
	if !r.NearReference() || r.Converged() {
		t.Errorf("near the reference: %v, converged: %v", r.NearReference(), r.Converged())
	}
}

func TestOnlyBreakdownsArePassedOver(t *testing.T) {
	_, r := illustrative(t, Goal{})
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	if r.passOver(t.Context(), solver.ErrInfeasible) == nil || r.passOver(ended, context.Canceled) == nil {
		t.Error("an error that ends the run was passed over")
	}
	if err := r.passOver(t.Context(), errors.New("no convergence")); err != nil || len(r.Breakdowns()) != 1 {
		t.Errorf("a breakdown gives %v, and the list %q", err, r.Breakdowns())
	}
}

func TestPace(t *testing.T) {
	run := func(large bool) (scored, checkpoints []int) {
		p := pace{large: large}
		for p.iteration = 1; p.iteration <= 24; p.iteration++ {
			if p.iteration >= p.due {
				scored = append(scored, p.iteration)
				if p.checkpoint() {
					checkpoints = append(checkpoints, p.iteration)
				}
				p.scored(8) // three halvings from the target
			}
		}
		return scored, checkpoints
	}
	if scored, checkpoints := run(false); len(scored) != 24 || !slices.Equal(checkpoints[14:], []int{15, 16, 18, 20, 22, 24}) {
		t.Errorf("a small case is scored at %v, with the checkpoints %v", scored, checkpoints)
	}
	if scored, checkpoints := run(true); !slices.Equal(scored[7:], []int{8, 10, 12, 15, 18, 21, 24}) || !slices.Equal(checkpoints[7:], []int{8, 10, 12, 15, 18, 24}) {
		t.Errorf("a large case is scored at %v, with the checkpoints %v", scored, checkpoints)
	}
}

package harness_test

import (
	"context"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/fixture"
	"github.com/tdbench/tdbench/internal/run/harness"
	"github.com/tdbench/tdbench/internal/solve/engine"
	"github.com/tdbench/tdbench/methods"
)

type querying func(context.Context, methods.Problem) error

func (f querying) Solve(ctx context.Context, p methods.Problem) error { return f(ctx, p) }

// query runs f on a small case with two DSOs, which has a link for each of them in each hour.
func query(t *testing.T, more fixture.Settings, f querying) result.Outcome {
	t.Helper()
	set := fixture.Settings{"transmission": "synthetic-6", "feeder": "radial-4", "dsos": 2, "coupling": "net", "dg": map[string]any{"share": 0.8}}
	for key, value := range more {
		set[key] = value
	}
	b := harness.New(fixture.Case(t, "ieee118-34", set), fixture.Engine(t, engine.HiGHS))
	b.NoSettlement = true
	return fixture.Must(b.Run(t.Context(), f, harness.Limits{Iterations: 10}, nil))
}

var tiedHours = fixture.Settings{"periods": 2, "batteries": map[string]any{"share": 0.3}}

// No answer to another query may beat an answer under its own objective.
func TestMatricesAndRowsAreMinimised(t *testing.T) {
	committed := fixture.Settings{"periods": 2, "dg_commitment": map[string]any{"min_output": 0.5, "startup_cost": 2}}
	for name, set := range map[string]fixture.Settings{"convex": tiedHours, "committed": committed} {
		out := query(t, set, func(ctx context.Context, p methods.Problem) error {
			prices, target := []float64{14, 22, 18, 9}, []float64{20, 25, 15, 30}
			matrix := [][]float64{{0.5, -0.3}, {-0.3, 0.4}}
			for sign, solve := range map[float64]func(context.Context, methods.Query) (methods.Answer, error){1: p.SolveDSOs, -1: p.SolveTSO} {
				objective := func(a methods.Answer) float64 {
					sum := a.Cost + sign*floats.Dot(prices, a.Values)
					for i := range a.Values {
						for k := i &^ 1; k < i&^1+2; k++ {
							sum += (a.Values[i] - target[i]) * matrix[i%2][k%2] * (a.Values[k] - target[k]) / 2
						}
					}
					return sum
				}
				q := methods.Query{Prices: prices, Target: target, QuadMatrix: [][][]float64{matrix, matrix}}
				best := fixture.Must(solve(ctx, q))
				if best.Bound > objective(best)+1e-3 {
					t.Errorf("%s, side %g: the bound %.4f is above the objective %.4f", name, sign, best.Bound, objective(best))
				}
				for i := range target {
					for _, move := range []float64{-0.5, 0.5} {
						near := slices.Clone(best.Values)
						near[i] += move
						if other := fixture.Must(solve(ctx, methods.Query{Target: near, Fixed: true})); other.Values != nil && objective(other) < objective(best)-1e-3 {
							t.Errorf("%s, side %g: %.4f at %.3f beats %.4f at %.3f", name, sign, objective(other), other.Values, objective(best), best.Values)
						}
					}
				}
				want := best.Values[0] + best.Values[1] + 2
				q.Rows = []methods.Row{{Links: []int{0, 1}, Coefs: []float64{1, 1}, Min: want, Max: math.Inf(1)}}
				if a := fixture.Must(solve(ctx, q)); a.Infeasible || a.Values[0]+a.Values[1] < want-1e-5 || objective(a) < objective(best)-1e-3 {
					t.Errorf("%s, side %g: the row gives %.4f, want a sum of at least %.4f", name, sign, a.Values, want)
				}
				q.Rows[0].Min = 1e6
				if a := fixture.Must(solve(ctx, q)); !a.Infeasible {
					t.Errorf("%s, side %g: a row out of reach was met", name, sign)
				}
			}
			return nil
		})
		if out.Status != result.Stalled {
			t.Errorf("%s: %s: %s", name, out.Status, out.Message)
		}
	}
}

// Confined to dear values, both sides' bounds add up to more than the optimum.
func TestTheMethodsOwnConstraintsProveNothing(t *testing.T) {
	optimum := *query(t, nil, fixture.Method(t, "central", nil).Solve).SystemCost
	for name, f := range map[string]querying{
		"bounds": func(ctx context.Context, p methods.Problem) error {
			q := methods.Query{Prices: []float64{40, 40}, Lower: []float64{p.Links()[0].Max / 2, p.Links()[1].Max / 2}}
			fixture.Must(p.SolveDSOs(ctx, q))
			q.Lower, q.Upper = nil, []float64{1, 1}
			fixture.Must(p.SolveTSO(ctx, q))
			return p.Report(ctx, q.Prices, nil)
		},
		"cuts": func(ctx context.Context, p methods.Problem) error {
			cuts := []methods.Cut{{Block: 0, Intercept: 1e6, Slope: []float64{0}}, {Block: 1, Intercept: 1e6, Slope: []float64{0}}}
			plan := fixture.Must(p.(methods.Master).SolveMaster(ctx, methods.MasterQuery{OwnCuts: cuts}))
			if plan.Bound < 2e6 {
				t.Errorf("the master ignores the cuts: its bound is %g", plan.Bound)
			}
			return p.Report(ctx, plan.Prices, plan.Values)
		},
	} {
		if out := query(t, nil, f); out.Status != result.Stalled || out.LowerBound == nil || *out.LowerBound > optimum+1e-3 {
			t.Errorf("%s: %s (%s) with the bound %v, and the optimum is %.3f", name, out.Status, out.Message, out.LowerBound, optimum)
		}
	}
}

func TestSensitivityMatchesFiniteDifferences(t *testing.T) {
	set := fixture.Settings{"periods": 2, "batteries": tiedHours["batteries"], "dg": []any{map[string]any{"bus": 3, "p_max_mw": 5, "price": 10, "quadratic_cost": 4}}}
	out := query(t, set, func(ctx context.Context, p methods.Problem) error {
		q := methods.Query{Prices: []float64{14, 17, 16, 13}, Target: []float64{5, 5, 5, 5}, Quad: []float64{0.05, 0.05, 0.05, 0.05}, Sensitivity: true}
		a := fixture.Must(p.SolveDSOs(ctx, q))
		q.Sensitivity = false
		for k := range q.Prices {
			const step = 0.005 // short of the next kink
			q.Prices[k] += step
			moved := fixture.Must(p.SolveDSOs(ctx, q))
			q.Prices[k] -= step
			for i := k &^ 1; i < k&^1+2; i++ {
				want, got := (moved.Values[i]-a.Values[i])/step, a.Sensitivity[k/2][i%2][k%2]
				if math.Abs(got-want) > 0.02*math.Abs(a.Sensitivity[k/2][k%2][k%2]) || i == k && got > -0.1 {
					t.Errorf("value %d moves with price %d at %.4f, but its sensitivity is %.4f", i, k, want, got)
				}
			}
		}
		return nil
	})
	if out.Status != result.Stalled {
		t.Error(out.Message)
	}
}

func TestAnAnswerSaysWhetherItIsExact(t *testing.T) {
	for _, set := range []fixture.Settings{nil, {"dg_commitment": map[string]any{"min_output": 0.5}}} {
		query(t, set, func(ctx context.Context, p methods.Problem) error {
			for range 2 { // the second time from the cache
				if got := fixture.Must(p.SolveDSOs(ctx, methods.Query{Prices: []float64{20, -5}})).Exact; !slices.Equal(got, []bool{true, false}) {
					t.Errorf("%v: at prices of 20 and -5 the answers' exactness is %v", set, got)
				}
			}
			return nil
		})
	}
}

func TestBadMatricesAndRowsAreNamed(t *testing.T) {
	for want, q := range map[string]methods.Query{
		"1 matrices, but there are 2":    {QuadMatrix: [][][]float64{nil}},
		"block 1 must have 2 rows":       {QuadMatrix: [][][]float64{nil, {{1}}}},
		"not symmetric":                  {QuadMatrix: [][][]float64{{{1, 0}, {1, 1}}, nil}},
		"not positive semidefinite":      {QuadMatrix: [][][]float64{{{1, 2}, {2, 1}}, nil}},
		"names link 9":                   {Rows: []methods.Row{{Links: []int{9}, Coefs: []float64{1}}}},
		"links 1 and 2 do not":           {Rows: []methods.Row{{Links: []int{1, 2}, Coefs: []float64{1, 1}}}},
		"lower[0] is 2, above upper[0],": {Lower: []float64{2, 0, 0, 0}, Upper: []float64{1, 0, 0, 0}},
	} {
		out := query(t, tiedHours, func(ctx context.Context, p methods.Problem) error {
			_, err := p.SolveDSOs(ctx, q)
			return err
		})
		if !strings.Contains(out.Message, want) {
			t.Errorf("got %q, want %q in it", out.Message, want)
		}
	}
}

func TestCentralCountsItsSolvesAndCanBeWhole(t *testing.T) {
	set := fixture.Settings{"periods": 2, "costs": "full", "dg_commitment": map[string]any{"min_output": 0.5, "startup_cost": 2}}
	parts := query(t, set, fixture.Method(t, "central", nil).Solve)
	whole := query(t, set, fixture.Method(t, "central", map[string]any{"decompose": false}).Solve)
	if parts.Strategy != "dsos-first" || parts.SubproblemSolves < parts.TSOSolves+4 {
		t.Errorf("by default %q takes %d solves, of which the TSO's are %d", parts.Strategy, parts.SubproblemSolves, parts.TSOSolves)
	}
	if whole.Strategy != "whole" || whole.SubproblemSolves != whole.TSOSolves {
		t.Errorf("undecomposed, %q takes %d solves, of which the TSO's are %d", whole.Strategy, whole.SubproblemSolves, whole.TSOSolves)
	}
	if math.Abs(*whole.SystemCost / *parts.SystemCost - 1) > 1e-6 {
		t.Errorf("the two cost %.4f and %.4f", *whole.SystemCost, *parts.SystemCost)
	}
}

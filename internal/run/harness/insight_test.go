package harness_test

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/fixture"
	"github.com/tdbench/tdbench/internal/run/harness"
	"github.com/tdbench/tdbench/internal/solve/engine"
	"github.com/tdbench/tdbench/methods"
)

func TestMarginalPricesAreTheSlopesOfTheCosts(t *testing.T) {
	type side func(methods.Problem, context.Context, methods.Query) (methods.Answer, error)
	for _, tc := range []struct {
		name   string
		set    fixture.Settings
		solve  side
		sign   float64
		access result.Access
	}{
		{"TSO", fixture.Congested(2), methods.Problem.SolveTSO, 1, result.AccessPrices},
		{"DSOs", fixture.Settings{"dsos": 2}, methods.Problem.SolveDSOs, -1, result.AccessCuts},
		{"storage", fixture.Settings{"periods": 2, "batteries": fields{"share": 0.05}}, methods.Problem.SolveDSOs, -1, result.AccessCuts},
		{"committed DG", fixture.Settings{"dg_commitment": fields{"min_output": 0.1}}, methods.Problem.SolveDSOs, -1, result.AccessCuts},
	} {
		t.Run(tc.name, func(t *testing.T) {
			b := harness.New(fixture.Case(t, "ieee118-34", tc.set), fixture.Engine(t, engine.Auto))
			o := run(t, b, methodFunc(func(ctx context.Context, p methods.Problem) error {
				start, err := p.SolveDSOs(ctx, methods.Query{Prices: flat(p, 16)})
				if err != nil {
					return err
				}
				for _, i := range methods.BalanceLinks(p.Links()) {
					start.Values[i] += 2 // away from the kinks at which answers to prices lie
				}
				at, err := tc.solve(p, ctx, methods.Query{Target: start.Values, Fixed: true, Marginal: true})
				if err != nil {
					return err
				}
				for _, i := range methods.BalanceLinks(p.Links()) {
					const step = 0.05
					moved := slices.Clone(start.Values)
					moved[i] += step
					next, err := tc.solve(p, ctx, methods.Query{Target: moved, Fixed: true})
					if err != nil {
						return err
					}
					if next.Prices != nil || at.Prices[i] < 5 || at.Prices[i+1] != 0 {
						t.Errorf("the prices are %v, and %v unasked", at.Prices, next.Prices)
					}
					near(t, "price", at.Prices[i], tc.sign*(next.Cost-at.Cost)/step, 0.01)
				}
				return nil
			}), harness.Limits{Iterations: 1})
			if o.Status != result.Stalled || o.Access != tc.access {
				t.Errorf("%s with access %s: %s", o.Status, o.Access, o.Message)
			}
		})
	}
}

func TestTheLogGoesWithItsIteration(t *testing.T) {
	o := run(t, smallBench(t), methodFunc(func(ctx context.Context, p methods.Problem) error {
		for _, values := range [][]float64{{1, 2}, {}, {3, math.Inf(1)}, {4}} {
			for _, v := range values {
				methods.Log(p, "step", v)
			}
			if err := p.Report(ctx, nil, nil); err != nil {
				return err
			}
		}
		return fmt.Errorf("at last: %w", methods.Stalled("no more steps"))
	}), harness.Limits{Iterations: 10})
	var got []string
	for _, step := range o.Trace {
		got = append(got, fmt.Sprint(step.Log))
	}
	if diff := cmp.Diff([]string{"map[step:2]", "map[]", "map[]", "map[step:4]"}, got); diff != "" {
		t.Error(diff)
	}
	if o.Status != result.Stalled || o.Message != "at last: no more steps; there is no plan, since no proposal was scored" {
		t.Errorf("%s: %s", o.Status, o.Message)
	}

	for want, name := range map[string]func(int) string{
		"one name too many":    func(k int) string { return fmt.Sprint("price ", k) },
		"printable characters": func(int) string { return "a\nb" },
	} {
		o := run(t, smallBench(t), methodFunc(func(ctx context.Context, p methods.Problem) error {
			for k := range 33 {
				methods.Log(p, name(k), 1)
			}
			return p.Report(ctx, flat(p, 16), nil)
		}), harness.Limits{Gap: 1e-6, Iterations: 1})
		if o.Status != result.Failed || !strings.Contains(o.Message, want) {
			t.Errorf("%s: %s; want %q", o.Status, o.Message, want)
		}
	}
}

func TestParallelTimeSparesOnlyTheDSOs(t *testing.T) {
	b := harness.New(fixture.Case(t, "ieee118-34", fixture.Settings{"dsos": 16}), fixture.Engine(t, engine.Auto))
	if o := converge(t, b, "central", 1e-6, 5); math.Abs(*o.ParallelS-*o.TotalS) > 1e-9 {
		t.Errorf("central takes %g s in parallel, and %g s in all", *o.ParallelS, *o.TotalS)
	}
	// All the work of a guess is its recovery.
	for _, m := range []methods.Method{method(t, "admm"), methodFunc(guess)} {
		o := run(t, b, m, harness.Limits{Gap: 1e-6, Iterations: 3})
		for _, step := range o.Trace {
			if !(*step.ParallelS > 0 && *step.ParallelS <= *step.TotalS+1e-9) {
				t.Errorf("iteration %d: %g s in parallel, and %g s in all", step.Iteration, *step.ParallelS, *step.TotalS)
			}
		}
	}
}

func TestDetail(t *testing.T) {
	for name, set := range map[string]fixture.Settings{
		"convex":    {"attachment": "add", "dg_price_scale": 0.85},
		"committed": {"attachment": "add", "dg_price_scale": 0.85, "dg_commitment": fields{"min_output": 0.3}},
	} {
		t.Run(name, func(t *testing.T) {
			const bus, more = 25, 0.001
			set["transmission"], set["placement"] = "illustrative", 1
			set["load_scale"] = 0.2
			solve := func(mw float64, detail bool) result.Outcome {
				c := fixture.Case(t, "ieee118-34", set)
				c.DSOs[0].Feeder.Buses[bus].LoadMW += mw
				b := harness.New(c, fixture.Engine(t, engine.Auto))
				b.Detail = detail
				return converge(t, b, "central", 1e-8, 20)
			}
			o, below, above := solve(0, true), solve(-more, false), solve(more, false)
			if len(o.Feeders) != 1 || above.Feeders != nil {
				t.Fatalf("%d feeders with detail, and %d without", len(o.Feeders), len(above.Feeders))
			}
			f := o.Feeders[0]
			near(t, "LMP at the root", f.Buses[0].LMP[0], o.LMPs[0].Price[0], 1e-4)
			near(t, "LMP far out", f.Buses[bus].LMP[0], (*above.SystemCost-*below.SystemCost)/(2*more), 0.03)

			// What comes in and is made, less the losses, is the load.
			load, supply := 0.0, o.Exchanges[0].ImportMW[0]
			for i, b := range fixture.Case(t, "ieee118-34", set).DSOs[0].Feeder.Buses {
				v := f.Buses[i].VoltagePU[0]
				if load += b.LoadMW + b.ShuntMW*v*v; v < b.VMin-1e-6 || v > b.VMax+1e-6 {
					t.Errorf("bus %s is at %g pu", f.Buses[i].Bus, v)
				}
			}
			for _, d := range o.Dispatch {
				if d.DSO == 1 {
					supply += d.MW[0]
				}
			}
			for _, l := range f.Flows {
				supply -= l.LossMW[0]
			}
			near(t, "supply", supply, load, 1e-5)
			near(t, "first flow", f.Flows[0].MW[0], o.Exchanges[0].ImportMW[0], 1e-5)
		})
	}
}

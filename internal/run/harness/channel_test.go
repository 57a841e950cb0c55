package harness_test

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"gonum.org/v1/gonum/stat"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/fixture"
	"github.com/tdbench/tdbench/internal/run/harness"
	"github.com/tdbench/tdbench/internal/solve/engine"
	"github.com/tdbench/tdbench/methods"
)

func over(t *testing.T, channel any, seed int) *harness.Bench {
	set := fixture.Settings{"coupling": "net", "channel": channel, "seed": seed}
	return harness.New(fixture.Case(t, "illustrative", set), fixture.Engine(t, engine.Auto))
}

// target is what probe asks of the illustrative case's DSOs in query k. Each has a
// load of 10 MW, and DG at the price of dgPrice.
func target(k int) float64 { return -50 - float64(k)/100 }

var dgPrice = []float64{6, 4}

// probe puts queries whose true answers tell their number.
func probe(t *testing.T, b *harness.Bench, queries int, wait float64) (answers []methods.Answer, o result.Outcome) {
	o = run(t, b, methodFunc(func(ctx context.Context, p methods.Problem) error {
		for k := range queries {
			a, err := p.SolveDSOs(ctx, methods.Query{Target: []float64{target(k), target(k)}, Fixed: true, Cuts: true, Wait: wait})
			if err != nil {
				return err
			}
			answers = append(answers, a)
		}
		return nil
	}), harness.Limits{Iterations: 1})
	return answers, o
}

func TestLateAndLostAnswersAreTrueAndTellTheirAge(t *testing.T) {
	for _, tc := range []struct {
		channel fields
		shares  []float64 // of the ages 0, 1 and 2
	}{
		{fields{}, []float64{1, 0, 0}},
		// The age is 1 if this answer is late and the last was not late by two.
		{fields{"delay": 2}, []float64{1.0 / 3, 2.0 / 3 * 2 / 3, 2.0 / 3 / 3}},
		{fields{"loss": 0.3}, []float64{0.7, 0.3 * 0.7, 0.3 * 0.3 * 0.7}},
	} {
		answers, o := probe(t, over(t, tc.channel, 1), 2000, 0)
		shares, ids := map[int]float64{}, 0
		for k, a := range answers {
			for j, age := range a.Ages {
				shares[age] += 0.5 / float64(len(answers))
				near(t, "value", a.Values[j], target(k-age), 0)
				near(t, "cost", a.Costs[j], dgPrice[j]*(10-target(k-age)), 1e-3)
			}
			if a.Fresh() == math.IsInf(a.Bound, -1) {
				t.Fatalf("%v: ages %v with the bound %g", tc.channel, a.Ages, a.Bound)
			}
			// A cut that was lost must have no ID by which to guess at it.
			for _, cut := range a.Cuts {
				if ids++; cut.ID != ids-1 {
					t.Fatalf("%v: cut %d has the ID %d", tc.channel, ids-1, cut.ID)
				}
			}
		}
		for age, want := range tc.shares {
			near(t, fmt.Sprint(tc.channel, ": share of age ", age), shares[age], want, 0.025)
		}
		if oldest := slices.Max(slices.Collect(maps.Keys(shares))); tc.channel["loss"] == nil && oldest > 2 {
			t.Errorf("%v: an answer is %d queries old", tc.channel, oldest)
		}
		near(t, "rounds", float64(*o.Rounds), 2000, 6) // only the first query waits
	}
}

func TestNoiseHasItsSizeAndLeavesCutsAndBoundsValid(t *testing.T) {
	answers, _ := probe(t, over(t, fields{"noise": 0.05}, 1), 2000, 0)
	var errs []float64
	weakened := 0
	for k, a := range answers {
		cost := func(j int) float64 { return dgPrice[j] * (10 - target(k)) }
		errs = append(errs, a.Values[0]/target(k)-1, a.Costs[1]/cost(1)-1)
		if a.Bound > cost(0)+cost(1)+1e-3 {
			t.Fatalf("the bound %g exceeds the cost %g", a.Bound, cost(0)+cost(1))
		}
		for _, cut := range a.Cuts {
			if slack := cost(cut.Block) - cut.Intercept - cut.Slope[0]*target(k); slack < -1e-3 {
				t.Fatalf("%+v cuts off the true cost", cut)
			} else if slack > 0.1 {
				weakened++
			}
		}
	}
	mean, deviation := stat.MeanStdDev(errs, nil)
	near(t, "mean error", mean, 0, 0.003)
	near(t, "standard deviation", deviation, 0.05, 0.002)
	if weakened < len(answers) {
		t.Errorf("only %d cuts felt the noise", weakened)
	}
}

func TestWaitingCostsRounds(t *testing.T) {
	for _, tc := range []struct {
		channel      fields
		wait, rounds float64 // per query: the expected first or last of two arrivals
	}{
		{fields{"delay": 2}, 1, 1 + 13.0/9},
		{fields{"delay": 2}, 0.5, 1 + 5.0/9},
		{fields{"loss": 0.5}, 1, 8.0 / 3},
		{fields{"loss": 0.5}, 0.5, 4.0 / 3},
	} {
		answers, o := probe(t, over(t, tc.channel, 1), 2000, tc.wait)
		near(t, fmt.Sprint(tc.channel, tc.wait), float64(*o.Rounds)/2000, tc.rounds, 0.04*tc.rounds)
		near(t, "solves", float64(o.SubproblemSolves), 4000, 0)
		for _, a := range answers {
			if slices.Min(a.Ages) > 0 || tc.wait == 1 && !a.Fresh() {
				t.Fatalf("%v, wait %g: the ages are %v", tc.channel, tc.wait, a.Ages)
			}
		}
	}
}

func TestTheSeedDecidesTheChannel(t *testing.T) {
	bad := fields{"delay": 2, "loss": 0.2, "noise": 0.01}
	first, _ := probe(t, over(t, bad, 1), 20, 0)
	again, _ := probe(t, over(t, bad, 1), 20, 0)
	other, _ := probe(t, over(t, bad, 2), 20, 0)
	if !cmp.Equal(first, again) || cmp.Equal(first, other) {
		t.Errorf("one seed repeats itself: %t; two seeds agree: %t", cmp.Equal(first, again), cmp.Equal(first, other))
	}
}

func TestAMethodThatWaitsForAllKeepsItsIterates(t *testing.T) {
	for _, name := range []string{"slr", "slr-level", "admm", "subgradient"} {
		prices := func(channel any) (all [][]float64, rounds int) {
			o := run(t, over(t, channel, 1), fixture.Method(t, name, map[string]any{"wait": 1}), harness.Limits{Iterations: 15})
			for _, step := range o.Trace {
				all = append(all, step.Prices)
			}
			return all, *o.Rounds
		}
		want, few := prices("perfect")
		got, many := prices(fields{"delay": 2, "loss": 0.2})
		if diff := cmp.Diff(want, got); diff != "" || many < 2*few {
			t.Errorf("%s took %d rounds for %d; prices (-perfect +waiting):\n%s", name, many, few, diff)
		}
	}
}

func TestOnlyAnAnswerThatCameIsAPlanForFree(t *testing.T) {
	// The DSOs' answer to $16 is optimal. It is the second, which a seed may lose.
	report := func(channel fields, seed int) (o result.Outcome, a methods.Answer, rounds int) {
		o = run(t, over(t, channel, seed), methodFunc(func(ctx context.Context, p methods.Problem) (err error) {
			for _, price := range []float64{1, 16} {
				if a, err = p.SolveDSOs(ctx, methods.Query{Prices: flat(p, price)}); err != nil {
					return err
				}
			}
			return p.Report(ctx, flat(p, 16), a.Values)
		}), harness.Limits{Gap: 1e-6, Iterations: 1})
		near(t, "cost", *o.SystemCost, 2330, 1e-2)
		return o, a, *o.TotalSolves - o.SubproblemSolves
	}
	const tsoAlone, withDSOs = 1, 3
	seen := map[bool]bool{}
	for seed := range 8 {
		_, a, solves := report(fields{"loss": 0.3}, seed)
		if seen[a.Fresh()] = true; solves != map[bool]int{true: tsoAlone, false: withDSOs}[a.Fresh()] {
			t.Errorf("with the ages %v, the recovery took %d solves", a.Ages, solves)
		}
	}
	if len(seen) < 2 {
		t.Error("the seeds were all alike")
	}
	if o, _, solves := report(fields{"noise": 0.01}, 1); solves != withDSOs || *o.Rounds != 3 {
		t.Errorf("after noise, the recovery took %d solves, and the run %d rounds", solves, *o.Rounds)
	}
}

func TestNoChannelMakesABoundFalse(t *testing.T) {
	t.Parallel()
	for name, set := range map[string]fixture.Settings{
		"convex":    {},
		"storage":   {"periods": 2, "profile": []any{0.8, 1}, "batteries": fields{"share": 1, "count": 1}},
		"committed": {"dg_commitment": fields{"min_output": 0.5, "no_load_cost": 1}},
	} {
		e := fixture.Engine(t, engine.Auto)
		optimum := *converge(t, harness.New(fixture.Case(t, "illustrative", set), e), "central", 1e-7, 20).SystemCost
		for _, channel := range []fields{{"delay": 2, "loss": 0.3}, {"delay": 1, "loss": 0.2, "noise": 0.1}} {
			set["channel"] = channel
			b := harness.New(fixture.Case(t, "illustrative", set), e)
			for _, def := range methods.All() {
				t.Run(fmt.Sprint(name, channel, def.Name), func(t *testing.T) {
					o := run(t, b, method(t, def.Name), harness.Limits{Gap: 1e-6, Iterations: 15})
					_, hasAgents := method(t, def.Name).(methods.AgentMaker)
					if hasAgents && channel["noise"] != nil {
						if o.Status != result.Failed {
							t.Errorf("agents ran over a channel with noise, and ended as %s", o.Status)
						}
						return
					}
					if o.Status == result.Failed || o.Iterations == 0 {
						t.Fatalf("%s after %d iterations: %s", o.Status, o.Iterations, o.Message)
					}
					brackets(t, o, optimum, 1e-6)
				})
			}
		}
	}
}

func TestWaitingEnds(t *testing.T) {
	o := run(t, over(t, fields{"loss": 1}, 1), method(t, "slr"), harness.Limits{Iterations: 5})
	if o.Status != result.Stalled || !strings.Contains(o.Message, "loses every answer") {
		t.Errorf("%s: %s", o.Status, o.Message)
	}
	o = run(t, over(t, fields{"delay": 1000}, 1), method(t, "slr"), harness.Limits{Iterations: 5, Rounds: 10})
	if o.Status != result.RoundLimit || *o.Rounds > 11 {
		t.Errorf("%s after %d rounds", o.Status, *o.Rounds)
	}
}

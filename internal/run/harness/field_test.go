package harness_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/fixture"
	"github.com/tdbench/tdbench/internal/run/harness"
	"github.com/tdbench/tdbench/internal/solve/engine"
)

func TestCascadingAndBidsFindTheCostOfCongestedCases(t *testing.T) {
	t.Parallel()
	check := func(t *testing.T, b *harness.Bench, optimum float64) {
		for name, tolerance := range map[string]float64{"atc": 1e-2, "bids": 1e-3} {
			o := run(t, b, method(t, name), harness.Limits{Gap: 1e-6, Iterations: 15})
			if o.SystemCost == nil {
				t.Fatalf("%s: %s: %s", name, o.Status, o.Message)
			}
			brackets(t, o, optimum, 2e-6)
			near(t, name, *o.SystemCost, optimum, tolerance*optimum)
			// Doing nothing is within 1e-2 of most of these optima.
			if left := (*o.SystemCost - optimum) / (*o.UncoordinatedCost - optimum); left > 0.05 {
				t.Errorf("%s misses %.0f%% of the saving", name, 100*left)
			}
			if name == "bids" { // by itself, and not through the referee's use of its prices
				near(t, "the cleared cost", o.Trace[0].Log["cleared cost"], optimum, tolerance*optimum)
			}
		}
	}
	bench := func(t *testing.T, set fixture.Settings) *harness.Bench {
		return harness.New(fixture.Case(t, "ieee118-34", set), fixture.Engine(t, engine.HiGHS))
	}
	for _, ref := range congested {
		t.Run(fmt.Sprint(ref.dsos), func(t *testing.T) { check(t, bench(t, fixture.Congested(ref.dsos)), ref.cost) })
	}
	for name, set := range map[string]fixture.Settings{
		"large DG":  with(fixture.Congested(24), fixture.Settings{"line_limit_scale": 0.35, "dg_capacity_scale": 4}),
		"varied":    with(fixture.Congested(8), fixture.Settings{"dg_capacity_scale": 10, "dg_price_scale": 1.2, "variety": 0.5, "placement": "random"}),
		"committed": with(fixture.Congested(8), fixture.Settings{"dg_capacity_scale": 3, "dg_commitment": fields{"min_output": 0.5, "no_load_cost": 2}}),
	} {
		t.Run(name, func(t *testing.T) {
			b := bench(t, set)
			check(t, b, *converge(t, b, "central", 1e-6, 20).SystemCost)
		})
	}
}

func TestHGDSaysWhenItCycles(t *testing.T) {
	t.Parallel()
	set := with(fixture.Congested(24), fixture.Settings{"line_limit_scale": 0.35, "dg_capacity_scale": 4})
	b := harness.New(fixture.Case(t, "ieee118-34", set), fixture.Engine(t, engine.HiGHS))
	o := run(t, b, method(t, "hgd"), harness.Limits{Gap: 1e-6, Iterations: 100})
	if o.Status != result.Stalled || !strings.Contains(o.Message, "cycles") {
		t.Fatalf("%s: %s", o.Status, o.Message)
	}
	// The harness's own record of the prices shows the same cycle.
	n := len(o.Trace) - 1
	period := int(o.Trace[n].Log["cycle length"])
	near(t, "the price error a cycle ago", *o.Trace[n-period].PriceError, *o.Trace[n].PriceError, 1e-5)
	if diff := *o.Trace[n-1].PriceError - *o.Trace[n].PriceError; period < 2 || diff*diff < 1e-6 {
		t.Errorf("the cycle has length %d, and the price error moves by %g", period, diff)
	}
}

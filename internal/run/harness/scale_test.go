package harness_test

import (
	"testing"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/fixture"
	"github.com/tdbench/tdbench/internal/run/harness"
	"github.com/tdbench/tdbench/internal/solve/engine"
)

// With every cost 16 times as high, a method's prices must be too.
func TestDefaultsFollowThePriceScale(t *testing.T) {
	e := fixture.Engine(t, engine.Embedded)
	prices := func(name string, params map[string]any, factor float64) []result.Step {
		c := fixture.Case(t, "illustrative", fixture.Settings{"dg_price_scale": factor})
		for _, curve := range c.Curves {
			for i := range curve {
				curve[i].Cost *= factor
			}
		}
		return run(t, harness.New(c, e), fixture.Method(t, name, params), harness.Limits{Iterations: 2}).Trace
	}
	for _, name := range []string{"slr", "slr-level", "subgradient", "admm", "atc", "bundle", "dantzig-wolfe"} {
		cheap, dear := prices(name, nil, 1)[1].Prices[0], prices(name, nil, 16)[1].Prices[0]
		near(t, name+"'s second price", dear, 16*cheap, 1e-3)
		if cheap == 0 {
			t.Errorf("%s has not moved its price", name)
		}
	}
	given := map[string]any{"step": 3}
	near(t, "the price after a given step", prices("subgradient", given, 16)[1].Prices[0], prices("subgradient", given, 1)[1].Prices[0], 1e-3)
}

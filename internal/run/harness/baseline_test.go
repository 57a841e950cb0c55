package harness_test

import (
	"testing"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/fixture"
	"github.com/tdbench/tdbench/internal/run/harness"
	"github.com/tdbench/tdbench/internal/solve/engine"
)

// A market that knows no losses leaves DG at $30.50 idle, since the TSO's units cost $30. With the
// losses that it saves the DG is worth running, but mending the market's plan must not start it.
func TestASchemeAsTheBaselineKeepsItsSetPoints(t *testing.T) {
	c := lineCase([3]float64{0, 200, 30})
	f := c.DSOs[0].Feeder
	c.Baseline, f.Linear, f.DG = "market", true, []grid.DG{{Bus: 1, PMaxMW: 0.2, Price: 30.5}}
	o := converge(t, harness.New(c, fixture.Engine(t, engine.Auto)), "central", 1e-7, 10)
	idle, _ := lineFlow(1)
	running, _ := lineFlow(0.8)
	near(t, "the plan", *o.ACFeasibleCost, 30*(100+running)+0.2*30.5, 1e-3)
	near(t, "the baseline", *o.UncoordinatedCost, 30*(100+idle), 1e-3)
	near(t, "the model's error", *o.ModelError.Cost, *o.ACFeasibleCost-30*101, 1e-3)
}

// On the scenario that both plans
// were made for, the test must repeat it.
func TestSavingsAgainstAScheme(t *testing.T) {
	same := table(t, "scenario,hour,load\nsame,1,1\n")
	c := fixture.Case(t, "illustrative", fixture.Settings{"baseline": "market", "scenarios": same, "test_scenarios": same})
	b := harness.New(c, fixture.Engine(t, engine.Auto))
	o := converge(t, b, "central", 1e-6, 10)
	scheme, err := b.Run(t.Context(), method(t, "market"), harness.Limits{Gap: 1e-6, Iterations: 1}, nil)
	if err != nil || o.SystemSavingsPct == nil || o.Baseline != "market" {
		t.Fatalf("got %v and %q", err, o.Warnings)
	}
	near(t, "the baseline", *o.UncoordinatedCost, *scheme.SystemCost, 1e-2)
	near(t, "the scheme's own saving", *scheme.SystemSavingsPct, 0, 1e-4)
	near(t, "the saving out of sample", o.OutOfSample.SavingsPct.Mean, *o.SystemSavingsPct, 1e-3)
}

package harness_test

import (
	"math"
	"strings"
	"testing"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/fixture"
	"github.com/tdbench/tdbench/internal/run/harness"
	"github.com/tdbench/tdbench/internal/solve/engine"
)

// The expected figure is that of the case's plan as verify --exact passes it.
func TestSavingsHaveNoInventedLosses(t *testing.T) {
	c := fixture.Case(t, "ieee118-34", fixture.Settings{
		"transmission": "synthetic-6", "dsos": 4, "commitment": "on", "load_scale": 0.42,
		"dg": map[string]any{"share": 0.5, "prices": []any{-5, 14}},
	})
	o := converge(t, harness.New(c, fixture.Engine(t, engine.Auto)), "central", 1e-6, 10)
	near(t, "the system cost", *o.SystemCost, 1501.14, 0.01)
	near(t, "the saving", *o.SystemSavingsPct, 10.47, 0.005)
}

// At a price below zero the true price is still the marginal unit's, and a battery gains only by
// moving energy: it takes 1 MWh in one hour, and gives 0.64 back in the other.
func TestABatteryBurnsNoPower(t *testing.T) {
	c := lineCase([3]float64{0, 200, -10})
	c.Load = []float64{1, 1}
	f := c.DSOs[0].Feeder
	f.Batteries = []grid.Battery{{ChargeMW: 1, DischargeMW: 1, EnergyMWh: 5, Efficiency: 0.8}}
	o := converge(t, harness.New(c, fixture.Engine(t, engine.Auto)), "central", 1e-6, 10)
	imported, _ := lineFlow(1)
	idle := -10 * 2 * (100 + imported)
	if cost := *o.ACFeasibleCost; cost > idle+1e-3 || cost < idle-10*(1-0.64)-1e-3 {
		t.Errorf("the plan costs $%v, and $%v with an idle battery", cost, idle)
	}
	for hour, s := range o.State.Feeders[0] {
		if both := min(s.ChargeMW[0], s.DischargeMW[0]); both > 1e-6 {
			t.Errorf("hour %d: the battery cycles %v MW", hour+1, both)
		}
		near(t, "the LMP", o.LMPs[0].Price[hour], -10, 1e-4)
	}
}

// On the scenario that a plan was made for, the test must give the plan's own figures.
func TestCostsOutOfSampleAreExact(t *testing.T) {
	same := table(t, "scenario,hour,load\nsame,1,1\n")
	for network, set := range map[string]fixture.Settings{
		"dc": {"dsos": 4, "commitment": "on", "load_scale": 0.42, "dg": map[string]any{"share": 0.5, "prices": []any{-5, 14}}},
		"ac": {"feeder": "radial-4", "line_limit_scale": 0.5},
	} {
		t.Run(network, func(t *testing.T) {
			if network == "ac" {
				fixture.NeedIpopt(t)
			}
			set["transmission"], set["network"], set["scenarios"], set["test_scenarios"] = "synthetic-6", network, same, same
			o := converge(t, harness.New(fixture.Case(t, "ieee118-34", set), fixture.Engine(t, engine.Auto)), "central", 1e-6, 10)
			if *o.ACFeasibleCost < *o.SystemCost+10 {
				t.Fatalf("the relaxation is all but exact, at $%v", *o.SystemCost)
			}
			near(t, "the cost", o.OutOfSample.Cost.Mean, *o.ACFeasibleCost, 0.01)
			near(t, "the saving", o.OutOfSample.SavingsPct.Mean, *o.SystemSavingsPct, 1e-3)
		})
	}
}

// One commitment is best in all three scenarios, so both values are zero, however poor the method.
func TestStochasticValuesAreTheCases(t *testing.T) {
	c := fixture.Case(t, "ieee118-34", fixture.Settings{
		"transmission": "synthetic-8", "feeder": "radial-4", "dsos": 3, "dg": map[string]any{"share": 0.6},
		"scenarios": map[string]any{"count": 3}, "stochastic_values": true,
	})
	o, err := harness.New(c, fixture.Engine(t, engine.Auto)).Run(t.Context(), method(t, "hgd"), harness.Limits{Gap: 1e-6, Iterations: 3}, nil)
	if err != nil || o.StochasticValues == nil || *o.Gap < 1e-3 {
		t.Fatalf("got %v and %q, at a gap of %v", err, o.Warnings, *o.Gap)
	}
	if v := o.StochasticValues; math.Signbit(*v.VSS) || math.Signbit(v.EVPI) || *v.VSS+v.EVPI > 0.01 {
		t.Errorf("the VSS is %v and the EVPI %v", *v.VSS, v.EVPI)
	}
}

// Without coordination the TSO is 1 MW and the losses short, at $1,000/MWh. The DG gives that for $40/MWh.
func TestAPenaltyIsShownApartFromTheSaving(t *testing.T) {
	c := lineCase([3]float64{0, 100, 30})
	c.Scenarios = []grid.Scenario{{Name: "only", Probability: 1}}
	c.ImbalancePrice, c.DSOs[0].Feeder.DG = 1000, []grid.DG{{Bus: 1, PMaxMW: 2, Price: 40}}
	o := converge(t, harness.New(c, fixture.Engine(t, engine.Auto)), "central", 1e-6, 10)
	short, _ := lineFlow(1)
	before := 3000 + 1000*short
	near(t, "the penalty", *o.ImbalanceCost, 0, 1e-2)
	near(t, "the penalty without coordination", *o.UncoordinatedImbalanceCost, 1000*short, 1e-2)
	near(t, "its points", *o.ImbalanceSavingsPct, 100*1000*short/before, 1e-3)
	near(t, "the rest", *o.SystemSavingsPct-*o.ImbalanceSavingsPct, -100*40/before, 1e-3)
}

func TestTheIntervalOfASavingHoldsTheTrueOne(t *testing.T) {
	c := fixture.Case(t, "ieee118-34", fixture.Settings{"transmission": "synthetic-12", "feeder": "radial-4", "dsos": 2, "costs": "full", "periods": 12, "dg": map[string]any{"share": 0.5, "prices": 3}})
	b := harness.New(c, fixture.Engine(t, engine.Auto))
	rough, fine := converge(t, b, "central", 5e-2, 50), converge(t, b, "central", 1e-6, 50)
	low, high := *rough.SystemSavingsLowPct, *rough.SystemSavingsHighPct
	if saving := *fine.SystemSavingsPct; saving < low || saving > high || high-low < 0.01 {
		t.Errorf("the saving is %v%%, and the rough run has it between %v%% and %v%%", saving, low, high)
	}
	near(t, "the fine run's interval", *fine.SystemSavingsHighPct, *fine.SystemSavingsLowPct, 2e-3)
}

// Two lines of unlike impedance in parallel equal the one of lineCase, whose power flow is known.
// The models only approximate how they share the flow.
func TestThePlanOfAMeshedFeederHoldsInTheTrueEquations(t *testing.T) {
	first := complex(0.09, 0.05)
	second := 1 / (1/complex(0.02, 0.04) - 1/first)
	imported, _ := lineFlow(1)
	for _, linear := range []bool{false, true} {
		c := lineCase([3]float64{0, 200, 30})
		f := c.DSOs[0].Feeder
		f.Linear, f.Branches = linear, append(f.Branches, f.Branches[0])
		f.Branches[0].R, f.Branches[0].X, f.Branches[1].R, f.Branches[1].X = real(first), imag(first), real(second), imag(second)
		f.DG = []grid.DG{{Bus: 1, PMaxMW: 1, Price: 100}}
		o := converge(t, harness.New(c, fixture.Engine(t, engine.Auto)), "central", 1e-8, 10)
		near(t, "the plan", *o.ACFeasibleCost, 30*(100+imported), 1e-3)
		near(t, "the baseline", *o.UncoordinatedCost, 30*(100+imported), 1e-3)
		if !linear {
			continue
		}
		// This limit lets the lossless flow pass, but not its losses too.
		f.Branches, f.InterfaceMW = lineCase().DSOs[0].Feeder.Branches, 1.01
		o = converge(t, harness.New(c, fixture.Engine(t, engine.Auto)), "central", 1e-8, 10)
		if e := o.ModelError; e.LimitsBroken != 1 || !strings.Contains(e.Limits[0], "the import") {
			t.Errorf("the model's plan breaks %q", e.Limits)
		}
		near(t, "the mended import", o.Exchanges[0].ImportMW[0], 1.01, 1e-5)
	}
}

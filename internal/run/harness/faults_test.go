package harness_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/fixture"
	"github.com/tdbench/tdbench/internal/run/harness"
	"github.com/tdbench/tdbench/internal/solve/engine"
)

func solvedCentrally(t *testing.T, set fixture.Settings) result.Outcome {
	t.Helper()
	return converge(t, harness.New(fixture.Case(t, "ieee118-34", set), fixture.Engine(t, engine.Auto)), "central", 1e-6, 50)
}

func warns(o result.Outcome, text string) bool {
	return slices.ContainsFunc(o.Warnings, func(w string) bool { return strings.Contains(w, text) })
}

// The feeder has no unit, but its regulator can lower a constant-impedance load by 1 MW. A
// separate power flow gave such a plan for $600.99. Without it G2 must run, for $1,590.60.
func TestARegulatorHoldsReserve(t *testing.T) {
	o := solvedCentrally(t, fixture.Settings{
		"transmission": "testdata/cap-reserve/t", "feeder": "testdata/cap-reserve/f", "attachment": "add", "reserve": 0.08, "dso_reserve": true,
	})
	const loadsAlone = 10 * (50 + 5 + 5*0.9*0.9)
	if *o.LowerBound < loadsAlone || *o.ACFeasibleCost > 600.99 {
		t.Errorf("the cost is from %g to %g", *o.LowerBound, *o.ACFeasibleCost)
	}
}

// A power flow of ieee34 draws 2.02 to 2.04 MW, by its ratios. With invented losses it was 2.19.
func TestNoWorseSizesOnAPowerFlow(t *testing.T) {
	o := solvedCentrally(t, fixture.Settings{"dsos": 4, "v_max": 1.03, "voltage_limits": "no-worse"})
	near(t, "the passive import", o.Exchanges[0].UncoordinatedMW[0]/o.Exchanges[0].Copies, 2.03, 0.03)
	if o.ACFeasibleCost == nil || *o.ACFeasibleCost >= *o.UncoordinatedCost {
		t.Errorf("no plan that holds saves anything: %q", o.Warnings)
	}
}

// The nominal 10 MW would overload the line, and the hours have 2 and 3 MW. A load P behind
// 0.001 + 0.001j pu loses 0.001·P²/v, with v = 1 − 0.002·P nearly.
func TestLimitsDoNotBindInSizing(t *testing.T) {
	o := solvedCentrally(t, fixture.Settings{"feeder": "testdata/quiet", "periods": 2, "commitment": "on"})
	imports := func(mw float64) float64 { return mw + 0.001*mw*mw/(1-0.002*mw) }
	near(t, "copies", o.Exchanges[0].Copies, 277/imports(10), 1e-3)
	near(t, "the import in hour 2", o.Exchanges[0].ImportMW[1], 277/imports(10)*imports(3), 1e-2)
}

func TestTooMuchGenerationIsNoShortfall(t *testing.T) {
	o := solvedCentrally(t, fixture.Settings{"transmission": "synthetic-6", "feeder": "radial-4", "dsos": 4, "commitment": "on", "load_scale": 0.3})
	if !warns(o, "72.3 MW is below the 92.0 MW that must be generated") || warns(o, "not enough") {
		t.Errorf("the warnings are %q", o.Warnings)
	}
}

func TestHeadroomOfAPlanThatHolds(t *testing.T) {
	fixture.NeedIpopt(t)
	o := solvedCentrally(t, fixture.Settings{
		"transmission": "testdata/message-headroom-infeasible/t", "feeder": "radial-6-3", "network": "ac", "substation_tap": 0,
		"reserve": 0.4, "dso_reserve": true, "dg": fields{"share": 1.2, "prices": []any{14, 8}}, "variety": 0.5, "seed": 325, "cost_segments": 2,
		"dg_commitment": fields{"min_output": 0.3, "startup_cost": 5, "min_up_h": 2},
	})
	if e := o.Exchanges[0]; e.HeadroomMW == nil || e.DeliverableMW == nil || warns(o, "headroom") {
		t.Errorf("the headroom is %v, of which %v can be delivered; %q", e.HeadroomMW, e.DeliverableMW, o.Warnings)
	}
}

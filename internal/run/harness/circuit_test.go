package harness_test

import (
	"math"
	"testing"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/fixture"
	"github.com/tdbench/tdbench/internal/run/harness"
	"github.com/tdbench/tdbench/internal/solve/engine"
)

func TestCircuits(t *testing.T) {
	fixture.NeedOpenDSS(t)
	share := func(s float64) map[string]any { return map[string]any{"share": s} }
	for name, test := range map[string]struct {
		set     fixture.Settings
		methods []string
		gap     float64
	}{
		"one period": {fixture.Settings{"dg": share(0.6), "dg_price_scale": 0.75}, []string{"slr", "benders", "admm", "bundle", "slr-level"}, 1e-6},
		"no units":   {fixture.Settings{"dg": "none"}, []string{"benders"}, 1e-6},
		"a mixed day": {fixture.Settings{
			"feeder": []any{"ieee34-unbalanced", "ieee34"}, "periods": 3, "profile": []any{0.5, 1, 0.7}, "dg": share(0.3), "dg_price_scale": 0.7,
			"dg_commitment": map[string]any{"min_output": 0.5}, "batteries": share(0.2), "pv": map[string]any{"share": 0.2, "availability": 0.8},
			"root_reactive": "free", "variety": 0.5,
		}, []string{"benders"}, 1e-4},
	} {
		t.Run(name, func(t *testing.T) {
			test.set["dsos"] = 2
			if test.set["feeder"] == nil {
				test.set["feeder"] = "ieee34-unbalanced"
			}
			bench := harness.New(fixture.Case(t, "ieee118-34", test.set), fixture.Engine(t, engine.Auto))
			want := convergeWith(t, bench, "central", nil, test.gap, 400)
			for _, method := range test.methods {
				o := convergeWith(t, bench, method, nil, test.gap, 400)
				if math.Abs(*o.SystemCost-*want.SystemCost) > test.gap**want.SystemCost || !o.OpenDSS.WithinTolerance || !*o.RelaxationExact {
					t.Errorf("%s: got $%v and %+v, want $%v; %v", method, *o.SystemCost, o.OpenDSS, *want.SystemCost, o.Warnings)
				}
			}
		})
	}
}

// Copies of a circuit stand in for a load as copies of any feeder do.
func TestACircuitLeavesTheUncoordinatedCost(t *testing.T) {
	fixture.NeedOpenDSS(t)
	cost := func(feeder string) float64 {
		c := fixture.Case(t, "ieee118-34", fixture.Settings{"dsos": 8, "feeder": feeder})
		return *convergeWith(t, harness.New(c, fixture.Engine(t, engine.Auto)), "central", nil, 1e-6, 10).UncoordinatedCost
	}
	if got, want := cost("ieee34-unbalanced"), cost("ieee34"); math.Abs(got-want) > 1e-3 {
		t.Errorf("got $%v, want $%v", got, want)
	}
}

// The model's own plan is flagged, and the one that is shown costs what that of the right model does.
func TestAWrongModelOfACircuitIsCorrected(t *testing.T) {
	fixture.NeedOpenDSS(t)
	c := fixture.Case(t, "ieee118-34", fixture.Settings{
		"feeder": "ieee34-unbalanced", "v_max": 1.06, "dg": []any{map[string]any{"bus": 848, "p_max_mw": 0.3, "price": 1}},
	})
	run := func() result.Outcome {
		return convergeWith(t, harness.New(c, fixture.Engine(t, engine.Auto)), "central", nil, 1e-6, 10)
	}
	hour := &c.DSOs[0].Feeder.Circuit.Hours[0]
	right, want := *hour, run()
	for name, spoil := range map[string]func(){
		"the import": func() { hour.ImportMW += 0.01 },
		"the limits": func() { hour.Limits = nil },
	} {
		*hour = right
		spoil()
		o := run()
		if *o.RelaxationExact || o.ACFeasibleCost == nil || !o.OpenDSS.WithinTolerance {
			t.Fatalf("%s: got %+v and %q", name, o.OpenDSS, o.Warnings)
		}
		near(t, name, *o.ACFeasibleCost, *want.SystemCost, math.Abs(*o.SystemCost-*want.SystemCost)/2)
	}
}

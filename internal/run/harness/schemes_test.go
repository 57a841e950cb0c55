package harness_test

import (
	"strings"
	"testing"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/fixture"
	"github.com/tdbench/tdbench/internal/run/harness"
	"github.com/tdbench/tdbench/methods"
)

func settle(t *testing.T, b *harness.Bench, name string, params map[string]any) result.Outcome {
	t.Helper()
	o := run(t, b, fixture.Method(t, name, params), harness.Limits{Gap: 1e-6, Iterations: 10})
	if o.Status != result.Settled || o.Scheme.Served != (o.SystemCost != nil) {
		t.Fatalf("%s: %s: %s", name, o.Status, o.Message)
	}
	return o
}

func TestSchemesMeetTheGridReferences(t *testing.T) {
	for _, row := range gridReferences(t) {
		for name, want := range row.Schemes {
			var params map[string]any
			if name == "tariff" {
				params = fields{"price": row.Price}
			}
			near(t, row.About+": "+name, *settle(t, unsettled(t, row.Set), name, params).SystemCost, want, gridTolerance*want)
		}
	}
}

// The TSO has a unit at $30 at bus 1, and a line of 12 MW to the DSO's bus 2. There 10 MW of
// load sit beside the feeder, whose DG of 8 MW at $20 is behind a branch of 2 MVA with 3 MW of load.
func TestFindingsByHand(t *testing.T) {
	set := func(loadScale float64) fixture.Settings {
		return fixture.Settings{
			"transmission": "testdata/schemes/t", "feeder": "testdata/schemes/f", "attachment": "add", "placement": 2, "feeder_model": "linear", "load_scale": loadScale,
		}
	}
	// The market clears an export of 5 MW, and 2 get through.
	o := settle(t, unsettled(t, set(1)), "market", nil)
	near(t, "the cost", *o.SystemCost, 5*20+8*30, 1e-4)
	near(t, "the undelivered MWh", o.Scheme.UndeliveredMWh, 3, 1e-5)
	if limit := o.Scheme.Undelivered[0].Limit; !strings.Contains(limit, "branch 1-2") {
		t.Errorf("the limit is %q", limit)
	}
	near(t, "undelivered after prequalification", settle(t, unsettled(t, set(1)), "prequalified", nil).Scheme.UndeliveredMWh, 0, 0)

	// At $15 the DG makes only the 1 MW that it must, so bus 2 needs 13 + 2 MW.
	o = settle(t, unsettled(t, set(1.3)), "tariff", fields{"price": 15})
	if o.Scheme.Served || o.Scheme.Imbalances[0].Bus != 2 {
		t.Errorf("the findings are %+v", o.Scheme)
	}
	near(t, "the shortage", o.Scheme.ShortMWh, 3, 1e-4)
	o = settle(t, unsettled(t, with(set(1.3), fixture.Settings{"imbalance_price": 100})), "tariff", fields{"price": 15})
	near(t, "the cost with the shortage", *o.SystemCost, 1*20+12*30+3*100, 1e-3)
	near(t, "the shortage that is paid for", o.Scheme.ShortMWh, 3, 1e-4)
}

func TestNoSchemeBeatsTheOptimum(t *testing.T) {
	rows := gridReferences(t)
	small := fixture.Settings{"transmission": "synthetic-6", "feeder": "radial-5", "dsos": 2, "dg": fields{"share": 0.8}}
	for name, set := range map[string]fixture.Settings{
		"flexible loads and storage": rows[2].Set,
		"two trees":                  rows[7].Set,
		"joined roots":               rows[8].Set,
		"committed DG":               with(small, fixture.Settings{"dg_commitment": fields{"min_output": 0.5, "no_load_cost": 1}}),
		"reserve":                    with(small, fixture.Settings{"reserve": 0.3, "dso_reserve": true}),
		"scenarios":                  with(small, fixture.Settings{"scenarios": fields{"count": 2}, "pv": fields{"share": 0.3, "availability": 0.5}}),
		"AC":                         with(small, fixture.Settings{"network": "ac"}),
	} {
		t.Run(name, func(t *testing.T) {
			b := unsettled(t, with(set, fixture.Settings{"imbalance_price": 300}))
			optimum := *converge(t, b, "central", 1e-5, 50).LowerBound
			for _, def := range methods.Schemes() {
				if cost := *settle(t, b, def.Name, nil).SystemCost; cost < optimum*(1-1e-6) {
					t.Errorf("%s costs %g, and the optimum %g", def.Name, cost, optimum)
				}
			}
		})
	}
}

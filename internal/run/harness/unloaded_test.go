package harness_test

import (
	"math"
	"testing"

	"github.com/tdbench/tdbench/internal/fixture"
	"github.com/tdbench/tdbench/internal/run/harness"
	"github.com/tdbench/tdbench/internal/solve/engine"
)

// A root without load leaves the tangents of a committed DSO no interior, and the simplex method
// may call their MILP infeasible.
func TestARootWithoutLoadIsFeasible(t *testing.T) {
	type fields = map[string]any
	c := fixture.Case(t, "ieee118-34", fixture.Settings{
		"transmission": "synthetic-12-96", "network": "ac", "commitment": "on", "cost_segments": 3, "cost_variety": 0.5,
		"feeder": []any{"testdata/unloaded-root/a", "testdata/unloaded-root/b"}, "dsos": 2, "placement": []any{[]any{1, 2}, []any{3, 1}},
		"dg_commitment": fields{"min_down_h": 3, "min_output": 0.4, "min_up_h": 3}, "dg_price_scale": 0.5, "v_min": 0.97, "variety": 0.5,
		"reserve": 0.15, "dso_reserve": true, "flexible": fields{"count": 2, "hours": 3, "share": 0.5},
		"periods": 3, "first_hour": 2, "profile": []any{1, 0.66, 0.54, 0.9}, "load_scale": 1.1, "seed": 53,
		"scenarios": fields{"count": 2, "local": 0}, "wind": fields{"availability": []any{0.17, 0.26, 0.37, 0.62}, "count": 2, "share": 1},
	})
	b := harness.New(c, fixture.Engine(t, engine.HiGHS))
	b.NoSettlement = true
	out := run(t, b, fixture.Method(t, "hgd", fields{"start": "zero"}), harness.Limits{Gap: 1e-6, Iterations: 30})
	want := *run(t, b, fixture.Method(t, "central", nil), harness.Limits{Gap: 1e-6, Iterations: 30}).SystemCost
	if out.SystemCost == nil || math.Abs(*out.SystemCost-want) > 0.02 {
		t.Errorf("%s: %s; want the cost of central, $%.2f", out.Status, out.Message, want)
	}
}

package harness_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"testing"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/fixture"
	"github.com/tdbench/tdbench/internal/library"
	"github.com/tdbench/tdbench/internal/run/harness"
	"github.com/tdbench/tdbench/internal/solve/engine"
	"github.com/tdbench/tdbench/methods"
)

// committedReferences were solved by a separate program, with ECOS and HiGHS.
var committedReferences = []struct {
	set                 fixture.Settings
	uncoordinated, cost float64
}{
	{fixture.Settings{"dsos": 1, "load_scale": 1.3, "dg_capacity_scale": 8, "dg_commitment": fields{"min_output": 1, "no_load_cost": 0.5}}, 70043.217, 69017.907},
	{fixture.Settings{"dsos": 4, "line_limit_scale": 0.4, "dg_capacity_scale": 3, "dg_commitment": fields{"min_output": 0.8, "no_load_cost": 1}}, 51721.594, 51311.546},
	{fixture.Settings{"dsos": 16, "line_limit_scale": 0.4, "dg_capacity_scale": 3, "dg_commitment": fields{"min_output": 0.8, "no_load_cost": 1}}, 51721.594, 50788.682},
	{fixture.Settings{
		"dsos": 2, "periods": 8, "load_scale": 1.6, "dg_capacity_scale": 4, "dg_price_scale": 0.8,
		"dg_commitment": fields{"min_output": 0.6, "no_load_cost": 1, "startup_cost": 3, "min_up_h": 3, "min_down_h": 2},
	}, 397191.288, 392240.896},
}

func TestCommittedReferences(t *testing.T) {
	t.Parallel()
	for i, ref := range committedReferences {
		t.Run(fmt.Sprint(i+1), func(t *testing.T) {
			ref.set["costs"], ref.set["cost_segments"] = "full", 3
			b := harness.New(fixture.Case(t, "ieee118-34", ref.set), fixture.Engine(t, engine.HiGHS))
			o := converge(t, b, "central", 1e-6, 20)
			near(t, "cost", *o.SystemCost, ref.cost, 2e-6*ref.cost)
			near(t, "uncoordinated cost", *o.UncoordinatedCost, ref.uncoordinated, 1e-5*ref.cost)
			b.NoSettlement = true
			brackets(t, converge(t, b, "benders", 5e-4, 50), ref.cost, 2e-6)
			brackets(t, converge(t, b, "dantzig-wolfe", 3e-3, 50), ref.cost, 2e-6)
			brackets(t, converge(t, b, "slr-level", 1e-2, 100), ref.cost, 2e-6)
		})
	}
}

// stepped has one lossless DSO with 10 MW of load and the given DG. The TSO has 60 MW
// of load, 15 MW at $6 and 75 MW at $16.
func stepped(t *testing.T, dg ...any) *harness.Bench {
	t.Helper()
	return harness.New(fixture.Case(t, "illustrative", fixture.Settings{
		"dsos": 1, "feeder": "illustrative-1", "load_scale": 0.2, "coupling": "net", "dg": dg,
	}), fixture.Engine(t, engine.Auto))
}

// proposing reports one exchange.
type proposing float64

func (mw proposing) Solve(ctx context.Context, p methods.Problem) error {
	if methods.ConvexDSOs(p) {
		return errors.New("the DSOs are said to be convex")
	}
	return p.Report(ctx, nil, []float64{float64(mw)})
}

func TestRecoveryFromAHole(t *testing.T) {
	// The DSO imports 10 MW or exports 5 to 10 MW, and there is 70 MW to serve.
	b := stepped(t, fields{"bus": 3, "p_max_mw": 20, "price": 8, "min_output": 0.75, "no_load_cost": 1})
	for proposal, dg := range map[proposing]float64{8: 0, -2: 15} {
		o := run(t, b, proposal, harness.Limits{Iterations: 1})
		if o.SystemCost == nil {
			t.Fatalf("%v MW: %s: %s", proposal, o.Status, o.Message)
		}
		near(t, "cost", *o.SystemCost, 15*6+(55-dg)*16+8*dg+min(dg, 1)*20, 1e-3)
		unit := o.Dispatch[slices.IndexFunc(o.Dispatch, func(d result.Dispatch) bool { return d.Kind == "dg" })]
		if !slices.Equal(unit.On, []bool{dg > 0}) {
			t.Errorf("%v MW: the unit is %+v", proposal, unit)
		}
		near(t, "LMP", o.LMPs[0].Price[0], 16, 1e-5)
	}
}

func TestQuadraticDG(t *testing.T) {
	// At the price of $16 each unit makes (16 − 8)/(2·0.2) = 20 MW, for $240. That
	// earns $80, which does not cover the second one's no-load cost.
	plain := fields{"bus": 3, "p_max_mw": 30, "price": 8, "quadratic_cost": 0.2}
	for _, dg := range [][]any{{plain}, {plain, fields{"bus": 3, "p_max_mw": 30, "price": 8, "quadratic_cost": 0.2, "no_load_cost": 3}}} {
		b := stepped(t, dg...)
		for _, name := range []string{"central", "benders", "bundle"} {
			near(t, name, *converge(t, b, name, 1e-6, 200).SystemCost, 15*6+35*16+240, 2e-3)
		}
	}
}

// On so small a system, a step of DG too few starts a unit that costs over 1% more.
func TestPlansWhereTheTSOHasNoRoomToSpare(t *testing.T) {
	t.Parallel()
	in := fixture.Must(library.Lookup("island-5"))
	b := harness.New(fixture.Must(in.Build(0)), fixture.Engine(t, engine.HiGHS))
	b.NoSettlement = true
	optimum := *converge(t, b, "central", 1e-6, 20).SystemCost
	for _, name := range []string{"benders", "dantzig-wolfe"} {
		brackets(t, converge(t, b, name, 3e-3, 50), optimum, 2e-6)
	}
}

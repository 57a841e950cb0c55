package dual_test

import (
	"math"
	"testing"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/fixture"
	"github.com/tdbench/tdbench/internal/library"
	"github.com/tdbench/tdbench/internal/library/dual"
	"github.com/tdbench/tdbench/internal/run/harness"
	"github.com/tdbench/tdbench/internal/solve/dso"
	"github.com/tdbench/tdbench/internal/solve/engine"
)

// The method bundle climbs the same function by another way, with planes for the TSO too.
func TestAgreesWithBundle(t *testing.T) {
	e := fixture.Engine(t, engine.Auto)
	for name, c := range map[string]*grid.Case{
		"the TSO's units": fixture.Must(fixture.Must(library.Lookup("congested-8")).Build(0)),
		"committed DG":    fixture.Must(fixture.Must(library.Lookup("committed-4")).Build(0)),
		"joined roots": fixture.Case(t, "ieee118-34", fixture.Settings{
			"transmission": "synthetic-4", "feeder": "joined-4", "dsos": 2, "placement": []any{[]any{1, 4}, []any{2, 3}},
			"load_scale": 3, "line_limit_scale": 0.35, "commitment": "on", "coupling": "net", "variety": 1,
			"dg": map[string]any{"share": 2, "prices": []any{14, 22}}, "dg_commitment": map[string]any{"min_output": 0.5, "no_load_cost": 1},
		}),
	} {
		t.Run(name, func(t *testing.T) {
			bench := harness.New(c, e)
			bench.NoSettlement = true
			limits := harness.Limits{Gap: 1e-7, Iterations: 60}
			cost := *fixture.Must(bench.Run(t.Context(), fixture.Method(t, "central", nil), limits, nil)).SystemCost
			want := *fixture.Must(bench.Run(t.Context(), fixture.Method(t, "bundle", nil), limits, nil)).LowerBound
			if want > cost*(1-3e-5) {
				t.Fatalf("the case needs a duality gap, but has the cost %v and the bound %v", cost, want)
			}

			sys := fixture.Must(dso.NewSystem(t.Context(), c))
			for _, steps := range []int{1, 2, 4, 100} {
				r, err := dual.Maximise(t.Context(), sys, e, dual.Options{Cost: cost, Gap: 1e-6, Steps: steps, Commitments: 20})
				if err != nil || r.Ceiling < want*(1-1e-7) || r.Ceiling > cost {
					t.Fatalf("after %d steps the ceiling is %v, but bundle proves %v: %v", steps, r.Ceiling, want, err)
				}
				if proven := fixture.Must(bench.Bound(t.Context(), r.Prices, 1e-8)); proven < r.Bound*(1-1e-7) {
					t.Errorf("after %d steps the prices prove %v, not %v", steps, proven, r.Bound)
				}
				if steps == 100 && (r.Ceiling-r.Bound > 1e-6*cost || math.Abs(r.Bound-want) > 3e-6*cost) {
					t.Errorf("the peak lies from %v to %v, but bundle finds %v", r.Bound, r.Ceiling, want)
				}
			}
		})
	}
}

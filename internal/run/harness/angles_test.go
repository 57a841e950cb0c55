package harness_test

import (
	"context"
	"slices"
	"testing"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/fixture"
	"github.com/tdbench/tdbench/methods"
)

// With four angles and all imports fixed, the TSO's three units cannot follow a change of one
// angle. If it took one that is off by the physical check's tolerance, the run would fail.
func TestTheTSOMeetsAFixedAngleClosely(t *testing.T) {
	joined := fixture.Settings{
		"transmission": "synthetic-8-6", "feeder": "joined-4", "dsos": 4, "commitment": "on",
		"placement": []any{[]any{1, 4}, []any{3, 6}, []any{5, 8}, []any{7, 2}},
	}
	out := query(t, joined, func(ctx context.Context, p methods.Problem) error {
		target := fixture.Must(p.(methods.Joint).SolveJoint(ctx)).Values
		angle := slices.IndexFunc(p.Links(), func(l methods.Link) bool { return l.Kind == methods.Angle })
		for _, miss := range []float64{0, 2e-6} {
			target[angle] += miss
			if a := fixture.Must(p.SolveTSO(ctx, methods.Query{Target: target, Fixed: true})); a.Infeasible != (miss > 0) {
				t.Errorf("with an angle off by %g rad, infeasible is %v", miss, a.Infeasible)
			}
		}
		return nil
	})
	if out.Status == result.Failed {
		t.Error(out.Message)
	}
}

package highs_test

import (
	"math"
	"testing"

	"github.com/tdbench/tdbench/internal/fixture"
	"github.com/tdbench/tdbench/internal/solve/engine"
	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/internal/solver/highs"
	"github.com/tdbench/tdbench/internal/solver/solvertest"
)

func TestCutoff(t *testing.T) {
	fixture.Engine(t, engine.HiGHS)
	p := solvertest.Commitment(3, 40, 12, 0)
	m := highs.New(p)
	defer m.Close()
	root := fixture.Must(m.Solve(t.Context(), solver.Options{Relax: true}))
	from := root.Basis()
	p.Offset = -5000
	for j, is := range p.Integer {
		if is && root.X[j] < 0.5 {
			p.Lower[j] = 0.05
		}
	}
	solve := func(cutoff *float64) solver.Solution {
		return fixture.Must(m.Solve(t.Context(), solver.Options{Relax: true, From: from, Cutoff: cutoff}))
	}
	want := solve(nil)
	if want.Status != solver.Optimal {
		t.Fatal(want.Status)
	}
	if got := solve(new((root.Objective + p.Offset + want.Objective) / 2)); got.Status != solver.Infeasible {
		t.Errorf("with a cutoff below the optimum the LP is %v", got.Status)
	}
	for _, cutoff := range []*float64{&want.Objective, nil} {
		if got := solve(cutoff); got.Status != solver.Optimal || math.Abs(got.Objective-want.Objective) > 1e-8*math.Abs(want.Objective) {
			t.Errorf("got %v at %v, want %v", got.Status, got.Objective, want.Objective)
		}
	}
}

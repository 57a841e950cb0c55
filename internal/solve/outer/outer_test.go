package outer_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/tdbench/tdbench/internal/fixture"
	"github.com/tdbench/tdbench/internal/solve/engine"
	"github.com/tdbench/tdbench/internal/solve/outer"
	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/internal/solver/conic"
)

const units = 4

// supply has units that are on or off serve a load, each over a line with a loss and a rating.
func supply(r *rand.Rand) *solver.Program {
	p := &solver.Program{}
	for j := range units {
		p.AddVar(0, 1, 3*r.Float64())
		p.Integer[j] = true
	}
	one := func(j int) solver.Expr { return solver.Expr{Terms: []solver.Term{{Var: j, Coef: 1}}} }
	var served []solver.Term
	for on := range units {
		mw, mvar, loss := p.AddVar(0, 2, 1+r.Float64()), p.AddVar(0.2, 1, -r.Float64()), p.AddVar(0, 9, 0)
		p.AddRow(math.Inf(-1), 0, solver.Term{Var: mw, Coef: 1}, solver.Term{Var: on, Coef: -2})
		p.Cones = append(p.Cones,
			solver.Cone{Rotated: true, Exprs: []solver.Expr{one(loss), {Const: 1}, one(mw), one(mvar)}},
			solver.Cone{Lazy: true, Exprs: []solver.Expr{{Const: 1 + r.Float64()}, one(mw), one(mvar)}})
		served = append(served, solver.Term{Var: mw, Coef: 1}, solver.Term{Var: loss, Coef: -0.1})
	}
	p.AddRow(0, 0, served...)
	return p
}

func TestAgainstEnumeration(t *testing.T) {
	e, r, infeasible := fixture.Engine(t, engine.Auto), rand.New(rand.NewPCG(1, 2)), 0
	for range 5 {
		p := supply(r)
		exact := conic.New(p)
		m := outer.New(p, exact, e.New)
		defer m.Close()
		for _, load := range []float64{1, 3.5, 7, 2} { // one model, so its tangents and exclusions carry over
			p.Rows[len(p.Rows)-1].Lower, p.Rows[len(p.Rows)-1].Upper = load, load
			got, want := fixture.Must(m.Solve(t.Context(), solver.Options{AbsGap: 1e-5})), math.Inf(1)
			for pattern := range 1 << units {
				for j := range units {
					p.Lower[j], p.Upper[j] = float64(pattern>>j&1), float64(pattern>>j&1)
				}
				if sol := fixture.Must(exact.Solve(t.Context(), solver.Options{})); sol.Status == solver.Optimal {
					want = min(want, sol.Objective)
				}
			}
			for j := range units {
				p.Lower[j], p.Upper[j] = 0, 1
			}
			if math.IsInf(want, 1) && got.Status == solver.Infeasible {
				infeasible++
			} else if got.Status != solver.Optimal || math.Abs(got.Objective-want) > 2e-5 || got.Bound > want+1e-7 || got.Bound < want-2e-5 {
				t.Errorf("at a load of %g: %v from %v to %v, want %v", load, got.Status, got.Bound, got.Objective, want)
			}
		}
	}
	if infeasible == 0 {
		t.Error("no load was too much")
	}
}

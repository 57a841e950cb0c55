package conic_test

import (
	"math"
	"testing"

	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/internal/solver/conic"
)

// Over a regular polygon a linear cost is least at the corner that is nearest to its direction.
func TestSidesComeAndGoWithoutChangingTheAnswer(t *testing.T) {
	const sides = 16
	for _, box := range []float64{3, math.Inf(1)} {
		p := new(solver.Program)
		x, y := p.AddVar(-box, box, 0), p.AddVar(-box, box, 0)
		for k := range sides {
			sin, cos := math.Sincos(float64(2*k+1) * math.Pi / sides)
			row := p.AddRow(math.Inf(-1), math.Cos(math.Pi/sides), solver.Term{Var: x, Coef: cos}, solver.Term{Var: y, Coef: sin})
			p.Rows[row].Lazy, p.Rows[row].Side = true, true
		}
		m := conic.New(p)
		for step := range 60 {
			angle := 0.13 * float64(step)
			p.Cost[x], p.Cost[y] = -math.Cos(angle), -math.Sin(angle)
			want := -math.Cos(math.Remainder(angle, 2*math.Pi/sides))
			sol, err := m.Solve(t.Context(), solver.Options{})
			if err != nil || math.Abs(sol.Objective-want) > 1e-7 || math.Abs(sol.Bound-want) > 1e-6 {
				t.Fatalf("box %g, angle %g: cost %g, bound %g and %v, want %g", box, angle, sol.Objective, sol.Bound, err, want)
			}
		}
	}
}

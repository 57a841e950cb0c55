package ipopt_test

import (
	"context"
	"errors"
	"math"
	"os"
	"testing"

	"github.com/tdbench/tdbench/internal/fixture"
	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/internal/solver/ipopt"
)

func of(j int) solver.Expr { return solver.Expr{Terms: []solver.Term{{Var: j, Coef: 1}}} }

// circle puts (x, y) on the circle of radius 2, at the angle θ, and minimises (x − 1)² − θ
// with θ ≤ limit.
func circle(limit float64) *solver.Nonconvex {
	p := &solver.Program{Offset: 1}
	x, y, angle := p.AddVar(-9, 9, -2), p.AddVar(-9, 9, 0), p.AddVar(-9, 9, -1)
	p.Quad[x] = 2
	off := p.AddVar(0, 0, 0)
	p.AddRow(math.Inf(-1), 0, solver.Term{Var: p.AddVar(0, 5, -1), Coef: 1}, solver.Term{Var: off, Coef: -5})
	p.Cones = []solver.Cone{
		{Exprs: []solver.Expr{{Const: 2}, of(x), of(y)}},
		{Exprs: []solver.Expr{{Const: limit}, of(angle)}, Lazy: true},
	}
	n := solver.NewNonconvex(p, []float64{1.5, 0.1, 0, 0, 0})
	n.Tight, n.Phases = []int{0}, []solver.Phase{{Angle: of(angle), Re: of(x), Im: of(y), Weight: 3}}
	return n
}

func TestALocalOptimumAndItsDual(t *testing.T) {
	fixture.NeedIpopt(t)
	const limit = 0.9
	sol := fixture.Must(ipopt.Solve(t.Context(), circle(limit), ipopt.Patient))
	x := 2 * math.Cos(limit)
	for what, pair := range map[string][2]float64{
		"objective": {sol.Objective, (x-1)*(x-1) - limit},
		"y":         {sol.X[1], 2 * math.Sin(limit)},
		"dual":      {sol.ConeDual[1][0], 1 + 4*(x-1)*math.Sin(limit)},
	} {
		if math.Abs(pair[0]-pair[1]) > 1e-5 {
			t.Errorf("the %s is %v, want %v", what, pair[0], pair[1])
		}
	}
}

func TestNoSolution(t *testing.T) {
	fixture.NeedIpopt(t)
	p := circle(1)
	p.Lower[0], p.Upper[0], p.Lower[1], p.Upper[1] = 0.5, 1, 0, 1 // inside the circle
	if _, err := ipopt.Solve(t.Context(), p, ipopt.Patient); !errors.Is(err, solver.ErrNoLocalSolution) {
		t.Errorf("got %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := ipopt.Solve(ctx, circle(1), ipopt.Patient); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestTheVersionIsIpoptsOwn(t *testing.T) {
	fixture.NeedIpopt(t)
	if got := ipopt.Version(); os.Getenv(ipopt.Library.Variable) == "" && got != ipopt.Library.Version {
		t.Errorf("the library says %s, and setup says %s", got, ipopt.Library.Version)
	}
}

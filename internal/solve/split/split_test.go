package split_test

import (
	"math"
	"math/rand/v2"
	"sync/atomic"
	"testing"

	"github.com/tdbench/tdbench/internal/fixture"
	"github.com/tdbench/tdbench/internal/solve/split"
	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/internal/solver/conic"
	"github.com/tdbench/tdbench/internal/solver/solvertest"
)

const scenarios = 3

// stochastic has a feeder in each scenario, whose import is limited by one unit's two
// first-stage variables. The last row has those alone.
func stochastic(seed uint64) (p *solver.Program, on int) {
	p = &solver.Program{Offset: 7}
	on, start := p.AddVar(1, 1, 5), p.AddVar(1, 1, 3)
	for s := range uint64(scenarios) {
		imported := solvertest.AddFeeder(p, seed+s, 70, 1)
		p.Cost[imported] += 10 + rand.New(rand.NewPCG(seed, s)).Float64()
		p.AddRow(math.Inf(-1), 0, solver.Term{Var: imported, Coef: 1}, solver.Term{Var: on, Coef: -4}, solver.Term{Var: start, Coef: 1})
	}
	p.AddRow(0, math.Inf(1), solver.Term{Var: on, Coef: 2}, solver.Term{Var: start, Coef: -1})
	return p, on
}

func TestThePartsMakeTheWholeProgramsSolution(t *testing.T) {
	for seed := range uint64(5) {
		p, on := stochastic(seed)
		var parts atomic.Int64
		m := split.New(p, func(p *solver.Program) solver.Model { parts.Add(1); return conic.New(p) })
		for _, c := range []struct {
			lower, upper float64
			status       solver.Status
			parts        int64 // made so far
		}{
			{1, 1, solver.Optimal, scenarios},
			{2, 2, solver.Optimal, scenarios},
			{0.25, 0.25, solver.Infeasible, scenarios}, // by the last row
			{0.5, 2, solver.Optimal, scenarios + 1},    // which ties them together
			{1, 1, solver.Optimal, scenarios + 1},
		} {
			p.Lower[on], p.Upper[on] = c.lower, c.upper
			sol, err := m.Solve(t.Context(), solver.Options{})
			if err == nil && c.status == solver.Optimal {
				err = solvertest.KKT(p, sol, 1e-6)
			}
			if err != nil || sol.Status != c.status || parts.Load() != c.parts {
				t.Errorf("seed %d, %+v: %v in %d parts (%v)", seed, c, sol.Status, parts.Load(), err)
			}
		}
		m.Close()
	}
}

func TestOneInfeasiblePartDecides(t *testing.T) {
	p, _ := stochastic(1)
	p.Rows[len(p.Rows)-2].Upper = -100
	if sol := fixture.Must(split.New(p, conic.New).Solve(t.Context(), solver.Options{})); sol.Status != solver.Infeasible {
		t.Errorf("the program is %v", sol.Status)
	}
}

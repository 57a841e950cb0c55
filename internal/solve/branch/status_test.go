package branch_test

import (
	"math"
	"testing"

	"github.com/tdbench/tdbench/internal/solve/branch"
	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/internal/solver/conic"
)

// Items of weight 2 never fill a sack of 9, so the best four are worth 4 and the bound stays
// at 4.5 for many nodes.
func TestASearchThatEndsEarlyIsNotOptimal(t *testing.T) {
	for name, test := range map[string]struct {
		options solver.Options
		want    solver.Status
	}{
		"nodes":   {solver.Options{Nodes: 1}, solver.Feasible},
		"enough":  {solver.Options{Enough: new(-0.5)}, solver.Feasible},
		"in full": {solver.Options{}, solver.Optimal},
	} {
		p := &solver.Program{}
		var weights []solver.Term
		for range 9 {
			item := p.AddVar(0, 1, -1)
			p.Integer[item], weights = true, append(weights, solver.Term{Var: item, Coef: 2})
		}
		p.AddRow(math.Inf(-1), 9, weights...)
		m := &branch.Model{Program: p, Relaxation: conic.New(p)}
		sol, err := m.Solve(t.Context(), test.options)
		m.Close()
		if err != nil || sol.Status != test.want || sol.Bound > -4+1e-6 || sol.Objective < -4-1e-6 {
			t.Errorf("%s: %v with the cost %g and the bound %g; %v", name, sol.Status, sol.Objective, sol.Bound, err)
		}
	}
}

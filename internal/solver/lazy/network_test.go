package lazy_test

import (
	"math"
	"slices"
	"testing"

	"github.com/tdbench/tdbench/internal/fixture"
	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/internal/solver/conic"
	"github.com/tdbench/tdbench/internal/solver/lazy"
	"github.com/tdbench/tdbench/internal/solver/solvertest"
)

func TestAnEliminatedNetworkGivesTheWholeProgramsOptimum(t *testing.T) {
	binding := 0
	for seed := range uint64(20) {
		p := solvertest.Commitment(seed, 40, 3, 0)
		var part *solver.Program
		m := lazy.New(p, func(p *solver.Program) solver.Model { part = p; return conic.New(p) })
		for _, load := range []float64{1, 1.3} { // the second moves the rows that were substituted
			for _, n := range p.Networks {
				for _, i := range n.Rows {
					p.Rows[i].Lower *= load
					p.Rows[i].Upper *= load
				}
			}
			got, want := fixture.Must(m.Solve(t.Context(), solver.Options{Relax: true})), fixture.Must(conic.New(p).Solve(t.Context(), solver.Options{}))
			if got.Status != want.Status {
				t.Fatalf("seed %d, load %g: %v, want %v", seed, load, got.Status, want.Status)
			} else if want.Status != solver.Optimal {
				continue
			}
			if err := solvertest.KKT(p, got, 1e-6); err != nil || math.Abs(got.Objective/want.Objective-1) > 1e-7 {
				t.Errorf("seed %d, load %g: $%f, want $%f (%v)", seed, load, got.Objective, want.Objective, err)
			}
			for i, r := range p.Rows {
				if r.Lazy && math.Abs(got.RowDual[i]) > 1e-3 {
					binding++
				}
			}
		}
		angle := p.Networks[0].Vars[0]
		if slices.ContainsFunc(part.Rows, func(r solver.Row) bool {
			return slices.ContainsFunc(r.Terms, func(t solver.Term) bool { return t.Var == angle })
		}) {
			t.Errorf("seed %d: the solver saw an angle", seed)
		}
	}
	if binding < 20 {
		t.Errorf("only %d limits were binding", binding)
	}
}

// Bus 1 hangs on the reference bus by a series capacitor, and bus 2 on bus 1 by a line.
func TestANetworkThatIsNotDefiniteIsKept(t *testing.T) {
	p, inf := new(solver.Program), math.Inf(1)
	output, a1, a2 := p.AddVar(0, 9, 10), p.AddVar(-inf, inf, 0), p.AddVar(-inf, inf, 0)
	term := func(j int, coef float64) solver.Term { return solver.Term{Var: j, Coef: coef} }
	p.AddRow(0, 0, term(output, 1), term(a1, -4))
	p.Networks = []solver.Network{{Vars: []int{a1, a2}, Rows: []int{p.AddRow(1, 1, term(a1, 4-5), term(a2, 5)), p.AddRow(2, 2, term(a1, 5), term(a2, -5))}}}
	sol := fixture.Must(lazy.New(p, conic.New).Solve(t.Context(), solver.Options{Relax: true}))
	if err := solvertest.KKT(p, sol, 1e-7); err != nil || math.Abs(sol.Objective-30) > 1e-6 {
		t.Errorf("$%g, want $30 (%v)", sol.Objective, err)
	}
}

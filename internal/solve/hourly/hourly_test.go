package hourly_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/tdbench/tdbench/internal/fixture"
	"github.com/tdbench/tdbench/internal/solve/engine"
	"github.com/tdbench/tdbench/internal/solve/hourly"
	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/internal/solver/conic"
	"github.com/tdbench/tdbench/internal/solver/solvertest"
)

const units, hours = 2, 4

func term(j int, coef float64) solver.Term { return solver.Term{Var: j, Coef: coef} }

// day has units with start-up costs serve a load over lines with losses. Its first variables are
// the binaries. With ramps, the outputs tie the hours too.
func day(r *rand.Rand, ramps bool) *solver.Program {
	p, inf := &solver.Program{}, math.Inf(1)
	for j := range units * hours {
		p.Integer[p.AddVar(0, 1, 2+float64(j%units))] = true
	}
	one := func(j int) solver.Expr { return solver.Expr{Terms: []solver.Term{term(j, 1)}} }
	var before [units]int
	for t := range hours {
		var served []solver.Term
		p.Hours = append(p.Hours, nil)
		for u := range units {
			on, mw, loss := t*units+u, p.AddVar(0, 2, 1+r.Float64()), p.AddVar(0, 9, 0)
			p.AddRow(-inf, 0, term(mw, 1), term(on, -2))
			p.Cones = append(p.Cones, solver.Cone{Rotated: true, Exprs: []solver.Expr{one(loss), {Const: 1}, one(mw)}})
			if t > 0 {
				p.AddRow(0, inf, term(p.AddVar(0, 1, 3*r.Float64()), 1), term(on, -1), term(on-units, 1))
			}
			if t > 0 && ramps {
				p.AddRow(-1.2, 1.2, term(mw, 1), term(before[u], -1))
			}
			served, p.Hours[t], before[u] = append(served, term(mw, 1), term(loss, -0.1)), append(p.Hours[t], on, mw), mw
		}
		load := 0.5 + 2*r.Float64()
		p.AddRow(load, load, served...)
	}
	return p
}

// enumerate returns the relaxation's optimum and the program's.
func enumerate(t *testing.T, p *solver.Program) (relaxed, optimum float64) {
	m, x, optimum := conic.New(p), make([]float64, len(p.Cost)), math.Inf(1)
	for pattern := range 1 << (units * hours) {
		for j := range units * hours {
			x[j] = float64(pattern >> j & 1)
		}
		release := p.Hold(x)
		if sol := fixture.Must(m.Solve(t.Context(), solver.Options{})); sol.Status == solver.Optimal {
			optimum = min(optimum, sol.Objective)
		}
		release()
	}
	return fixture.Must(m.Solve(t.Context(), solver.Options{})).Objective, optimum
}

var errGaveUp = errors.New("gave up")

// giveUp is a fallback that adds nothing.
type giveUp struct{}

func (giveUp) Close() {}
func (giveUp) Solve(context.Context, solver.Options) (solver.Solution, error) {
	return solver.Solution{Bound: math.Inf(-1)}, errGaveUp
}

func TestTheHoursBracketTheOptimum(t *testing.T) {
	e, r := fixture.Engine(t, engine.Auto), rand.New(rand.NewPCG(3, 4))
	var left, open float64
	for i := range 12 {
		p := day(r, i%2 == 1)
		relaxed, want := enumerate(t, p)
		m := &hourly.Model{Program: p, Relaxation: conic.New(p), Fallback: giveUp{}, New: e.New}
		sol, err := m.Solve(t.Context(), solver.Options{AbsGap: 1e-3})
		m.Close()
		if err != nil && !errors.Is(err, errGaveUp) || sol.X == nil {
			t.Fatalf("day %d: no point (%v)", i, err)
		}
		if err := errors.Join(solvertest.Feasible(p, sol.X, 1e-7), solvertest.Integral(p, sol.X, 1e-7)); err != nil {
			t.Errorf("day %d: %v", i, err)
		}
		if sol.Bound > want+1e-6 || sol.Objective < want-1e-6 || err == nil && sol.Objective-sol.Bound > 1e-3 {
			t.Errorf("day %d: %v between %f and %f, but the optimum is %f", i, sol.Status, sol.Bound, sol.Objective, want)
		}
		left, open = left+sol.Objective-sol.Bound, open+want-relaxed
	}
	if left > open/10 {
		t.Errorf("of the relaxations' gaps of %g, %g is left", open, left)
	}
}

func TestTheFallbackClosesWhatIsLeft(t *testing.T) {
	e, r := fixture.Engine(t, engine.Auto), rand.New(rand.NewPCG(5, 6))
	for i := range 6 {
		p := day(r, true)
		m := &hourly.Model{Program: p, Relaxation: conic.New(p), Fallback: e.New(p), New: e.New}
		for range 2 { // the second time with a row more
			_, want := enumerate(t, p)
			sol := fixture.Must(m.Solve(t.Context(), solver.Options{AbsGap: 1e-5}))
			if want == math.Inf(1) && sol.Status == solver.Infeasible {
				continue
			}
			if sol.Status != solver.Optimal || sol.Bound > want+1e-6 || sol.Objective-sol.Bound > 2e-5 {
				t.Fatalf("day %d: %v between %f and %f, but the optimum is %f", i, sol.Status, sol.Bound, sol.Objective, want)
			}
			p.Exclude(sol.X)
		}
		m.Close()
	}
}

package lazy_test

import (
	"context"
	"errors"
	"math"
	"testing"

	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/internal/solver/conic"
	"github.com/tdbench/tdbench/internal/solver/lazy"
	"github.com/tdbench/tdbench/internal/solver/solvertest"
)

func TestStatusAndDualsAreTheWholeProgram(t *testing.T) {
	for _, want := range []solver.Status{solver.Optimal, solver.Infeasible, solver.Unbounded} {
		for seed := range uint64(200) {
			p := solvertest.Random(seed, solvertest.LP, want, 25)
			rows := p.Rows
			for i := range rows {
				rows[i].Lazy = (int(seed)+i)%3 != 0
			}
			// Half of the rows come after the first solve.
			p.Rows = rows[:len(rows)/2]
			m := lazy.New(p, conic.New)
			_, first := m.Solve(t.Context(), solver.Options{})
			p.Rows = rows
			sol, err := m.Solve(t.Context(), solver.Options{})
			if want == solver.Optimal {
				err = errors.Join(err, solvertest.KKT(p, sol, 1e-6))
			}
			if first != nil || err != nil || sol.Status != want {
				t.Errorf("%v, seed %d: %v, %v, %v", want, seed, sol.Status, first, err)
			}
		}
	}
}

// highest returns the program of maximising x ≤ 10 under the lazy row x ≤ limit.
func highest(limit float64) *solver.Program {
	p := new(solver.Program)
	p.Rows = []solver.Row{{Terms: []solver.Term{{Var: p.AddVar(0, 10, -1), Coef: 1}}, Lower: math.Inf(-1), Upper: limit, Lazy: true}}
	return p
}

func TestRowComesInOnceItBinds(t *testing.T) {
	p := highest(20)
	var part *solver.Program
	m := lazy.New(p, func(p *solver.Program) solver.Model { part = p; return conic.New(p) })
	for _, c := range []struct {
		limit, x float64
		rows     int
	}{{20, 10, 0}, {4, 4, 1}, {7, 7, 1}} {
		p.Rows[0].Upper = c.limit
		sol, err := m.Solve(t.Context(), solver.Options{})
		if err != nil || math.Abs(sol.X[0]-c.x) > 1e-7 || len(part.Rows) != c.rows {
			t.Errorf("limit %g: x = %v with %d rows (%v), want %g with %d", c.limit, sol.X, len(part.Rows), err, c.x, c.rows)
		}
	}
}

// cutShort is a search that was stopped with x = 10 as its best point.
type cutShort struct{ solver.Model }

func (cutShort) Solve(context.Context, solver.Options) (solver.Solution, error) {
	return solver.Solution{X: []float64{10}, Objective: -10, Bound: -11}, context.Canceled
}

// evasive answers with a point that violates just one of the rows x[j] ≤ 0 that
// it has not been given.
type evasive struct {
	solver.Model
	p      *solver.Program
	solves *int
}

func (m evasive) Solve(context.Context, solver.Options) (solver.Solution, error) {
	*m.solves++
	x := make([]float64, len(m.p.Cost))
	if j := len(m.p.Rows); j < len(x) {
		x[j] = 1
	}
	return solver.Solution{Status: solver.Optimal, X: x}, nil
}

func TestSearchRestartsTwiceAtMost(t *testing.T) {
	p, solves := new(solver.Program), 0
	for range 10 {
		p.Rows = append(p.Rows, solver.Row{Terms: []solver.Term{{Var: p.AddVar(0, 1, 0), Coef: 1}}, Lazy: true})
	}
	m := lazy.New(p, func(p *solver.Program) solver.Model { return evasive{p: p, solves: &solves} })
	sol, err := m.Solve(t.Context(), solver.Options{})
	if err := errors.Join(err, solvertest.Feasible(p, sol.X, 0)); err != nil || solves != 3 {
		t.Errorf("%d solves, %v", solves, err)
	}
}

// cancelling ends the context after each solve.
type cancelling struct {
	solver.Model
	cancel func()
}

func (m cancelling) Solve(ctx context.Context, opt solver.Options) (solver.Solution, error) {
	defer m.cancel()
	return m.Model.Solve(ctx, opt)
}

func TestStopBetweenRoundsKeepsTheBound(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	m := lazy.New(highest(4), func(p *solver.Program) solver.Model { return cancelling{conic.New(p), cancel} })
	sol, err := m.Solve(ctx, solver.Options{})
	if !errors.Is(err, context.Canceled) || math.Abs(sol.Bound+10) > 1e-6 || sol.X != nil {
		t.Errorf("got %+v, %v; want the bound -10 and no point", sol, err)
	}
}

func TestStoppedSearchKeepsOnlyAFeasiblePoint(t *testing.T) {
	for limit, kept := range map[float64]bool{20: true, 4: false} {
		m := lazy.New(highest(limit), func(*solver.Program) solver.Model { return cutShort{} })
		sol, err := m.Solve(t.Context(), solver.Options{})
		if !errors.Is(err, context.Canceled) || sol.Bound != -11 || (sol.X != nil) != kept {
			t.Errorf("limit %g: got %+v, %v", limit, sol, err)
		}
	}
}

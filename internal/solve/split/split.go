// Package split solves a continuous program in the parts that its fixed variables leave
// independent, and those in parallel. Under a commitment they are the scenarios, or even
// the hours. A solver's time grows faster than a program does, so this also gains on one thread.
package split

import (
	"cmp"
	"context"
	"math"

	"github.com/tdbench/tdbench/internal/solver"
)

const (
	// A program of more than mostKept rows gives each part's solver up after its solve.
	// It then starts cold each time, but takes the memory of one part for each thread.
	mostKept = 400_000

	// tolerance is by how much a row of fixed variables alone may miss its bounds.
	tolerance = 1e-8
)

// New returns a model of p that treats every variable as continuous. It solves each part
// with a model from newModel, which must be safe to call from several goroutines.
func New(p *solver.Program, newModel func(*solver.Program) solver.Model) solver.Model {
	return &model{p: p, newModel: newModel}
}

type model struct {
	p        *solver.Program
	newModel func(*solver.Program) solver.Model
	*layout

	sol solver.Solution // its slices
}

func (m *model) Close() {
	for i := 0; m.layout != nil && i < len(m.parts); i++ {
		m.parts[i].close()
	}
}

// Solve implements solver.Model. Of the options it heeds Accuracy.
func (m *model) Solve(ctx context.Context, opt solver.Options) (solver.Solution, error) {
	p := m.p
	if m.layout == nil || !m.fits(p) {
		m.Close()
		m.layout = newLayout(p, m.layout)
		n := p.Extent()
		m.sol = solver.Solution{X: make([]float64, n.Vars), VarDual: make([]float64, n.Vars), RowDual: make([]float64, n.Rows), ConeDual: make([][]float64, n.Cones)}
	}
	sol := m.sol
	sol.Status, sol.Bound = solver.Optimal, p.Offset
	for _, j := range m.fixed {
		x := p.Lower[j]
		sol.X[j], sol.Bound = x, sol.Bound+(p.Cost[j]+p.Quad[j]*x/2)*x
	}
	for _, i := range m.settled {
		if v := (solver.Expr{Terms: p.Rows[i].Terms}).At(sol.X); v < p.Rows[i].Lower-tolerance || v > p.Rows[i].Upper+tolerance {
			return solver.Solution{Status: solver.Infeasible, Bound: math.Inf(1)}, nil
		}
	}

	sols := make([]solver.Solution, len(m.parts))
	errs := solver.Each(len(m.parts), func(k int) (err error) {
		sols[k], err = m.solve(ctx, m.parts[k], opt)
		return err
	})
	for k, s := range sols {
		if errs[k] == nil && s.Status == solver.Infeasible {
			return solver.Solution{Status: solver.Infeasible, Bound: math.Inf(1)}, nil
		}
	}
	for k, s := range sols {
		if errs[k] != nil {
			return solver.Solution{Bound: math.Inf(-1)}, cmp.Or(ctx.Err(), errs[k])
		} else if s.Status != solver.Optimal {
			return solver.Solution{Status: s.Status, Bound: math.Inf(-1)}, nil
		}
		sol.Bound, sol.Iterations = sol.Bound+s.Bound, sol.Iterations+s.Iterations
	}
	sol.Objective = p.Objective(sol.X)
	sol.Bound = min(sol.Bound, sol.Objective)
	m.priceFixed(sol)
	return sol, nil
}

// solve solves a part, and enters its point and duals in m.sol.
func (m *model) solve(ctx context.Context, part *part, opt solver.Options) (solver.Solution, error) {
	if err := ctx.Err(); err != nil {
		return solver.Solution{}, err
	}
	if part.model == nil {
		part.p = part.Program(m.p)
		part.model = m.newModel(part.p)
	}
	part.Load(part.p, m.p)
	if len(m.p.Rows) > mostKept {
		defer part.close()
	}
	sol, err := part.model.Solve(ctx, solver.Options{Relax: true, Accuracy: opt.Accuracy})
	if err == nil && sol.Status == solver.Optimal {
		for k, j := range part.Vars {
			m.sol.X[j], m.sol.VarDual[j] = sol.X[k], sol.VarDual[k]
		}
		for k, i := range part.Rows {
			m.sol.RowDual[i] = sol.RowDual[k]
		}
		for k, c := range part.Cones {
			m.sol.ConeDual[c] = append(m.sol.ConeDual[c][:0], sol.ConeDual[k]...)
		}
	}
	return solver.Solution{Status: sol.Status, Bound: sol.Bound, Iterations: sol.Iterations}, err
}

// priceFixed gives the fixed variables their reduced costs.
func (m *model) priceFixed(sol solver.Solution) {
	p := m.p
	for _, j := range m.fixed {
		sol.VarDual[j] = p.Cost[j] + p.Quad[j]*sol.X[j]
	}
	for i, y := range sol.RowDual {
		for _, t := range p.Rows[i].Terms {
			if m.place[t.Var] == solver.Absent {
				sol.VarDual[t.Var] -= y * t.Coef
			}
		}
	}
}

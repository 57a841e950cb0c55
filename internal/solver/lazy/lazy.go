// Package lazy keeps a program's lazy rows from a solver until a solution
// violates them. Few of a network's line limits ever bind, and the simplex method
// pays for each row in every solve.
package lazy

import (
	"context"
	"math"
	"slices"

	"github.com/tdbench/tdbench/internal/solver"
)

// tolerance is the violation that brings a row in. It is no more than the solvers
// allow the rows that they see.
const tolerance = 1e-8

// searchRounds is how often a search over integers restarts with the violated
// rows, before it restarts with all.
const searchRounds = 1

// New returns a model of p that solves with the model that newModel makes of a
// part of p.
func New(p *solver.Program, newModel func(*solver.Program) solver.Model) solver.Model {
	m := &model{whole: p}
	m.Model = newModel(&m.part)
	return m
}

type model struct {
	solver.Model // of part

	whole   *solver.Program
	part    solver.Program
	in, out []int // the rows of whole that part has, in its order, and those it lacks
	rowDual []float64
}

func (m *model) Solve(ctx context.Context, opt solver.Options) (solver.Solution, error) {
	for i := len(m.in) + len(m.out); i < len(m.whole.Rows); i++ {
		if m.whole.Rows[i].Lazy {
			m.out = append(m.out, i)
		} else {
			m.in = append(m.in, i)
		}
	}
	iterations, bound := 0, math.Inf(-1)
	for round := 0; ; round++ {
		m.update()
		sol, err := m.Model.Solve(ctx, opt)
		iterations += sol.Iterations
		if err != nil {
			sol.Bound = max(sol.Bound, bound) // of a round with fewer rows
		}
		// A row that is left out may be what bounds the program.
		again := m.admit(func(r *solver.Row) bool { return sol.Status == solver.Unbounded || violates(sol.X, r) })
		if again && err == nil {
			// A search, unlike an LP, starts from nothing each time, and among
			// tied solutions it can go on finding one more row to violate.
			if !opt.Relax && round >= searchRounds {
				m.in, m.out = append(m.in, m.out...), nil
			}
			bound = sol.Bound
			continue
		}
		if again {
			sol.X, sol.Objective = nil, math.Inf(1)
		}
		if sol.VarDual != nil {
			sol.RowDual = m.spread(sol.RowDual)
		}
		sol.Iterations = iterations
		return sol, err
	}
}

// update copies what the owner may have changed.
func (m *model) update() {
	rows := m.part.Rows[:0]
	for _, i := range m.in {
		rows = append(rows, m.whole.Rows[i])
	}
	m.part = *m.whole
	m.part.Rows = rows
}

// admit brings in the rows that are needed, and reports whether there were any.
func (m *model) admit(needed func(*solver.Row) bool) bool {
	before := len(m.in)
	m.out = slices.DeleteFunc(m.out, func(i int) bool {
		if !needed(&m.whole.Rows[i]) {
			return false
		}
		m.in = append(m.in, i)
		return true
	})
	return len(m.in) > before
}

func violates(x []float64, r *solver.Row) bool {
	if x == nil {
		return false
	}
	v := solver.Expr{Terms: r.Terms}.At(x)
	return v < r.Lower-tolerance || v > r.Upper+tolerance
}

// spread returns the duals of part's rows as duals of the whole program's.
func (m *model) spread(duals []float64) []float64 {
	m.rowDual = append(m.rowDual[:0], make([]float64, len(m.whole.Rows))...)
	for k, y := range duals {
		m.rowDual[m.in[k]] = y
	}
	return m.rowDual
}

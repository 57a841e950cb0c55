// Package lazy keeps a program's lazy rows from a solver until a solution
// violates them. Few of a network's line limits ever bind, and the simplex method
// pays for each row in every solve.
//
// It also keeps back the networks that a program declares. The solver sees one balance
// for each island, and the limits that have been violated, written with shift factors.
package lazy

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/tdbench/tdbench/internal/solver"
)

// tolerance is the violation that brings a row in. It is no more than the solvers
// allow the rows that they see.
const tolerance = 1e-8

// searchRounds is how often a search over integers restarts with the violated
// rows, before it restarts with all but those of networks.
const searchRounds = 1

// mostPerNetwork is how many of one network's rows come in at a time. They are dense,
// and keeping the worst few mostly keeps the others.
const mostPerNetwork = 4

// New returns a model of p that solves with the model that newModel makes of a
// part of p. No network may be appended to p once it has been solved.
func New(p *solver.Program, newModel func(*solver.Program) solver.Model) solver.Model {
	m := &model{whole: p, owner: map[int]*network{}, equations: map[int]bool{}, networkOf: map[int]*network{}, substituted: map[int]*substituted{}}
	m.Model = newModel(&m.part)
	return m
}

type model struct {
	solver.Model // of part

	whole   *solver.Program
	part    solver.Program
	seen    int   // rows of whole
	in, out []int // the rows of whole that part has, in its order, and those it lacks

	networks    []*network
	owner       map[int]*network     // by variable, if it is a network's
	equations   map[int]bool         // the networks' rows of whole
	networkOf   map[int]*network     // by row of whole, if it has a network's variables
	substituted map[int]*substituted // for those of them that are in

	x, rowDual []float64
}

func (m *model) Solve(ctx context.Context, opt solver.Options) (solver.Solution, error) {
	m.sort()
	iterations, bound := 0, math.Inf(-1)
	for round := 0; ; round++ {
		m.update()
		sol, err := m.Model.Solve(ctx, opt)
		iterations += sol.Iterations
		if err != nil {
			sol.Bound = max(sol.Bound, bound) // of a round with fewer rows
		}
		sol.X = m.complete(sol.X)
		// A row that is left out may be what bounds the program.
		again := sol.Status == solver.Unbounded && m.admit(func(int) bool { return true }) || m.admitViolated(sol.X)
		if again && err == nil {
			// A search, unlike an LP, starts from nothing each time, and among
			// tied solutions it can go on finding one more row to violate.
			if !opt.Relax && round >= searchRounds {
				m.admit(func(i int) bool { return m.networkOf[i] == nil })
			}
			bound, opt.From = sol.Bound, nil // the next round goes on from this one's basis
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

// eliminate eliminates those of the program's networks that can be.
func (m *model) eliminate() {
	for _, declared := range m.whole.Networks {
		n := eliminate(m.whole, declared)
		if n == nil {
			continue
		}
		m.networks = append(m.networks, n)
		for i, j := range n.Vars {
			m.owner[j], m.equations[n.Rows[i]] = n, true
		}
	}
}

// sort takes in the rows that have been appended.
func (m *model) sort() {
	if m.seen == 0 {
		m.eliminate()
	}
	for ; m.seen < len(m.whole.Rows); m.seen++ {
		i, row := m.seen, m.whole.Rows[m.seen]
		if m.equations[i] {
			continue
		}
		for k := 0; k < len(row.Terms) && m.networks != nil; k++ {
			if n := m.owner[row.Terms[k].Var]; n != nil {
				m.networkOf[i] = n
			}
		}
		if row.Lazy {
			m.out = append(m.out, i)
		} else {
			m.enter(i)
		}
	}
}

func (m *model) enter(i int) {
	m.in = append(m.in, i)
	if n := m.networkOf[i]; n != nil {
		m.substituted[i] = n.substitute(m.whole, m.whole.Rows[i].Terms)
	}
}

// update copies what the owner may have changed.
func (m *model) update() {
	rows := m.part.Rows[:0]
	for _, i := range m.in {
		if s := m.substituted[i]; s != nil {
			rows = append(rows, s.row(m.whole, m.whole.Rows[i]))
		} else {
			rows = append(rows, m.whole.Rows[i])
		}
	}
	// The simplex method would look at each free variable in each pivot, although it is in no row.
	lower, upper := append(m.part.Lower[:0], m.whole.Lower...), append(m.part.Upper[:0], m.whole.Upper...)
	for _, n := range m.networks {
		for _, j := range n.Vars {
			lower[j], upper[j] = 0, 0
		}
	}
	m.part = *m.whole
	m.part.Rows, m.part.Networks, m.part.Lower, m.part.Upper = rows, nil, lower, upper
}

// complete returns a point of part as one of the whole program.
func (m *model) complete(x []float64) []float64 {
	if x == nil || m.networks == nil {
		return x
	}
	m.x = append(m.x[:0], x...)
	for _, n := range m.networks {
		n.complete(m.whole, m.x)
	}
	return m.x
}

// admit brings in the rows that are needed, and reports whether there were any.
func (m *model) admit(needed func(row int) bool) bool {
	before := len(m.in)
	m.out = slices.DeleteFunc(m.out, func(i int) bool {
		if !needed(i) {
			return false
		}
		m.enter(i)
		return true
	})
	return len(m.in) > before
}

// admitViolated is admit for the rows that x violates. It may be nil.
func (m *model) admitViolated(x []float64) bool {
	if x == nil {
		return false
	}
	violation := func(i int) float64 {
		r := &m.whole.Rows[i]
		v := solver.Expr{Terms: r.Terms}.At(x)
		return max(r.Lower-v, v-r.Upper)
	}
	violated, worst := map[int]bool{}, map[*network][]int{}
	for _, i := range m.out {
		if violation(i) > tolerance {
			violated[i], worst[m.networkOf[i]] = true, append(worst[m.networkOf[i]], i)
		}
	}
	for n, rows := range worst {
		if n != nil && len(rows) > mostPerNetwork {
			slices.SortStableFunc(rows, func(a, b int) int { return cmp.Compare(violation(b), violation(a)) })
			for _, i := range rows[mostPerNetwork:] {
				delete(violated, i)
			}
		}
	}
	return len(violated) > 0 && m.admit(func(i int) bool { return violated[i] })
}

// spread returns the duals of part's rows as duals of the whole program's.
func (m *model) spread(duals []float64) []float64 {
	m.rowDual = append(m.rowDual[:0], make([]float64, len(m.whole.Rows))...)
	for k, y := range duals {
		m.rowDual[m.in[k]] = y
		if s := m.substituted[m.in[k]]; s != nil {
			s.spread(y, m.rowDual)
		}
	}
	return m.rowDual
}

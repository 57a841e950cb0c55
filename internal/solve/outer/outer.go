// Package outer solves mixed-integer conic programs by outer approximation.
//
// A MILP with tangents in place of the cones proves a bound and proposes values for the
// integers. The conic program under those gives a point and more tangents. A cone is
// first split into one for each of its squares, after Vielma, Dunning, Huchette and
// Lubin (2017), which takes far fewer tangents. They hold whatever the costs and bounds,
// so they are kept from one solve to the next.
package outer

import (
	"context"
	"math"
	"slices"

	"github.com/tdbench/tdbench/internal/solver"
)

const (
	// shapingRounds is how often the LP is solved, and cut where it leaves a cone, before
	// a MILP is. An LP is far the cheaper way to find out what the tangents lack.
	shapingRounds = 4

	// The tangents are forgotten once there are mostTangents for each square.
	mostTangents = 24

	// provable is the least relative gap that tangents allow, as near ones are left out.
	provable = 1e-7
)

// Model is a model of a program with cones and without quadratic costs.
type Model struct {
	p         *solver.Program
	exact     solver.Model
	newLinear func(*solver.Program) solver.Model

	linear *solver.Program
	milp   solver.Model
	vars   int   // of p, which come first in linear
	rows   []int // of p, in linear
	cones  []cone

	squares, tangents int
}

// New returns a model of p, given one of its relaxation, which it does not close, and a
// solver of MILPs.
func New(p *solver.Program, relaxation solver.Model, newLinear func(*solver.Program) solver.Model) *Model {
	return &Model{p: p, exact: relaxation, newLinear: newLinear}
}

// Close releases the solver of MILPs.
func (m *Model) Close() {
	if m.milp != nil {
		m.milp.Close()
	}
}

// sync copies what the owner may have changed.
func (m *Model) sync() {
	p := m.p
	if m.linear == nil || m.vars != len(p.Cost) || m.tangents > mostTangents*m.squares {
		m.Close()
		*m = Model{p: p, exact: m.exact, newLinear: m.newLinear, linear: &solver.Program{}, vars: len(p.Cost)}
		for range p.Cost {
			m.linear.AddVar(0, 0, 0)
		}
		m.milp = m.newLinear(m.linear)
	}
	l := m.linear
	l.Offset = p.Offset
	copy(l.Cost, p.Cost)
	copy(l.Lower, p.Lower)
	copy(l.Upper, p.Upper)
	copy(l.Integer, p.Integer)
	for i, r := range p.Rows {
		if i == len(m.rows) {
			m.rows, l.Rows = append(m.rows, len(l.Rows)), append(l.Rows, r)
		}
		l.Rows[m.rows[i]] = r
	}
	for _, c := range p.Cones[len(m.cones):] {
		m.cones = append(m.cones, cone{Cone: c})
	}
}

// Solve implements solver.Model.
func (m *Model) Solve(ctx context.Context, opt solver.Options) (solver.Solution, error) {
	best := solver.Solution{Objective: math.Inf(1), Bound: math.Inf(-1)}
	root, err := m.exact.Solve(ctx, solver.Options{Relax: true})
	if err != nil || opt.Relax || root.Status != solver.Optimal {
		return root, err
	}
	m.sync()
	best.Bound = root.Bound
	m.touch(root.X, true)
	if opt.Start != nil {
		if _, err := m.complete(ctx, opt.Start, &best); err != nil {
			return best, err
		}
	}
	closed := func() bool {
		return best.X != nil && (best.Objective-best.Bound <= max(opt.AbsGap, provable*(1+math.Abs(best.Objective))) || opt.Content(best.Objective))
	}
	var tried solver.Patterns
	var excluded []int
	defer func() {
		for _, row := range excluded { // they hold for these costs and bounds only
			m.linear.Rows[row].Lower = math.Inf(-1)
		}
	}()
	for !closed() {
		if len(tried) == 0 {
			if err := m.shape(ctx, shapingRounds); err != nil {
				return best, err
			}
		}
		sol, err := m.propose(ctx, opt, best)
		if err == nil && sol.Status == solver.Infeasible {
			if best.Bound = best.Objective; best.X == nil {
				return sol, nil
			}
			break
		}
		if err == nil || ctx.Err() != nil {
			best.Bound = max(best.Bound, min(sol.Bound, best.Objective))
		}
		if err := solver.Check("the outer approximation", sol, err); err != nil {
			return best, err
		}
		if closed() {
			break
		}
		x := slices.Clone(sol.X)
		feasible, err := m.complete(ctx, x, &best)
		if err != nil {
			return best, err
		}
		if m.cut(x); !tried.Add(m.p.Pattern(x)) || !feasible {
			excluded = append(excluded, len(m.linear.Rows))
			m.linear.Exclude(x)
		}
		solver.ProgressOf(ctx)(best.Bound, best.Objective)
	}
	best.Status, best.Bound = solver.Optimal, min(best.Bound, best.Objective)
	return best, nil
}

// propose solves the MILP, roughly while the gap is far from closed.
func (m *Model) propose(ctx context.Context, opt solver.Options, best solver.Solution) (solver.Solution, error) {
	search := solver.Options{AbsGap: 0.7 * opt.AbsGap}
	if best.X != nil {
		search.Start = append(slices.Clone(best.X), make([]float64, len(m.linear.Cost)-m.vars)...)
		search.AbsGap = max(search.AbsGap, min((best.Objective-best.Bound)/4, 1e-3*math.Abs(best.Bound)))
	}
	return m.milp.Solve(solver.Quiet(ctx), search)
}

// shape cuts off the LP's solutions for so many rounds.
func (m *Model) shape(ctx context.Context, rounds int) error {
	for range rounds {
		sol, err := m.milp.Solve(ctx, solver.Options{Relax: true})
		if err != nil || sol.Status != solver.Optimal || !m.cut(sol.X) {
			return err
		}
	}
	return nil
}

// complete solves the conic program with the integers as at x. If it has no solution,
// the LP under them is cut until it has none either, or for some rounds.
func (m *Model) complete(ctx context.Context, x []float64, best *solver.Solution) (feasible bool, err error) {
	release := m.p.Hold(x)
	sol, err := m.exact.Solve(ctx, solver.Options{Relax: true})
	if release(); err != nil {
		return false, err
	}
	if sol.Status != solver.Optimal {
		defer m.linear.Hold(x)()
		return false, m.shape(ctx, 2*shapingRounds)
	}
	if m.touch(sol.X, false); sol.Objective < best.Objective {
		best.X, best.Objective = slices.Clone(sol.X), sol.Objective
	}
	return true, nil
}

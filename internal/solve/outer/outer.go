package outer

import (
	"cmp"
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

	// A MILP is solved to milpShare of the gap that is asked for. While much is open, it is solved to
	// openShare of that, but at least to roughest of the bound.
	milpShare, openShare, roughest = 0.7, 0.25, 1e-3
)

// Model is a model of a program with cones and without quadratic costs.
//
// A cone is first split into one for each of its squares, after Vielma, Dunning, Huchette and
// Lubin (2017), which takes far fewer tangents. They hold whatever the costs and bounds,
// so they are kept from one solve to the next.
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
	root, err := m.exact.Solve(ctx, solver.Options{Relax: true})
	if err != nil || opt.Relax || root.Status != solver.Optimal {
		return root, err
	}
	m.sync()
	s := &search{Model: m, opt: opt, best: solver.Solution{Objective: math.Inf(1), Bound: root.Bound}}
	m.touch(root.X, true)
	if opt.Start != nil {
		err = solver.UnlessInfeasible(s.solveFixedIntegers(ctx, opt.Start))
	}
	if err == nil {
		err = Search(ctx, s)
	}
	for _, row := range s.excluded { // they hold for these costs and bounds only
		m.linear.Rows[row].Lower = math.Inf(-1)
	}
	switch {
	case err != nil:
	case s.best.X == nil:
		s.best.Status = solver.Infeasible
	default:
		s.best.Bound = min(s.best.Bound, s.best.Objective)
		s.best.Status = opt.StatusAt(s.best)
	}
	return s.best, err
}

// search is one solve, as a Problem.
type search struct {
	*Model
	opt      solver.Options
	best     solver.Solution
	tried    solver.Patterns
	excluded []int // rows
}

func (s *search) Propose(ctx context.Context) (solver.Solution, error) {
	if len(s.tried) > 0 {
		solver.ProgressOf(ctx)(s.best.Bound, s.best.Objective)
	} else if err := s.shape(ctx, shapingRounds); err != nil {
		return s.best, err
	}
	opt := solver.Options{AbsGap: milpShare * s.opt.AbsGap}
	if best := s.best; best.X != nil {
		opt.Start = append(slices.Clone(best.X), make([]float64, len(s.linear.Cost)-s.vars)...)
		opt.AbsGap = max(opt.AbsGap, min(openShare*(best.Objective-best.Bound), roughest*math.Abs(best.Bound)))
	}
	sol, err := s.milp.Solve(solver.Quiet(ctx), opt)
	if err == nil && sol.Status == solver.Infeasible {
		s.best.Bound = s.best.Objective
		return sol, ErrExhausted
	}
	return sol, solver.Check("the outer approximation", sol, err)
}

func (s *search) Raise(bound float64) { s.best.Bound = max(s.best.Bound, min(bound, s.best.Objective)) }

func (s *search) Closed() bool {
	best := s.best
	return best.X != nil && (best.Objective-best.Bound <= max(s.opt.AbsGap, solver.Provable*(1+math.Abs(best.Objective))) || s.opt.Content(best.Objective))
}

// Try also excludes integers that are proposed again, since their tangents did not decide them.
func (s *search) Try(ctx context.Context, x []float64) error {
	err := s.solveFixedIntegers(ctx, x)
	if solver.UnlessInfeasible(err) != nil {
		return err
	}
	s.cut(x)
	if !s.tried.Add(s.p.Pattern(x)) {
		return s.Exclude(ctx, x)
	}
	return err
}

func (s *search) Exclude(_ context.Context, x []float64) error {
	s.excluded = append(s.excluded, len(s.linear.Rows))
	s.linear.Exclude(x)
	return nil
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

// solveFixedIntegers solves the conic program with the integers as at x. If it has no solution,
// the LP under them is cut until it has none either, or for some rounds.
func (s *search) solveFixedIntegers(ctx context.Context, x []float64) error {
	release := s.p.Hold(x)
	sol, err := s.exact.Solve(ctx, solver.Options{Relax: true})
	release()
	if err != nil {
		return err
	}
	if sol.Status != solver.Optimal {
		defer s.linear.Hold(x)()
		return cmp.Or(s.shape(ctx, 2*shapingRounds), solver.ErrInfeasible)
	}
	s.touch(sol.X, false)
	if sol.Objective < s.best.Objective {
		s.best.X, s.best.Objective = slices.Clone(sol.X), sol.Objective
	}
	return nil
}

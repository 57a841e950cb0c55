// Package hourly solves a mixed-integer conic program over many hours by pricing the rows
// that tie its hours together.
//
// Where units are needed for their Mvar, the relaxation of each hour is some percent too low.
// A search closes that for one hour in a few nodes, but for a day it needs their product. So
// each hour is searched alone and in parallel, under prices on the rows for starts, minimum
// times, ramps and storage. The sum of the hours' bounds is a Lagrangian bound, which a
// proximal bundle method raises. Each hour also tries the integers that its neighbours found.
// A small MILP then chooses among those for the whole day, and the program is solved under its
// choice. Now and then a feasibility pump adds integers that suit the ties. If a duality gap is left, another solver takes over from the best point.
package hourly

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/tdbench/tdbench/internal/solver"
)

const (
	// The hours' searches together may leave searchShare of the gap that is open.
	searchShare = 0.1

	// The prices are given up on once they promise less than leastPromise of what the gap
	// has yet to lose, in patience rounds in a row.
	leastPromise, patience = 0.05, 3

	// An hour's search ends after firstNodes nodes, and after twice as many for each idle round.
	firstNodes = 100

	// mostRounds ends a solve whose promises are never kept.
	mostRounds = 60
)

// Model is a model of a program without quadratic costs.
type Model struct {
	Program    *solver.Program
	Relaxation solver.Model // of Program; it is not closed
	Fallback   solver.Model // likewise, for integers; it is closed

	// New returns a solver for integers. Several goroutines call it at once.
	New func(*solver.Program) solver.Model

	day *day

	// The best prices of the last solve, by row, and the costs that they were for.
	prices, costs []float64
}

// Close releases the solvers.
func (m *Model) Close() {
	m.Fallback.Close()
	m.day.close()
}

// Solve implements solver.Model.
func (m *Model) Solve(ctx context.Context, opt solver.Options) (solver.Solution, error) {
	if m.day == nil || m.day.extent != m.Program.Extent() {
		m.day = divide(m.Program, m.New, m.day)
	}
	if opt.Relax || !m.day.usable() {
		return m.Fallback.Solve(ctx, opt)
	}
	root, err := m.Relaxation.Solve(ctx, solver.Options{Relax: true})
	if err != nil || root.Status != solver.Optimal {
		return root, err
	}
	if !slices.Equal(m.costs, m.Program.Cost) {
		m.prices, m.costs = slices.Clone(root.RowDual), slices.Clone(m.Program.Cost)
	}
	m.prices = append(m.prices, make([]float64, len(m.Program.Rows)-len(m.prices))...)

	s := search{Model: m, opt: opt, best: solver.Solution{Objective: math.Inf(1), Bound: root.Bound}}
	size := 1.0
	for j, x := range root.X {
		size += math.Abs(m.Program.Cost[j] * x)
	}
	err = s.run(ctx, size)
	s.best.Bound = min(s.best.Bound, s.best.Objective)
	switch {
	case ctx.Err() != nil:
		return s.best, ctx.Err()
	case err == nil && (s.closed() || opt.AllowDualityGap && s.best.X != nil):
		s.best.Status = opt.StatusAt(s.best)
		return s.best, nil
	}
	return s.handOver(ctx) // which also decides a program on which a solver has failed
}

// search is one solve.
type search struct {
	*Model
	opt   solver.Options
	best  solver.Solution
	tried solver.Patterns
}

func (s *search) open() float64 { return s.best.Objective - s.best.Bound }

func (s *search) closed() bool { return s.open() <= s.opt.AbsGap || s.opt.Content(s.best.Objective) }

// run searches a program whose objective has terms of the given size in all.
func (s *search) run(ctx context.Context, size float64) error {
	d := s.day
	if err := s.solveFixedIntegers(ctx, s.opt.Start); err != nil {
		return err
	}
	d.begin(s.best.X)
	b := newBundle(d, solver.Pick(s.prices, d.ties, 1), size)
	for round, idle, pumpAt := 0, 0, 0; round < mostRounds && idle < patience; round++ {
		// Once the prices gain little, a tighter search is what is left to raise the bound.
		gap := searchShare * max(min(s.open(), b.scale), s.opt.AbsGap) / float64(1+idle*idle)
		gap = max(searchShare*gap, min(gap, (s.open()-s.opt.AbsGap)/2))
		costs := d.costsUnder(b.trial)
		_, bound, err := d.search(ctx, costs, gap, firstNodes<<idle)
		if err != nil {
			return err
		}
		s.best.Bound = max(s.best.Bound, bound+d.rest(b.trial, costs))
		if s.closed() {
			return nil
		}
		if err := d.share(ctx); err != nil {
			return err
		}
		if b.step() {
			for k, i := range d.ties {
				s.prices[i] = b.centre[k]
			}
		}
		if err := s.choose(ctx, b.centre); err != nil || s.closed() {
			return err
		}
		if err := b.propose(ctx); err != nil {
			return err
		}
		idle++
		if b.promise > leastPromise*min(s.open()-s.opt.AbsGap, b.scale) {
			idle = 0
		}
		if round < pumpAt || b.promise >= s.open()-s.opt.AbsGap { // the prices alone may yet close the gap
			continue
		}
		pumpAt = 2*round + 1
		if err := s.pump(ctx, b); err != nil || s.closed() {
			return err
		}
	}
	return nil
}

// choose solves the program under the best choice among the hours' points.
func (s *search) choose(ctx context.Context, prices []float64) error {
	x, err := s.day.choose(ctx, prices, s.best.X, searchShare*s.opt.AbsGap)
	err = cmp.Or(err, s.solveFixedIntegers(ctx, x))
	solver.ProgressOf(ctx)(s.best.Bound, s.best.Objective)
	return err
}

// solveFixedIntegers solves the program with the integers as at x, unless that is nil or has been tried.
func (s *search) solveFixedIntegers(ctx context.Context, x []float64) error {
	if x == nil || !s.tried.Add(s.Program.Pattern(x)) {
		return nil
	}
	defer s.Program.Hold(x)()
	sol, err := s.Relaxation.Solve(ctx, solver.Options{Relax: true})
	if err == nil && sol.Status == solver.Optimal && sol.Objective < s.best.Objective {
		s.best.X, s.best.Objective = slices.Clone(sol.X), sol.Objective
	}
	return err
}

// handOver has the fallback go on from the best point and bound.
func (s *search) handOver(ctx context.Context) (solver.Solution, error) {
	opt, best := s.opt, s.best
	if enough := best.Bound + opt.AbsGap; !opt.Content(enough) {
		opt.Enough = &enough
	}
	if best.X != nil {
		opt.Start = best.X
	}
	sol, err := s.Fallback.Solve(solver.After(ctx, best), opt)
	if best.X != nil && (sol.X == nil || sol.Objective > best.Objective) {
		sol.X, sol.Objective = best.X, best.Objective
	}
	sol.Bound = max(sol.Bound, best.Bound)
	if sol.Status == solver.Feasible {
		sol.Status = s.opt.StatusAt(sol)
	}
	return sol, err
}

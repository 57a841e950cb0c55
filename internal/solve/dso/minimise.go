package dso

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/tdbench/tdbench/internal/model"
	"github.com/tdbench/tdbench/internal/model/feeder"
	"github.com/tdbench/tdbench/internal/solve/engine"
	"github.com/tdbench/tdbench/internal/solve/outer"
	"github.com/tdbench/tdbench/internal/solver"
)

// goal is what a search minimises, and how hard it tries.
type goal struct {
	linkCosts  []model.LinkCost
	costWeight float64 // of the DG's costs: 1, or 0 to measure a distance

	gap, relativeGap float64 // either ends the search
	limited          bool    // so does a modest effort
	starts           []feeder.Schedule
}

// The effort of a limited search.
const (
	limitedNodes  = 20
	limitedRounds = 4
)

// value returns the goal's objective at a reply.
func (g goal) value(r reply) float64 {
	if r.schedule == nil {
		return inf
	}
	sum := r.cost
	for i, c := range g.linkCosts {
		sum += c.At(r.values[i])
	}
	return sum
}

// tolerance returns the gap that ends the search, given the best value so far. It
// is no less than the conic solves can prove.
func (s *search) tolerance(g goal, best float64) float64 {
	gap := g.gap
	if best < inf {
		gap = max(gap, g.relativeGap*math.Abs(best))
	}
	provable := 0.0
	for _, i := range s.priced {
		provable += 2 * cacheTolerance * max(g.costWeight*s.price*s.weightOf(i), math.Abs(g.linkCosts[i].Price), g.linkCosts[i].Abs)
	}
	return max(gap, provable)
}

// While the tangents may be far off, an exact MILP would be wasted on them. It is then solved to
// a roughParts-th of what is open, or of roughPrices times the dearest DG's price.
const roughParts, roughPrices = 20, 1e3

// minimisation is one goal's outer approximation, as an outer.Problem.
type minimisation struct {
	*search
	goal
	milp *approximation

	best            reply
	bound           float64
	rounds          int
	tried, resolved []feeder.Schedule
	rough           bool
}

// minimise returns the best reply it finds for a goal, with a proven bound.
func (s *search) minimise(ctx context.Context, g goal) (reply, error) {
	if !s.seeded {
		// Without tangents the first MILP would be blind to the networks.
		s.seeded = true
		if _, err := s.solveFixedSchedule(ctx, g, s.guess(g)); solver.UnlessInfeasible(err) != nil {
			return reply{}, err
		}
	}
	m := &minimisation{search: s, goal: g, bound: -inf}
	for _, start := range g.starts {
		if start == nil {
			continue
		}
		if err := m.consider(s.solveFixedSchedule(ctx, g, start)); solver.UnlessInfeasible(err) != nil {
			return reply{}, err
		}
	}
	err := outer.Search(ctx, m)
	m.best.bound = min(m.bound, g.value(m.best))
	return m.best, err
}

// consider keeps the result of a solve if it is the best, and returns its error.
func (m *minimisation) consider(r reply, err error) error {
	if err == nil && m.value(r) < m.value(m.best) {
		m.best = r
	}
	return err
}

func (m *minimisation) Propose(ctx context.Context) (solver.Solution, error) {
	none := solver.Solution{Bound: -inf}
	if m.limited && m.rounds >= limitedRounds && m.best.schedule != nil {
		return none, outer.ErrExhausted
	}
	m.rounds++
	if m.uncut {
		m.uncut = false
		if err := m.checkRelaxed(ctx); err != nil {
			return none, err
		}
	}
	m.milp = m.outer(m.shapeOf(m.linkCosts))
	m.milp.pose(m.goal)
	opt := solver.Options{AbsGap: m.tolerance(m.goal, m.value(m.best)) / 2, Start: m.milp.start(m.best.schedule)}
	if m.rough {
		opt.AbsGap = max(opt.AbsGap, min(m.value(m.best)-m.bound, roughPrices*m.price)/roughParts)
	}
	if m.limited {
		opt.Nodes = limitedNodes
	}
	sol, err := m.milp.model.Solve(solver.Quiet(ctx), opt)
	if err == nil && sol.Status == solver.Infeasible && (m.last.schedule != nil || m.best.schedule != nil) {
		// A schedule is known, so the verdict is wrong. The simplex method gives it where the
		// tangents leave no interior, as at a root without load.
		m.milp.model.Close()
		m.milp.model = engine.Engine{Name: engine.Embedded}.New(&m.milp.Program)
		sol, err = m.milp.model.Solve(solver.Quiet(ctx), opt)
	}
	switch {
	case err != nil || sol.Status != solver.Infeasible:
		return sol, solver.Check("feeder "+m.feeder.Name, sol, err)
	case m.best.schedule == nil:
		return none, m.explain(ctx)
	}
	return none, fmt.Errorf("feeder %s: rounding errors cut off a feasible schedule", m.feeder.Name)
}

func (m *minimisation) Raise(bound float64) { m.bound = max(m.bound, bound) }

func (m *minimisation) Closed() bool {
	return m.best.schedule != nil && m.value(m.best)-m.bound <= m.tolerance(m.goal, m.value(m.best))
}

func (m *minimisation) Try(ctx context.Context, x []float64) error {
	proposal := m.milp.feeder.Schedule(x)
	m.milp.touch(m.linkCosts, m.milp.links.values(m.block, x))
	keep := func(r reply, err error) error {
		if err == nil {
			m.milp.touch(m.linkCosts, r.values)
		}
		return m.consider(r, err)
	}
	switch {
	case !slices.ContainsFunc(m.tried, proposal.SameCommitment):
		// If it fails, its tangents cut it off, and other shifts may yet suit its commitment.
		m.tried, m.rough = append(m.tried, proposal), true
		return solver.UnlessInfeasible(keep(m.solveFixedSchedule(ctx, m.goal, proposal)))
	case !slices.ContainsFunc(m.resolved, proposal.SameCommitment):
		// Its tangents did not decide this commitment: the shifts can be
		// better, or the answer came from the cache. An exact solve does.
		m.resolved, m.rough = append(m.resolved, proposal), false
		return keep(m.resolveExact(ctx, m.goal, proposal))
	case m.rough:
		m.rough = false
		return nil
	}
	return outer.ErrExhausted // the solvers' accuracy is used up
}

func (m *minimisation) Exclude(_ context.Context, x []float64) error {
	m.milp.Exclude(x)
	return nil
}

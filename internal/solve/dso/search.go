package dso

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/model"
	"github.com/tdbench/tdbench/internal/model/feeder"
	"github.com/tdbench/tdbench/internal/solve/engine"
	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/methods"
)

// search solves the mixed-integer conic problem of a block with committed DG, by
// outer approximation.
//
// The binaries touch the resources alone, and each hour's network is convex. So a
// MILP over the resources, with tangents in place of the networks, proves a bound
// and proposes a schedule. Under that schedule each hour is a small conic problem,
// whose solution gives a feasible point and another tangent. Tangents hold for any
// query and commitment, so later queries mostly take one MILP and no conic solve.
type search struct {
	*block // all hours at once, for the batteries' best use under a commitment

	engine    engine.Engine
	quadratic bool // some unit has a quadratic cost
	shifts    bool // some unit shifts energy between the hours

	hours    []*block
	caches   []map[string]*cache // by hour and setting
	tangents [][]feeder.Tangent  // by hour
	seeded   bool                // there has been a first try at getting some
	outers   [shapes]*outer

	passOn func(hour int, tan feeder.Tangent) // if set, it is told of each new tangent

	// uncut says that a schedule failed and no tangent cuts it off. If all do, the
	// search would try them one by one.
	uncut bool

	last reply // the last answer to a query
}

// settingsKept is the most settings of one hour that have a cache.
const settingsKept = 64

func newSearch(b *block, e engine.Engine) *search {
	n := len(b.cond.Steps)
	s := &search{block: b, engine: e, caches: make([]map[string]*cache, n), tangents: make([][]feeder.Tangent, n)}
	s.quadratic = slices.ContainsFunc(b.feeder.DG, func(g grid.DG) bool { return g.QuadraticCost != 0 })
	s.shifts = slices.ContainsFunc(b.feeder.Equipment(), func(e grid.Equipment) bool { return e.Range(grid.Nominal).Shifts })
	for t := range n {
		h := *b
		h.cond = b.cond.Alone(t)
		h.links = ofHour(s, t, b.links)
		h.priced = methods.PricedLinks(h.links)
		h.layouts = b.shared.layoutsOf(b.feeder, h.cond)
		h.learn = func(_ int, tan feeder.Tangent) { s.learn(t, tan) }
		s.hours, s.caches[t] = append(s.hours, &h), map[string]*cache{}
	}
	b.cache, b.learn = nil, s.learn
	return s
}

// ofHour returns the part of a vector over the block's links that belongs to hour t.
func ofHour[T any](s *search, t int, v []T) []T {
	n := len(s.links) / len(s.cond.Steps)
	return v[t*n : (t+1)*n]
}

// hourCosts returns a goal's link costs for the block of hour t, whose own costs count in full.
func (s *search) hourCosts(t int, g goal) []model.LinkCost {
	linkCosts, w := ofHour(s, t, g.linkCosts), s.cond.Steps[t].Weight
	if w == 1 {
		return linkCosts
	}
	scaled := make([]model.LinkCost, len(linkCosts))
	for i, c := range linkCosts {
		scaled[i] = model.LinkCost{Price: c.Price / w, Target: c.Target, Abs: c.Abs / w, Quad: c.Quad / w}
	}
	return scaled
}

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

// minimise returns the best reply it finds for a goal, with a proven bound.
func (s *search) minimise(ctx context.Context, g goal) (reply, error) {
	var best reply
	if !s.seeded {
		// Without tangents the first MILP would be blind to the networks.
		s.seeded = true
		if _, err := s.complete(ctx, g, s.guess(g)); solver.UnlessInfeasible(err) != nil {
			return best, err
		}
	}
	consider := func(r reply, err error) error {
		if err == nil && g.value(r) < g.value(best) {
			best = r
		}
		return solver.UnlessInfeasible(err)
	}
	for _, start := range g.starts {
		if start == nil {
			continue
		}
		if err := consider(s.complete(ctx, g, start)); err != nil {
			return best, err
		}
	}
	var tried, resolved []feeder.Schedule
	bound := -inf
	closed := func() bool { return best.schedule != nil && g.value(best)-bound <= s.tolerance(g, g.value(best)) }
	rough := false // the tangents may be far off, and an exact MILP wasted on them
search:
	for round := 0; !closed() && (!g.limited || round < limitedRounds || best.schedule == nil); round++ {
		gap := s.tolerance(g, g.value(best)) / 2
		if rough {
			gap = max(gap, min(g.value(best)-bound, 1e3*s.price)/20)
		}
		o, sol, err := s.propose(ctx, g, best.schedule, gap)
		if err != nil {
			return best, err
		}
		if bound = max(bound, sol.Bound); closed() {
			break
		}
		proposal := o.feeder.Schedule(sol.X)
		o.touch(g.linkCosts, o.links.values(s.block, sol.X))

		var r reply
		switch {
		case !slices.ContainsFunc(tried, proposal.SameCommitment):
			tried, rough = append(tried, proposal), true
			r, err = s.complete(ctx, g, proposal)
		case !slices.ContainsFunc(resolved, proposal.SameCommitment):
			// Its tangents did not decide this commitment: the batteries can do
			// better, or the answer came from the cache. An exact solve does.
			resolved, rough = append(resolved, proposal), false
			if r, err = s.resolveExact(ctx, g, proposal); errors.Is(err, solver.ErrInfeasible) {
				o.Exclude(sol.X)
			}
		case rough:
			rough = false
			continue
		default:
			break search // the solvers' accuracy is used up
		}
		if err == nil {
			o.touch(g.linkCosts, r.values)
		}
		if err := consider(r, err); err != nil {
			return best, err
		}
	}
	best.bound = min(bound, g.value(best))
	return best, nil
}

// guess returns a schedule that ignores the networks and all that ties the hours:
// a unit runs where the price covers its costs, and nothing is shifted.
func (s *search) guess(g goal) feeder.Schedule {
	schedule := make(feeder.Schedule, len(s.hours))
	for t := range schedule {
		for _, unit := range s.feeder.DG {
			schedule[t].On = append(schedule[t].On, unit.Commitment == nil || mostProfit(unit, s.hourCosts(t, g)[0].Price) > 0)
		}
	}
	return schedule
}

// propose solves the MILP to within gap, from a feasible schedule if one is known.
func (s *search) propose(ctx context.Context, g goal, known feeder.Schedule, gap float64) (*outer, solver.Solution, error) {
	if s.uncut {
		s.uncut = false
		if err := s.checkRelaxed(ctx); err != nil {
			return nil, solver.Solution{}, err
		}
	}
	o := s.outer(s.shapeOf(g.linkCosts))
	o.pose(g)
	opt := solver.Options{AbsGap: gap, Start: o.start(known)}
	if g.limited {
		opt.Nodes = limitedNodes
	}
	sol, err := o.model.Solve(solver.Quiet(ctx), opt)
	switch {
	case err != nil || sol.Status != solver.Infeasible:
		return o, sol, solver.Check("feeder "+s.feeder.Name, sol, err)
	case known == nil:
		return o, sol, s.explain(ctx)
	}
	return o, sol, fmt.Errorf("feeder %s: rounding errors cut off a feasible schedule", s.feeder.Name)
}

// hour returns the block of hour t under a schedule.
func (s *search) hour(t int, schedule feeder.Schedule) *block {
	key := schedule[t].Key()
	h, known := s.hours[t], s.caches[t]
	h.schedule, h.cache = schedule[t:t+1], known[key]
	if h.cache == nil {
		if len(known) == settingsKept {
			clear(known)
		}
		h.cache = h.newCache()
		known[key] = h.cache
	}
	return h
}

// complete solves each hour under a schedule. The reply has no bound. The error
// wraps solver.ErrInfeasible if some network cannot carry the schedule.
func (s *search) complete(ctx context.Context, g goal, schedule feeder.Schedule) (reply, error) {
	whole := reply{cost: g.costWeight * schedule.Cost(s.feeder, s.cond), bound: -inf, schedule: schedule}
	var refused error
	for t := range s.hours {
		h, linkCosts := s.hour(t, schedule), s.hourCosts(t, g)
		var r reply
		var err error
		if g.costWeight == 0 {
			r, err = h.solve(ctx, linkCosts, 0)
		} else {
			r, err = h.respond(ctx, linkCosts)
		}
		if errors.Is(err, solver.ErrInfeasible) {
			refused, err = err, h.separate(ctx)
		}
		if errors.Is(err, solver.ErrInfeasible) {
			s.uncut, err = true, nil
		}
		if err != nil {
			return reply{}, err
		}
		whole.cost, whole.values = whole.cost+s.cond.Steps[t].Weight*r.cost, append(whole.values, r.values...)
	}
	return whole, refused
}

// resolveExact is complete with the batteries free.
func (s *search) resolveExact(ctx context.Context, g goal, schedule feeder.Schedule) (reply, error) {
	if len(s.priced) == 1 || !s.shifts {
		// The hours are apart already. Without their caches they must solve.
		for t := range s.hours {
			if h := s.hour(t, schedule); h.cache != nil {
				*h.cache = *h.newCache()
			}
		}
		return s.complete(ctx, g, schedule)
	}
	s.schedule = schedule
	r, err := s.solve(ctx, g.linkCosts, g.costWeight)
	if err != nil {
		return r, err
	}
	return reply{values: r.values, cost: r.cost + g.costWeight*schedule.Cost(s.feeder, s.cond), schedule: r.feeder.WithShifts(schedule, r.x)}, nil
}

// checkRelaxed returns the error for a block that cannot run even with units partly on.
func (s *search) checkRelaxed(ctx context.Context) error {
	s.schedule = nil
	_, err := s.solveUncached(ctx, make([]model.LinkCost, len(s.links)))
	return err
}

// explain returns the error for a block that no schedule can run.
func (s *search) explain(ctx context.Context) error {
	if err := s.checkRelaxed(ctx); err != nil {
		return err
	}
	return fmt.Errorf("feeder %s is %w: it keeps its limits only with DG between off and its minimum, or against its minimum times",
		s.feeder.Name, solver.ErrInfeasible)
}

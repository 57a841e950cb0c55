package dso

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/model"
	"github.com/tdbench/tdbench/internal/model/feeder"
	"github.com/tdbench/tdbench/internal/solve/engine"
	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/methods"
)

// search solves the mixed-integer conic problem of a block with committed DG, by
// approximation approximation.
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
	outers   [shapes]*approximation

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

// solveFixedSchedule solves each hour under a schedule. The reply has no bound. The error
// wraps solver.ErrInfeasible if some network cannot carry the schedule.
func (s *search) solveFixedSchedule(ctx context.Context, g goal, schedule feeder.Schedule) (reply, error) {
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
		whole.extend(r, s.cond.Steps[t].Weight)
	}
	return whole, refused
}

// resolveExact is solveFixedSchedule with the batteries free.
func (s *search) resolveExact(ctx context.Context, g goal, schedule feeder.Schedule) (reply, error) {
	if len(s.priced) == 1 || !s.shifts {
		// The hours are apart already. Without their caches they must solve.
		for t := range s.hours {
			if h := s.hour(t, schedule); h.cache != nil {
				*h.cache = *h.newCache()
			}
		}
		return s.solveFixedSchedule(ctx, g, schedule)
	}
	s.schedule = schedule
	r, err := s.solve(ctx, g.linkCosts, g.costWeight)
	if err != nil {
		return r, err
	}
	return reply{values: r.values, burns: r.burns, cost: r.cost + g.costWeight*schedule.Cost(s.feeder, s.cond), schedule: r.feeder.WithShifts(schedule, r.x)}, nil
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

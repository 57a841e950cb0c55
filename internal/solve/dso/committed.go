package dso

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/model"
	"github.com/tdbench/tdbench/internal/model/feeder"
	"github.com/tdbench/tdbench/internal/solver"
)

const (
	// In prices of the dearest DG. Their sum is what round pays for asking more of the TSO, and their
	// difference what it gains by asking less.
	roundingPrice, roundingPull = 1.005, 0.995

	// After a miss, the nearest values are solved to nearestGap of it, and its cut to a cutParts-th.
	nearestGap, cutParts = 1e-3, 100
)

// answer minimises the goal. With improve, it first tries its last schedule, and
// is content if that beats its last answer.
func (s *search) answer(ctx context.Context, g goal, improve bool) (reply, error) {
	if improve && s.last.schedule != nil {
		r, err := s.solveFixedSchedule(ctx, g, s.last.schedule)
		if solver.UnlessInfeasible(err) != nil {
			return r, err
		}
		// (32) is strict, and a gain within the solves' accuracy is no gain.
		if err == nil && g.value(r) < g.value(s.last)-s.tolerance(goal{linkCosts: g.linkCosts, costWeight: 1}, 0) {
			return r, nil
		}
	}
	if improve || s.shapeOf(g.linkCosts) != priced {
		// Penalties keep an answer near the last. A new price seldom does.
		g.starts = append(g.starts, s.last.schedule)
	}
	return s.minimise(ctx, g)
}

// meet delivers the given link values at least cost, or else comes as near to
// them as it can. The goal gives its effort.
func (s *search) meet(ctx context.Context, values []float64, g goal) (reply, error) {
	met := func(r reply) bool { return s.distance(r, values) <= model.Deliverable }
	steep := func(weight float64, start feeder.Schedule) goal {
		return goal{linkCosts: s.pull(values, weight), costWeight: 1, gap: g.gap, limited: g.limited, starts: append(slices.Clip(g.starts), start)}
	}
	r, err := s.minimise(ctx, steep(steepPull*s.price, s.last.schedule))
	if err != nil {
		return r, err
	}
	if !met(r) {
		// Either the values are out of reach, or missing them was the cheaper.
		nearest, err := s.minimise(ctx, goal{
			linkCosts: s.pull(values, 1), gap: model.Deliverable / 4, relativeGap: nearestGap, limited: g.limited, starts: []feeder.Schedule{r.schedule},
		})
		if err != nil {
			return r, err
		}
		bound := r.bound
		if met(nearest) {
			if r, err = s.minimise(ctx, steep(steepPull*pullGrowth*pullGrowth*s.price, nearest.schedule)); err != nil {
				return r, err
			}
			bound = max(bound, r.bound)
		}
		if !met(r) {
			if r, err = s.follow(ctx, nearest.values, nearest.schedule, nil); err != nil {
				return r, err
			}
		}
		r.bound = bound
	}
	r.missed = !met(r)
	if !r.missed {
		copy(r.values, values)
	}
	return r, nil
}

// follow delivers link values under a schedule, hour by hour, as nearly as it can.
// Unless states is nil, it enters the feeder's state in each hour.
func (s *search) follow(ctx context.Context, values []float64, schedule feeder.Schedule, states []grid.FeederState) (reply, error) {
	whole := reply{cost: schedule.Cost(s.feeder, s.cond), bound: -inf, schedule: schedule}
	for t := range s.hours {
		h := s.hour(t, schedule)
		var r reply
		var err error
		if states == nil {
			r, err = h.deliver(ctx, ofHour(s, t, values), h.respond)
		} else {
			r, err = h.deliverInFull(ctx, ofHour(s, t, values))
		}
		if err != nil {
			return r, err
		}
		if states != nil {
			states[t] = r.feeder.State(r.x)[0]
			states[t].DGOn = schedule[t].On
		}
		whole.extend(r, s.cond.Steps[t].Weight)
	}
	return whole, nil
}

// deliverInFull is deliver with a solution, for one hour under a schedule. A unit that has been
// started mostly runs flat out. A steep price finds that point in half of a penalty's time.
func (b *block) deliverInFull(ctx context.Context, values []float64) (reply, error) {
	if len(b.priced) == 1 {
		linkCosts := make([]model.LinkCost, len(values))
		linkCosts[0].Price = steepPull * b.price
		if r, err := b.solved(ctx, linkCosts); err != nil || b.distance(r, values) <= model.Deliverable/10 {
			copy(r.values, values)
			return r, err
		}
	}
	return b.deliver(ctx, values, b.solved)
}

// round returns a cheap reply near the given link values.
//
// Asking more of the TSO than they do costs twice the dearest DG, so that a unit runs
// if about half of it is needed. Asking less is all but free, so that the feeder never
// burns power to make up for a unit's minimum.
func (s *search) round(ctx context.Context, values []float64, g goal) (reply, error) {
	g.linkCosts, g.costWeight = s.pull(values, roundingPull*s.price), 1
	for _, i := range s.priced {
		if !s.rigid[i] { // where the TSO could use neither more nor less
			g.linkCosts[i].Price = math.Copysign(roundingPrice*s.price*s.weightOf(i), s.links[i].TypicalPrice)
		}
	}
	r, err := s.minimise(ctx, g)
	if err != nil {
		return r, err
	}
	r.bound, r.missed = -inf, s.distance(r, values) > model.Deliverable
	if !r.missed {
		copy(r.values, values)
	}
	return r, nil
}

// lagrangianCuts returns the cuts for a reply to the link costs.
//
// The cost is not convex in the links' values, so no tangent to it is valid. But for any
// prices, the bound on the least of cost plus payments makes a cut, which touches
// the cost's convex hull. Where the query is more than prices, they are the
// marginal ones of its relaxation.
func (s *search) lagrangianCuts(ctx context.Context, g goal, r reply) (feasibility, optimality []cut, err error) {
	if s.shapeOf(g.linkCosts) == priced {
		return nil, []cut{s.cutAt(g.linkCosts, r.bound)}, nil
	}
	if r.missed {
		values := make([]float64, len(g.linkCosts))
		var at []float64
		for _, i := range s.priced {
			values[i], at = g.linkCosts[i].Target, append(at, g.linkCosts[i].Target)
		}
		c, err := s.marginalCut(ctx, goal{linkCosts: s.pull(values, 1), gap: s.distance(r, values) / cutParts})
		if err != nil {
			return nil, nil, err
		}
		// No cut can part the values in a hole from those around it.
		if c.intercept+floats.Dot(c.slope, at) > 0 {
			feasibility = []cut{c}
		}
	}
	c, err := s.marginalCut(ctx, g)
	return feasibility, []cut{c, {intercept: s.cheapest}}, err
}

func (s *search) marginalCut(ctx context.Context, g goal) (cut, error) {
	o := s.outer(s.shapeOf(g.linkCosts))
	o.pose(g)
	sol, err := o.model.Solve(ctx, solver.Options{Relax: true})
	if err := solver.Check("feeder "+s.feeder.Name, sol, err); err != nil {
		return cut{}, err
	}
	g.linkCosts, g.starts = make([]model.LinkCost, len(g.linkCosts)), nil
	for _, l := range o.links {
		if !s.links[l.link].Priced {
			continue
		}
		if price := o.price(l, sol); math.Abs(price) > noisePrice {
			g.linkCosts[l.link].Price = price
		}
	}
	r, err := s.minimise(ctx, g)
	return s.cutAt(g.linkCosts, r.bound), err
}

// cutAt returns the cut that a bound at some prices makes.
func (s *search) cutAt(prices []model.LinkCost, bound float64) cut {
	c := cut{intercept: bound}
	for _, i := range s.priced {
		c.slope = append(c.slope, -prices[i].Price)
	}
	return c
}

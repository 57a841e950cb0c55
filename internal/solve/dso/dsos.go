// Package dso is the distribution operators: their answers to queries, their
// caches and their cuts. It knows the TSO by the links alone.
package dso

import (
	"context"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/model"
	"github.com/tdbench/tdbench/internal/solve/engine"
	"github.com/tdbench/tdbench/methods"
)

// Operators is all the distribution operators of a system. Each has its own warm
// starts and its own cache, also where their feeders are alike.
type Operators struct {
	// BusyThreads is how many threads they leave to other work, as long as they have one.
	BusyThreads int

	sys      *model.System
	engine   engine.Engine
	blocks   []*block
	searches []*search // by block; nil where it is convex

	// searched is the size of the blocks with a search, in MW per unit times hours.
	// They share a query's gap by their size.
	searched float64

	// The last answers, for the DSOs that a query leaves out.
	answered      []bool // by DSO
	values, costs []float64
	exact         []bool // by block

	spared   time.Duration
	tangents [][]Tangent // by block, if they are kept
}

// New returns operators that have answered nothing yet. The engine solves the
// MILPs of those with committed DG.
func New(sys *model.System, e engine.Engine) *Operators {
	d := &Operators{
		sys: sys, engine: e, exact: make([]bool, len(sys.Blocks)), searches: make([]*search, len(sys.Blocks)), answered: make([]bool, len(sys.Case.DSOs)),
		values: make([]float64, len(sys.Links)), costs: make([]float64, len(sys.Blocks)),
	}
	programs := newShared()
	for i, sp := range sys.Blocks {
		b := newBlock(sys, sp, programs)
		d.blocks = append(d.blocks, b)
		if b.feeder.Committed() {
			d.searches[i] = newSearch(b, e)
			d.searched += b.dollars * b.cond.Weight()
		}
	}
	return d
}

// Close releases the solvers.
func (d *Operators) Close() {
	for _, s := range d.searches {
		if s != nil {
			s.close()
		}
	}
}

// Schedules returns those of the last answer, or nil if the DSOs are convex.
func (d *Operators) Schedules() model.Schedules {
	if d.searched == 0 {
		return nil
	}
	schedules := make(model.Schedules, len(d.searches))
	for i, s := range d.searches {
		if s != nil {
			schedules[i] = s.last.schedule
		}
	}
	return schedules
}

// Asked reports, by DSO, whether Solve would put the query to it.
func (d *Operators) Asked(q methods.Query) []bool {
	asked := make([]bool, len(d.answered))
	for j := range asked {
		asked[j] = q.Only == nil || !d.answered[j]
	}
	for _, j := range q.Only {
		asked[j] = true
	}
	return asked
}

// Solve answers a well-formed query. The cuts have no IDs.
func (d *Operators) Solve(ctx context.Context, q methods.Query) (methods.Answer, error) {
	return d.solve(ctx, q, func(s *search, g goal, targets []float64) (r reply, err error) {
		if q.Fixed {
			r, err = s.meet(ctx, targets, g)
			g.linkCosts = s.pull(targets, steepPull*s.price)
		} else {
			r, err = s.answer(ctx, g, q.Improve && !q.Cuts)
		}
		if err == nil && q.Cuts {
			r.feasibility, r.optimality, err = s.lagrangianCuts(ctx, g, r)
		}
		return r, err
	})
}

// Deliver answers the query that fixes the link values. Committed DG makes that a
// hard problem, on which it spends a modest effort, or less if it gets within gap
// dollars. So the answer may cost more than it need, or miss what could be met.
func (d *Operators) Deliver(ctx context.Context, values []float64, gap float64) (methods.Answer, error) {
	return d.solveLimited(ctx, values, gap, (*search).meet)
}

// Round is Deliver for values that may lie between the steps of committed DG.
// There it moves to a near step, where Deliver would burn the excess in losses
// that do not exist, or start a unit for a trifle.
func (d *Operators) Round(ctx context.Context, values []float64, gap float64) (methods.Answer, error) {
	return d.solveLimited(ctx, values, gap, (*search).round)
}

func (d *Operators) solveLimited(ctx context.Context, values []float64, gap float64, find func(*search, context.Context, []float64, goal) (reply, error)) (methods.Answer, error) {
	q := d.sys.Fixed(values)
	q.Gap = gap
	return d.solve(ctx, q, func(s *search, g goal, targets []float64) (reply, error) {
		g.limited = true
		return find(s, ctx, targets, g)
	})
}

// solve puts a query to the convex blocks, and has committed answer for the others.
func (d *Operators) solve(ctx context.Context, q methods.Query, committed func(*search, goal, []float64) (reply, error)) (methods.Answer, error) {
	forms, err := d.forms(q)
	if err != nil {
		return methods.Answer{}, err
	}
	asked := d.Asked(q)
	replies := make([]reply, len(d.blocks))
	err = d.each(ctx, func(i int, b *block) (err error) {
		r := &replies[i]
		switch s := d.searches[i]; {
		case !asked[d.sys.Blocks[i].DSO]:
			return nil
		case len(forms[i]) > 0:
			*r, err = d.respondWithin(ctx, i, d.linkCosts(q, i), forms[i], q.Gap)
		case s != nil:
			s.tidy()
			g := goal{linkCosts: d.linkCosts(q, i), costWeight: 1, gap: q.Gap * s.cond.Weight() / d.searched}
			if *r, err = committed(s, g, d.targets(q, i)); err == nil {
				s.last = *r
			}
			return err
		case q.Fixed:
			*r, err = b.deliver(ctx, d.targets(q, i), b.respond)
		default:
			*r, err = b.respond(ctx, d.linkCosts(q, i))
		}
		if err == nil && q.Cuts {
			r.feasibility, r.optimality = b.cuts(*r)
		}
		return err
	})
	var ans methods.Answer
	if err == nil && q.Marginal {
		ans.Prices = make([]float64, len(d.values))
		err = d.each(ctx, func(i int, b *block) error {
			if !asked[d.sys.Blocks[i].DSO] {
				return nil
			}
			from, to := d.sys.Blocks[i].From, d.sys.Blocks[i].To
			var linkCosts []model.LinkCost
			if !q.Fixed {
				linkCosts = d.linkCosts(q, i)
			}
			prices, err := b.marginals(ctx, replies[i], linkCosts)
			copy(ans.Prices[from:to], prices)
			return err
		})
	}
	if err == nil && q.Sensitivity {
		ans.Sensitivity = make([][][]float64, len(d.blocks))
		err = d.each(ctx, func(i int, b *block) (err error) {
			if asked[d.sys.Blocks[i].DSO] {
				ans.Sensitivity[i], err = b.sensitivity(ctx, replies[i], d.linkCosts(q, i), forms[i])
			}
			return err
		})
	}
	if err != nil {
		return methods.Answer{}, err
	}
	for i, r := range replies {
		dso, dollars := d.sys.Blocks[i].DSO, d.blocks[i].dollars
		if !asked[dso] {
			ans.Bound = -inf
			continue
		}
		from, to := d.sys.Blocks[i].From, d.sys.Blocks[i].To
		floats.MulTo(d.values[from:to], d.blocks[i].units, r.values)
		if q.Fixed && !r.missed && q.Target != nil {
			copy(d.values[from:to], q.Target[from:to]) // spares them the round trip through per unit
		}
		d.costs[i], d.exact[i], d.answered[dso] = dollars*r.cost, !r.burns, true
		ans.Infeasible = ans.Infeasible || r.missed
		if !r.missed {
			ans.Bound += dollars * r.bound
		}
		ans.Cuts = append(ans.Cuts, d.cuts(i, r.feasibility, r.optimality)...)
	}
	if ans.Infeasible {
		ans.Bound = -inf
	}
	ans.Values, ans.Costs, ans.Cost = slices.Clone(d.values), slices.Clone(d.costs), floats.Sum(d.costs)
	ans.Exact = slices.Clone(d.exact)
	return ans, nil
}

// cuts returns a block's cuts in the links' units and $.
func (d *Operators) cuts(block int, feasibility, optimality []cut) []methods.Cut {
	from, to := d.sys.Blocks[block].From, d.sys.Blocks[block].To
	var cuts []methods.Cut
	for i, c := range append(feasibility, optimality...) {
		cut := methods.Cut{Block: block, Feasibility: i < len(feasibility), Intercept: d.blocks[block].dollars * c.intercept, Slope: make([]float64, to-from)}
		for n, s := range c.slope {
			link := d.blocks[block].priced[n]
			// Noise in a dense cut upsets the simplex method, and costs next to
			// nothing to round away.
			if slope := s * d.blocks[block].priceUnit(link); math.Abs(s) < noisePrice {
				cut.Intercept -= math.Abs(slope) * d.sys.Links[from+link].Max
			} else {
				cut.Slope[link] = slope
			}
		}
		cuts = append(cuts, cut)
	}
	return cuts
}

// States returns the feeders' states at least cost for the given link values, under
// the schedules that came with them.
func (d *Operators) States(ctx context.Context, values []float64, schedules model.Schedules) ([][]grid.FeederState, error) {
	q := d.sys.Fixed(values)
	states := make([][]grid.FeederState, len(d.answered))
	for j := range states {
		states[j] = make([]grid.FeederState, d.sys.Case.Steps())
	}
	return states, d.each(ctx, func(i int, b *block) error {
		// A miss is left for the physical check to measure and judge.
		sp := d.sys.Blocks[i]
		hours := make([]grid.FeederState, len(sp.Steps))
		if s := d.searches[i]; s != nil {
			if _, err := s.follow(ctx, d.targets(q, i), schedules[i], hours); err != nil {
				return err
			}
		} else if r, err := b.deliver(ctx, d.targets(q, i), b.solved); err == nil {
			copy(hours, r.feeder.State(r.x))
		} else {
			return err
		}
		for t, s := range hours {
			if s.Called != nil {
				s.Called = ExactCalled(ctx, b.feeder, b.cond.Alone(t).Steps[0], s)
			}
			states[sp.DSO][sp.Steps[t]] = s
		}
		return nil
	})
}

// linkCosts returns a block's part of a query in its own units.
func (d *Operators) linkCosts(q methods.Query, block int) []model.LinkCost {
	from, to := d.sys.Blocks[block].From, d.sys.Blocks[block].To
	b := d.blocks[block]
	linkCosts := make([]model.LinkCost, to-from)
	for i := range linkCosts {
		c, price := model.LinkCostOf(q, from+i), b.priceUnit(i)
		linkCosts[i] = model.LinkCost{Price: c.Price / price, Target: c.Target / b.units[i], Abs: c.Abs / price, Quad: c.Quad * b.units[i] / price}
	}
	return linkCosts
}

func (d *Operators) targets(q methods.Query, block int) []float64 {
	var targets []float64
	for _, c := range d.linkCosts(q, block) {
		targets = append(targets, c.Target)
	}
	return targets
}

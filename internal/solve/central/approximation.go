package central

import (
	"context"
	"errors"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/model/feeder"
	"github.com/tdbench/tdbench/internal/model/joint"
	"github.com/tdbench/tdbench/internal/model/transmission"
	"github.com/tdbench/tdbench/internal/solve/outer"
	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/internal/solver/conic"
)

// approximation is the joint problem with tangents in place of the feeders' networks.
type approximation struct {
	*joint.Problem
	feeders []*feeder.Outer // by DSO
	milp    solver.Model

	searches int
	stale    bool // one of them has led to no better plan
}

// approximate returns the approximation, which it builds if it must.
func (c *Search) approximate() *approximation {
	if c.outer == nil {
		a := &approximation{}
		a.Problem = joint.Add(&solver.Program{}, c.sys, transmission.Searching(c.Strategy.ShiftFactors), func(p *solver.Program, f *grid.Feeder, cond feeder.Conditions) *feeder.Model {
			o := feeder.AddOuter(p, f, cond)
			a.feeders = append(a.feeders, o)
			return o.Model
		})
		if c.whole() {
			a.Program.Hours = nil // which a solver would search apart
		}
		a.milp, c.outer = c.engine.New(a.Program), a
	}
	return c.outer
}

// addTangents adds, for each feeder and hour, the tangent to the set of injections
// that its network can carry, at a solution of the conic problem.
func (a *approximation) addTangents(j *joint.Problem, sol solver.Solution) {
	for d, fd := range j.Feeders {
		for t := range fd.Hours {
			for _, tan := range fd.Tangents(j.Program, sol, t) {
				a.feeders[d].Add(t, tan)
			}
		}
	}
}

// refine does one round of outer approximation, unless the gap is closed.
func (c *Search) refine(ctx context.Context, gap float64) error {
	if c.outer == nil || c.within(gap) {
		return nil
	}
	before := c.best.Cost
	err := outer.Round(ctx, refinement{c, gap})
	c.outer.searches++
	c.outer.stale = c.outer.stale || c.best.Cost > before-gap
	return err
}

// refinement is the search as an outer.Problem, for one round.
type refinement struct {
	*Search
	gap float64
}

// firstSearch is the share of the run's gap that the first search may use. It is mostly the only one.
const firstSearch = 0.8

func (r refinement) Propose(ctx context.Context) (solver.Solution, error) {
	opt := solver.Options{AbsGap: r.gap, AllowDualityGap: r.AllowDualityGap, Start: r.outer.StartAll(r.best.Commitment, r.schedules)}
	first := r.sys.AnyRigid() && r.best.Commitment == nil
	if first || r.outer.searches == 0 {
		opt.AbsGap = max(r.gap, firstSearch*r.Target*r.best.Bound)
	}
	if first { // what it leaves at a duality gap may be within the run's gap already
		opt.AllowDualityGap = true
	}
	if !r.outer.stale && !r.sys.AnyRigid() { // a point is no plan until its search has ended
		opt.Nodes = r.Strategy.FirstNodes
	}
	r.Effort.countMIP()
	sol, err := r.outer.milp.Solve(ctx, opt)
	r.short = r.AllowDualityGap && opt.Nodes == 0 && sol.Status == solver.Feasible
	if first && ctx.Err() != nil && sol.X != nil { // time is up, and this plan is the only one
		err = errors.Join(err, solver.UnlessInfeasible(r.Try(context.WithoutCancel(ctx), sol.X)))
	}
	return sol, solver.Check("the outer approximation", sol, err)
}

func (r refinement) Raise(bound float64) { r.best.Bound = max(r.best.Bound, bound) }

func (r refinement) Closed() bool { return r.within(r.gap) }

func (r refinement) Try(ctx context.Context, x []float64) error {
	return r.solveFixedIntegers(ctx, r.outer.Commitment(x), r.outer.Schedules(x))
}

// Exclude also cuts off the exchanges that the feeders cannot deliver.
func (r refinement) Exclude(ctx context.Context, x []float64) error {
	q, p := r.sys.Fixed(r.outer.Values(x)), r.outer.Program
	q.Cuts, q.Gap = true, inf
	p.Exclude(x)
	if r.whole() {
		return r.separate(ctx, x)
	}
	ans, err := r.ask(ctx, q)
	for _, cut := range ans.Cuts {
		if cut.Feasibility {
			p.AddRow(cut.Intercept, inf, r.sys.CutTerms(cut, r.outer.Links)...)
		}
	}
	return err
}

// separate adds tangents that cut off the commitments at x, from the joint problem in which the
// feeders' ports may give way.
func (r refinement) separate(ctx context.Context, x []float64) error {
	loose := joint.New(r.sys)
	clear(loose.Program.Cost)
	clear(loose.Program.Quad)
	for _, fd := range loose.Feeders {
		fd.Loosen(loose.Program)
	}
	loose.HoldAll(r.outer.Commitment(x), r.outer.Schedules(x))
	m := conic.New(loose.Program)
	defer m.Close()
	r.Effort.TSO++
	sol, err := m.Solve(ctx, solver.Options{Relax: true})
	if err := solver.Check("the loosened joint problem", sol, err); err != nil {
		return solver.UnlessInfeasible(err)
	}
	r.outer.addTangents(loose, sol)
	return nil
}

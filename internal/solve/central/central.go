package central

import (
	"context"
	"errors"
	"slices"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/model"
	"github.com/tdbench/tdbench/internal/model/feeder"
	"github.com/tdbench/tdbench/internal/model/transmission"
	"github.com/tdbench/tdbench/internal/solve/dso"
	"github.com/tdbench/tdbench/internal/solve/engine"
	"github.com/tdbench/tdbench/internal/solve/split"
	"github.com/tdbench/tdbench/internal/solve/tso"
	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/methods"
)

// Search solves the joint problem by outer approximation.
//
// The first round solves the conic relaxation and commits the units around its
// exchanges, which is optimal already if the binaries do not matter. Each later
// round solves a MILP in which tangent cuts replace the feeders' networks, and then
// the conic problem under the MILP's commitment, whose duals give the next cuts.
// With committed DG, or free commitment for many scenarios, the first rounds are those of relax.
type Search struct {
	// Target is the relative gap that the run is to reach, if that is known.
	Target float64

	// AllowDualityGap lets Converge end short of its gap, where closing that could take hours.
	AllowDualityGap bool
	short           bool // a search has ended so

	sys    *model.System
	engine engine.Engine

	joint *program // built when first needed
	exact solver.Model
	apart solver.Model // of the scenarios under a commitment

	dsos        *dso.Operators // likewise
	relaxations int            // rounds of relax so far
	relaxed     methods.Plan   // their last LP

	outer          *program        // with cuts in place of the feeders' networks
	approximations []*feeder.Outer // by DSO
	milp           solver.Model

	best      tso.Plan
	feeders   [][]grid.FeederState // in the best plan, if they are known
	schedules model.Schedules      // in the best plan
	prices    *transmission.Prices // under its commitment, or nil
}

// New returns the problem before its first round.
func New(sys *model.System, e engine.Engine) *Search {
	c := &Search{sys: sys, engine: e}
	c.best.Cost, c.best.Bound = inf, -inf
	return c
}

// Close releases the solvers.
func (c *Search) Close() {
	if c.exact != nil {
		c.exact.Close()
		c.apart.Close()
	}
	c.EndSearch()
}

// EndSearch releases what only further rounds would need.
func (c *Search) EndSearch() {
	if c.dsos != nil {
		c.dsos.Close()
	}
	if c.milp != nil {
		c.milp.Close()
	}
	c.dsos, c.milp, c.outer, c.approximations = nil, nil, nil, nil
}

// Round does one round, with MILPs solved to within gap dollars, and returns
// the best plan and bound so far, also with an error.
func (c *Search) Round(ctx context.Context, gap float64) (tso.Plan, error) {
	var err error
	switch {
	case len(c.sys.Links) == 0 && c.best.Values == nil:
		err = c.alone(ctx, gap)
	case (!c.sys.Case.Convex() || c.sys.Case.ManyScenarios() && !c.sys.Case.AllOn) && c.relaxations < relaxedRounds:
		err = c.relax(ctx, gap)
	case c.best.Values == nil:
		err = c.first(ctx, gap)
	default:
		err = c.refine(ctx, gap)
	}
	if errors.Is(err, solver.ErrInfeasible) {
		err = c.sys.Shortfall()
	}
	plan := c.best
	plan.Values, plan.Prices, plan.Proven = slices.Clone(plan.Values), slices.Clone(plan.Prices), plan.Bound
	return plan, err
}

// Feeders returns the feeders' states in the best plan, by DSO and period, or nil.
func (c *Search) Feeders() [][]grid.FeederState { return c.feeders }

// Schedules returns the DSOs' schedules in the best plan.
func (c *Search) Schedules() model.Schedules { return c.schedules }

func (j *program) states(x []float64) [][]grid.FeederState {
	states := make([][]grid.FeederState, len(j.feeders))
	for d, fd := range j.feeders {
		states[d] = fd.State(x)
	}
	return states
}

// Prices returns the settlement prices: the duals of the joint problem under the given
// commitments of the TSO and the DSOs. A positive accuracy is the relative gap that will do.
func (c *Search) Prices(ctx context.Context, on transmission.Commitment, schedules model.Schedules, accuracy float64) (transmission.Prices, error) {
	if c.prices != nil && slices.Equal(on, c.best.Commitment) && slices.EqualFunc(schedules, c.schedules, feeder.Schedule.SameCommitment) {
		return *c.prices, nil
	}
	sol, err := c.solveTo(ctx, on, schedules, accuracy)
	if err != nil {
		return transmission.Prices{}, err
	}
	return c.joint.Prices(sol), nil
}

// solve solves the conic problem under the given commitments, or its relaxation.
func (c *Search) solve(ctx context.Context, on transmission.Commitment, schedules model.Schedules) (solver.Solution, error) {
	return c.solveTo(ctx, on, schedules, 0)
}

// solveTo is solve to an accuracy, as in Prices. Under a commitment, many scenarios are solved apart.
func (c *Search) solveTo(ctx context.Context, on transmission.Commitment, schedules model.Schedules, accuracy float64) (solver.Solution, error) {
	c.build()
	m := c.exact
	c.joint.hold(on, schedules)
	if held := on != nil || c.sys.Case.AllOn; held && c.sys.Case.ManyScenarios() {
		m = c.apart
		defer c.joint.HoldApart(on)()
	}
	sol, err := m.Solve(ctx, solver.Options{Relax: true, Accuracy: accuracy})
	return sol, solver.Check("the joint problem", sol, err)
}

// build builds the conic problem, unless it is there.
func (c *Search) build() {
	if c.joint == nil {
		c.joint = newProgram(c.sys)
		newModel := c.joint.newModel(c.engine)
		c.exact, c.apart = newModel(c.joint.p), split.New(c.joint.p, newModel)
	}
}

func (c *Search) first(ctx context.Context, gap float64) error {
	sol, err := c.solve(ctx, nil, nil)
	if err != nil {
		return err
	}
	c.best, c.feeders = c.joint.plan(sol, nil), c.joint.states(sol.X)
	c.best.Cost, c.best.Bound = inf, sol.Bound
	if c.sys.AnyRigid() {
		return c.firstRigid(ctx, sol, gap)
	}
	dgCost := sol.Objective - c.best.TSOCost

	operator := tso.New(c.sys, c.engine)
	defer operator.Close()
	d, err := operator.Solve(ctx, c.sys.Fixed(c.best.Values), nil, gap)
	if d.Commitment != nil {
		c.best.Commitment, c.best.Cost, c.best.TSOCost = d.Commitment, d.Cost+dgCost, d.Cost
	}
	if err != nil && !errors.Is(err, solver.ErrInfeasible) {
		return err
	}
	if c.best.Cost-c.best.Bound > gap {
		c.addTangents(sol)
	}
	return nil
}

// firstRigid ends the first round if some links are rigid. No other commitment could then
// serve the relaxation's exchanges, so it goes on to the outer approximation at once.
func (c *Search) firstRigid(ctx context.Context, relaxed solver.Solution, gap float64) error {
	if on := c.joint.Commitment(relaxed.X); len(on) == 0 {
		c.best.Commitment, c.best.Cost, c.prices = on, relaxed.Objective, new(c.joint.Prices(relaxed))
		return nil
	}
	c.addTangents(relaxed)
	if err := c.spreadTangents(ctx, c.best.Prices); err != nil {
		return err
	}
	return c.refine(ctx, gap)
}

// spreads are the multiples of their typical prices by which the rigid links' prices are moved.
var spreads = []float64{-2, -0.4, 0.4, 2}

// spreadTangents adds the tangents at prices around the given ones. With one tangent a
// feeder would seem to give any value of a rigid link at the same price.
func (c *Search) spreadTangents(ctx context.Context, prices []float64) error {
	for _, spread := range spreads {
		q := methods.Query{Prices: slices.Clone(prices), Gap: inf}
		for i, l := range c.sys.Links {
			if c.sys.Rigid(i) {
				q.Prices[i] += spread * l.TypicalPrice
			}
		}
		if _, err := c.ask(ctx, q); err != nil {
			return err
		}
	}
	return nil
}

// firstSearch is the share of the run's gap that the first search over a conic network may use.
// Such a search takes long, and is mostly the only one.
const firstSearch = 0.8

func (c *Search) refine(ctx context.Context, gap float64) error {
	if c.outer == nil || c.best.Cost-c.best.Bound <= gap {
		return nil
	}
	search := gap
	if c.sys.AnyRigid() && c.best.Commitment == nil {
		search = max(gap, firstSearch*c.Target*c.best.Bound)
	}
	sol, err := c.milp.Solve(ctx, solver.Options{AbsGap: search, AllowDualityGap: c.AllowDualityGap, Start: c.outer.start(c.best.Commitment, c.schedules)})
	if ctx.Err() != nil || err == nil && sol.Status == solver.Optimal {
		c.best.Bound, c.short = max(c.best.Bound, sol.Bound), c.AllowDualityGap && sol.Objective-sol.Bound > search
	}
	if ctx.Err() != nil && sol.X != nil && c.best.Commitment == nil && c.sys.AnyRigid() {
		// Time is up in the first search, whose plan is the only one.
		err = errors.Join(err, solver.UnlessInfeasible(c.complete(context.WithoutCancel(ctx), c.outer.Commitment(sol.X), c.outer.schedules(sol.X))))
	}
	if err := solver.Check("the outer approximation", sol, err); err != nil || c.best.Cost-c.best.Bound <= gap {
		return err
	}
	err = c.complete(ctx, c.outer.Commitment(sol.X), c.outer.schedules(sol.X))
	if errors.Is(err, solver.ErrInfeasible) {
		return c.exclude(ctx, sol.X)
	}
	return err
}

// complete solves the conic problem under the given commitments.
func (c *Search) complete(ctx context.Context, on transmission.Commitment, schedules model.Schedules) error {
	sol, err := c.solve(ctx, on, schedules)
	if err != nil {
		return err
	}
	if sol.Objective < c.best.Cost {
		bound := c.best.Bound
		c.best, c.feeders, c.prices = c.joint.plan(sol, on), c.joint.states(sol.X), new(c.joint.Prices(sol))
		c.best.Bound, c.schedules = bound, c.joint.schedules(sol.X)
	}
	c.addTangents(sol)
	return nil
}

// approximate builds the outer approximation, unless it is there.
func (c *Search) approximate() {
	if c.outer != nil {
		return
	}
	c.outer = build(c.sys, transmission.Search, func(p *solver.Program, f *grid.Feeder, cond feeder.Conditions) *feeder.Model {
		o := feeder.AddOuter(p, f, cond)
		c.approximations = append(c.approximations, o)
		return o.Model
	})
	c.milp = c.engine.New(c.outer.p)
}

// addTangents adds, for each feeder and hour, the tangent to the set of injections
// that its network can carry, at a solution of the conic problem.
func (c *Search) addTangents(sol solver.Solution) {
	c.approximate()
	for d, fd := range c.joint.feeders {
		for t := range fd.Hours {
			for _, tan := range fd.Tangents(c.joint.p, sol, t) {
				c.approximations[d].Add(t, tan)
			}
		}
	}
}

// exclude cuts off the commitments at x, which the feeders cannot complete, and
// with them the exchanges that they cannot deliver.
func (c *Search) exclude(ctx context.Context, x []float64) error {
	q := c.sys.Fixed(c.sys.Values(c.outer.links, x))
	q.Cuts, q.Gap = true, inf
	c.outer.p.Exclude(x)
	ans, err := c.ask(ctx, q)
	for _, cut := range ans.Cuts {
		if cut.Feasibility {
			c.outer.p.AddRow(cut.Intercept, inf, c.sys.CutTerms(cut, c.outer.links)...)
		}
	}
	return err
}

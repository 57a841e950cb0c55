// Package central solves the joint problem, with all operators' data in one place.
//
// It does so by outer approximation. A round solves a MILP in which tangents replace the feeders'
// networks, and then the conic problem under the MILP's commitment, whose duals give the next
// tangents. The rounds before those are the strategy's opening, which often leaves nothing to do.
package central

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/model"
	"github.com/tdbench/tdbench/internal/model/feeder"
	"github.com/tdbench/tdbench/internal/model/joint"
	"github.com/tdbench/tdbench/internal/model/transmission"
	"github.com/tdbench/tdbench/internal/solve/dso"
	"github.com/tdbench/tdbench/internal/solve/engine"
	"github.com/tdbench/tdbench/internal/solve/split"
	"github.com/tdbench/tdbench/internal/solve/strategy"
	"github.com/tdbench/tdbench/internal/solve/tso"
	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/internal/solver/conic"
	"github.com/tdbench/tdbench/methods"
)

// patience is the rounds in a row that may change neither bound. It covers the openings, of whose
// rounds only the last need gain.
const patience = dsoRounds + 1

// Search is the state of the search between its rounds.
type Search struct {
	// Target is the relative gap that the run is to reach, if that is known.
	Target float64

	// AllowDualityGap lets the search end short of its gap, where closing that could take hours.
	AllowDualityGap bool

	// Strategy may be given the opening Whole before the first round.
	Strategy strategy.Strategy

	// Effort counts the solves, until the caller clears it.
	Effort Effort

	sys    *model.System
	engine engine.Engine

	// These are built when first needed.
	joint *joint.Problem
	conic solver.Model // of joint
	apart solver.Model // of its scenarios, under a commitment
	dsos  *dso.Operators
	outer *approximation

	rounds, idle int          // so far, and in a row without a gain
	short        bool         // a MILP has ended at a duality gap
	relaxed      methods.Plan // the last LP of the opening DSOsFirst

	best      tso.Plan
	feeders   [][]grid.FeederState // in the best plan, if they are known
	schedules model.Schedules      // in the best plan

	// kept is the solution that the settlement is likely to ask for: the best plan's, or the last that it did.
	kept *held
}

// held is a solution of the conic problem under some commitments.
type held struct {
	solver.Solution
	on        transmission.Commitment
	schedules model.Schedules
}

// Effort is a count of solves.
type Effort struct {
	TSO  int // of programs that hold the TSO's network, alone or with the DSOs
	MIPs int // those of them that branch
	DSOs int // of one DSO's own problem
}

func (e *Effort) countMIP() {
	e.TSO++
	e.MIPs++
}

// New returns the search before its first round.
func New(sys *model.System, e engine.Engine) *Search {
	c := &Search{sys: sys, engine: e, Strategy: strategy.For(sys.Case)}
	c.best.Cost, c.best.Bound = inf, -inf
	return c
}

// Close releases the solvers.
func (c *Search) Close() {
	if c.conic != nil {
		c.conic.Close()
		c.apart.Close()
	}
	c.EndSearch()
}

// EndSearch releases what only further rounds would need.
func (c *Search) EndSearch() {
	if c.dsos != nil {
		c.dsos.Close()
	}
	if c.outer != nil {
		c.outer.milp.Close()
	}
	c.dsos, c.outer = nil, nil
}

// Round does one round, with MILPs solved to within gap dollars, and returns the best plan and
// bound so far, also with an error.
func (c *Search) Round(ctx context.Context, gap float64) (tso.Plan, error) {
	before := c.best.Plan
	var err error
	switch opening := c.Strategy.Opening; {
	case opening == strategy.TSOAlone && c.rounds == 0:
		err = c.tsoAlone(ctx, gap)
	case opening == strategy.DSOsFirst && c.rounds < dsoRounds:
		err = c.dsosFirst(ctx, gap)
	case c.rounds == 0:
		err = c.relaxationFirst(ctx, gap)
	default:
		err = c.refine(ctx, gap)
	}
	if errors.Is(err, solver.ErrInfeasible) {
		err = c.sys.Shortfall()
	}
	c.rounds++
	c.idle++
	if c.best.Cost != before.Cost || c.best.Bound != before.Bound {
		c.idle = 0
	}
	plan := c.plan()
	plan.Final = c.idle >= patience || c.short && plan.Commitment != nil
	return plan, err
}

// plan returns the best plan as a copy that the caller may change.
func (c *Search) plan() tso.Plan {
	plan := c.best
	plan.Values, plan.Prices, plan.Proven = slices.Clone(plan.Values), slices.Clone(plan.Prices), plan.Bound
	return plan
}

// Converge does rounds until the relative gap is reached, or as near as the solvers get. It
// returns the best plan, also with an error if there is one.
func (c *Search) Converge(ctx context.Context, gap float64) (tso.Plan, error) {
	c.Target = gap
	plan := c.plan()
	for final := false; !final && !c.within(gap*max(c.sys.Scale, c.best.Bound)); {
		var err error
		if plan, err = c.Round(ctx, gap*c.sys.Scale/2); err != nil {
			return plan, err
		}
		final = plan.Final
	}
	if plan.Commitment == nil {
		return plan, c.sys.Shortfall()
	}
	return plan, nil
}

func (c *Search) whole() bool { return c.Strategy.Opening == strategy.Whole }

// within reports whether the best plan is proven to be within gap dollars of the optimum.
func (c *Search) within(gap float64) bool { return c.best.Cost-c.best.Bound <= gap }

// Doubt returns the $ from the bound to the best plan.
func (c *Search) Doubt() float64 { return max(0, c.best.Cost-c.best.Bound) }

// Feeders returns the feeders' states in the best plan, by DSO and period, or nil.
func (c *Search) Feeders() [][]grid.FeederState { return c.feeders }

// Schedules returns the DSOs' schedules in the best plan.
func (c *Search) Schedules() model.Schedules { return c.schedules }

// Prices returns the settlement prices: the duals of the joint problem under the given
// commitments of the TSO and the DSOs. A positive accuracy is the relative gap that will do.
func (c *Search) Prices(ctx context.Context, on transmission.Commitment, schedules model.Schedules, accuracy float64) (transmission.Prices, error) {
	sol, err := c.solution(ctx, on, schedules, accuracy)
	if err != nil {
		return transmission.Prices{}, err
	}
	return c.joint.Prices(sol), nil
}

// solution is solveTo for a solution that lasts, and that may have been found before.
func (c *Search) solution(ctx context.Context, on transmission.Commitment, schedules model.Schedules, accuracy float64) (solver.Solution, error) {
	if c.kept != nil && slices.Equal(on, c.kept.on) && slices.EqualFunc(schedules, c.kept.schedules, feeder.Schedule.SameCommitment) {
		c.joint.HoldAll(on, schedules)
		return c.kept.Solution, nil
	}
	sol, err := c.solveTo(ctx, on, schedules, accuracy)
	if err != nil {
		return sol, err
	}
	c.kept = &held{sol.Clone(), on, schedules}
	return c.kept.Solution, nil
}

// solve solves the conic problem under the given commitments, or its relaxation if they are nil
// and no schedule was held before.
func (c *Search) solve(ctx context.Context, on transmission.Commitment, schedules model.Schedules) (solver.Solution, error) {
	return c.solveTo(ctx, on, schedules, 0)
}

// solveTo is solve to an accuracy, as in Prices.
func (c *Search) solveTo(ctx context.Context, on transmission.Commitment, schedules model.Schedules, accuracy float64) (solver.Solution, error) {
	c.build()
	c.Effort.TSO++
	m := c.conic
	c.joint.HoldAll(on, schedules)
	if c.Strategy.ScenariosApart && !c.whole() && (on != nil || !c.joint.Switched()) {
		m = c.apart
		defer c.joint.HoldApart(on)()
	}
	sol, err := m.Solve(ctx, solver.Options{Relax: true, Accuracy: accuracy})
	return sol, solver.Check("the joint problem", sol, err)
}

// build builds the conic problem, unless it is there.
func (c *Search) build() {
	if c.joint != nil {
		return
	}
	c.joint = joint.New(c.sys)
	p, newModel := c.joint.Program, conic.New
	if len(p.Cones) == 0 && !c.Strategy.InteriorPoint && !slices.ContainsFunc(p.Quad, func(q float64) bool { return q != 0 }) {
		newModel = c.engine.New
	}
	c.conic, c.apart = newModel(p), split.New(p, newModel)
}

// solveFixedIntegers solves the conic problem under the given commitments, and keeps its tangents,
// and its plan if that is the best.
func (c *Search) solveFixedIntegers(ctx context.Context, on transmission.Commitment, schedules model.Schedules) error {
	sol, err := c.solve(ctx, on, schedules)
	if err != nil {
		return err
	}
	if sol.Objective < c.best.Cost {
		bound := c.best.Bound
		c.best, c.feeders = planOf(c.joint, sol, on), c.joint.FeederStates(sol.X)
		c.best.Bound, c.schedules = bound, c.joint.Schedules(sol.X)
		c.kept = &held{sol.Clone(), on, c.schedules}
	}
	c.approximate().addTangents(c.joint, sol)
	return nil
}

func planOf(j *joint.Problem, sol solver.Solution, on transmission.Commitment) tso.Plan {
	return tso.Plan{Commitment: on, Plan: methods.Plan{Values: j.Values(sol.X), Prices: j.LinkPrices(sol), Cost: sol.Objective, TSOCost: j.Cost(sol.X)}}
}

var inf = math.Inf(1)

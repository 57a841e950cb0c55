package central

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tdbench/tdbench/internal/model/transmission"
	"github.com/tdbench/tdbench/internal/solve/tso"
	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/methods"
)

// onlySearch is the share of the run's gap that a search may use if no other is to follow.
const onlySearch = 0.99

// enough returns the cost below which a plan reaches the run's gap.
func (c *Search) enough() float64 { return c.best.Bound + onlySearch*c.Target*max(0, c.best.Bound) }

// tsoAlone is the only round of a case without DSOs, where the TSO's problem is the whole problem.
func (c *Search) tsoAlone(ctx context.Context, gap float64) error {
	operator := tso.New(c.sys, c.engine)
	defer operator.Close()
	c.Effort.TSO++
	if operator.Switched() {
		c.Effort.MIPs++
	}
	d, err := operator.SolveToShare(ctx, methods.Query{}, onlySearch*c.Target, gap)
	c.best.Values, c.best.Bound = []float64{}, d.Bound
	if d.Commitment != nil {
		c.best.Commitment, c.best.Cost, c.best.TSOCost = d.Commitment, d.Cost, d.Cost
	}
	return err
}

// relaxationFirst solves the conic relaxation and commits the units around its exchanges, which
// is optimal already if the binaries do not matter.
func (c *Search) relaxationFirst(ctx context.Context, gap float64) error {
	sol, err := c.solve(ctx, nil, nil)
	if err != nil {
		return err
	}
	c.best, c.feeders = planOf(c.joint, sol, nil), c.joint.FeederStates(sol.X)
	c.best.Cost, c.best.Bound = inf, sol.Bound
	if !c.joint.Switched() && c.sys.Case.Convex() { // nothing is left to search for
		c.best.Commitment, c.best.Cost, c.kept = transmission.Commitment{}, sol.Objective, &held{Solution: sol.Clone()}
		return nil
	}
	if c.sys.AnyRigid() || !c.sys.Case.Convex() {
		return c.searchAtOnce(ctx, sol, gap)
	}
	dsoCost := sol.Objective - c.best.TSOCost

	operator := tso.New(c.sys, c.engine)
	defer operator.Close()
	c.Effort.countMIP()
	d, err := operator.SolveToCutoff(ctx, c.sys.Fixed(c.best.Values), nil, gap, c.enough()-dsoCost)
	if d.Commitment != nil {
		c.best.Commitment, c.best.Cost, c.best.TSOCost = d.Commitment, d.Cost+dsoCost, d.Cost
	}
	if solver.UnlessInfeasible(err) != nil {
		return err
	}
	if !c.within(gap) {
		c.approximate().addTangents(c.joint, sol)
	}
	return nil
}

// searchAtOnce goes from the relaxation to the outer approximation. With rigid links no commitment
// could serve the relaxation's exchanges, and committed DG could not deliver them.
func (c *Search) searchAtOnce(ctx context.Context, relaxed solver.Solution, gap float64) error {
	c.approximate().addTangents(c.joint, relaxed)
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
	for i := 0; i < len(spreads) && c.sys.AnyRigid(); i++ {
		moves := make([]float64, len(prices))
		for k, l := range c.sys.Links {
			if c.sys.Rigid(k) {
				moves[k] = spreads[i] * l.TypicalPrice
			}
		}
		var err error
		if c.whole() {
			err = c.relaxUnder(ctx, moves)
		} else {
			_, err = c.ask(ctx, methods.Query{Prices: floats.AddTo(moves, moves, prices), Gap: inf})
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// relaxUnder adds the tangents of the relaxation in which the links have costs of their own.
func (c *Search) relaxUnder(ctx context.Context, costs []float64) error {
	p := c.joint.Program
	defer copy(p.Cost, slices.Clone(p.Cost))
	for _, i := range c.sys.Priced {
		p.Cost[c.joint.Links[i].Var] += costs[i] * c.joint.Links[i].Coef
	}
	sol, err := c.solve(ctx, nil, nil)
	if err == nil {
		c.outer.addTangents(c.joint, sol)
	}
	return err
}

package central

import (
	"cmp"
	"context"
	"math"

	"github.com/tdbench/tdbench/internal/solve/dso"
	"github.com/tdbench/tdbench/internal/solve/tso"
	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/methods"
)

// The rounds of the opening DSOsFirst. Each is run only if
// the last has left the gap open, so the cheaper ones come first.
const (
	byPrices    = iota // the DSOs answer the LP's prices
	byExchanges        // and then break ties in favour of its exchanges
	again              // both, for an LP with all tangents so far
	dsoRounds
)

const (
	// The DSOs' first answer may use firstAnswers times a MILP's gap.
	firstAnswers = 1.5

	// tieBreak is the share of a link's price that draws a later answer to the LP's value.
	tieBreak = 1e-2
)

// dsosFirst is one of those rounds.
//
// The conic relaxation would give no plan, or tie all scenarios together in its factors. It
// takes longer than this: an LP over the tangents gives prices, at which the DSOs' own solves
// give each feeder's commitment and more tangents, hour by hour and in parallel. The units
// are then committed around those exchanges.
func (c *Search) dsosFirst(ctx context.Context, gap float64) error {
	round := c.rounds
	if round == byPrices {
		q := methods.Query{Prices: c.sys.Flat(c.sys.PriceScale), Gap: inf}
		if _, err := c.ask(ctx, q); err != nil { // for the first tangents
			return err
		}
		if err := c.spreadTangents(ctx, q.Prices); err != nil {
			return err
		}
	}
	if round != byExchanges {
		c.Effort.TSO++
		sol, err := c.outer.milp.Solve(ctx, solver.Options{Relax: true})
		if err := solver.Check("the outer approximation", sol, err); err != nil {
			return err
		}
		c.best.Bound, c.relaxed = max(c.best.Bound, sol.Bound), planOf(c.outer.Problem, sol, nil).Plan
		if c.best.Commitment == nil {
			c.best.Values, c.best.Prices = c.relaxed.Values, c.relaxed.Prices
		}
	}

	q := methods.Query{Prices: c.relaxed.Prices, Gap: firstAnswers * gap}
	if round != byPrices {
		q.Target, q.Abs, q.Gap = c.relaxed.Values, make([]float64, len(c.sys.Links)), gap/2
		for _, i := range c.sys.Priced {
			q.Abs[i] = tieBreak * math.Abs(q.Prices[i])
		}
	}
	a, err := c.ask(ctx, q)
	if err != nil {
		return err
	}
	operator := tso.New(c.sys, c.engine)
	defer operator.Close()
	err = c.serveAnswer(ctx, operator, a, gap)
	if solver.UnlessInfeasible(err) != nil {
		return err
	}
	if round != byPrices || c.best.Cost <= c.enough() {
		return nil
	}
	// The Lagrangian at the LP's prices has the benefit of the new tangents, and is
	// far cheaper than that LP again.
	c.Effort.TSO++
	d, err := operator.SolveRelaxed(ctx, q)
	if err == nil {
		c.best.Bound = max(c.best.Bound, a.Bound+d.Bound)
	}
	return err
}

// serveAnswer commits the units around the DSOs' answer, and keeps that plan if it is the best.
func (c *Search) serveAnswer(ctx context.Context, operator *tso.Operator, a methods.Answer, gap float64) error {
	c.Effort.countMIP()
	around := c.sys.Around(a.Values, c.relaxed.Prices)
	if c.sys.AnyRigid() || c.sys.Band != nil {
		d, err := operator.SolveNodeLimited(ctx, around, c.best.Commitment, gap)
		if d.Commitment != nil {
			// The TSO has served other values. If time is up, this may be the only plan.
			err = cmp.Or(err, c.solveFixedIntegers(context.WithoutCancel(ctx), d.Commitment, c.dsos.Schedules()))
		}
		return err
	}
	d, err := operator.SolveOpening(ctx, around, c.best.Commitment, gap, c.enough()-a.Cost)
	if d.Commitment != nil && d.Cost+a.Cost < c.best.Cost {
		c.best.Commitment, c.best.Cost, c.best.TSOCost = d.Commitment, d.Cost+a.Cost, d.Cost
		c.best.Values, c.best.Prices, c.schedules = c.sys.Complete(a.Values), c.relaxed.Prices, c.dsos.Schedules()
	}
	return err
}

// ask puts a query to the DSOs, and adds the tangents that they find on the way.
func (c *Search) ask(ctx context.Context, q methods.Query) (methods.Answer, error) {
	if c.dsos == nil {
		c.dsos = dso.New(c.sys, c.engine)
		c.dsos.KeepTangents()
	}
	approximation := c.approximate()
	c.Effort.DSOs += len(c.sys.Case.DSOs)
	a, err := c.dsos.Solve(ctx, q)
	for b, block := range c.sys.Blocks {
		for _, tan := range c.dsos.NewTangents(b) {
			approximation.feeders[block.DSO].Add(block.Steps[tan.Hour], tan.Tangent)
		}
	}
	return a, err
}

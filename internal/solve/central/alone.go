package central

import (
	"context"

	"github.com/tdbench/tdbench/internal/model/transmission"
	"github.com/tdbench/tdbench/internal/solve/tso"
	"github.com/tdbench/tdbench/methods"
)

// alone is the only round of a case without DSOs, where the TSO's problem is the
// whole problem. Its one search may use nearly all of the run's gap.
func (c *Search) alone(ctx context.Context, gap float64) error {
	operator := tso.New(c.sys, c.engine)
	defer operator.Close()
	relaxed, err := operator.SolveRelaxed(ctx, methods.Query{})
	if err != nil {
		return err
	}
	c.best.Values, c.best.Bound = []float64{}, relaxed.Bound
	if c.sys.Case.Transmission.AC && c.sys.Case.AllOn { // nothing is left to search for
		c.best.Commitment, c.best.Cost, c.best.TSOCost = transmission.Commitment{}, relaxed.Cost, relaxed.Cost
		return nil
	}
	if relaxed.Bound > 0 && c.Target > 0 {
		gap = 0.99 * c.Target * relaxed.Bound
	}
	d, err := operator.Solve(ctx, methods.Query{}, nil, gap)
	if c.best.Bound = max(c.best.Bound, d.Bound); d.Commitment != nil {
		c.best.Commitment, c.best.Cost, c.best.TSOCost = d.Commitment, d.Cost, d.Cost
	}
	return err
}

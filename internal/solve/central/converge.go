package central

import (
	"context"
	"math"

	"github.com/tdbench/tdbench/internal/model/transmission"
)

// Gap returns the relative gap of the best plan.
func (c *Search) Gap() float64 { return (c.best.Cost - c.best.Bound) / max(math.Abs(c.best.Cost), 1) }

// Converge does rounds until the relative gap is reached, or as near as the solvers get. It
// returns the TSO's commitment in the best plan.
func (c *Search) Converge(ctx context.Context, gap float64) (transmission.Commitment, error) {
	c.Target = gap
	for idle := 0; idle <= relaxedRounds && !(c.best.Cost-c.best.Bound <= gap*c.sys.Scale); idle++ {
		before := c.best.Plan
		if _, err := c.Round(ctx, gap*c.sys.Scale/2); err != nil {
			return nil, err
		}
		if c.short && c.best.Commitment != nil {
			break
		} else if c.best.Cost != before.Cost || c.best.Bound != before.Bound {
			idle = -1
		}
	}
	if c.best.Commitment == nil {
		return nil, c.sys.Shortfall()
	}
	return c.best.Commitment, nil
}

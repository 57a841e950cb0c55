package harness

import (
	"context"
	"errors"

	"github.com/tdbench/tdbench/internal/solve/dso"
	"github.com/tdbench/tdbench/internal/solve/tso"
	"github.com/tdbench/tdbench/methods"
)

// Links returns the links of the bench's case.
func (b *Bench) Links(ctx context.Context) ([]methods.Link, error) {
	sys, err := b.sized(ctx)
	if err != nil {
		return nil, err
	}
	return sys.Links, nil
}

// Bound returns the proven lower bound that a price for each link gives. It is
// within about the relative gap of the Lagrangian at those prices.
func (b *Bench) Bound(ctx context.Context, prices []float64, gap float64) (float64, error) {
	sys, err := b.sized(ctx)
	if err != nil {
		return 0, err
	}
	if err := errors.Join(checkGap(gap), checkVector(sys, "prices", prices, -huge)); err != nil {
		return 0, err
	}
	dsos, operator := dso.New(sys, b.engine), tso.New(sys, b.engine)
	defer dsos.Close()
	defer operator.Close()
	q := methods.Query{Prices: prices, Gap: gap / 2 * sys.Scale}
	a, err := dsos.Solve(ctx, q)
	if err != nil {
		return 0, err
	}
	d, err := operator.Solve(ctx, q, nil, q.Gap)
	return a.Bound + d.Bound, err
}

package dso

import (
	"context"

	"github.com/tdbench/tdbench/internal/model"
)

// marginals returns, by link, what one more unit would save the block at
// a reply, with its commitment held. The link costs are nil if the query was fixed.
func (b *block) marginals(ctx context.Context, r reply, linkCosts []model.LinkCost) (_ []float64, err error) {
	prices := make([]float64, len(r.values))
	b.schedule = r.schedule
	// A cached answer has no duals, and deliver drops those of a miss.
	solve := func(ctx context.Context, linkCosts []model.LinkCost) (reply, error) {
		solved, err := b.solveUncached(ctx, linkCosts)
		for n, slope := range solved.slope {
			prices[b.priced[n]] = -slope * b.priceUnit(b.priced[n])
		}
		return solved, err
	}
	if linkCosts == nil {
		_, err = b.deliver(ctx, r.values, solve)
	} else {
		_, err = solve(ctx, linkCosts)
	}
	return prices, err
}

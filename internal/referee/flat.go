package referee

import (
	"cmp"
	"context"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/tdbench/tdbench/internal/result"
	"github.com/tdbench/tdbench/methods"
)

// flatGap is the gap within which a flat price is worth telling of, unless the
// run's target is wider still.
const flatGap = 1e-3

// TryFlatPrice finds out whether a method that solved nothing, and reported one
// price on every balance link, would get a small gap on this case. If so it
// enters the price and the gap in out, which must be settled. The price that it
// tries is the median of the DSOs' LMPs, weighted by their interface limits.
func (r *Referee) TryFlatPrice(ctx context.Context, out *result.Outcome) error {
	if out.Point == nil || len(r.sys.Links) == 0 {
		return nil
	}
	var lmps, weights []float64
	for _, i := range methods.BalanceLinks(r.sys.Links) {
		l := r.sys.Links[i]
		lmps, weights = append(lmps, out.LMPs[r.sys.Case.DSOs[l.DSO].Bus].Price[l.Period]), append(weights, l.Max)
	}
	stat.SortWeighted(lmps, weights)
	price := stat.Quantile(0.5, stat.Empirical, lmps, weights)
	q := methods.Query{Prices: r.sys.Flat(price)}

	// One LP rules most cases out: the Lagrangian is at most its value at any
	// points of the two sides.
	small := max(flatGap, r.target)
	d, err := r.held.Held(ctx, q, r.best.commitment)
	if err != nil {
		return err
	}
	if ceiling := d.Objective + r.best.dgCost + price*floats.Sum(r.best.exchanges); r.gap(ceiling) > small {
		return nil
	}
	guess := New(r.sys, r.engine, Goal{Gap: min(flatGap, cmp.Or(r.target, 1e-6))})
	defer guess.Close()
	if err := guess.Score(ctx, q.Prices, nil); err != nil {
		return err
	}
	if _, _, gap := guess.Bounds(); gap <= small {
		out.FlatPrice, out.FlatPriceGap = &price, &gap
	}
	return nil
}

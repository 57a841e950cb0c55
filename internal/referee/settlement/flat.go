package settlement

import (
	"cmp"
	"context"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/referee/bounds"
	"github.com/tdbench/tdbench/methods"
)

// flatGap is the gap within which a flat price is worth telling of, unless the
// run's target is wider still. Without a target, a flat price is scored to finestGap.
const flatGap, finestGap = 1e-3, 1e-6

// TryFlatPrice finds out whether a method that solved nothing, and reported one
// price on every balance link, would get a small gap on this case. If so it
// enters the price and the gap in out, which must be settled. The price that it
// tries is the median of the DSOs' LMPs, weighted by their interface limits.
// It leaves a large case alone, where that would take as long as a method does.
func (s *Settlement) TryFlatPrice(ctx context.Context, out *result.Outcome) error {
	var lmps, weights []float64
	for i := range s.prices.Links {
		if l := s.sys.Links[i]; l.Kind == methods.Balance {
			lmps, weights = append(lmps, s.prices.Links[i]/l.Weight), append(weights, l.Weight*l.Size())
		}
	}
	if lmps == nil || s.referee.Large() {
		return nil
	}
	stat.SortWeighted(lmps, weights)
	price := stat.Quantile(0.5, stat.Empirical, lmps, weights)
	q := methods.Query{Prices: s.sys.Flat(price)}

	// One LP rules most cases out: the Lagrangian is at most its value at any
	// points of the two sides.
	small := max(flatGap, s.referee.Goal().Gap)
	d, err := s.tso.SolveFixedCommitment(ctx, q, s.best.Commitment)
	if err != nil {
		return err
	}
	if ceiling := d.Objective + s.best.DGCost + floats.Dot(q.Prices, s.best.Values); s.referee.Gap(ceiling) > small {
		return nil
	}
	guess := bounds.New(s.sys, s.engine, bounds.Goal{Gap: min(flatGap, cmp.Or(s.referee.Goal().Gap, finestGap))})
	defer guess.Close()
	if err := guess.Score(ctx, q.Prices, nil); err != nil {
		return err
	}
	if _, _, gap := guess.Bounds(); gap <= small {
		out.FlatPrice, out.FlatPriceGap = &price, &gap
	}
	return nil
}

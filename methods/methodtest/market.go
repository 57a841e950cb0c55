package methodtest

import (
	"context"
	"fmt"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/methods"
)

func (w *spy) ImportLimits(ctx context.Context) (least, most []float64, err error) {
	least, err = relay(w, "ImportLimits", nil, func() (least []float64, err error) {
		least, most, err = w.problem.ImportLimits(ctx)
		return least, err
	})
	return least, most, err
}

func (w *spy) ClearMarket(ctx context.Context, q methods.MarketQuery) (methods.Plan, error) {
	return relay(w, "ClearMarket", q, func() (methods.Plan, error) { return w.problem.ClearMarket(ctx, q) })
}

func (w *spy) Settle(ctx context.Context, values []float64) error {
	_, err := relay(w, "Settle", values, func() (struct{}, error) { return struct{}{}, w.problem.Settle(ctx, values) })
	return err
}

// settles checks the run of a scheme, which need not come near the optimum, nor have a plan.
func settles(o result.Outcome, optimum float64) error {
	if c := o.SystemCost; c != nil && *c < optimum*(1-slack) {
		return fmt.Errorf("the scheme's cost $%.4f is below the optimum $%.4f", *c, optimum)
	}
	return nil
}

package external

import (
	"context"
	"errors"

	"github.com/tdbench/tdbench/methods"
)

// market answers the calls of a coordination scheme.
func (s *session) market(ctx context.Context, r *request) (object, error) {
	market, ok := methods.As[methods.Market](s.problem)
	if !ok {
		return nil, errors.New("this problem has no market")
	}
	switch r.call {
	case "import_limits":
		if err := r.check(); err != nil {
			return nil, err
		}
		least, most, err := market.ImportLimits(ctx)
		return object{"lower": list(least), "upper": list(most)}, err
	case "clear_market":
		q := methods.MarketQuery{LineLimits: r.flag("line_limits"), Lower: r.vector("lower", s.links), Upper: r.vector("upper", s.links)}
		if err := r.check(); err != nil {
			return nil, err
		}
		return planReply(market.ClearMarket(ctx, q))
	}
	values := r.vector("values", s.links)
	if err := r.check(); err != nil {
		return nil, err
	}
	return nil, market.Settle(ctx, values)
}

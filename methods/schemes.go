package methods

import (
	"context"
	"errors"
	"fmt"
	"strings"
)

func init() {
	RegisterScheme("tariff", "each DSO answers a price that is set in advance", func(p *Params) Method {
		return tariff{p.hourly("price", "$/MWh: scale for the price scale, one number, or one for each hour, as in 20,35,30")}
	})
	RegisterScheme("market", "all resources clear together, without regard to any line", func(*Params) Method {
		return market{}
	})
	RegisterScheme("tso-managed", "all resources clear together, within the TSO's line limits", func(*Params) Method {
		return market{lineLimits: true}
	})
	RegisterScheme("prequalified", "as tso-managed, within the least and the most that each DSO says it can import", func(*Params) Method {
		return market{lineLimits: true, prequalified: true}
	})
}

// RegisterScheme is [Register] for a coordination scheme, which ends with [Market.Settle].
func RegisterScheme(name, summary string, construct func(*Params) Method) {
	register(Definition{Name: name, Summary: summary, Scheme: true, construct: construct})
}

// Schemes returns the registered schemes in order of name.
func Schemes() []Definition { return registered(true) }

var errNoMarket = errors.New("a scheme needs a problem that has a market")

// market clears all resources together, with each feeder as one lossless bus.
type market struct{ lineLimits, prequalified bool }

func (m market) Solve(ctx context.Context, p Problem) (err error) {
	operator, ok := As[Market](p)
	if !ok {
		return errNoMarket
	}
	q := MarketQuery{LineLimits: m.lineLimits}
	if m.prequalified {
		if q.Lower, q.Upper, err = operator.ImportLimits(ctx); err != nil {
			return err
		}
	}
	cleared, err := operator.ClearMarket(ctx, q)
	if err != nil {
		return err
	}
	Log(p, "cleared cost", cleared.Cost)
	return operator.Settle(ctx, cleared.Values)
}

// tariff has each DSO answer one price for each hour, which is the same at every bus and in
// every scenario. It buys no reserve.
type tariff struct {
	prices []float64 // nil for the price scale
}

func (m tariff) Solve(ctx context.Context, p Problem) error {
	operator, ok := As[Market](p)
	if !ok {
		return errNoMarket
	}
	links := scalesOf(p)
	prices := m.prices
	if prices == nil {
		prices = []float64{links.price}
	}
	q := Query{Prices: links.vector(), Wait: 1}
	for i, l := range links.all {
		if len(prices) > 1 && l.Period >= len(prices) {
			return fmt.Errorf("price has %d numbers, and the case has more hours", len(prices))
		}
		if l.Kind == Balance {
			q.Prices[i] = l.Weight * prices[l.Period%len(prices)]
		}
	}
	a, err := p.SolveDSOs(ctx, q)
	if err != nil {
		return err
	}
	for i, l := range links.all {
		if l.Kind == Reserve {
			a.Values[i] = 0
		}
	}
	return operator.Settle(ctx, a.Values)
}

// hourly declares a parameter that is one price or a list of them. It is nil for the price scale.
func (p *Params) hourly(name, help string) (prices []float64) {
	const scale, dearest = "scale", 1e6
	declare(p, Param{Name: name, Default: scale, Help: help}, func(s string) (string, error) {
		if s == scale {
			return s, nil
		}
		words := strings.FieldsFunc(s, func(r rune) bool { return strings.ContainsRune("[], ", r) })
		if len(words) == 0 {
			return "", errors.New("it has no number")
		}
		for _, word := range words {
			price, err := number(word, -dearest, dearest)
			if err != nil {
				return "", err
			}
			prices = append(prices, price)
		}
		return strings.Join(words, ","), nil
	})
	return prices
}

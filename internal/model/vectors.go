package model

import (
	"math"
	"slices"

	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/methods"
)

// Follow sets the values of the links that need no price to those that go with the
// others. The links must be those of whole steps.
func Follow(links []methods.Link, values []float64) {
	imported := 0.0
	for i, l := range links {
		if l.Kind == methods.Balance {
			imported = values[i]
		}
		for k := 0; k < len(kinds) && !l.Priced; k++ {
			if kinds[k].name == l.Kind {
				values[i] = kinds[k].follow(imported)
			}
		}
	}
}

// Given reports whether v is a link vector. A method may leave one out, but where
// there are no links there is nothing to leave out.
func (s *System) Given(v []float64) bool { return len(v) == len(s.Links) }

// Complete returns a copy of a link vector's priced values, with the others following.
func (s *System) Complete(values []float64) []float64 {
	values = append([]float64{}, values...)
	Follow(s.Links, values)
	return values
}

// Values returns the links' values at x, given the term that is each priced link.
func (s *System) Values(terms []solver.Term, x []float64) []float64 {
	values := make([]float64, len(s.Links))
	for _, i := range s.Priced {
		values[i] = terms[i].Coef * x[terms[i].Var]
	}
	Follow(s.Links, values)
	return values
}

// Same reports whether two link vectors have the same priced values, to within tol. A link
// whose unit is worth more than a MW, such as a radian, must be so much nearer.
func (s *System) Same(a, b []float64, tol float64) bool {
	return !slices.ContainsFunc(s.Priced, func(i int) bool {
		return !(math.Abs(a[i]-b[i])*max(1, math.Abs(s.Links[i].TypicalPrice)/s.PriceScale) <= tol)
	})
}

// Distance returns the expected sum of |a − b| over the priced links, in the MW that it is
// worth at the links' typical prices.
func (s *System) Distance(a, b []float64) float64 {
	sum := 0.0
	for _, i := range s.Priced {
		sum += math.Abs(a[i]-b[i]) * (math.Abs(s.Links[i].TypicalPrice) / s.PriceScale)
	}
	return sum
}

// Flat returns the prices that put one price on every balance link, and none on the others.
func (s *System) Flat(price float64) []float64 {
	prices := make([]float64, len(s.Links))
	for _, i := range methods.BalanceLinks(s.Links) {
		prices[i] = price * s.Links[i].Weight
	}
	return prices
}

// Fixed returns the query that fixes the priced links at the given values.
func (s *System) Fixed(values []float64) methods.Query {
	return methods.Query{Target: s.Complete(values), Fixed: true}
}

// firm is the penalty, in typical prices, that keeps a link at its value if that can be served.
const firm = 1e3

// Around returns the query that has the TSO serve link values: exactly, unless some are rigid. It
// then moves one of those where that saves more than its typical price, beyond the given
// prices, which may be nil.
func (s *System) Around(values, prices []float64) methods.Query {
	if !s.AnyRigid() {
		return s.Fixed(values)
	}
	q := methods.Query{Target: s.Complete(values), Prices: make([]float64, len(s.Links)), Abs: make([]float64, len(s.Links))}
	for _, i := range s.Priced {
		q.Abs[i] = math.Abs(s.Links[i].TypicalPrice)
		if !s.Rigid(i) {
			q.Abs[i] *= firm
		} else if prices != nil {
			q.Prices[i] = prices[i]
		}
	}
	return q
}

// CutTerms returns −Slope·z, given the term that is each priced link.
func (s *System) CutTerms(cut methods.Cut, links []solver.Term) []solver.Term {
	var terms []solver.Term
	b := s.Blocks[cut.Block]
	for i := b.From; i < b.To; i++ {
		if s.Links[i].Priced {
			terms = append(terms, solver.Term{Var: links[i].Var, Coef: -cut.Slope[i-b.From] * links[i].Coef})
		}
	}
	return terms
}

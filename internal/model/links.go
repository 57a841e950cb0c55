package model

import (
	"math"
	"slices"

	"github.com/tdbench/tdbench/internal/model/feeder"
	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/methods"
)

// kinds is the one place that says which links a case has. Each DSO has those that
// apply in each step, in this order.
var kinds = []kind{
	{name: methods.Balance, unit: "MW", describe: func(s *System, dso int) (lo, hi, price float64, ok bool) {
		return -s.interfaceMW(dso), s.interfaceMW(dso), 1, true
	}},
	{name: methods.Down, unit: "MW", describe: oneWay, follow: func(mw float64) float64 { return max(mw, 0) }},
	{name: methods.Up, unit: "MW", describe: oneWay, follow: func(mw float64) float64 { return max(-mw, 0) }},
	{name: methods.Reserve, unit: "MW", describe: func(s *System, dso int) (lo, hi, price float64, ok bool) {
		return 0, feeder.MostReserveMW(s.Case.DSOs[dso].Feeder) * s.Copies[dso], -reservePrice, s.Case.DSOReserve
	}},
	{name: methods.Reactive, unit: "Mvar", rigid: true, describe: func(s *System, dso int) (lo, hi, price float64, ok bool) {
		return -s.interfaceMW(dso), s.interfaceMW(dso), reactivePrice, s.Case.Transmission.AC
	}},
	{name: methods.Voltage, unit: "pu²", rigid: true, potential: true, describe: func(s *System, dso int) (lo, hi, price float64, ok bool) {
		if !s.Case.Transmission.AC {
			return 0, 0, 0, false
		}
		lo, hi = s.Case.DSOs[dso].Feeder.BusBand()
		return lo * lo, hi * hi, voltagePrice * s.interfaceMW(dso), true
	}},
}

type kind struct {
	name methods.LinkKind
	unit string

	// describe returns the range of a DSO's link, and its typical price as a multiple
	// of the price scale. It returns false if the case has no such link.
	describe func(s *System, dso int) (lo, hi, price float64, ok bool)

	// follow is set for a link that needs no price. It gives the value that goes
	// with an import.
	follow func(mw float64) float64

	// The TSO's units cannot make up for a difference on a rigid link. Its network ties
	// such values together, so it can seldom serve those that the DSOs choose.
	rigid bool

	// A potential is the same for all of a DSO's parallel feeders. Other values add up.
	potential bool
}

// Reactive power and voltage are worth the losses that they cause or save. A Mvar
// typically loses reactivePrice MW. A feeder loses about voltagePrice times its interface
// limit, in inverse proportion to its squared voltage.
const reactivePrice, voltagePrice = 0.03, 0.05

// reservePrice is the typical price of reserve over that of energy. It is what a unit
// gives up by holding a MW back, which is a fraction of that price.
const reservePrice = 0.25

func oneWay(s *System, dso int) (lo, hi, price float64, ok bool) {
	return 0, s.interfaceMW(dso), 0, !s.Case.NetCoupling
}

func (s *System) interfaceMW(dso int) float64 {
	return s.Case.DSOs[dso].Feeder.InterfaceMW * s.Copies[dso]
}

// Block is some of one DSO's steps, whose cost does not depend on the rest.
type Block struct {
	DSO      int
	Steps    []int // in order
	From, To int   // the range of its links

	Probability float64 // of its scenarios together
}

// addLinks adds a DSO's blocks. Storage and minimum times tie the hours of a scenario
// together, and on/off decisions tie the scenarios of an hour.
func (s *System) addLinks(dso int) {
	c, f := s.Case, s.Case.DSOs[dso].Feeder
	tiedHours, tiedScenarios := f.TiesHours(), f.Committed()
	first, index := len(s.Blocks), map[[2]int]int{}
	for t := range c.Steps() {
		step := c.Step(t)
		key := [2]int{step.Scenario, step.Hour}
		if tiedScenarios {
			key[0], step.Probability = 0, 1
		}
		if tiedHours {
			key[1] = 0
		}
		if _, ok := index[key]; !ok {
			index[key], s.Blocks = len(s.Blocks), append(s.Blocks, Block{DSO: dso, Probability: step.Probability})
		}
		s.Blocks[index[key]].Steps = append(s.Blocks[index[key]].Steps, t)
	}
	for b := first; b < len(s.Blocks); b++ {
		s.Blocks[b].From = len(s.Links)
		for _, t := range s.Blocks[b].Steps {
			step := c.Step(t)
			w := math.Sqrt(step.Probability)
			for _, k := range kinds {
				if lo, hi, price, ok := k.describe(s, dso); ok {
					s.Links = append(s.Links, methods.Link{
						DSO: dso, Period: step.Hour, Scenario: step.Scenario, Probability: step.Probability, Weight: w, Block: b,
						Kind: k.name, Unit: k.unit, Min: w * lo, Max: w * hi, Priced: k.follow == nil, TypicalPrice: w * price * s.PriceScale,
						Potential: k.potential,
					})
					s.rigid = append(s.rigid, k.rigid)
				}
			}
		}
		s.Blocks[b].To = len(s.Links)
	}
}

// StepOf returns the step of link i.
func (s *System) StepOf(i int) int { return s.Links[i].Scenario*s.Case.Periods() + s.Links[i].Period }

// PerUnit returns the value of link i that is one per unit in its feeder's model, whose
// base is given.
func (s *System) PerUnit(i int, base float64) float64 {
	l := s.Links[i]
	if l.Potential {
		return l.Weight
	}
	return l.Weight * base * s.Copies[l.DSO]
}

// Rigid reports whether the TSO's network leaves link i no room: see [System.Around].
func (s *System) Rigid(i int) bool { return s.rigid[i] }

// AnyRigid reports whether any link is rigid.
func (s *System) AnyRigid() bool { return slices.Contains(s.rigid, true) }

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

// Same reports whether two link vectors have the same priced values, to within tol.
func (s *System) Same(a, b []float64, tol float64) bool {
	return !slices.ContainsFunc(s.Priced, func(i int) bool { return !(math.Abs(a[i]-b[i]) <= tol) })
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

// near returns the query that has the TSO serve link values as nearly as it can, for a
// system with rigid links. It moves one of those where that saves more than
// its typical price, beyond the given prices, which may be nil.
func (s *System) near(values, prices []float64) methods.Query {
	q := methods.Query{Target: s.Complete(values), Prices: make([]float64, len(s.Links)), Abs: make([]float64, len(s.Links))}
	for _, i := range s.Priced {
		q.Abs[i] = math.Abs(s.Links[i].TypicalPrice)
		if !s.rigid[i] {
			q.Abs[i] *= firm
		} else if prices != nil {
			q.Prices[i] = prices[i]
		}
	}
	return q
}

// Around returns the query that has the TSO serve link values: exactly, unless some are rigid.
func (s *System) Around(values, prices []float64) methods.Query {
	if s.AnyRigid() {
		return s.near(values, prices)
	}
	return s.Fixed(values)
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

// Package model holds what the operators of a case have in common: the feeders'
// sizes, the links and the blocks. The operators' problems are in its
// subpackages. Equation numbers are the paper's.
package model

import (
	"context"
	"fmt"

	"github.com/tdbench/tdbench/internal/grid"
	"github.com/tdbench/tdbench/internal/model/feeder"
	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/methods"
)

// Deliverable is the distance, in per unit, within which a fixed exchange counts
// as met.
const Deliverable = 1e-7

// System is a case with its feeders sized and its links laid out. It does not
// change once made.
//
// An exchange vector holds the DSOs' imports in MW, by DSO and then period.
type System struct {
	Case   *grid.Case
	Copies []float64 // parallel feeders, by DSO
	Links  []methods.Link

	// Scale is a rough system cost, in $, to turn relative gaps into absolute.
	Scale float64

	// PriceScale is a rough price, in $/MWh, from the TSO's units and loads alone.
	PriceScale float64

	Kinds  int // links per DSO and period
	Blocks []Block

	passive passiveState
}

// Block is a part of one DSO's horizon whose cost does not depend on the rest.
type Block struct {
	DSO, First, Periods int
}

// NewSystem sizes the feeders of c.
func NewSystem(ctx context.Context, c *grid.Case) (*System, error) {
	cost, price := meritOrder(c)
	s := &System{Case: c, Kinds: 3, Scale: cost, PriceScale: priceScale(price)}
	if c.NetCoupling {
		s.Kinds = 1
	}
	passive := map[*grid.Feeder]float64{}
	for j, d := range c.DSOs {
		copies := 1.0
		if d.ReplacedMW != 0 {
			if _, ok := passive[d.Feeder]; !ok {
				mw, err := feeder.PassiveImport(ctx, d.Feeder)
				if err != nil {
					return nil, err
				}
				if mw <= 1e-9 {
					return nil, fmt.Errorf("feeder %s cannot stand in for a load: its passive import is %.4g MW; set attachment to add", d.Feeder.Name, mw)
				}
				passive[d.Feeder] = mw
			}
			copies = d.ReplacedMW / passive[d.Feeder]
		}
		s.Copies = append(s.Copies, copies)
		s.addLinks(j)
	}
	return s, nil
}

func (s *System) addLinks(dso int) {
	f := s.Case.DSOs[dso].Feeder
	limit := f.InterfaceMW * s.Copies[dso]
	for t := range s.Case.Periods() {
		if t == 0 || !f.TiesHours() {
			s.Blocks = append(s.Blocks, Block{DSO: dso, First: t})
		}
		b := len(s.Blocks) - 1
		s.Blocks[b].Periods++
		s.Links = append(s.Links, []methods.Link{
			{DSO: dso, Period: t, Block: b, Kind: methods.Balance, Min: -limit, Max: limit, Unit: "MW", Priced: true, TypicalPrice: s.PriceScale},
			{DSO: dso, Period: t, Block: b, Kind: methods.Down, Max: limit, Unit: "MW"},
			{DSO: dso, Period: t, Block: b, Kind: methods.Up, Max: limit, Unit: "MW"},
		}[:s.Kinds]...)
	}
}

// Exchanges returns the length of an exchange vector.
func (s *System) Exchanges() int { return len(s.Links) / s.Kinds }

// Exchange returns the index of a DSO's period in an exchange vector.
func (s *System) Exchange(dso, period int) int { return dso*s.Case.Periods() + period }

// Balance returns the balance links' entries of a link vector.
func (s *System) Balance(links []float64) []float64 {
	out := make([]float64, s.Exchanges())
	for e := range out {
		out[e] = links[e*s.Kinds]
	}
	return out
}

// Values returns the link values of an exchange vector, with power flowing one
// way only.
func (s *System) Values(exchanges []float64) []float64 {
	out := make([]float64, 0, len(s.Links))
	for _, z := range exchanges {
		out = OneWay(out, z, s.Kinds)
	}
	return out
}

// OneWay appends the values that an import z gives the first so many kinds of link.
func OneWay(values []float64, z float64, kinds int) []float64 {
	return append(values, []float64{z, max(z, 0), max(-z, 0)}[:kinds]...)
}

// Prices returns the link prices that go with LMPs by period and bus. The
// optimal ψ is zero, since nothing else in the TSO's problem holds its p↓ and p↑.
func (s *System) Prices(lmp [][]float64) []float64 {
	out := make([]float64, len(s.Links))
	for i, l := range s.Links {
		if l.Kind == methods.Balance {
			out[i] = lmp[l.Period][s.Case.DSOs[l.DSO].Bus]
		}
	}
	return out
}

// BlockLinks returns the range of a block's links.
func (s *System) BlockLinks(block int) (from, to int) {
	sp := s.Blocks[block]
	from = s.Exchange(sp.DSO, sp.First) * s.Kinds
	return from, from + sp.Periods*s.Kinds
}

// Flat returns the link prices that put one price on every balance link.
func (s *System) Flat(price float64) []float64 {
	prices := make([]float64, len(s.Links))
	for i := 0; i < len(prices); i += s.Kinds {
		prices[i] = price
	}
	return prices
}

// Fixed returns the query that fixes the given exchanges.
func (s *System) Fixed(exchanges []float64) methods.Query {
	return methods.Query{Target: s.Values(exchanges), Fixed: true}
}

// CutTerms returns −Slope·z, given the term that is each exchange in MW.
func (s *System) CutTerms(cut methods.Cut, exchanges []solver.Term) []solver.Term {
	var terms []solver.Term
	from, to := s.BlockLinks(cut.Block)
	for i := from; i < to; i += s.Kinds {
		z := exchanges[i/s.Kinds]
		terms = append(terms, solver.Term{Var: z.Var, Coef: -cut.Slope[i-from] * z.Coef})
	}
	return terms
}

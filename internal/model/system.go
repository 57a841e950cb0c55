// Package model holds what the operators of a case have in common: the feeders'
// sizes, the links and the blocks. The operators' problems are in its
// subpackages. Equation numbers are the paper's.
package model

import (
	"context"
	"fmt"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/model/feeder"
	"github.com/tdbench/tdbench/methods"
)

// Deliverable is the distance, in per unit, within which a fixed exchange counts
// as met.
const Deliverable = 1e-7

// System is a case with its feeders sized and its links laid out. It does not
// change once made.
//
// Values and prices are link vectors, with an entry for each row of Links. Only the
// table in links.go and the two sides' own models know what a kind of link means.
type System struct {
	Case   *grid.Case
	Copies []float64 // parallel feeders, by DSO
	Links  []methods.Link
	Priced []int // the links that need a price
	Blocks []Block

	// Scale is a rough system cost, in $, to turn relative gaps into absolute.
	Scale float64

	// PriceScale is a rough price, in $/MWh, from the TSO's units and loads alone.
	PriceScale float64

	rigid   []bool // by link
	passive passiveState

	// held is set if the DSOs do not coordinate. It has their DG's Mvar, by DSO and step.
	held [][][]float64
}

// Conditions returns what a DSO's feeder is built for over some steps, with costs per
// unit. They count by the steps' probabilities over the one that is given.
func (s *System) Conditions(dso int, steps []int, probability float64) feeder.Conditions {
	cond := feeder.Conditions{CostScale: 1, Reserve: s.Case.DSOReserve, Passive: s.held != nil}
	for _, t := range steps {
		step := feeder.StepOf(s.Case, s.Case.DSOs[dso].Feeder, t)
		if step.Weight = step.Probability / probability; s.held != nil {
			step.Mvar = s.held[dso][t]
		}
		cond.Steps = append(cond.Steps, step)
	}
	return cond
}

// NewSystem sizes the feeders of c.
func NewSystem(ctx context.Context, c *grid.Case) (*System, error) {
	copies, passive := make([]float64, len(c.DSOs)), map[*grid.Feeder]float64{}
	for j, d := range c.DSOs {
		if copies[j] = 1; d.ReplacedMW == 0 {
			continue
		}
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
		copies[j] = d.ReplacedMW / passive[d.Feeder]
	}
	return Sized(c, copies), nil
}

// Sized returns the system of a case whose DSOs have so many parallel feeders.
func Sized(c *grid.Case, copies []float64) *System {
	cost, price := meritOrder(c)
	s := &System{Case: c, Copies: copies, Scale: cost, PriceScale: priceScale(price)}
	for j := range c.DSOs {
		s.addLinks(j)
	}
	s.Priced = methods.PricedLinks(s.Links)
	return s
}

// Package model holds what the operators of a case have in common: the feeders'
// sizes, the links and the blocks. The operators' problems are in its
// subpackages. Equation numbers are the paper's.
package model

import (
	"sync"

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

	// PriceScale is a rough price, in $/MWh, from the TSO's units and the loads alone.
	PriceScale float64

	PassiveState PassiveState

	sources []source // by link

	// Band, unless it is nil, confines the exchanges in the joint problem.
	Band *Band

	// Held is set if the DSOs do not coordinate. It has their DG's Mvar, by DSO and step.
	Held [][][]float64
}

// Conditions returns what a DSO's feeder is built for over some steps, with costs per
// unit. They count by the steps' probabilities over the one that is given.
func (s *System) Conditions(dso int, steps []int, probability float64) feeder.Conditions {
	cond := feeder.Conditions{CostScale: 1, Reserve: s.Case.DSOReserve, Passive: s.Held != nil}
	for _, t := range steps {
		step := feeder.StepOf(s.Case, t)
		step.Weight = step.Probability / probability
		if s.Held != nil {
			step.Mvar = s.Held[dso][t]
		}
		cond.Steps = append(cond.Steps, step)
	}
	return cond
}

// Sized returns the system of a case whose DSOs have so many parallel feeders.
func Sized(c *grid.Case, copies []float64) *System {
	s := &System{Case: c, Copies: copies}
	cost, price := s.meritOrder()
	s.Scale, s.PriceScale = cost, priceScale(price)
	for j := range c.DSOs {
		s.addLinks(j)
	}
	s.Priced = methods.PricedLinks(s.Links)
	return s
}

// Schedules holds the schedule of each block that has committed DG, and nil for
// the others. With the link values it fixes the DSOs' cost. It is never modified.
type Schedules []feeder.Schedule

// PassiveState keeps the DSOs' state without coordination, once it has been solved for. The check
// of feasibility and the baseline both need it, and it takes a solve for each feeder and hour.
type PassiveState struct {
	sync.Mutex
	Values []float64     // by link; nil until it is known
	Costs  []float64     // of the DG, by DSO
	Mvar   [][][]float64 // of the DG, by DSO and step
}

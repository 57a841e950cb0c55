package model

import (
	"math"
	"slices"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/model/feeder"
	"github.com/tdbench/tdbench/methods"
)

// kinds is the one place that says which links a case has. Each root of a DSO has those that
// apply in each step, in this order.
var kinds = []kind{
	{
		name: methods.Balance, unit: "MW",
		describe: func(c connection) (lo, hi, price float64, ok bool) { return -c.limitMW(), c.limitMW(), 1, true },
		read:     func(c connection, s grid.FeederState) float64 { return s.Root(c.root).ImportMW },
	},
	{name: methods.Down, unit: "MW", describe: oneWay, follow: func(mw float64) float64 { return max(mw, 0) }},
	{name: methods.Up, unit: "MW", describe: oneWay, follow: func(mw float64) float64 { return max(-mw, 0) }},
	{
		name: methods.Reserve, unit: "MW",
		describe: func(c connection) (lo, hi, price float64, ok bool) {
			return 0, feeder.MostReserveMW(c.feeder) * c.copies, -reservePrice, c.of.DSOReserve && c.root == 0
		},
		read: func(_ connection, s grid.FeederState) float64 { return s.ReserveMW },
	},
	{
		name: methods.Reactive, unit: "Mvar", rigid: true,
		describe: func(c connection) (lo, hi, price float64, ok bool) {
			return -c.limitMW(), c.limitMW(), reactivePrice, c.Substation != nil
		},
		read: func(c connection, s grid.FeederState) float64 { return s.Root(c.root).ImportMvar },
	},
	{
		name: methods.Voltage, unit: "pu²", rigid: true,
		describe: func(c connection) (lo, hi, price float64, ok bool) {
			if c.Substation == nil {
				return 0, 0, 0, false
			}
			lo, hi = c.feeder.BusBandOf(c.root)
			return lo * lo, hi * hi, voltagePrice * c.limitMW(), true
		},
		potential: func(connection) float64 { return 1 },
		read:      func(c connection, s grid.FeederState) float64 { return s.V[c.Bus] * s.V[c.Bus] },
	},
	{
		name: methods.Angle, unit: "rad", rigid: true,
		describe: func(c connection) (lo, hi, price float64, ok bool) {
			return -math.Pi, math.Pi, anglePrice * c.base * c.copies / c.AngleUnit, c.AngleUnit != 0
		},
		potential: func(c connection) float64 { return c.AngleUnit },
		read:      func(c connection, s grid.FeederState) float64 { return s.AngleRad[c.Bus] },
	},
}

type kind struct {
	name methods.LinkKind
	unit string

	// describe returns the range of a connection's link, and its typical price as a multiple
	// of the price scale. It returns false if the connection has no such link.
	describe func(connection) (lo, hi, price float64, ok bool)

	// read gives a priced link's value in a state of one feeder without its substation. A link
	// that needs no price has follow instead, which gives the value that goes with an import.
	read   func(connection, grid.FeederState) float64
	follow func(mw float64) float64

	// The TSO's units cannot make up for a difference on a rigid link. Its network ties
	// such values together, so it can seldom serve those that the DSOs choose.
	rigid bool

	// potential is set for a value that is the same for all of a DSO's parallel feeders, where
	// others add up. It gives the value that is one per unit in the feeder's model.
	potential func(connection) float64
}

// connection is one root of a DSO.
type connection struct {
	feeder.Root
	root         int
	of           *grid.Case
	feeder       *grid.Feeder
	base, copies float64
}

func (c connection) limitMW() float64 { return c.InterfaceMW * c.copies }

// source is what a link is an instance of.
type source struct {
	*kind
	*connection
}

// anglePrice is the typical difference between the prices at two roots, over the price of energy.
// An angle is worth that for each MW that it drives through the DSO.
const anglePrice = 0.3

// Reactive power and voltage are worth the losses that they cause or save. A Mvar
// typically loses reactivePrice MW. A feeder loses about voltagePrice times its interface
// limit, in inverse proportion to its squared voltage.
const reactivePrice, voltagePrice = 0.03, 0.05

// reservePrice is the typical price of reserve over that of energy. It is what a unit
// gives up by holding a MW back, which is a fraction of that price.
const reservePrice = 0.25

func oneWay(c connection) (lo, hi, price float64, ok bool) {
	return 0, c.limitMW(), 0, !c.of.NetCoupling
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
	var connections []*connection
	for r, root := range feeder.Roots(f) {
		connections = append(connections, &connection{root, r, c, f, feeder.Base(f), s.Copies[dso]})
	}
	for b := first; b < len(s.Blocks); b++ {
		s.Blocks[b].From = len(s.Links)
		for _, t := range s.Blocks[b].Steps {
			for _, at := range connections {
				s.addConnection(at, c.Step(t), b)
			}
		}
		s.Blocks[b].To = len(s.Links)
	}
}

func (s *System) addConnection(c *connection, step grid.Step, block int) {
	w := math.Sqrt(step.Probability)
	for i, k := range kinds {
		if lo, hi, price, ok := k.describe(*c); ok {
			s.Links = append(s.Links, methods.Link{
				DSO: s.Blocks[block].DSO, Root: c.root, Period: step.Hour, Scenario: step.Scenario, Probability: step.Probability, Weight: w, Block: block,
				Kind: k.name, Unit: k.unit, Min: w * lo, Max: w * hi, Priced: k.follow == nil, TypicalPrice: w * price * s.PriceScale,
				Potential: k.potential != nil,
			})
			s.sources = append(s.sources, source{&kinds[i], c})
		}
	}
}

// StepOf returns the step of link i.
func (s *System) StepOf(i int) int { return s.Links[i].Scenario*s.Case.Periods() + s.Links[i].Period }

// PerUnit returns the value of link i that is one per unit in its feeder's model.
func (s *System) PerUnit(i int) float64 {
	src := s.sources[i]
	if src.potential != nil {
		return s.Links[i].Weight * src.potential(*src.connection)
	}
	return s.Links[i].Weight * src.base * src.copies
}

// ValueAt returns the value of a priced link in a state of its feeder without the substation. A
// rigid one is brought within its range, as the substation would.
func (s *System) ValueAt(i int, state grid.FeederState) float64 {
	src, l := s.sources[i], s.Links[i]
	if !l.Priced {
		return 0
	}
	value := l.Weight * src.read(*src.connection, state)
	if !l.Potential {
		value *= src.copies
	}
	if src.rigid {
		return max(l.Min, min(l.Max, value))
	}
	return value
}

// Rigid reports whether the TSO's network leaves link i no room: see [System.Around].
func (s *System) Rigid(i int) bool { return s.sources[i].rigid }

// AnyRigid reports whether any link is rigid.
func (s *System) AnyRigid() bool {
	return slices.ContainsFunc(s.sources, func(src source) bool { return src.rigid })
}

package physics

import "github.com/tdbench/tdbench/internal/data/grid"

// Equipment lists the kinds that a feeder can have, each of which has a file. The check, plans
// and results know the kinds only from here, and keep this order.
var Equipment = []Kind{dg, pv, batteries, flexibleLoads}

// Kind is a kind of equipment in a feeder. Its functions take the index of a unit.
type Kind struct {
	Name string // of a unit, in results
	Key  string // of all units, in plans

	Units  func(f *grid.Feeder) []Unit
	Series []Series

	// MW and Mvar are what a unit gives to its bus. Mvar is nil at unity power factor.
	MW, Mvar func(s *grid.FeederState, i int) float64

	// On, unless it is nil, is where a state says which of the committed units run.
	On func(s *grid.FeederState) *[]bool

	// EnergyMWh, unless it is nil, is what a unit holds after a step.
	EnergyMWh func(at Moment, i int) float64

	// HeadroomMW is how much more it could give then, if its network allowed.
	HeadroomMW func(at Moment, i int) float64

	// check checks a unit's rules in a step, and returns its cost in one feeder.
	check func(at feederStep, i int) float64

	// checkCalled checks what it does when the step's reserve is called. It is nil for a
	// kind that then runs as scheduled.
	checkCalled func(at feederStep, i int, called *grid.FeederState)
}

// Unit is what all kinds have in common.
type Unit struct {
	ID        string
	Bus       int
	Committed bool
	Price     float64 // its highest marginal cost, in $/MWh
}

// Series is a quantity that a state has for each unit of a kind, in MW, Mvar or MWh.
type Series struct {
	Key string // in plans
	Of  func(s *grid.FeederState) *[]float64

	// Scheduled says that a called state has no values of its own.
	Scheduled bool
}

func unitsOf[T any](items []T, unit func(T) Unit) []Unit {
	units := make([]Unit, len(items))
	for i, item := range items {
		units[i] = unit(item)
	}
	return units
}

// Moment is a feeder in one step of a point.
type Moment struct {
	*grid.Feeder
	grid.Step

	// Hours holds its states in the step's scenario.
	Hours []grid.FeederState
}

// MomentOf returns step t of a DSO's feeder.
func MomentOf(c *grid.Case, p grid.Point, dso, t int) Moment {
	step := c.Step(t)
	return Moment{c.DSOs[dso].Feeder, step, p.Feeders[dso][t-step.Hour:][:c.Periods()]}
}

func (m Moment) now() *grid.FeederState { return &m.Hours[m.Hour] }

func (m Moment) isLast() bool { return m.Hour == len(m.Hours)-1 }

// Injections returns what the equipment gives to each bus.
func Injections(f *grid.Feeder, s grid.FeederState) (mw, mvar []float64) {
	mw, mvar = make([]float64, len(f.Buses)), make([]float64, len(f.Buses))
	for _, kind := range Equipment {
		for i, u := range kind.Units(f) {
			mw[u.Bus] += kind.MW(&s, i)
			if kind.Mvar != nil {
				mvar[u.Bus] += kind.Mvar(&s, i)
			}
		}
	}
	return mw, mvar
}

// calledState returns the called state of s, with the series that it takes from s.
func calledState(s grid.FeederState) grid.FeederState {
	called := *s.Called
	for _, kind := range Equipment {
		for _, series := range kind.Series {
			if series.Scheduled {
				*series.Of(&called) = *series.Of(&s)
			}
		}
	}
	return called
}

package grid

import "slices"

// Equipment is a unit on a feeder, of any kind. Each kind has a file, and Feeder.fleets lists them.
type Equipment interface {
	// Range returns what the unit can inject in a step. For Nominal it returns bounds that
	// hold in every step.
	Range(step int) Range

	// Place returns the unit's id and its bus.
	Place() (id string, bus int)
	// MoveTo puts the unit at another bus.
	MoveTo(bus int)

	// Limit lowers the unit's limits to what it can use over so many hours, if it never
	// draws more than takeMW nor gives more than giveMW.
	Limit(takeMW, giveMW float64, hours int)

	// asDG returns generators that have the unit's range and cost in a step, if its other
	// hours make room.
	asDG(c *Case, step Step) []DG
	// mapSeries replaces each of its series by step.
	mapSeries(Replace)
	// dataSize counts the numbers that describe it.
	dataSize() int
}

// Range is what a unit can inject at its bus. A draw is negative.
type Range struct {
	Bus              int
	MinMW, MaxMW     float64
	MinMvar, MaxMvar float64
	PassiveMW        float64 // in the state in which a feeder is sized

	// Shifts marks a unit that makes no energy, and only moves it between hours.
	Shifts bool

	// SpareMWh is what such a unit may give over the horizon beyond what it takes.
	SpareMWh float64
	// Stated says that its energy at the start is given. Otherwise it is idle in a single hour.
	Stated bool
}

// peak returns a series' value in a step, or its largest for Nominal.
func peak(series []float64, step int) float64 {
	if step == Nominal {
		return slices.Max(series)
	}
	return series[step]
}

// A fleet is where a feeder keeps the units of one kind.
type fleet interface {
	appendTo([]Equipment) []Equipment
	clone()
	clear()
}

// pointer is the pointer to a unit, which has its methods.
type pointer[T any] interface {
	*T
	Equipment
}

type slice[T any, P pointer[T]] struct{ units *[]T }

func fleetOf[T any, P pointer[T]](units *[]T) fleet { return slice[T, P]{units} }

func (s slice[T, P]) clone() { *s.units = slices.Clone(*s.units) }
func (s slice[T, P]) clear() { *s.units = nil }

func (s slice[T, P]) appendTo(all []Equipment) []Equipment {
	for i := range *s.units {
		all = append(all, P(&(*s.units)[i]))
	}
	return all
}

// Equipment returns pointers to all the feeder's units.
func (f *Feeder) Equipment() (all []Equipment) {
	for _, units := range f.fleets() {
		all = units.appendTo(all)
	}
	return all
}

// CloneEquipment returns a feeder with equipment of its own on the network of f.
func (f *Feeder) CloneEquipment() *Feeder {
	out := *f
	for _, units := range out.fleets() {
		units.clone()
	}
	return &out
}

// AsDG returns a feeder in which generators stand for all the units of f in a step. For Nominal
// they cost nothing, and can do whatever the units can in any step.
func (c *Case) AsDG(f *Feeder, step int) *Feeder {
	out := *f
	for _, units := range out.fleets() {
		units.clear()
	}
	for _, e := range f.Equipment() {
		if step != Nominal {
			out.DG = append(out.DG, e.asDG(c, c.Step(step))...)
			continue
		}
		r := e.Range(Nominal)
		out.DG = append(out.DG, DG{Bus: r.Bus, PMinMW: r.MinMW, PMaxMW: r.MaxMW, QMinMvar: r.MinMvar, QMaxMvar: r.MaxMvar})
	}
	return &out
}

// Shifts reports whether any of the feeder's units moves energy between hours.
func (f *Feeder) Shifts() bool {
	return slices.ContainsFunc(f.Equipment(), func(e Equipment) bool { return e.Range(Nominal).Shifts })
}

// TiesHours reports whether such units or on/off rules make one of the feeder's periods depend on another.
func (f *Feeder) TiesHours() bool {
	return f.Shifts() || slices.ContainsFunc(f.DG, func(g DG) bool { return g.Commitment.TiesHours() })
}

package grid

import "slices"

// Equipment is a unit on a feeder, of any kind.
type Equipment interface {
	// Range returns what the unit can inject in a step. For Nominal it returns bounds that
	// hold in every step.
	Range(step int) Range

	// MoveTo puts the unit at another bus.
	MoveTo(bus int)

	// Limit lowers the unit's limits to what it can use over so many hours, if it never
	// draws more than takeMW nor gives more than giveMW.
	Limit(takeMW, giveMW float64, hours int)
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
}

// peak returns a series' value in a step, or its largest for Nominal.
func peak(series []float64, step int) float64 {
	if step == Nominal {
		return slices.Max(series)
	}
	return series[step]
}

// Equipment returns pointers to all the feeder's units.
func (f *Feeder) Equipment() []Equipment {
	return slices.Concat(pointers(f.DG), pointers(f.Batteries), pointers(f.PV), pointers(f.Flexible))
}

// CloneEquipment returns a feeder with equipment of its own on the network of f.
func (f *Feeder) CloneEquipment() *Feeder {
	out := *f
	out.DG, out.PV = slices.Clone(f.DG), slices.Clone(f.PV)
	out.Batteries, out.Flexible = slices.Clone(f.Batteries), slices.Clone(f.Flexible)
	return &out
}

func pointers[T any, P interface {
	*T
	Equipment
}](units []T) []Equipment {
	all := make([]Equipment, len(units))
	for i := range units {
		all[i] = P(&units[i])
	}
	return all
}

// Range implements Equipment.
func (g *DG) Range(int) Range {
	return Range{g.Bus, g.PMinMW, g.PMaxMW, g.QMinMvar, g.QMaxMvar, g.PassiveMW(), false, 0}
}

// Limit implements Equipment. A committed unit keeps its maximum, of which its minimum
// and its costs are shares.
func (g *DG) Limit(takeMW, giveMW float64, _ int) {
	if g.Commitment == nil {
		g.PMaxMW = min(g.PMaxMW, max(giveMW, g.PMinMW))
		g.PMinMW = max(g.PMinMW, min(-takeMW, g.PMaxMW))
	}
}

// Range implements Equipment. In an hour a battery can at most fill or empty. Only by
// charging and discharging at once could it draw more, up to ChargeMW.
func (b *Battery) Range(int) Range {
	r := Range{Bus: b.Bus, MinMW: -min(b.ChargeMW, b.EnergyMWh/b.Efficiency), MaxMW: min(b.DischargeMW, b.EnergyMWh*b.Efficiency), Shifts: true}
	if b.StartMWh != nil && b.EndMWh != nil {
		r.SpareMWh = max(0, *b.StartMWh-*b.EndMWh) * b.Efficiency
	}
	return r
}

// Limit implements Equipment. It cuts only what is far out of reach, since a battery's
// limits scale nothing, and one that charges and discharges at once uses more of them.
func (b *Battery) Limit(takeMW, giveMW float64, hours int) {
	const far = 500
	most := far * max(takeMW, giveMW)
	b.ChargeMW, b.DischargeMW = min(b.ChargeMW, most), min(b.DischargeMW, most)
	usable := most * float64(hours) / b.Efficiency
	for _, stated := range []*float64{b.StartMWh, b.EndMWh} {
		if stated != nil {
			usable += *stated
		}
	}
	b.EnergyMWh = min(b.EnergyMWh, usable)
}

// Range implements Equipment.
func (p *PV) Range(step int) Range {
	return Range{Bus: p.Bus, MaxMW: p.CapacityMW * peak(p.Availability, step)}
}

// Limit implements Equipment. A plant's capacity is a fact, and no limit to be lowered.
func (*PV) Limit(_, _ float64, _ int) {}

// MoveTo implements Equipment.
func (g *DG) MoveTo(bus int) { g.Bus = bus }

// MoveTo implements Equipment.
func (b *Battery) MoveTo(bus int) { b.Bus = bus }

// MoveTo implements Equipment.
func (p *PV) MoveTo(bus int) { p.Bus = bus }

package grid

import "slices"

// Battery stores energy at unity power factor.
type Battery struct {
	ID        string
	Bus       int
	EnergyMWh float64

	ChargeMW, DischargeMW float64 // limits, at the terminals

	// Efficiency applies once on the way in and once on the way out.
	Efficiency float64

	// StartMWh is the energy before the first hour, and EndMWh the least after the last.
	// Unless both are set, the battery ends as it started. Without a StartMWh the DSO
	// chooses that level.
	StartMWh, EndMWh *float64
}

// PassiveMW returns what the battery injects in each of so many hours without coordination.
// If it states its start and its end, it moves evenly from one to the other, so that the
// energy between them does not pass for a saving.
func (b Battery) PassiveMW(hours int) float64 {
	if b.StartMWh == nil || b.EndMWh == nil {
		return 0
	}
	fall := (*b.StartMWh - *b.EndMWh) / float64(hours)
	if fall < 0 {
		return max(-b.ChargeMW, fall/b.Efficiency)
	}
	return min(b.DischargeMW, fall*b.Efficiency)
}

// Range implements Equipment. In an hour a battery can at most fill or empty. Only by
// charging and discharging at once could it draw more, up to ChargeMW.
func (b *Battery) Range(int) Range {
	r := Range{Bus: b.Bus, MinMW: -min(b.ChargeMW, b.EnergyMWh/b.Efficiency), MaxMW: min(b.DischargeMW, b.EnergyMWh*b.Efficiency), Shifts: true}
	r.Stated = b.StartMWh != nil
	if b.StartMWh != nil && b.EndMWh != nil {
		r.SpareMWh = max(0, *b.StartMWh-*b.EndMWh) * b.Efficiency
	}
	return r
}

// Place implements Equipment.
func (b *Battery) Place() (string, int) { return b.ID, b.Bus }

// MoveTo implements Equipment.
func (b *Battery) MoveTo(bus int) { b.Bus = bus }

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

func (b *Battery) asDG(c *Case, step Step) []DG {
	rate, level := span{-b.DischargeMW / b.Efficiency, b.ChargeMW * b.Efficiency}, span{0, b.EnergyMWh}
	// In a cycle the other hours undo this one.
	others := float64(c.Periods() - 1)
	change := rate.within(level.minus(level)).within(span{-others * rate.hi, -others * rate.lo})
	if b.StartMWh != nil {
		start := span{*b.StartMWh, *b.StartMWh}
		s := store{start, start, slices.Repeat([]span{rate}, c.Periods()), slices.Repeat([]span{level}, c.Periods())}
		if b.EndMWh != nil {
			s.last = span{*b.EndMWh, b.EnergyMWh}
		}
		change = s.change(step.Hour)
	}
	given := func(gain float64) float64 { return -max(gain/b.Efficiency, gain*b.Efficiency) }
	return []DG{{ID: b.ID, Bus: b.Bus, PMinMW: given(change.hi), PMaxMW: given(min(change.lo, change.hi))}}
}

func (b *Battery) mapSeries(Replace) {}

func (b *Battery) dataSize() int { return 4 }

func (d *digester) battery(b Battery) {
	exact(d, "ID", b.ID)
	exact(d, "Bus", b.Bus)
	d.number("PowerMW", b.ChargeMW)
	d.number("EnergyMWh", b.EnergyMWh)
	d.number("Efficiency", b.Efficiency)
	d.number("MoreDischargeMW", b.DischargeMW-b.ChargeMW)
	optional(d, "StartMWh", b.StartMWh, func(mwh *float64) { d.float(*mwh) })
	optional(d, "EndMWh", b.EndMWh, func(mwh *float64) { d.float(*mwh) })
}

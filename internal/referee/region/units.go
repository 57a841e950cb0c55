package region

import (
	"github.com/tdbench/tdbench/internal/data/grid"
)

// inStep returns the feeder with a DG unit for each of its units, of whatever kind, that has
// the range and the cost of that unit in a step.
func inStep(c *grid.Case, f *grid.Feeder, step int) *grid.Feeder {
	out := *f
	out.DG, out.PV, out.Batteries, out.Flexible = nil, nil, nil, nil
	hour := c.Step(step).Hour
	for _, e := range f.Equipment() {
		r := e.Range(step)
		g := grid.DG{Bus: r.Bus, PMinMW: r.MinMW, PMaxMW: r.MaxMW, QMinMvar: r.MinMvar, QMaxMvar: r.MaxMvar}
		switch unit := e.(type) {
		case *grid.DG:
			g = *unit
		case *grid.PV:
			g.ID = unit.ID
		case *grid.Battery:
			g.ID = unit.ID
			g.PMinMW, g.PMaxMW = batteryMW(unit, hour, c.Periods())
		case *grid.Flexible: // as two units, since only what it gives has a price
			lead := flexibleLead(unit, step-hour, c.Periods()).change(hour)
			out.DG = append(out.DG, grid.DG{ID: unit.ID + " up", Bus: r.Bus, PMinMW: -lead.hi})
			g = grid.DG{ID: unit.ID + " down", Bus: r.Bus, PMaxMW: -lead.lo, Price: unit.Price}
		}
		out.DG = append(out.DG, g)
	}
	return &out
}

type span struct{ lo, hi float64 }

func (a span) within(b span) span { return span{max(a.lo, b.lo), min(a.hi, b.hi)} }

func (a span) plus(b span) span { return span{a.lo + b.lo, a.hi + b.hi} }

func (a span) minus(b span) span { return span{a.lo - b.hi, a.hi - b.lo} }

// A store is an energy that goes from first to last, and by hour changes and lies within limits.
type store struct {
	first, last   span
	rates, levels []span
}

// change returns by how much it can change in an hour, if the other hours make room for that.
func (s store) change(hour int) span {
	before, after := s.first, s.last.within(s.levels[len(s.levels)-1])
	for t := range hour {
		before = before.plus(s.rates[t]).within(s.levels[t])
	}
	for t := len(s.rates) - 1; t > hour; t-- {
		after = after.minus(s.rates[t]).within(s.levels[t-1])
	}
	return after.minus(before).within(s.rates[hour])
}

func flexibleLead(x *grid.Flexible, firstStep, hours int) (s store) {
	for t := firstStep; t < firstStep+hours; t++ {
		s.rates, s.levels = append(s.rates, span{-x.DownMW[t], x.UpMW[t]}), append(s.levels, span{-x.BehindMWh[t], x.AheadMWh[t]})
	}
	return s
}

// batteryMW returns the least and the most that a battery can give in one of so many hours.
func batteryMW(b *grid.Battery, hour, hours int) (least, most float64) {
	rate, level := span{-b.DischargeMW / b.Efficiency, b.ChargeMW * b.Efficiency}, span{0, b.EnergyMWh}
	// In a cycle the other hours undo this one.
	change := rate.within(level.minus(level)).within(span{-float64(hours-1) * rate.hi, -float64(hours-1) * rate.lo})
	if b.StartMWh != nil {
		s := store{first: span{*b.StartMWh, *b.StartMWh}}
		s.last = s.first
		if b.EndMWh != nil {
			s.last = span{*b.EndMWh, b.EnergyMWh}
		}
		for range hours {
			s.rates, s.levels = append(s.rates, rate), append(s.levels, level)
		}
		change = s.change(hour)
	}
	given := func(gain float64) float64 { return -max(gain/b.Efficiency, gain*b.Efficiency) }
	return given(change.hi), given(min(change.lo, change.hi))
}

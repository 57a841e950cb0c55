package grid

import "slices"

// Nominal stands for a step in which each bus has its LoadMW and LoadMvar. A feeder is
// sized in that state, which need not be one of the case's.
const Nominal = -1

// LoadSeries is a bus's own load, in place of its nominal load times the load factor. It
// may be negative. In a Case both series have one entry per step, with all factors applied.
type LoadSeries struct{ MW, Mvar []float64 }

// BusLoad returns the load of a transmission bus in a step, without its shunt and its DSOs.
func (c *Case) BusLoad(bus, step int) (mw, mvar float64) {
	b := &c.Transmission.Buses[bus]
	switch {
	case step == Nominal:
		return b.LoadMW, b.LoadMvar
	case b.Series != nil:
		return b.Series.MW[step], b.Series.Mvar[step]
	}
	return b.LoadMW * c.Load[step], b.LoadMvar * c.Load[step]
}

// FeederBusLoad returns the load of a bus in one copy of a feeder in a step, without its shunt.
func (c *Case) FeederBusLoad(f *Feeder, bus, step int) (mw, mvar float64) {
	factor := 1.0
	if step != Nominal {
		factor = c.FeederLoad(f)[step]
	}
	return f.Buses[bus].LoadAt(step, factor)
}

// LoadAt is Case.FeederBusLoad for a caller that has the step's factor from Case.FeederLoad,
// or 1 for Nominal.
func (b *FeederBus) LoadAt(step int, factor float64) (mw, mvar float64) {
	if b.Series != nil && step != Nominal {
		return b.Series.MW[step], b.Series.Mvar[step]
	}
	return b.LoadMW * factor, b.LoadMvar * factor
}

// HasSeries reports whether any bus has a load series. If none has, steps with the same
// load factor have the same loads.
func (f *Feeder) HasSeries() bool {
	return slices.ContainsFunc(f.Buses, func(b FeederBus) bool { return b.Series != nil })
}

// HasSeries reports whether any bus has a load series.
func (t *Transmission) HasSeries() bool {
	return slices.ContainsFunc(t.Buses, func(b Bus) bool { return b.Series != nil })
}

// Curve returns the cost of a running unit in a step. Only the costs differ between steps,
// and not the outputs at which the curve has its corners.
func (c *Case) Curve(unit, step int) []CostPoint {
	u := &c.Transmission.Units[unit]
	if u.Prices == nil {
		return c.Curves[unit]
	}
	curve := slices.Clone(c.Curves[unit])
	for i, p := range curve {
		curve[i].Cost += (u.Prices[step] - u.Price) * p.MW
	}
	return curve
}

// A Replace returns a series that stands for another, which it must not modify.
type Replace func([]float64) []float64

func (r Replace) apply(series ...*[]float64) {
	for _, s := range series {
		if *s != nil {
			*s = r(*s)
		}
	}
}

// Map returns a copy with both series replaced, or nil if s is nil.
func (s *LoadSeries) Map(replace Replace) *LoadSeries {
	if s == nil {
		return nil
	}
	return &LoadSeries{replace(s.MW), replace(s.Mvar)}
}

// Map returns a copy of the case in which each series by step has been replaced. Feeders
// that were shared stay so. It has no Trials.
func (c *Case) Map(replace Replace) *Case {
	out := *c
	out.Transmission, out.DSOs, out.Trials = c.Transmission.Map(replace), slices.Clone(c.DSOs), Trials{}
	replace.apply(&out.Load)
	copies := map[*Feeder]*Feeder{}
	for j, d := range c.DSOs {
		if copies[d.Feeder] == nil {
			copies[d.Feeder] = d.Feeder.Map(replace)
		}
		out.DSOs[j].Feeder = copies[d.Feeder]
	}
	return &out
}

// Clone returns the copy that Map does, with the same series.
func (c *Case) Clone() *Case { return c.Map(func(series []float64) []float64 { return series }) }

// Map returns a copy of the network in which each series but the Profile has been replaced.
func (t *Transmission) Map(replace Replace) *Transmission {
	out := *t
	replace.apply(&out.ReserveMW)
	out.Buses, out.Units, out.Renewables = slices.Clone(t.Buses), slices.Clone(t.Units), slices.Clone(t.Renewables)
	for i, b := range out.Buses {
		out.Buses[i].Series = b.Series.Map(replace)
	}
	for i := range out.Units {
		replace.apply(&out.Units[i].Prices)
	}
	for i := range out.Renewables {
		replace.apply(&out.Renewables[i].MinMW, &out.Renewables[i].MaxMW)
	}
	return &out
}

// Map returns a copy of the feeder in which each series has been replaced. It shares the
// branches, and the buses unless they have series.
func (f *Feeder) Map(replace Replace) *Feeder {
	out := f.CloneEquipment()
	replace.apply(&out.Load)
	if f.HasSeries() || f.NoWorse {
		out.Buses = slices.Clone(f.Buses)
		for i, b := range out.Buses {
			out.Buses[i].Series = b.Series.Map(replace)
			replace.apply(&out.Buses[i].BaseV)
		}
	}
	for _, e := range out.Equipment() {
		e.mapSeries(replace)
	}
	return out
}

// FeederLoad returns the factor on a feeder's loads in each step.
func (c *Case) FeederLoad(f *Feeder) []float64 {
	if f.Load != nil {
		return f.Load
	}
	return c.Load
}

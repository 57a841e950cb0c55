package grid

import "slices"

// Flexible is a load that can come early or wait, such as heat pumps or a fleet of cars.
// In each step its bus draws u − d more than its load, at unity power factor. With S the
// sum of u − d up to the end of the step,
//
//	0 ≤ u ≤ UpMW,  0 ≤ d ≤ DownMW,  −BehindMWh ≤ S ≤ AheadMWh,
//
// and S is zero after the last hour. Without coordination u and d are zero.
type Flexible struct {
	ID  string
	Bus int

	// The limits are finite and not negative. In a Case they have one entry per step.
	UpMW, DownMW, AheadMWh, BehindMWh []float64

	Price float64 // $ for each MWh of d; not negative
}

// Limits returns the four series.
func (x *Flexible) Limits() []*[]float64 {
	return []*[]float64{&x.UpMW, &x.DownMW, &x.AheadMWh, &x.BehindMWh}
}

// Range implements Equipment. In an hour S can at most cross its range.
func (x *Flexible) Range(step int) Range {
	width := slices.Max(x.AheadMWh) + slices.Max(x.BehindMWh)
	return Range{Bus: x.Bus, MinMW: -min(peak(x.UpMW, step), width), MaxMW: min(peak(x.DownMW, step), width), Shifts: true}
}

// Place implements Equipment.
func (x *Flexible) Place() (string, int) { return x.ID, x.Bus }

// MoveTo implements Equipment.
func (x *Flexible) MoveTo(bus int) { x.Bus = bus }

// Limit implements Equipment. Since Price is not negative, nothing is gained by u and d
// in one hour.
func (x *Flexible) Limit(takeMW, giveMW float64, hours int) {
	lower := func(series *[]float64, most float64) {
		*series = slices.Clone(*series) // which other feeders may share
		for t, v := range *series {
			(*series)[t] = min(v, most)
		}
	}
	lower(&x.UpMW, takeMW)
	lower(&x.DownMW, giveMW)
	// Twice, so that a limit that is lowered is never reached.
	lower(&x.AheadMWh, 2*takeMW*float64(hours))
	lower(&x.BehindMWh, 2*giveMW*float64(hours))
}

// asDG returns two units, since only what the load gives has a price.
func (x *Flexible) asDG(c *Case, step Step) []DG {
	var lead store
	for hour := range c.Periods() {
		t := step.Index - step.Hour + hour
		lead.rates = append(lead.rates, span{-x.DownMW[t], x.UpMW[t]})
		lead.levels = append(lead.levels, span{-x.BehindMWh[t], x.AheadMWh[t]})
	}
	change := lead.change(step.Hour)
	return []DG{{ID: x.ID + " up", Bus: x.Bus, PMinMW: -change.hi}, {ID: x.ID + " down", Bus: x.Bus, PMaxMW: -change.lo, Price: x.Price}}
}

func (x *Flexible) mapSeries(replace Replace) { replace.apply(x.Limits()...) }

func (x *Flexible) dataSize() int { return 2 + 4*len(x.UpMW) }

func (d *digester) flexible(x Flexible) {
	exact(d, "ID", x.ID)
	exact(d, "Bus", x.Bus)
	d.numbers("UpMW", x.UpMW)
	d.numbers("DownMW", x.DownMW)
	d.numbers("AheadMWh", x.AheadMWh)
	d.numbers("BehindMWh", x.BehindMWh)
	d.number("Price", x.Price)
}

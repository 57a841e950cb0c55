package cases

import (
	"slices"

	"github.com/tdbench/tdbench/cases/internal/draft"
	"github.com/tdbench/tdbench/internal/data/grid"
)

// clearDay is the default availability of PV: half a sine wave from 06:00 to
// 18:00, taken at the middle of each hour. It is our assumption.
var clearDay = []float64{
	0, 0, 0, 0, 0, 0, 0.13, 0.38, 0.61, 0.79, 0.92, 0.99,
	0.99, 0.92, 0.79, 0.61, 0.38, 0.13, 0, 0, 0, 0, 0, 0,
}

// adjust applies the settings that change a feeder's data.
func (s Settings) adjust(log *draft.Log, f *grid.Feeder) {
	at := draft.Pos{File: f.Name}
	switch rule := s.text("root_reactive"); {
	case rule == "none" && f.Circuit != nil:
		log.Warnf(at, "root_reactive: none does not hold for an OpenDSS circuit, whose source gives what reactive power it needs")
	case rule == "none" && f.OtherRoots != nil:
		log.Warnf(at, "root_reactive: none does not hold for a feeder with several roots")
	case rule != own:
		f.RootReactive = rule == "free"
	}
	if mw, ok := s.get("interface_mw").(float64); ok {
		for r := range f.Roots() {
			f.SetRoot(r, mw, nil)
		}
	}
	linear := s.text("feeder_model") == "linear"
	if linear && f.Circuit != nil {
		log.Warnf(at, "feeder_model: linear does not hold for an OpenDSS circuit, which keeps its fitted model")
	}
	f.Linear = linear && f.Circuit == nil
	f.NoWorse = s.text("voltage_limits") == "no-worse"
	for i := range f.Buses {
		if f.RootAt(i) >= 0 && f.Circuit == nil {
			continue // a root keeps its own
		}
		b := &f.Buses[i]
		if v, ok := s.get("v_min").(float64); ok {
			b.VMin = v
		}
		if v, ok := s.get("v_max").(float64); ok {
			b.VMax = v
		}
		if b.VMin > b.VMax {
			log.Problemf(at, "v_min %g is above v_max %g at bus %s", b.VMin, b.VMax, f.BusName(i))
			return
		}
	}
	s.equip(log, f)

	for i := range f.DG {
		g := &f.DG[i]
		g.Price *= s.number("dg_price_scale")
		g.QuadraticCost *= s.number("dg_price_scale")
		if k := s.number("dg_capacity_scale"); k == 0 {
			g.PMaxMW = 0 // also if it was infinite
		} else {
			g.PMaxMW *= k
		}
		if g.PMinMW > g.PMaxMW {
			log.Warnf(at, "dg_capacity_scale takes %s below its minimum of %g MW, which is lowered with it", g.ID, g.PMinMW)
			g.PMinMW = g.PMaxMW
		}
	}
	s.commit(log, f)
}

// selectHours cuts the availability of PV down to the given hours. A single
// value holds for every hour, and 24 values for every day.
func selectHours(log *draft.Log, f *grid.Feeder, hours []int) {
	at, dark := draft.Pos{File: f.Name}, true
	for i := range f.PV {
		p := &f.PV[i]
		shape := p.Availability
		if shape == nil {
			shape = clearDay
		}
		var ok bool
		p.Availability, ok = inHours(shape, hours)
		if !ok {
			log.Problemf(at, "the availability of %s has %d hours, and the case needs hour %d", p.ID, len(shape), hours[len(hours)-1]+1)
			return
		}
		dark = dark && slices.Max(p.Availability) == 0
	}
	switch {
	case !dark || len(f.PV) == 0:
	case len(hours) == 1:
		log.Warnf(at, "no PV is available: the single period is hour %d of the profile; give an availability or more periods", hours[0]+1)
	default:
		log.Warnf(at, "no PV is available in hours %d to %d", hours[0]+1, hours[0]+len(hours))
	}
}

func totalLoadMW(f *grid.Feeder) float64 {
	var mw float64
	for _, b := range f.Buses {
		mw += b.LoadMW
	}
	return mw
}

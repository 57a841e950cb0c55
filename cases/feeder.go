package cases

import (
	"github.com/tdbench/tdbench/cases/internal/draft"
	"github.com/tdbench/tdbench/internal/data/grid"
)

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

func totalLoadMW(f *grid.Feeder) float64 {
	var mw float64
	for _, b := range f.Buses {
		mw += b.LoadMW
	}
	return mw
}

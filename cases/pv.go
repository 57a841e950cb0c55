package cases

import (
	"slices"

	"github.com/tdbench/tdbench/cases/internal/csvdir"
	"github.com/tdbench/tdbench/cases/internal/draft"
	"github.com/tdbench/tdbench/cases/internal/sheet"
	"github.com/tdbench/tdbench/internal/data/grid"
)

var solar = equipmentKind{
	key: "pv", help: "solar plants: own, none, a list of {bus, capacity_mw, availability}, or {share, availability, count}",
	unit:  []field{required("bus", busName()), required("capacity_mw", size), optional("availability", sunshine), optional("id", label())},
	short: []field{required("share", scale), optional("availability", sunshine), defaulted("count", unitCount, 4)},
	expand: func(short fields, _ int, mw float64) fields {
		return fields{"capacity_mw": mw, "availability": short["availability"]}
	},

	table: "pv.csv", hourTable: "availability.csv", idPrefix: "PV",
	columns:     sheet.Columns{Required: []string{"bus", "capacity_mw"}, Optional: []string{"id"}},
	hourColumns: sheet.Columns{Required: []string{"hour", "availability"}, Optional: []string{"id"}},
	install:     installPV, selectHours: selectSunshine, write: pvTables,
	vary: func(f *grid.Feeder, d draws) {
		for i := range f.PV {
			f.PV[i].CapacityMW *= d.factor(2, pvSpread)
		}
	},

	flatColumns: "id,bus,capacity_mw,step,p_max_mw",
	flatten: func(f *grid.Feeder, add func(...any)) {
		for _, p := range f.PV {
			for t, share := range p.Availability {
				add(p.ID, f.Buses[p.Bus].ID, p.CapacityMW, t+1, share*p.CapacityMW)
			}
		}
	},
}

// clearDay is the default availability of PV: half a sine wave from 06:00 to
// 18:00, taken at the middle of each hour. It is our assumption.
var clearDay = []float64{
	0, 0, 0, 0, 0, 0, 0.13, 0.38, 0.61, 0.79, 0.92, 0.99,
	0.99, 0.92, 0.79, 0.61, 0.38, 0.13, 0, 0, 0, 0, 0, 0,
}

// installPV gives a plant without rows of its own in availability.csv those without an id.
func installPV(l listing) {
	listed := map[string]bool{"": true}
	for _, u := range l.units {
		listed[u.id] = true
	}
	shapes := map[string][]float64{}
	for _, rows := range csvdir.ByID(l.hours) {
		id := rows[0].Text("id")
		if !listed[id] {
			l.Log.Problemf(rows[0].At, "pv.csv has no plant %q", id)
			continue
		}
		shapes[id] = csvdir.Hourly(l.Log, rows, "availability", 1, 1)
	}
	l.Feeder.PV = nil
	for _, u := range l.units {
		p := grid.PV{ID: u.id, Bus: u.bus, CapacityMW: u.Float("capacity_mw"), Availability: shapes[u.id]}
		if u.setting != nil {
			p.Availability = elements[float64](u.setting["availability"])
		} else if p.Availability == nil {
			p.Availability = shapes[""]
		}
		l.Log.Size(u.At, "the PV capacity", p.CapacityMW)
		l.Feeder.PV = append(l.Feeder.PV, p)
	}
}

// selectSunshine cuts the availability of PV down to the given hours. A single
// value holds for every hour, and 24 values for every day.
func selectSunshine(log *draft.Log, f *grid.Feeder, hours []int) {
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

func pvTables(f *grid.Feeder) (plants, hours *csvdir.Table) {
	plants, hours = csvdir.NewTable("id,bus,capacity_mw"), csvdir.NewTable("id,hour,availability")
	for _, p := range f.PV {
		plants.Add(p.ID, f.Buses[p.Bus].ID, p.CapacityMW)
		for h, share := range p.Availability {
			hours.Add(p.ID, h+1, share)
		}
	}
	return plants, hours
}

package describe

import (
	"strconv"

	"github.com/tdbench/tdbench/internal/check/physics"
	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/data/result"
)

// equipment returns the schedules of a DSO's units, summed over its parallel feeders.
func equipment(c *grid.Case, p grid.Point, dso int) (all []result.Dispatch) {
	f, steps, copies := c.DSOs[dso].Feeder, p.Feeders[dso], p.Copies[dso]
	for _, kind := range physics.Equipment {
		for i, u := range kind.Units(f) {
			d := result.Dispatch{Unit: u.ID, Kind: kind.Name, DSO: dso + 1}
			d.Bus, d.BusName = busOf(f, u.Bus)
			for t := range steps {
				s := &steps[t]
				d.MW = append(d.MW, copies*kind.MW(s, i))
				if kind.Mvar != nil && (f.Circuit != nil || c.Transmission.AC) {
					d.Mvar = append(d.Mvar, copies*kind.Mvar(s, i))
				}
				if u.Committed {
					d.On = append(d.On, (*kind.On(s))[i])
				}
				if kind.EnergyMWh != nil {
					d.StoredMWh = append(d.StoredMWh, copies*kind.EnergyMWh(physics.MomentOf(c, p, dso, t), i))
				}
			}
			all = append(all, d)
		}
	}
	return all
}

// busOf returns the number of a feeder's bus. In a circuit it has a name, which may be one.
func busOf(f *grid.Feeder, bus int) (number int, name string) {
	if f.Circuit == nil {
		return f.Buses[bus].ID, ""
	}
	name = f.BusName(bus)
	n, err := strconv.ParseInt(name, 10, 32)
	if err != nil {
		return 0, name
	}
	return int(n), name
}

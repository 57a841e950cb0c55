package pglibuc

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/tdbench/tdbench/cases/internal/csvdir"
	"github.com/tdbench/tdbench/cases/internal/draft"
	"github.com/tdbench/tdbench/cases/internal/sheet"
	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/data/suggest"
)

// OneBus returns the instance as a network of one bus, number 1, whose load is
// the peak demand.
func (in *Instance) OneBus() *draft.Transmission {
	peak := cmp.Or(slices.Max(in.demand.Item), 1)
	d := &draft.Transmission{Name: in.name, At: in.at, BaseMVA: 100}
	d.Buses = []draft.Row[grid.Bus]{{At: in.at, Item: grid.Bus{ID: 1, LoadMW: peak}}}
	in.equip(d, peak, func(draft.Pos, string) int { return 1 })
	return d
}

// Buses is a table that gives units their buses. The zero value is no table.
type Buses struct {
	file string
	rows []sheet.Row
}

// ParseBuses reads a table with the columns id and bus.
func ParseBuses(log *draft.Log, file, text string) Buses {
	return Buses{file, sheet.Parse(log, file, text, sheet.Columns{Required: []string{"id", "bus"}}).Rows}
}

// mostHints is the number of problems that get a search for the nearest row.
const mostHints = 10

// advice says how to give a bus to a unit that has no row.
func (b Buses) advice(log *draft.Log, id string, spare []sheet.Row) string {
	switch {
	case b.file == "":
		return "list it in a table, and set unit_buses"
	case len(spare) == 0 || len(log.Problems) >= mostHints:
		return b.file + " has no row for it"
	}
	var names []string
	for _, r := range spare {
		names = append(names, r.Text("id"))
	}
	near := suggest.Nearest(id, names)
	return fmt.Sprintf("%s has no row for it, and its line %d has %q, which is no unit", b.file, spare[slices.Index(names, near)].At.Line, near)
}

// match returns the names of all units, and the rows of a table that name none.
func (in *Instance) match(table Buses) (ids []string, spare []sheet.Row) {
	known := map[string]bool{}
	for _, u := range in.units {
		ids, known[u.Item.ID] = append(ids, u.Item.ID), true
	}
	for _, w := range in.renewables {
		ids, known[w.Item.ID] = append(ids, w.Item.ID), true
	}
	return ids, slices.DeleteFunc(slices.Clone(table.rows), func(r sheet.Row) bool { return known[r.Text("id")] })
}

// Place replaces the units and the hourly data of a network with the instance's.
// A unit that the table leaves out is at the bus that its name begins with.
func (in *Instance) Place(log *draft.Log, d *draft.Transmission, table Buses) {
	load, exists := 0.0, map[int]bool{}
	for _, b := range d.Buses {
		load, exists[b.Item.ID] = load+b.Item.LoadMW, true
	}
	if peak := slices.Max(in.demand.Item); !(load > 0) || peak > csvdir.MaxLoadFactor*load {
		log.Problemf(in.demand.At, "the demand reaches %g MW, and the loads of %s add up to %g MW; they can be scaled by %d at most",
			peak, d.Name, load, csvdir.MaxLoadFactor)
		return
	}
	listed := map[string]sheet.Row{}
	for _, r := range table.rows {
		if first, twice := listed[r.Text("id")]; twice {
			log.Problemf(r.At, "unit %q already has its bus on line %d", r.Text("id"), first.At.Line)
		}
		listed[r.Text("id")] = r
	}
	ids, spare := in.match(table)
	in.equip(d, load, func(at draft.Pos, id string) int {
		prefix, _, _ := strings.Cut(id, "_")
		bus, err := strconv.Atoi(prefix)
		switch r, ok := listed[id]; {
		case ok:
			bus = r.Int("bus")
			if !exists[bus] {
				log.Problemf(r.At, "unit %s is at bus %d, which is not in service in %s", id, bus, d.Name)
			}
		case err != nil:
			log.Problemf(at, "unit %s has no bus: its name does not begin with a number and _; %s", id, table.advice(log, id, spare))
		case !exists[bus]:
			log.Problemf(at, "unit %s is at bus %d, which is not in service in %s; %s", id, bus, d.Name, table.advice(log, id, spare))
		}
		return bus
	})
	// One table may serve several instances, so spare rows are no problem.
	if len(spare) > 0 {
		id := spare[0].Text("id")
		log.Warnf(spare[0].At, "%s has no unit %q; the nearest is %q (rows without a unit: %d)", in.name, id, suggest.Nearest(id, ids), len(spare))
	}
	d.Name += "+" + in.name
}

// equip gives d the instance's units, and the profile that scales loadMW to its demand.
func (in *Instance) equip(d *draft.Transmission, loadMW float64, bus func(at draft.Pos, id string) int) {
	d.Units, d.Renewables, d.Reserve, d.Profile = slices.Clone(in.units), slices.Clone(in.renewables), in.reserve, nil
	for i, r := range d.Units {
		d.Units[i].Item.Bus = bus(r.At, r.Item.ID)
	}
	for i, r := range d.Renewables {
		d.Renewables[i].Item.Bus = bus(r.At, r.Item.ID)
	}
	for _, mw := range in.demand.Item {
		d.Profile = append(d.Profile, mw/loadMW)
	}
}

package cases

import (
	"slices"

	"github.com/tdbench/tdbench/cases/internal/draft"
	"github.com/tdbench/tdbench/internal/data/grid"
)

// dropDeadIslands leaves out the islands that have no load, unit, plant or DSO. They have no
// voltage, so their shunts and lines, which the model would have to supply, draw nothing.
func dropDeadIslands(log *draft.Log, c *grid.Case) {
	t := c.Transmission
	island := t.Islands()
	live, draws := map[int]bool{}, map[int]bool{}
	for i, b := range t.Buses {
		live[island[i]] = live[island[i]] || b.LoadMW != 0 || b.LoadMvar != 0 || b.Series != nil
		draws[island[i]] = draws[island[i]] || b.ShuntMW != 0 || b.ShuntMvar != 0
	}
	for _, l := range t.Lines {
		draws[island[l.From]] = draws[island[l.From]] || t.AC
	}
	var attached []*int
	for i := range t.Units {
		attached = append(attached, &t.Units[i].Bus)
	}
	for i := range t.Renewables {
		attached = append(attached, &t.Renewables[i].Bus)
	}
	for j := range c.DSOs {
		d := &c.DSOs[j]
		attached = append(attached, &d.Bus)
		for r := range d.OtherBuses {
			attached = append(attached, &d.OtherBuses[r])
		}
	}
	for _, bus := range attached {
		live[island[*bus]] = true
	}
	dead := func(bus int) bool { return draws[island[bus]] && !live[island[bus]] }

	var kept []grid.Bus
	var dropped []int
	position := make([]int, len(t.Buses))
	for i, b := range t.Buses {
		position[i] = len(kept)
		if dead(i) {
			dropped = append(dropped, b.ID)
		} else {
			kept = append(kept, b)
		}
	}
	if dropped == nil || kept == nil {
		return
	}
	log.Warnf(draft.Pos{File: t.Name}, "buses that are cut off from every load, unit and DSO have no voltage, and are left out: %s", draft.List(dropped))
	t.Buses, t.Lines = kept, slices.DeleteFunc(t.Lines, func(l grid.Line) bool { return dead(l.From) })
	for i := range t.Lines {
		attached = append(attached, &t.Lines[i].From, &t.Lines[i].To)
	}
	for _, bus := range attached {
		*bus = position[*bus]
	}
}

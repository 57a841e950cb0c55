package csvdir

import (
	"github.com/tdbench/tdbench/cases/internal/draft"
	"github.com/tdbench/tdbench/cases/internal/sheet"
	"github.com/tdbench/tdbench/internal/data/grid"
)

var (
	rootColumns = sheet.Columns{Required: []string{"bus"}, Optional: []string{"interface_mw", "v_pu", "angle_deg"}}

	// rootKeys are those of system.csv that roots.csv takes the place of.
	rootKeys = []string{"root_bus", "interface_mw", "root_v_pu"}
)

// roots reads a feeder's roots. Unless the folder says otherwise there is one, at its first bus.
func (f *Folder) roots(log *draft.Log, s system, buses []sheet.Row, given draft.Given) []draft.Row[draft.Root] {
	var roots []draft.Row[draft.Root]
	for _, r := range f.Table(log, "roots.csv", rootColumns).Rows {
		root := draft.Root{Bus: r.Int("bus"), InterfaceMW: inf, V: voltage(log, r, "v_pu"), AngleDeg: r.FloatOr("angle_deg", 0)}
		if !given.Interface {
			root.InterfaceMW = r.FloatOr("interface_mw", inf)
		}
		roots = append(roots, draft.Row[draft.Root]{At: r.At, Item: root})
	}
	if roots != nil {
		for _, key := range rootKeys {
			if r, ok := s[key]; ok {
				log.Warnf(r.At, "%s is not read, since roots.csv takes its place", key)
			}
		}
		if len(roots) > 1 && s.defaults(log).NoRootReactive {
			log.Warnf(s["root_reactive"].At, "reactive power crosses the roots of a feeder that has several")
		}
		return roots
	}
	root := draft.Root{InterfaceMW: inf}
	if r, ok := s["root_bus"]; ok {
		root.Bus = r.Int("value")
	} else if buses != nil {
		root.Bus = buses[0].Int("bus")
	}
	if r, ok := s["root_v_pu"]; ok {
		root.V = voltage(log, r, "value")
	}
	if !given.Interface {
		root.InterfaceMW = s.float("interface_mw", inf)
	}
	return []draft.Row[draft.Root]{{At: f.pos(), Item: root}}
}

func rootTable(f *grid.Feeder) *Table {
	t := NewTable("bus,interface_mw")
	for _, r := range f.Roots() {
		t.Add(f.Buses[r.Bus].ID, r.InterfaceMW)
	}
	return t
}

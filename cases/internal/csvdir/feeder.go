package csvdir

import (
	"github.com/tdbench/tdbench/cases/internal/draft"
	"github.com/tdbench/tdbench/cases/internal/sheet"
	"github.com/tdbench/tdbench/internal/data/grid"
)

var (
	busColumns = sheet.Columns{
		Required: []string{"bus", "load_mw", "load_mvar", "v_min", "v_max"},
		Optional: []string{"base_kv", "shunt_mw", "shunt_mvar"},
	}
	branchColumns = sheet.Columns{
		Required: []string{"from", "to", "r_pu", "x_pu"},
		Optional: []string{"b_pu", "limit_mva", "ratio_min", "ratio_max"},
		Later:    []string{"current_limit_mva", "shift_deg"},
	}
)

// Feeder reads the folder as a feeder, without its equipment. It returns nil if the folder is of
// another kind or version, or lacks a table or a header.
func (f *Folder) Feeder(log *draft.Log, given draft.Given) *draft.Feeder {
	if f.has("loads.csv") && !f.has("buses.csv") {
		log.Problemf(f.pos(), "this is a transmission network: it has loads.csv, where a feeder folder has buses.csv")
		return nil
	}
	s := f.system(log, append([]string{"root_reactive"}, rootKeys...)...)
	if s == nil {
		return nil
	}
	f.expect(log, "feeder", f.feederTables, "buses.csv")
	d := &draft.Feeder{Name: f.name, At: f.pos(), BaseMVA: 1, RootReactive: !s.defaults(log).NoRootReactive}
	if r, ok := s["base_mva"]; ok {
		d.BaseMVA = r.Float("value")
	} else if !f.incomplete {
		log.Problemf(f.pos(), `the per-unit impedances need their base: system.csv must have the header "key,value" and a row such as "base_mva,2.5"`)
	}

	busRows := f.Table(log, "buses.csv", busColumns).Rows
	d.Roots = f.roots(log, s, busRows, given)
	for _, r := range busRows {
		b := grid.FeederBus{
			ID: r.Int("bus"), BaseKV: r.FloatOr("base_kv", 0),
			LoadMW: r.Float("load_mw"), LoadMvar: r.Float("load_mvar"),
			ShuntMW: r.FloatOr("shunt_mw", 0), ShuntMvar: r.FloatOr("shunt_mvar", 0),
		}
		band := given
		if d.IsRoot(b.ID) {
			band = draft.Given{}
		}
		b.VMin, b.VMax = band.Band(func() float64 { return r.Float("v_min") }, func() float64 { return r.Float("v_max") })
		d.Buses = append(d.Buses, draft.Row[grid.FeederBus]{At: r.At, Item: b})
	}
	for _, r := range f.Table(log, "branches.csv", branchColumns).Rows {
		d.Branches = append(d.Branches, draft.Row[draft.Branch]{At: r.At, Item: draft.Branch{Branch: grid.Branch{
			From: r.Int("from"), To: r.Int("to"),
			R: r.Float("r_pu"), X: r.Float("x_pu"), B: r.FloatOr("b_pu", 0),
			LimitMVA: limit(r, "limit_mva"), CurrentMVA: r.FloatOr("current_limit_mva", 0),
			RatioMin: r.FloatOr("ratio_min", 1), RatioMax: r.FloatOr("ratio_max", 1),
		}, ShiftDeg: r.FloatOr("shift_deg", 0)}})
	}
	nominal := map[int]nominalLoad{}
	for _, r := range d.Buses {
		nominal[r.Item.ID] = nominalLoad{r.Item.LoadMW, r.Item.LoadMvar}
	}
	series := f.loadSeries(log, given.Hours, nominal)
	for i, r := range d.Buses {
		d.Buses[i].Item.Series = series[r.Item.ID]
	}
	d.SetpointsByID = f.setpoints(log)
	if f.has("load_shape.csv") {
		d.Load = profile(log, f.Table(log, "load_shape.csv", profileColumns), false)
	}
	if f.incomplete {
		return nil
	}
	return d
}

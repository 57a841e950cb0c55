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
	dgColumns = sheet.Columns{
		Required: []string{"bus", "p_max_mw", "price"},
		Optional: []string{"id", "p_min_mw", "q_min_mvar", "q_max_mvar"},
		Later:    append([]string{"quadratic_cost"}, commitmentColumns...),
	}
	pvColumns           = sheet.Columns{Required: []string{"bus", "capacity_mw"}, Optional: []string{"id"}}
	availabilityColumns = sheet.Columns{Required: []string{"hour", "availability"}, Optional: []string{"id"}}
)

// Feeder reads the folder as a feeder. It returns nil if the folder is of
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
	f.expect(log, "feeder", feederTables, "buses.csv")
	d := &draft.Feeder{Name: f.name, At: f.pos(), BaseMVA: 1, RootReactive: !s.defaults(log).NoRootReactive}
	if r, ok := s["base_mva"]; ok {
		d.BaseMVA = r.Float("value")
	} else if !f.incomplete {
		log.Problemf(f.pos(), `the per-unit impedances need their base: system.csv must have the header "key,value" and a row such as "base_mva,2.5"`)
	}

	busRows := f.table(log, "buses.csv", busColumns).Rows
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
	for _, r := range f.table(log, "branches.csv", branchColumns).Rows {
		d.Branches = append(d.Branches, draft.Row[draft.Branch]{At: r.At, Item: draft.Branch{Branch: grid.Branch{
			From: r.Int("from"), To: r.Int("to"),
			R: r.Float("r_pu"), X: r.Float("x_pu"), B: r.FloatOr("b_pu", 0),
			LimitMVA: limit(r, "limit_mva"), CurrentMVA: r.FloatOr("current_limit_mva", 0),
			RatioMin: r.FloatOr("ratio_min", 1), RatioMax: r.FloatOr("ratio_max", 1),
		}, ShiftDeg: r.FloatOr("shift_deg", 0)}})
	}
	unless := func(replaced bool, table string, columns sheet.Columns) []sheet.Row {
		if replaced {
			return nil
		}
		return f.table(log, table, columns).Rows
	}
	for i, r := range unless(given.DG, "generators.csv", dgColumns) {
		d.DG = append(d.DG, draft.Row[grid.DG]{At: r.At, Item: grid.DG{
			ID: label(r, "DG", i), Bus: r.Int("bus"), Price: r.Float("price"),
			PMinMW: r.FloatOr("p_min_mw", 0), PMaxMW: r.Float("p_max_mw"),
			QMinMvar: r.FloatOr("q_min_mvar", 0), QMaxMvar: r.FloatOr("q_max_mvar", 0),
			QuadraticCost: r.FloatOr("quadratic_cost", 0), Commitment: commitment(r),
		}})
	}
	for i, r := range unless(given.Batteries, "batteries.csv", batteryColumns) {
		d.Batteries = append(d.Batteries, draft.Row[grid.Battery]{At: r.At, Item: battery(r, i)})
	}
	if !given.Flexible {
		d.Flexible = f.flexible(log)
	}
	nominal := map[int]nominalLoad{}
	for _, r := range d.Buses {
		nominal[r.Item.ID] = nominalLoad{r.Item.LoadMW, r.Item.LoadMvar}
	}
	series := f.loadSeries(log, given.Hours, nominal)
	for i, r := range d.Buses {
		d.Buses[i].Item.Series = series[r.Item.ID]
	}
	if !given.PV {
		d.PV = f.pv(log)
	}
	d.SetpointsByID = f.setpoints(log)
	if f.has("load_shape.csv") {
		d.Load = profile(log, f.table(log, "load_shape.csv", profileColumns), false)
	}
	if f.incomplete {
		return nil
	}
	return d
}

// pv reads the plants. One without rows of its own in availability.csv takes
// the rows without an id, and has no availability if there are none.
func (f *Folder) pv(log *draft.Log) []draft.Row[grid.PV] {
	rows := f.table(log, "availability.csv", availabilityColumns).Rows
	byID := map[string][]sheet.Row{}
	for _, r := range rows {
		byID[r.Text("id")] = append(byID[r.Text("id")], r)
	}
	read := func(id string) []float64 {
		own := byID[id]
		if own == nil {
			return nil
		}
		delete(byID, id)
		return hourly(log, own, "availability", 1, 1)
	}
	common := read("")

	var plants []draft.Row[grid.PV]
	for i, r := range f.table(log, "pv.csv", pvColumns).Rows {
		p := grid.PV{ID: label(r, "PV", i), Bus: r.Int("bus"), CapacityMW: r.Float("capacity_mw")}
		p.Availability = read(p.ID)
		if p.Availability == nil {
			p.Availability = common
		}
		plants = append(plants, draft.Row[grid.PV]{At: r.At, Item: p})
	}
	for _, r := range rows {
		if id := r.Text("id"); byID[id] != nil {
			log.Problemf(r.At, "pv.csv has no plant %q", id)
			delete(byID, id)
		}
	}
	return plants
}

package csvdir

import (
	"cmp"
	"slices"
	"strings"

	"github.com/tdbench/tdbench/cases/internal/draft"
	"github.com/tdbench/tdbench/cases/internal/sheet"
	"github.com/tdbench/tdbench/internal/data/grid"
)

// This file has the parts of a transmission folder that hold PGLib-UC's model.

var (
	rampColumns   = []string{"ramp_up_mw", "ramp_down_mw", "startup_mw", "shutdown_mw"}
	beforeColumns = []string{"on_before", "hours_before", "mw_before"}
	ruleColumns   = slices.Concat(rampColumns, beforeColumns, []string{"must_run"})

	startupColumns   = sheet.Columns{Required: []string{"id", "off_h", "cost"}}
	renewableColumns = sheet.Columns{Required: []string{"id", "bus", "hour", "p_max_mw"}, Optional: []string{"p_min_mw"}}
	reserveColumns   = sheet.Columns{Required: []string{"hour", "reserve_mw"}}
)

// flag reads a cell that says yes or no. A blank one says no.
func flag(log *draft.Log, r sheet.Row, column string) bool {
	switch strings.ToLower(r.Text(column)) {
	case "1", "true", "yes":
		return true
	case "0", "false", "no", "":
		return false
	}
	v := r.FloatOr(column, 0)
	if v != 0 && v != 1 {
		log.Garbledf(r.At, "%s must be 0 or 1, not %q", column, r.Text(column))
	}
	return v == 1
}

// readRules reads the ruleColumns of a unit whose other columns are read.
func readRules(log *draft.Log, r sheet.Row, u *grid.Unit) {
	u.MustRun = flag(log, r, "must_run")
	if r.AnyGiven(rampColumns...) {
		edge := max(u.PMinMW, u.RampMW)
		u.Ramps = &grid.Ramps{
			UpMW: r.FloatOr("ramp_up_mw", u.RampMW), DownMW: r.FloatOr("ramp_down_mw", u.RampMW),
			StartMW: r.FloatOr("startup_mw", edge), StopMW: r.FloatOr("shutdown_mw", edge),
		}
	}
	if !r.AnyGiven(beforeColumns...) {
		return
	}
	if r.Text("on_before") == "" {
		log.Garbledf(r.At, "unit %s has hours_before or mw_before, so it needs on_before", u.ID)
	}
	u.Before = &grid.UnitState{On: flag(log, r, "on_before"), Hours: r.Int("hours_before"), MW: r.FloatOr("mw_before", 0)}
	if u.Before.On && r.Text("mw_before") == "" {
		log.Garbledf(r.At, "unit %s is on before hour 1, so it needs mw_before", u.ID)
	}
}

// ByID groups rows by their id, in order of first appearance.
func ByID(rows []sheet.Row) [][]sheet.Row {
	var groups [][]sheet.Row
	index := map[string]int{}
	for _, r := range rows {
		i, ok := index[r.Text("id")]
		if !ok {
			i, groups = len(groups), append(groups, nil)
			index[r.Text("id")] = i
		}
		groups[i] = append(groups[i], r)
	}
	return groups
}

// readDated adds the tables of start-up costs, renewables and reserves to a
// network that has its units.
func (f *Folder) readDated(log *draft.Log, d *draft.Transmission) {
	units := map[string]*draft.Row[grid.Unit]{}
	for i, u := range d.Units {
		units[u.Item.ID] = &d.Units[i]
	}
	for _, rows := range ByID(f.Table(log, "startups.csv", startupColumns).Rows) {
		var starts []grid.ColdStart
		for _, r := range rows {
			starts = append(starts, grid.ColdStart{OffH: r.Int("off_h"), Cost: r.Float("cost")})
		}
		slices.SortStableFunc(starts, func(a, b grid.ColdStart) int { return cmp.Compare(a.OffH, b.OffH) })
		switch u := units[rows[0].Text("id")]; {
		case u == nil:
			log.Problemf(rows[0].At, "generators.csv has no unit %q", rows[0].Text("id"))
		case u.Item.StartupCost != 0:
			log.Problemf(u.At, "unit %s has its start-up costs in startups.csv, so leave its startup_cost blank", u.Item.ID)
		default:
			draft.ColdStarts(log, rows[0].At, &u.Item, starts)
		}
	}
	for _, rows := range ByID(f.Table(log, "renewables.csv", renewableColumns).Rows) {
		w := grid.Renewable{ID: rows[0].Text("id"), Bus: rows[0].Int("bus")}
		if w.ID == "" {
			log.Problemf(rows[0].At, "id is blank")
		}
		for _, r := range inOrderOfHours(log, rows) {
			if bus := r.Int("bus"); bus != w.Bus && !log.Failed() {
				log.Problemf(r.At, "unit %s is at bus %d here, and at bus %d on line %d", w.ID, bus, w.Bus, rows[0].At.Line)
			}
			w.MinMW, w.MaxMW = append(w.MinMW, r.FloatOr("p_min_mw", 0)), append(w.MaxMW, r.Float("p_max_mw"))
		}
		d.Renewables = append(d.Renewables, draft.Row[grid.Renewable]{At: rows[0].At, Item: w})
	}
	reserves := f.Table(log, "reserves.csv", reserveColumns)
	d.Reserve.At = reserves.At
	for _, r := range inOrderOfHours(log, reserves.Rows) {
		d.Reserve.Item = append(d.Reserve.Item, r.Float("reserve_mw"))
	}
}

// hasRules reports whether a network needs what this file reads.
func hasRules(t *grid.Transmission) bool {
	return t.Dated() || slices.ContainsFunc(t.Units, func(u grid.Unit) bool { return u.MustRun || u.Ramps != nil || u.ColdStarts != nil })
}

// ruleCells returns a unit's cells in the ruleColumns.
func ruleCells(u grid.Unit) []any {
	bit := map[bool]int{true: 1}
	ramps, before := make([]any, len(rampColumns)), make([]any, len(beforeColumns))
	if r := u.Ramps; r != nil {
		ramps = []any{r.UpMW, r.DownMW, r.StartMW, r.StopMW}
	}
	if b := u.Before; b != nil {
		before = []any{bit[b.On], b.Hours, b.MW}
	}
	return slices.Concat(ramps, before, []any{bit[u.MustRun]})
}

// datedTables returns the tables that readDated reads.
func datedTables(t *grid.Transmission) map[string]*Table {
	startups, renewables, reserves := NewTable("id,off_h,cost"), NewTable("id,bus,hour,p_min_mw,p_max_mw"), NewTable("hour,reserve_mw")
	for _, u := range t.Units {
		if u.ColdStarts != nil {
			startups.Add(u.ID, min(u.MinDownH, u.ColdStarts[0].OffH-1), u.StartupCost)
		}
		for _, s := range u.ColdStarts {
			startups.Add(u.ID, s.OffH, s.Cost)
		}
	}
	for _, w := range t.Renewables {
		for h := range w.MaxMW {
			renewables.Add(w.ID, t.Buses[w.Bus].ID, h+1, w.MinMW[h], w.MaxMW[h])
		}
	}
	for h, mw := range t.ReserveMW {
		reserves.Add(h+1, mw)
	}
	return map[string]*Table{"startups.csv": startups, "renewables.csv": renewables, "reserves.csv": reserves}
}

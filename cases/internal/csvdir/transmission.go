package csvdir

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/tdbench/tdbench/cases/internal/draft"
	"github.com/tdbench/tdbench/cases/internal/sheet"
	"github.com/tdbench/tdbench/internal/data/grid"
)

const degree = math.Pi / 180

var (
	loadColumns = sheet.Columns{
		Required: []string{"bus", "load_mw"},
		Optional: []string{"shunt_mw"},
		Later:    []string{"shunt_mvar", "v_min", "v_max", "shunt_ac_mw"},
		Unused:   []string{"load_mvar"},
	}
	lineColumns = sheet.Columns{
		Required: []string{"from", "to", "x_pu", "limit_mw"},
		Optional: []string{"shift_deg", "angle_min_deg", "angle_max_deg"},
		Later:    []string{"tap", "x_ac_pu", "current_limit_mva"},
		Unused:   []string{"r_pu", "b_pu"},
	}
	unitColumns = sheet.Columns{
		Required: []string{"bus", "p_max_mw", "price"},
		Optional: []string{
			"id", "p_min_mw", "no_load_cost", "quadratic_cost",
			"min_up_h", "min_down_h", "ramp_mw", "startup_cost", "shutdown_cost",
		},
		Later:  slices.Concat(ruleColumns, acNeeds["generators.csv"]),
		Unused: []string{"hours_on"},
	}
	costColumns    = sheet.Columns{Required: []string{"id", "mw", "cost"}}
	profileColumns = sheet.Columns{Required: []string{"hour", "percent_of_peak"}}
)

// Transmission reads the folder as a transmission network. It returns nil if
// the folder is of another kind or version, or lacks a table or a header.
func (f *Folder) Transmission(log *draft.Log, given draft.Given) *draft.Transmission {
	if f.IsFeeder() {
		log.Problemf(f.pos(), "this is a feeder: it has buses.csv, where a transmission folder has loads.csv")
		return nil
	}
	s := f.system(log, "reference_bus", "costs", "periods")
	if s == nil {
		return nil
	}
	s.defaults(log)
	f.expect(log, "transmission", transmissionTables, "loads.csv", "branches.csv", "generators.csv")
	d := &draft.Transmission{Name: f.name, At: f.pos(), BaseMVA: s.float("base_mva", 100), AC: given.AC}

	listed, unlisted := map[int]bool{}, map[int]bool{}
	rows, ac := f.rowsWithAC(log, "loads.csv", loadColumns, given.AC)
	for _, r := range rows {
		b := grid.Bus{ID: r.Int("bus"), LoadMW: r.Float("load_mw"), ShuntMW: r.FloatOr("shunt_mw", 0)}
		if ac {
			b.LoadMvar, b.ShuntMvar, b.VMin, b.VMax = r.Float("load_mvar"), r.FloatOr("shunt_mvar", 0), r.Float("v_min"), r.Float("v_max")
			b.ShuntMW = r.FloatOr("shunt_ac_mw", b.ShuntMW)
		}
		d.Buses, listed[b.ID] = append(d.Buses, draft.Row[grid.Bus]{At: r.At, Item: b}), true
	}
	rows, ac = f.rowsWithAC(log, "branches.csv", lineColumns, given.AC)
	for _, r := range rows {
		l := grid.Line{
			From: r.Int("from"), To: r.Int("to"), X: r.Float("x_pu"),
			LimitMW:     limit(r, "limit_mw"),
			CurrentMVA:  r.FloatOr("current_limit_mva", 0),
			ShiftRad:    r.FloatOr("shift_deg", 0) * degree,
			AngleMinRad: r.FloatOr("angle_min_deg", -inf) * degree,
			AngleMaxRad: r.FloatOr("angle_max_deg", inf) * degree,
		}
		if ac {
			l.R, l.SeriesX, l.B, l.Tap = r.Float("r_pu"), r.FloatOr("x_ac_pu", l.X), r.FloatOr("b_pu", 0), cmp.Or(r.FloatOr("tap", 1), 1)
			warnOfTwoReactances(log, r.At, l)
		}
		d.Lines = append(d.Lines, draft.Row[grid.Line]{At: r.At, Item: l})
		for _, id := range []int{l.From, l.To} {
			if !listed[id] {
				d.Buses, listed[id] = append(d.Buses, draft.Row[grid.Bus]{At: r.At, Item: grid.Bus{ID: id}}), true
				unlisted[id] = true
			}
		}
	}
	slices.SortStableFunc(d.Buses, func(a, b draft.Row[grid.Bus]) int { return cmp.Compare(a.Item.ID, b.Item.ID) })
	if r, ok := s["reference_bus"]; ok {
		id := r.Int("value")
		if i := slices.IndexFunc(d.Buses, func(b draft.Row[grid.Bus]) bool { return b.Item.ID == id }); i >= 0 {
			d.Buses[i].Item.Reference = true
		} else if !log.Failed() {
			log.Problemf(r.At, "there is no bus %d", id)
		}
	}
	f.addSeries(log, d, given)
	if !given.Units {
		d.Units = f.units(log, given.AC)
		f.readDated(log, d)
		if !log.Failed() {
			warnOfStrayBuses(log, d, unlisted)
		}
	}
	if f.has("profile.csv") && !given.Profile {
		// An instance's demand may be far below the loads of its network.
		_, mayBeLow := s["periods"]
		d.Profile = profile(log, f.Table(log, "profile.csv", profileColumns), mayBeLow)
	}
	if given.AC && len(unlisted) > 0 && !f.incomplete {
		log.Problemf(f.pos(), "network: ac needs each bus's voltage limits, and loads.csv has no row for these buses: %s", draft.List(slices.Sorted(maps.Keys(unlisted))))
		return nil
	}
	if f.incomplete {
		return nil
	}
	return d
}

// addSeries gives the buses their load series.
func (f *Folder) addSeries(log *draft.Log, d *draft.Transmission, given draft.Given) {
	if given.Units && f.has(seriesTable) {
		log.Warnf(f.pos(), "%s is not read, since the setting units brings its own demand", f.files[seriesTable])
		return
	}
	nominal := map[int]nominalLoad{}
	for _, r := range d.Buses {
		nominal[r.Item.ID] = nominalLoad{r.Item.LoadMW, r.Item.LoadMvar}
	}
	series := f.loadSeries(log, given.Hours, nominal)
	for i, r := range d.Buses {
		s := series[r.Item.ID]
		d.Buses[i].Item.Series = s
		if s != nil && !given.AC {
			clear(s.Mvar)
		}
	}
}

// acNeeds are the columns without which a network cannot be AC.
var acNeeds = map[string][]string{
	"loads.csv": {"load_mvar", "v_min", "v_max"}, "branches.csv": {"r_pu"}, "generators.csv": {"q_min_mvar", "q_max_mvar"},
}

// HasAC reports whether a transmission folder is meant to have AC data. Other AC columns
// than the voltage limits are also found in tables that were made for DC.
func (f *Folder) HasAC() bool {
	t := sheet.Parse(&draft.Log{}, "loads.csv", f.text["loads.csv"], loadColumns)
	return t.Has("v_min") || t.Has("v_max")
}

// rowsWithAC returns a table's rows, and whether their AC data are wanted and there.
func (f *Folder) rowsWithAC(log *draft.Log, name string, columns sheet.Columns, wanted bool) (rows []sheet.Row, ac bool) {
	if wanted { // so that a misspelt column is a problem, as no older folder stands in the way
		columns.Optional, columns.Later = slices.Concat(columns.Optional, columns.Later), nil
	}
	t := f.Table(log, name, columns)
	missing := slices.DeleteFunc(slices.Clone(acNeeds[name]), t.Has)
	if wanted && len(t.Rows) > 0 && len(missing) > 0 {
		log.Problemf(t.At, "network: ac needs data that the table lacks: %s", strings.Join(missing, ", "))
		f.incomplete = true
	}
	return t.Rows, wanted && len(missing) == 0
}

// warnOfTwoReactances catches an edit to x_pu in an exported table, which the AC model
// would pass over. The DC reactance is the series one, with or without the tap.
func warnOfTwoReactances(log *draft.Log, at draft.Pos, l grid.Line) {
	const rounding = 0.01 // of a table that a spreadsheet has saved with few digits
	near := func(x float64) bool { return math.Abs(l.X-x) <= rounding*math.Abs(x) }
	if !near(l.SeriesX) && !near(l.SeriesX*l.Tap) {
		log.Warnf(at, "x_pu is %g, but x_ac_pu times tap is %.6g; network: ac does not read x_pu unless x_ac_pu is blank", l.X, l.SeriesX*l.Tap)
	}
}

// warnOfStrayBuses names the buses that are likely to be slips of the hand. Any
// number in branches.csv makes a bus, but a real one has a load or a unit, or
// leads somewhere.
func warnOfStrayBuses(log *draft.Log, d *draft.Transmission, unlisted map[int]bool) {
	neighbour, leadsOn := map[int]int{}, map[int]bool{}
	for _, r := range d.Lines {
		for _, end := range [][2]int{{r.Item.From, r.Item.To}, {r.Item.To, r.Item.From}} {
			if other, ok := neighbour[end[0]]; ok && other != end[1] {
				leadsOn[end[0]] = true
			}
			neighbour[end[0]] = end[1]
		}
	}
	for _, r := range d.Units {
		leadsOn[r.Item.Bus] = true
	}
	for _, r := range d.Renewables {
		leadsOn[r.Item.Bus] = true
	}
	for _, r := range d.Buses {
		if id := r.Item.ID; unlisted[id] && !leadsOn[id] && r.Item.Series == nil {
			log.Warnf(r.At, "bus %d is a dead end, with no row in loads.csv and no unit: is its number mistyped? If it is meant, give it a load of 0", id)
		}
	}
}

// limit reads a flow limit. Blank means none, and so does 0, as in MATPOWER.
func limit(r sheet.Row, column string) float64 { return cmp.Or(r.FloatOr(column, inf), inf) }

func (f *Folder) units(log *draft.Log, wantAC bool) []draft.Row[grid.Unit] {
	costRows := f.Table(log, "costs.csv", costColumns).Rows
	points, first := map[string][]grid.CostPoint{}, map[string]draft.Pos{}
	for _, r := range costRows {
		id := r.Text("id")
		points[id] = append(points[id], grid.CostPoint{MW: r.Float("mw"), Cost: r.Float("cost")})
		first[id] = cmp.Or(first[id], r.At)
	}

	prices, priceRows := f.prices(log)

	var units []draft.Row[grid.Unit]
	rows, ac := f.rowsWithAC(log, "generators.csv", unitColumns, wantAC)
	for i, r := range rows {
		u := grid.Unit{
			ID: cmp.Or(r.Text("id"), fmt.Sprint("G", i+1)), Bus: r.Int("bus"),
			PMinMW: r.FloatOr("p_min_mw", 0), PMaxMW: r.Float("p_max_mw"),
			NoLoadCost: r.FloatOr("no_load_cost", 0), QuadraticCost: r.FloatOr("quadratic_cost", 0),
			StartupCost: r.FloatOr("startup_cost", 0), ShutdownCost: r.FloatOr("shutdown_cost", 0),
			MinUpH: r.IntOr("min_up_h", 1), MinDownH: r.IntOr("min_down_h", 1),
			RampMW: r.FloatOr("ramp_mw", inf),
		}
		switch p := points[u.ID]; {
		case prices[u.ID] != nil && (p != nil || u.QuadraticCost != 0):
			log.Problemf(r.At, "unit %s has hourly prices in prices.csv, so its cost must be linear, without a quadratic_cost or rows in costs.csv", u.ID)
		case prices[u.ID] != nil:
			u.Price, u.Prices = r.FloatOr("price", 0), prices[u.ID]
		case p == nil:
			u.Price = r.Float("price")
			draft.CheckQuadratic(log, r.At, u)
		case r.FloatOr("price", 0) != 0 || u.NoLoadCost != 0 || u.QuadraticCost != 0:
			log.Problemf(r.At, "unit %s has its cost in costs.csv, so leave its price, no_load_cost and quadratic_cost blank", u.ID)
		default:
			u.Points = draft.CostPoints(log, first[u.ID], u, p)
		}
		readRules(log, r, &u)
		if ac {
			u.QMinMvar, u.QMaxMvar = r.Float("q_min_mvar"), r.Float("q_max_mvar")
		}
		delete(points, u.ID)
		delete(prices, u.ID)
		units = append(units, draft.Row[grid.Unit]{At: r.At, Item: u})
	}
	for _, r := range costRows {
		if id := r.Text("id"); points[id] != nil {
			log.Problemf(r.At, "generators.csv has no unit %q", id)
			delete(points, id)
		}
	}
	for _, r := range priceRows {
		if prices[r.Text("id")] != nil {
			log.Problemf(r.At, "generators.csv has no unit %q", r.Text("id"))
		}
	}
	return units
}

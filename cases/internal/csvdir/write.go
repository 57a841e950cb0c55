package csvdir

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/tdbench/tdbench/cases/internal/sheet"
	"github.com/tdbench/tdbench/internal/data/grid"
)

// WriteTransmission writes a network into a new folder.
func WriteTransmission(dir string, t *grid.Transmission, defaults Defaults) error {
	system, costModel := newSystem(t.BaseMVA), "full"
	if defaults.LinearCosts {
		costModel = "linear"
	}
	system.Add("costs", costModel)
	if defaults.Periods > 0 {
		system.Add("periods", defaults.Periods)
	}

	loads, hasReference := NewTable("bus,load_mw,shunt_mw"), false
	for _, b := range t.Buses {
		loads.Add(b.ID, b.LoadMW, b.ShuntMW)
		if b.Reference && !hasReference {
			system.Add("reference_bus", b.ID)
			hasReference = true
		}
	}
	// No table ends in a column that may be blank: Excel can drop such cells.
	lines := NewTable("from,to,x_pu,limit_mw,angle_min_deg,angle_max_deg,shift_deg")
	for _, l := range t.Lines {
		lines.Add(t.Buses[l.From].ID, t.Buses[l.To].ID, l.X, limitCell(l.LimitMW),
			converted(l.AngleMinRad/degree), converted(l.AngleMaxRad/degree), converted(l.ShiftRad/degree))
	}
	units := NewTable("id,bus,p_min_mw,p_max_mw,no_load_cost,price,quadratic_cost,min_up_h,min_down_h,ramp_mw,startup_cost,shutdown_cost")
	costs, rules := NewTable("id,mw,cost"), hasRules(t)
	if rules {
		units.rows[0] = append(units.rows[0], ruleColumns...)
	}
	for _, u := range t.Units {
		var startup any
		if u.ColdStarts == nil {
			startup = u.StartupCost
		}
		cells := []any{u.ID, t.Buses[u.Bus].ID, u.PMinMW, u.PMaxMW, u.NoLoadCost, u.Price, u.QuadraticCost,
			u.MinUpH, u.MinDownH, limitCell(u.RampMW), startup, u.ShutdownCost}
		if rules {
			cells = append(cells, ruleCells(u)...)
		}
		units.Add(cells...)
		for _, p := range u.Points {
			costs.Add(u.ID, p.MW, p.Cost)
		}
	}
	if t.AC {
		widenAC(loads, lines, t)
		widenUnits(units, t)
	}
	tables := map[string]*Table{
		"system.csv": system, "loads.csv": loads, "branches.csv": lines,
		"generators.csv": units, "costs.csv": costs, "profile.csv": profileTable(t.Profile),
	}
	if rules {
		maps.Copy(tables, datedTables(t))
	}
	if prices := priceTable(t.Units); len(prices.rows) > 1 {
		tables["prices.csv"] = prices
	}
	if err := writeFolder(dir, tables); err != nil {
		return err
	}
	return writeSeries(dir, t.Buses, func(b grid.Bus) (int, *grid.LoadSeries) { return b.ID, b.Series }, t.AC)
}

// WriteFeeder writes a feeder into a new folder, with the tables of its equipment.
func WriteFeeder(dir string, f *grid.Feeder, equipment map[string]*Table) error {
	id := func(bus int) int { return f.Buses[bus].ID }
	system, rootReactive := newSystem(f.BaseMVA), "none"
	if f.RootReactive {
		rootReactive = "free"
	}
	if f.OtherRoots == nil {
		system.Add("root_bus", id(0))
		system.Add("interface_mw", f.InterfaceMW)
	}
	system.Add("root_reactive", rootReactive)

	buses := NewTable("bus,base_kv,load_mw,load_mvar,shunt_mw,shunt_mvar,v_min,v_max")
	for _, b := range f.Buses {
		buses.Add(b.ID, b.BaseKV, b.LoadMW, b.LoadMvar, b.ShuntMW, b.ShuntMvar, b.VMin, b.VMax)
	}
	branches := NewTable("from,to,r_pu,x_pu,b_pu,limit_mva,ratio_min,ratio_max")
	for _, b := range f.Branches {
		branches.Add(id(b.From), id(b.To), b.R, b.X, b.B, limitCell(b.LimitMVA), b.RatioMin, b.RatioMax)
	}
	widenCurrents(branches, f.Branches, func(b grid.Branch) float64 { return b.CurrentMVA })
	tables := map[string]*Table{"system.csv": system, "buses.csv": buses, "branches.csv": branches}
	maps.Copy(tables, equipment)
	if f.Load != nil {
		tables["load_shape.csv"] = profileTable(f.Load)
	}
	if f.OtherRoots != nil {
		tables["roots.csv"] = rootTable(f)
	}
	if err := writeFolder(dir, tables); err != nil {
		return err
	}
	return writeSeries(dir, f.Buses, func(b grid.FeederBus) (int, *grid.LoadSeries) { return b.ID, b.Series }, true)
}

func profileTable(factors []float64) *Table {
	t := NewTable("hour,percent_of_peak")
	for h, factor := range factors {
		t.Add(h+1, converted(100*factor))
	}
	return t
}

// Table is a header and its rows. One without rows is written too, as a form
// to fill in.
type Table struct{ rows [][]string }

// NewTable returns a table whose header has the columns, between commas.
func NewTable(header string) *Table { return &Table{[][]string{strings.Split(header, ",")}} }

func newSystem(baseMVA float64) *Table {
	t := NewTable("key,value")
	t.Add("format_version", Version)
	t.Add("base_mva", baseMVA)
	return t
}

// Add adds a row. A nil value leaves its cell blank.
func (t *Table) Add(values ...any) {
	cells := make([]string, len(values))
	for i, v := range values {
		switch v := v.(type) {
		case nil:
		case *float64:
			if v != nil {
				cells[i] = fmt.Sprint(*v)
			}
		case string:
			cells[i] = sheet.Guard(v)
		case float64:
			// A spreadsheet would take +Inf for a formula.
			cells[i] = strings.TrimPrefix(fmt.Sprint(v), "+")
		default:
			cells[i] = fmt.Sprint(v)
		}
	}
	t.rows = append(t.rows, cells)
}

// widenAC adds the AC data to the tables of buses and lines.
func widenAC(loads, lines *Table, t *grid.Transmission) {
	Widen(loads, "load_mvar,shunt_mvar,v_min,v_max", t.Buses, func(b grid.Bus) []any { return []any{b.LoadMvar, b.ShuntMvar, b.VMin, b.VMax} })
	Widen(lines, "r_pu,x_ac_pu,b_pu,tap", t.Lines, func(l grid.Line) []any { return []any{l.R, l.SeriesX, l.B, l.Tap} })
	widenCurrents(lines, t.Lines, func(l grid.Line) float64 { return l.CurrentMVA })
}

// widenCurrents adds the ratings of current, if any branch has one.
func widenCurrents[T any](t *Table, branches []T, rating func(T) float64) {
	if slices.ContainsFunc(branches, func(b T) bool { return rating(b) > 0 }) {
		Widen(t, "current_limit_mva", branches, func(b T) []any { return []any{rating(b)} })
	}
}

func widenUnits(units *Table, t *grid.Transmission) {
	Widen(units, "q_min_mvar,q_max_mvar", t.Units, func(u grid.Unit) []any { return []any{u.QMinMvar, u.QMaxMvar} })
}

// Widen adds columns to a table that has a row for each item.
func Widen[T any](t *Table, header string, items []T, cells func(T) []any) {
	more := NewTable(header)
	for _, item := range items {
		more.Add(cells(item)...)
	}
	for i := range t.rows {
		t.rows[i] = append(t.rows[i], more.rows[i]...)
	}
}

// limitCell leaves an infinite limit blank.
func limitCell(v float64) any {
	if math.IsInf(v, 0) {
		return nil
	}
	return v
}

// converted rounds off the last digit, which a change of unit disturbs.
func converted(v float64) any {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'g', 15, 64), 64)
	return limitCell(rounded)
}

func writeFolder(dir string, tables map[string]*Table) error {
	if err := os.Mkdir(dir, 0o777); err != nil {
		return err
	}
	for name, t := range tables {
		if err := t.write(filepath.Join(dir, name)); err != nil {
			return err
		}
	}
	return nil
}

func (t *Table) write(path string) error {
	var b bytes.Buffer
	if err := csv.NewWriter(&b).WriteAll(t.rows); err != nil {
		return err
	}
	return os.WriteFile(path, b.Bytes(), 0o666)
}

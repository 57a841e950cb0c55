package cases

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/tdbench/tdbench/cases/internal/csvdir"
	"github.com/tdbench/tdbench/cases/internal/draft"
	"github.com/tdbench/tdbench/cases/internal/sheet"
	"github.com/tdbench/tdbench/internal/data/grid"
)

// equipmentKinds lists what a feeder can have. Each kind has a file.
var equipmentKinds = []equipmentKind{generators, batteries, solar, flexibleLoads}

// An equipmentKind is how units of one kind come into a case and go out again.
type equipmentKind struct {
	// Its setting lists units, or has a short form: a share of the feeder's load, in equal
	// parts at its largest loads. expand returns the i-th of those, which has so many MW.
	key, help   string
	unit, short []field
	expand      func(short fields, i int, mw float64) fields

	// Its tables in a folder have a row for each unit, and perhaps for hours. A unit's columns
	// are named as its fields in the setting are.
	table, hourTable     string
	columns, hourColumns sheet.Columns
	idPrefix             string // for a unit that gives no id

	// install checks the units, and puts them in the place of the feeder's.
	install func(l listing)
	// selectHours fits them to the case's hours of the profile.
	selectHours func(log *draft.Log, f *grid.Feeder, hours []int)
	// vary applies the setting variety.
	vary func(f *grid.Feeder, d draws)

	// write returns the tables that install reads, or nil for one that is left out.
	write func(f *grid.Feeder) (units, hours *csvdir.Table)
	// flatten adds a built feeder's rows to the flat table of the kind, which has the flatColumns.
	flatten     func(f *grid.Feeder, add func(cells ...any))
	flatColumns string
}

// fields are the values of a mapping in a setting.
type fields = map[string]any

// A listing is the units of one kind that a setting or a folder gives to a feeder.
type listing struct {
	*draft.Site
	units    []unit
	hours    []sheet.Row // of a folder
	lastHour int         // of the case, for a setting
}

// A unit is a row of its kind's table, also if it comes from a setting.
type unit struct {
	sheet.Row
	id      string
	bus     int    // its index
	setting fields // nil in a folder; the row lacks the fields that are lists
}

func (l *listing) add(k equipmentKind, r sheet.Row, setting fields) {
	id := cmp.Or(r.Text("id"), fmt.Sprint(k.idPrefix, len(l.units)+1))
	l.units = append(l.units, unit{r, id, l.Place(r.At, id, r.Int("bus")), setting})
}

// rowOf returns the fields of a setting as a row.
func rowOf(log *draft.Log, at draft.Pos, values fields) sheet.Row {
	cells := map[string]string{}
	for name, v := range values {
		switch v := v.(type) {
		case string:
			cells[name] = sheet.Guard(v)
		case int, float64:
			cells[name] = fmt.Sprint(v)
		}
	}
	return sheet.NewRow(log, at, cells)
}

// itemAt returns the place of an item in a setting's list.
func itemAt(key string, i int) draft.Pos {
	return draft.Pos{File: fmt.Sprintf("%s, item %d", key, i+1)}
}

func equipmentSettings() (all []definition) {
	for _, k := range equipmentKinds {
		all = append(all, definition{k.key, own, equipment(record(k.unit...), record(k.short...)), k.help})
	}
	return all
}

func equipmentTables() csvdir.Tables {
	tables := csvdir.Tables{}
	for _, k := range equipmentKinds {
		tables[k.table] = k.columns.Required
		if k.hourTable != "" {
			tables[k.hourTable] = k.hourColumns.Required
		}
	}
	return tables
}

// readEquipment adds a folder's units, but for the kinds that the settings replace.
func (s Settings) readEquipment(site *draft.Site, folder *csvdir.Folder) {
	for _, k := range equipmentKinds {
		if s.get(k.key) != own {
			continue
		}
		l := listing{Site: site, hours: folder.Table(site.Log, k.hourTable, k.hourColumns).Rows}
		for _, r := range folder.Table(site.Log, k.table, k.columns).Rows {
			l.add(k, r, nil)
		}
		k.install(l)
	}
}

// equip replaces the feeder's equipment where the settings give any.
func (s Settings) equip(log *draft.Log, f *grid.Feeder) {
	site := draft.NewSite(log, f)
	for _, k := range equipmentKinds {
		if s.get(k.key) == own {
			continue
		}
		l := listing{Site: site, lastHour: s.firstHour() + s.periods()}
		for i, u := range s.units(log, f, k) {
			l.add(k, rowOf(log, itemAt(k.key, i), u), u)
		}
		k.install(l)
	}
}

// units returns the units that a setting lists, or that its short form stands for.
func (s Settings) units(log *draft.Log, f *grid.Feeder, k equipmentKind) []fields {
	short, ok := s.get(k.key).(fields)
	if !ok {
		units := elements[fields](clone(s.get(k.key)))
		for i, u := range units {
			bus, err := busID(f, u["bus"])
			if err != nil {
				log.Garbledf(itemAt(k.key, i), "%v", err)
			}
			u["bus"] = bus
		}
		return units
	}
	n := fieldOr(short, "count", len(elements[float64](short["prices"])))
	mw := tidy(short["share"].(float64) * max(totalLoadMW(f), 0) / float64(n))
	buses := slices.Clone(f.Buses)
	slices.SortFunc(buses, func(a, b grid.FeederBus) int {
		return cmp.Or(cmp.Compare(b.LoadMW, a.LoadMW), cmp.Compare(a.ID, b.ID))
	})
	for len(buses) > 1 && buses[len(buses)-1].LoadMW <= 0 {
		buses = buses[:len(buses)-1]
	}
	units := make([]fields, n)
	for i := range units {
		units[i] = k.expand(short, i, mw)
		units[i]["bus"] = buses[i%len(buses)].ID
	}
	return units
}

// writeFeeder writes a feeder, with its equipment, into a new folder.
func writeFeeder(dir string, f *grid.Feeder) error {
	tables := map[string]*csvdir.Table{}
	for _, k := range equipmentKinds {
		tables[k.table], tables[k.hourTable] = k.write(f)
	}
	maps.DeleteFunc(tables, func(_ string, t *csvdir.Table) bool { return t == nil })
	return csvdir.WriteFeeder(dir, f, tables)
}

// flatEquipment returns the flat tables of a built case's equipment.
func flatEquipment(c *grid.Case) map[string]*csvdir.Table {
	tables := map[string]*csvdir.Table{}
	for _, k := range equipmentKinds {
		t := csvdir.NewTable("dso," + k.flatColumns)
		for j, d := range c.DSOs {
			k.flatten(d.Feeder, func(cells ...any) { t.Add(append([]any{j + 1}, cells...)...) })
		}
		tables[k.key+".csv"] = t
	}
	return tables
}

// tidy rounds away the noise of arithmetic, which would show in print.
func tidy(mw float64) float64 { return math.Round(1e9*mw) / 1e9 }

func fieldOr[T any](u fields, name string, absent T) T {
	if v, ok := u[name].(T); ok {
		return v
	}
	return absent
}

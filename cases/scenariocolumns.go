package cases

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/tdbench/tdbench/cases/internal/csvdir"
	"github.com/tdbench/tdbench/cases/internal/draft"
	"github.com/tdbench/tdbench/cases/internal/sheet"
	"github.com/tdbench/tdbench/internal/data/grid"
)

// maxPlantFactor lets a plant give far more than a forecast of next to nothing.
const maxPlantFactor = 1e4

// generalColumns are those of a table of scenarios that no plant can have.
var generalColumns = []string{"", "scenario", "probability", "hour", "load", "feeder_load", "wind", "pv"}

// newForecast gives each plant a column that means nothing else. That is its name, unless the
// name is a general column or reads like another plant's. It is then plant_N, by its place.
func newForecast(c *grid.Case, windMW map[string]float64) forecast {
	f, uses := forecast{Case: c, windMW: windMW, plantNamed: map[string]bool{}}, map[string]int{}
	for _, name := range generalColumns {
		uses[name]++
	}
	for _, w := range c.Transmission.Renewables {
		uses[sheet.Name(w.ID)]++
	}
	for i, w := range c.Transmission.Renewables {
		column := sheet.Name(w.ID)
		if uses[column] > 1 {
			column = fmt.Sprint("plant_", i+1)
			for uses[column] > 0 {
				column = "plant_" + column
			}
		}
		f.plantColumns, f.plantNamed[column] = append(f.plantColumns, column), true
	}
	return f
}

// dsoColumn returns a DSO's own form of a general column. It gives way to a plant of that name.
func (f forecast) dsoColumn(general string, dso int) string {
	column := fmt.Sprint(general, "_", dso+1)
	for f.plantNamed[column] {
		column = "dso_" + column
	}
	return column
}

// sourceOf returns the column, wind or pv, that is about a renewable plant, or "". Those
// that come with the network say it in their names, as RTS-GMLC's do.
func (f forecast) sourceOf(w grid.Renewable) string {
	name := strings.ToLower(w.ID)
	_, added := f.windMW[w.ID]
	switch {
	case added || strings.Contains(name, "wind"):
		return "wind"
	case strings.Contains(name, "pv"):
		return "pv"
	}
	return ""
}

// columns returns the largest factor of each column that a table may have.
func (f forecast) columns() map[string]float64 {
	columns := map[string]float64{
		"load": csvdir.MaxLoadFactor, "feeder_load": csvdir.MaxLoadFactor, "wind": maxPlantFactor, "pv": maxPlantFactor,
	}
	for _, column := range f.plantColumns {
		columns[column] = maxPlantFactor
	}
	for j := range f.DSOs {
		columns[f.dsoColumn("feeder_load", j)], columns[f.dsoColumn("pv", j)] = csvdir.MaxLoadFactor, maxPlantFactor
	}
	return columns
}

// idleColumns returns the columns of a table for which the case has no load or plant, in order.
func (f forecast) idleColumns(table csvdir.Scenarios) []string {
	followed := maps.Clone(f.plantNamed)
	followed["load"] = slices.ContainsFunc(f.Transmission.Buses, func(b grid.Bus) bool { return b.LoadMW != 0 || b.LoadMvar != 0 || b.Series != nil })
	for _, w := range f.Transmission.Renewables {
		followed[f.sourceOf(w)] = true
	}
	for j, d := range f.DSOs {
		followed["feeder_load"], followed[f.dsoColumn("feeder_load", j)] = true, true
		if len(d.Feeder.PV) > 0 {
			followed["pv"], followed[f.dsoColumn("pv", j)] = true, true
		}
	}
	return slices.DeleteFunc(slices.Sorted(maps.Keys(table.Factors)), func(column string) bool { return followed[column] })
}

// warnOfColumns names the columns that do less than their writer may expect.
func (f forecast) warnOfColumns(log *draft.Log, at draft.Pos, table csvdir.Scenarios) {
	if idle := f.idleColumns(table); len(idle) > 0 {
		log.Warnf(at, "no plant or load of the case follows the column %s, so it has no effect", strings.Join(idle, ", nor "))
	}
	for j, d := range f.DSOs {
		for _, general := range []string{"feeder_load", "pv"} {
			usual, own := fmt.Sprint(general, "_", j+1), f.dsoColumn(general, j)
			if usual != own && table.Factors[usual] != nil && table.Factors[own] == nil && (general != "pv" || len(d.Feeder.PV) > 0) {
				log.Warnf(at, "the column %s is taken for the plant of that name; the one for DSO %d is %s", usual, j+1, own)
			}
		}
	}
}

package cases

import (
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/tdbench/tdbench/cases/internal/csvdir"
	"github.com/tdbench/tdbench/cases/internal/draft"
	"github.com/tdbench/tdbench/cases/internal/sheet"
	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/data/textfile"
)

// none is the value of a setting that adds nothing.
const none = "none"

// maxPlantFactor lets a plant give far more than a forecast of next to nothing.
const maxPlantFactor = 1e4

// forecast is a case before any scenario is applied.
type forecast struct {
	*grid.Case
	windMW map[string]float64 // the capacities that the setting wind gave
}

// sourceOf returns the column, wind or pv, that is about a renewable plant, or "". Those
// that come with the network say it in their names, as RTS-GMLC's do.
func (f forecast) sourceOf(w grid.Renewable) string {
	name := strings.ToLower(w.ID)
	if _, ok := f.windMW[w.ID]; ok || strings.Contains(name, "wind") {
		return "wind"
	} else if strings.Contains(name, "pv") {
		return "pv"
	}
	return ""
}

func dsoColumn(column string, dso int) string { return fmt.Sprint(column, "_", dso+1) }

// columns returns the largest factor of each column that a table may have.
func (f forecast) columns() map[string]float64 {
	columns := map[string]float64{}
	for _, w := range f.Transmission.Renewables {
		columns[sheet.Name(w.ID)] = maxPlantFactor
	}
	for j := range f.DSOs {
		columns[dsoColumn("feeder_load", j)], columns[dsoColumn("pv", j)] = csvdir.MaxLoadFactor, maxPlantFactor
	}
	columns["load"], columns["feeder_load"] = csvdir.MaxLoadFactor, csvdir.MaxLoadFactor
	columns["wind"], columns["pv"] = maxPlantFactor, maxPlantFactor
	for _, taken := range []string{"", "scenario", "probability", "hour"} {
		delete(columns, taken)
	}
	return columns
}

// scenarios returns those of a setting, which is scenarios or test_scenarios.
func (s Settings) scenarios(log *draft.Log, key string, f forecast) csvdir.Scenarios {
	var table csvdir.Scenarios
	count := 0
	short, drawn := s.get(key).(fields)
	if drawn {
		count = short["count"].(int)
	} else if text, err := textfile.Read(s.text(key)); err != nil {
		log.Add(fmt.Errorf("%s: %w", key, err))
	} else {
		table = csvdir.ReadScenarios(log, s.text(key), text, f.Periods(), f.columns())
		count = len(table.All)
	}
	if count*f.Periods() > draft.MaxHours {
		log.Add(fmt.Errorf("%s: %d scenarios of %d h are more than the limit of %d hours in all", key, count, f.Periods(), draft.MaxHours))
	} else if drawn {
		table = s.drawScenarios(key, f)
	}
	return table
}

// under returns the case under the scenarios.
func (f forecast) under(table csvdir.Scenarios, imbalancePrice float64) *grid.Case {
	for _, d := range f.DSOs {
		d.Feeder.Load = f.FeederLoad(d.Feeder) // which no longer follows the TSO's
	}
	c := f.Map(func(series []float64) []float64 { return slices.Repeat(series, len(table.All)) })
	c.Scenarios, c.ImbalancePrice = table.All, imbalancePrice

	// multiply applies the first of the columns that the table has.
	multiply := func(series []float64, columns ...string) {
		if i := slices.IndexFunc(columns, func(name string) bool { return table.Factors[name] != nil }); i >= 0 {
			floats.Mul(series, table.Factors[columns[i]])
		}
	}
	cut := func(series []float64, most float64) {
		for t, v := range series {
			series[t] = min(v, most)
		}
	}
	multiply(c.Load, "load")
	for _, w := range c.Transmission.Renewables {
		multiply(w.MinMW, sheet.Name(w.ID), f.sourceOf(w))
		multiply(w.MaxMW, sheet.Name(w.ID), f.sourceOf(w))
		if mw, ok := f.windMW[w.ID]; ok {
			cut(w.MaxMW, mw)
		}
	}
	shared := map[*grid.Feeder]*grid.Feeder{} // by the DSOs without a column of their own
	for j, d := range c.DSOs {
		load, sun := dsoColumn("feeder_load", j), dsoColumn("pv", j)
		own := table.Factors[load] != nil || table.Factors[sun] != nil && len(d.Feeder.PV) > 0
		if !own && shared[d.Feeder] != nil {
			c.DSOs[j].Feeder = shared[d.Feeder]
			continue
		}
		fd := d.Feeder.CloneEquipment()
		fd.Load = slices.Clone(fd.Load)
		multiply(fd.Load, load, "feeder_load")
		for i := range fd.PV {
			fd.PV[i].Availability = slices.Clone(fd.PV[i].Availability)
			multiply(fd.PV[i].Availability, sun, "pv")
			cut(fd.PV[i].Availability, 1)
		}
		if c.DSOs[j].Feeder = fd; !own {
			shared[d.Feeder] = fd
		}
	}
	return c
}

// meanOf returns the case whose only scenario is the mean of c's.
func meanOf(c *grid.Case) *grid.Case {
	mean := c.Map(c.Expected)
	mean.Scenarios = []grid.Scenario{{Name: "mean", Probability: 1}}
	return mean
}

package cases

import (
	"fmt"
	"math"
	"slices"

	"github.com/tdbench/tdbench/cases/internal/csvdir"
	"github.com/tdbench/tdbench/cases/internal/draft"
	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/data/textfile"
)

// none is the value of a setting that adds nothing.
const none = "none"

// scenarioKeys are the settings that give scenarios.
var scenarioKeys = []string{"scenarios", "test_scenarios"}

// scenarioImbalancePrice holds under scenarios unless the setting gives another, in $/MWh.
const scenarioImbalancePrice = 1000.0

// auto is the value of imbalance_price that allows an imbalance only under scenarios.
const auto = "auto"

// imbalancePrice returns the price that is set, or zero.
func (s Settings) imbalancePrice() float64 {
	price, _ := s.get("imbalance_price").(float64)
	// Result folders hold every setting. Those from before first_hour have the default of
	// that time, which did nothing without scenarios.
	stored := s.values["forecast_error"] != nil && s.values["stochastic_values"] != nil && s.values["first_hour"] == nil
	if price == scenarioImbalancePrice && stored {
		return 0
	}
	return price
}

// forecast is a case before any scenario is applied.
type forecast struct {
	*grid.Case
	windMW map[string]float64 // the capacities that the setting wind gave

	plantColumns []string        // of a table of scenarios, by renewable plant
	plantNamed   map[string]bool // the set of them
}

// scenarios returns those of a setting, which is one of scenarioKeys. There may be none.
func (s Settings) scenarios(log *draft.Log, key string, f forecast) (table csvdir.Scenarios) {
	if _, drawn := s.get(key).(fields); drawn {
		return s.drawScenarios(key, f)
	}
	if s.get(key) == none {
		return table
	}
	text, err := textfile.Read(s.text(key))
	if err != nil {
		log.Add(fmt.Errorf("%s: %w", key, err))
		return table
	}
	table = csvdir.ReadScenarios(log, s.text(key), text, f.Periods(), f.columns())
	if err := s.sizeOf(f.Case).check(log, key, len(table.All)); err != nil {
		log.Add(err)
	}
	f.warnOfColumns(log, draft.Pos{File: s.text(key)}, table)
	return table
}

// under returns a copy of the case under the scenarios, of which there may be none.
func (f forecast) under(table csvdir.Scenarios, imbalancePrice float64) *grid.Case {
	c := f.Clone()
	if table.All == nil {
		return c
	}
	for _, d := range c.DSOs {
		d.Feeder.Load = c.FeederLoad(d.Feeder) // which no longer follows the TSO's
	}
	c = c.Map(func(series []float64) []float64 { return slices.Repeat(series, len(table.All)) })
	c.Scenarios, c.ImbalancePrice = table.All, imbalancePrice

	// times multiplies by the first of the columns that the table has, up to a limit.
	times := func(most float64, columns ...string) grid.Replace {
		i := slices.IndexFunc(columns, func(name string) bool { return table.Factors[name] != nil })
		return func(series []float64) []float64 {
			if i < 0 {
				return series
			}
			out := make([]float64, len(series))
			for t, factor := range table.Factors[columns[i]] {
				out[t] = min(series[t]*factor, most)
			}
			return out
		}
	}
	uncut := math.Inf(1)
	t, load := c.Transmission, times(uncut, "load")
	c.Load = load(c.Load)
	for i, b := range t.Buses {
		t.Buses[i].Series = b.Series.Map(load)
	}
	for i, w := range t.Renewables {
		capacity, ok := f.windMW[w.ID]
		if !ok {
			capacity = uncut
		}
		weather := times(capacity, f.plantColumns[i], f.sourceOf(w))
		t.Renewables[i].MinMW, t.Renewables[i].MaxMW = weather(w.MinMW), weather(w.MaxMW)
	}
	shared := map[*grid.Feeder]*grid.Feeder{} // by the DSOs without a column of their own
	for j, d := range c.DSOs {
		load, sun := f.dsoColumn("feeder_load", j), f.dsoColumn("pv", j)
		own := table.Factors[load] != nil || table.Factors[sun] != nil && len(d.Feeder.PV) > 0
		if !own && shared[d.Feeder] != nil {
			c.DSOs[j].Feeder = shared[d.Feeder]
			continue
		}
		c.DSOs[j].Feeder = weathered(d.Feeder, times(uncut, load, "feeder_load"), times(1, sun, "pv"))
		if !own {
			shared[d.Feeder] = c.DSOs[j].Feeder
		}
	}
	return c
}

// weathered returns a feeder with other loads and other availabilities of its PV.
func weathered(f *grid.Feeder, load, sun grid.Replace) *grid.Feeder {
	out := f.CloneEquipment()
	out.Load = load(f.Load)
	mapLoads(out, load)
	for i, p := range out.PV {
		out.PV[i].Availability = sun(p.Availability)
	}
	return out
}

// mapLoads replaces the load series of a feeder, whose buses others may share.
func mapLoads(f *grid.Feeder, replace grid.Replace) {
	if !f.HasSeries() {
		return
	}
	f.Buses = slices.Clone(f.Buses)
	for i, b := range f.Buses {
		f.Buses[i].Series = b.Series.Map(replace)
	}
}

// meanOf returns the case whose only scenario is the mean of c's.
func meanOf(c *grid.Case) *grid.Case {
	mean := c.Map(c.Expected)
	mean.Scenarios = []grid.Scenario{{Name: "mean", Probability: 1}}
	return mean
}

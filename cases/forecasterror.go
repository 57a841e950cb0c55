package cases

import (
	"fmt"
	"math"

	"github.com/tdbench/tdbench/cases/internal/csvdir"
	"github.com/tdbench/tdbench/cases/internal/draft"
	"github.com/tdbench/tdbench/cases/internal/splitmix"
	"github.com/tdbench/tdbench/internal/data/grid"
)

// errorDefaults are the fields of the short form of scenarios, but its count. The first
// four are standard deviations of relative errors, of about the size of day-ahead ones.
// Published cases depend on these and on the order of the draws.
var errorDefaults = []struct {
	name  string
	value float64
}{
	{"load", 0.02}, {"feeder_load", 0.03}, {"wind", 0.25}, {"pv", 0.2},
	{"correlation", 0.8}, // of an error with that of the hour before
	{"local", 0.3},       // the share of the variance that is a plant's or DSO's own
}

var scenariosKind = func() kind {
	all := []field{required("count", integer(1, draft.MaxHours))}
	for _, d := range errorDefaults {
		all = append(all, optional(d.name, number(0, 1)))
	}
	return orWords(either(path(), record(all...)), none)
}()

// errorModel returns the fields of a short form. Test scenarios take those that they
// do not give from the case's own.
func (s Settings) errorModel(key string) map[string]float64 {
	own, _ := s.get("scenarios").(fields)
	model := map[string]float64{}
	for _, d := range errorDefaults {
		model[d.name] = fieldOr(s.get(key).(fields), d.name, fieldOr(own, d.name, d.value))
	}
	return model
}

// drawScenarios draws the equally likely scenarios of a short form. Each has streams of
// its own, so neither the count nor the number of hours or DSOs changes the others.
func (s Settings) drawScenarios(key string, f forecast) csvdir.Scenarios {
	model, count := s.errorModel(key), s.get(key).(fields)["count"].(int)
	// The seed is that of a DSO whose number no case reaches, and another for the tests.
	seed, prefix := splitmix.At(^uint64(s.whole("seed")), math.MaxUint32+1), "s"
	if key != "scenarios" {
		seed, prefix = splitmix.At(^uint64(s.whole("seed")), math.MaxUint32+2), "test"
	}
	table := csvdir.Scenarios{Factors: map[string][]float64{}}
	for n := range count {
		table.All = append(table.All, grid.Scenario{Name: fmt.Sprint(prefix, n+1), Probability: 1 / float64(count)})
		for q, quantity := range []string{"load", "feeder_load", "wind", "pv"} {
			stream := splitmix.At(splitmix.At(seed, uint64(n)), uint64(q))
			common := correlated(splitmix.At(stream, 0), f.Periods(), model["correlation"])
			spread := s.number("forecast_error") * model[quantity]
			add := func(column string, owner uint64, local float64) {
				own := correlated(splitmix.At(stream, owner), f.Periods(), model["correlation"])
				for t, e := range common {
					e = float64(math.Sqrt(1-local)*e) + float64(math.Sqrt(local)*own[t])
					factor := 1 + float64(spread*e)
					table.Factors[column] = append(table.Factors[column], max(0, min(factor, csvdir.MaxLoadFactor)))
				}
			}
			add(quantity, 0, 0)
			if model["local"] == 0 {
				continue
			}
			for j := 0; j < len(f.DSOs) && (quantity == "feeder_load" || quantity == "pv"); j++ {
				add(f.dsoColumn(quantity, j), 1+2*uint64(j), model["local"])
			}
			for i, w := range f.Transmission.Renewables {
				if f.sourceOf(w) == quantity {
					add(f.plantColumns[i], 2+2*uint64(i), model["local"])
				}
			}
		}
	}
	return table
}

// correlated returns a first-order autoregressive series of mean 0 and variance 1.
//
// Each shock is the sum of three uniform numbers from −1 to 1. That is near to normal, but
// it is bounded, and it needs no function that platforms round differently.
func correlated(seed uint64, hours int, correlation float64) []float64 {
	d, series := draws{seed, 1}, make([]float64, hours)
	fresh := math.Sqrt(1 - float64(correlation*correlation))
	for t := range series {
		series[t] = d.signed(3*t) + d.signed(3*t+1) + d.signed(3*t+2)
		if t > 0 {
			series[t] = float64(correlation*series[t-1]) + float64(fresh*series[t])
		}
	}
	return series
}

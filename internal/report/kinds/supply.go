package kinds

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/report/chart"
	"github.com/tdbench/tdbench/internal/report/seq"
	"github.com/tdbench/tdbench/internal/report/study"
	"github.com/tdbench/tdbench/plots"
)

// hasSupply reports whether a run with a point has renewables or a reserve.
func hasSupply(r *study.Run) bool {
	return slices.ContainsFunc(r.Outcome.Dispatch, func(d result.Dispatch) bool { return d.AvailableMW != nil || d.ReserveMW != nil })
}

// supplyPanel draws what the TSO's units and renewables make, and hold back.
func supplyPanel(r *study.Run) plots.Panel {
	p := plots.Panel{Y: plots.Axis{Label: "Power (MW)", Include: []float64{0}}}
	add := func(series plots.Series, kind string, of func(result.Dispatch) []float64) {
		units := seq.Filter(r.Outcome.Dispatch, func(d result.Dispatch) bool { return d.Kind == kind && of(d) != nil })
		if len(units) > 0 {
			p.Series = append(p.Series, hourly(series, overHours(units, r.Outcome.Periods, of, floats.Sum)))
		}
	}
	output := func(d result.Dispatch) []float64 { return d.MW }
	green, dashed := chart.RGB(0x117733), []float64{3, 1.5}
	add(plots.Series{Name: "thermal output", Color: coordinated.Color}, "generator", output)
	add(plots.Series{Name: "spinning reserve held", Color: coordinated.Color, Dashes: dashed}, "generator", func(d result.Dispatch) []float64 { return d.ReserveMW })
	add(plots.Series{Name: "renewable output", Color: green}, "renewable", output)
	add(plots.Series{Name: "renewables available", Color: green, Dashes: dashed}, "renewable", func(d result.Dispatch) []float64 { return d.AvailableMW })
	return p
}

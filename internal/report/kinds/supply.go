package kinds

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/report/cell"
	"github.com/tdbench/tdbench/internal/report/chart"
	"github.com/tdbench/tdbench/internal/report/seq"
	"github.com/tdbench/tdbench/internal/report/study"
	"github.com/tdbench/tdbench/plots"
)

// hasSupply reports whether a run with a point has renewables, a reserve or an imbalance.
func hasSupply(r *study.Run) bool {
	return slices.ContainsFunc(r.Outcome.Dispatch, func(d result.Dispatch) bool {
		return d.DSO == 0 && (d.AvailableMW != nil || d.ReserveMW != nil || d.Kind == "imbalance")
	})
}

// A powerLine is the sum of one series over the units of a kind.
type powerLine struct {
	name, kind string
	of         func(result.Dispatch) []float64
	color      uint32
	dashes     []float64
}

func outputOf(d result.Dispatch) []float64 { return d.MW }

// powerPanel draws the lines for which a run has units.
func powerPanel(r *study.Run, lines []powerLine) plots.Panel {
	p := plots.Panel{Y: plots.Axis{Label: "Power (MW)", Include: []float64{0}}}
	for _, l := range lines {
		units := seq.Filter(r.Outcome.Dispatch, func(d result.Dispatch) bool { return d.Kind == l.kind && l.of(d) != nil })
		if len(units) > 0 {
			series := plots.Series{Name: l.name, Color: chart.RGB(l.color), Dashes: l.dashes}
			p.Series = append(p.Series, hourly(series, overHours(units, r.Outcome.Periods, l.of, floats.Sum)))
		}
	}
	return p
}

// supplyPanel draws what the TSO's units and renewables make, and hold back.
func supplyPanel(r *study.Run) plots.Panel {
	dashed := []float64{3, 1.5}
	return powerPanel(r, []powerLine{
		{"thermal output", "generator", outputOf, 0x3D5A73, nil},
		{"spinning reserve held", "generator", func(d result.Dispatch) []float64 { return d.ReserveMW }, 0x3D5A73, dashed},
		{"renewable output", "renewable", outputOf, 0x117733, nil},
		{"renewables available", "renewable", func(d result.Dispatch) []float64 { return d.AvailableMW }, 0x117733, dashed},
		{"imbalance: short less long", "imbalance", outputOf, 0xCC3311, []float64{1, 1.5}},
	})
}

// resourcePanel draws what the DSOs' resources give.
func resourcePanel(r *study.Run) plots.Panel {
	return powerPanel(r, []powerLine{
		{"DG", "dg", outputOf, 0x3D5A73, nil},
		{"PV", "pv", outputOf, 0xE69F00, []float64{5, 1.5}},
		{"batteries", "battery", outputOf, 0x117733, []float64{2.5, 1.5}},
		{"flexible loads", "flexible", outputOf, 0xAA4499, []float64{5, 1.5, 1, 1.5}},
	})
}

// shiftFindings says how much energy the flexible loads move to other hours.
func shiftFindings(runs []*study.Run) []string {
	moved := seq.SpreadBy(runs, func(r *study.Run) float64 {
		loads := seq.Filter(r.Outcome.Dispatch, func(d result.Dispatch) bool { return d.Kind == "flexible" })
		// What they draw more in some hours they draw less in others.
		return seq.If(len(loads) == 0, cell.Absent, seq.SumBy(loads, func(d result.Dispatch) float64 { return floats.Norm(d.MW, 1) / 2 }))
	})
	return seq.When(cell.Exists(moved.Median), "Flexible loads move "+moved.Between(cell.TwoDecimals)+" MWh to other hours.")
}

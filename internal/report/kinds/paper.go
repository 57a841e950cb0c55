package kinds

import (
	"fmt"
	"slices"

	"github.com/tdbench/tdbench/internal/report/cell"
	"github.com/tdbench/tdbench/internal/report/chart"
	"github.com/tdbench/tdbench/internal/report/seq"
	"github.com/tdbench/tdbench/internal/report/study"
	"github.com/tdbench/tdbench/plots"
)

// published holds a row of Table I in Bragin and Dvorkin, "Toward Coordinated
// Transmission and Distribution Operations". It is only ever shown beside our
// own figures, and marked as the paper's.
type published struct {
	dsos           int
	tsoPct, dsoPct float64
	cpuS           float64
}

var paperTable = []published{
	{1, 0.82, 0.06, 2},
	{2, 0.82, 0.05, 4},
	{4, 0.82, 0.06, 5},
	{8, 0.86, 0.07, 45},
	{16, 1.61, 0.19, 112},
	{32, 3.11, 0.18, 234},
	{64, 4.29, 0.29, 422},
}

const paperNote = "Published: Bragin and Dvorkin, Table I, as printed. The paper does not give its DG, cost or placement data, so ours are assumptions."

// paperRow returns the paper's figures, which are absent at a count it lacks.
func paperRow(dsos int) published {
	if i := slices.IndexFunc(paperTable, func(p published) bool { return p.dsos == dsos }); i >= 0 {
		return paperTable[i]
	}
	return published{dsos, cell.Absent, cell.Absent, cell.Absent}
}

// A share is one party's saving.
type share struct {
	key, name string
	of        func(*study.Run) float64
	paper     func(dsos int) float64 // nil if the paper has none
}

var shares = []share{
	{"tso", "TSO", func(r *study.Run) float64 { return cell.Value(r.Outcome.TSOSavingsPct) }, func(n int) float64 { return paperRow(n).tsoPct }},
	{"dso", "DSO", func(r *study.Run) float64 { return cell.Value(r.Outcome.DSOSavingsPct) }, func(n int) float64 { return paperRow(n).dsoPct }},
	{"system", "System", func(r *study.Run) float64 { return cell.Value(r.Outcome.SystemSavingsPct) }, nil},
}

func (sh share) axis() plots.Axis {
	return plots.Axis{Label: sh.name + " saving (%)", Include: []float64{0}}
}

// paperSeries returns the published savings at the study's DSO counts.
func paperSeries(s *study.Study, sh share) plots.Series {
	series := plots.Series{Name: "published (Table I)", Mark: plots.Points, Color: chart.RGB(0x882255), Symbol: 3}
	for _, p := range paperTable {
		if slices.ContainsFunc(s.Cases, func(in *study.Case) bool { return in.DSOs == p.dsos }) {
			chart.Add(&series, float64(p.dsos), sh.paper(p.dsos), false)
		}
	}
	return series
}

// paperNotes credits the paper, and warns if the runs are not on its networks.
func paperNotes(s *study.Study) []string {
	other := func(r *study.Run) bool {
		differs := func(key, want string) bool {
			v, ok := r.Settings[key]
			return ok && fmt.Sprint(v) != want && fmt.Sprint(v) != "["+want+"]"
		}
		return differs("transmission", "ieee118") || differs("feeder", "ieee34") || r.Outcome.Periods > 1
	}
	return append([]string{paperNote},
		seq.When(slices.ContainsFunc(s.Runs, other), "The published values are for one period on the IEEE 118-bus and 34-bus systems, which is not what was run here.")...)
}

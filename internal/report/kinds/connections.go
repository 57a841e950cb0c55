package kinds

import (
	"cmp"
	"fmt"

	"gonum.org/v1/gonum/floats"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/report/cell"
	"github.com/tdbench/tdbench/internal/report/chart"
	"github.com/tdbench/tdbench/internal/report/seq"
	"github.com/tdbench/tdbench/internal/report/study"
	"github.com/tdbench/tdbench/internal/report/table"
	"github.com/tdbench/tdbench/plots"
)

// connectionsOf returns a run's DSOs that have several connections.
func connectionsOf(r *study.Run) []result.Exchange {
	return seq.Filter(r.Outcome.Exchanges, func(e result.Exchange) bool { return len(e.Connections) > 0 })
}

// connectionsTable lists each connection of the DSOs that have several.
func connectionsTable(s *study.Study, shown []snapshot) table.Table {
	t := table.Table{Title: "Connections of the DSOs that have several, in the same hour", Notes: []string{
		"The power through a DSO enters it at some connections and leaves at others. dispatch.csv has every hour.",
	}}
	for _, n := range shown {
		for _, e := range connectionsOf(n.Run) {
			for _, c := range e.Connections {
				t.Rows = append(t.Rows, append(s.RunFields(n.Run),
					table.Col("period", seq.If(severalHours(s), "Hour", ""), cell.Count(n.t+1)), table.Col("dso", "DSO", cell.Count(e.DSO)),
					table.Col("root", "Root", cell.Count(c.Root)), table.Col("bus", "Bus", cell.Count(c.Bus)),
					table.Number("import_mw", "Import\n(MW)", study.At(c.ImportMW, n.t), cell.TwoDecimals),
					table.Number("uncoordinated_mw", "Uncoordinated\n(MW)", study.At(c.UncoordinatedMW, n.t), cell.TwoDecimals),
					table.Number("price", "Price\n($/MWh)", study.At(c.Price, n.t), cell.TwoDecimals),
					table.Number("through_mw", "Through the\nDSO (MW)", study.At(e.ThroughMW, n.t), cell.TwoDecimals)))
			}
		}
	}
	return t
}

// throughFindings says how much power passes through the DSOs, in any hour.
func throughFindings(runs []*study.Run) []string {
	return cell.Listing("Power passes through DSOs: ", runs, 3, func(r *study.Run) string {
		most := seq.SpreadOf(throughMW(r.Outcome)).Max
		return seq.If(most > leastMW, fmt.Sprintf("up to %s MW in %s", cell.TwoDecimals(most), cmp.Or(r.Case.Name, "the case")), "")
	})
}

// leastMW is the least power that tables do not round to zero.
const leastMW = 0.005

// throughMW adds up, hour by hour, what passes through the DSOs. It is nil if each has one connection.
func throughMW(o result.Outcome) []float64 {
	several := seq.Filter(o.Exchanges, func(e result.Exchange) bool { return e.ThroughMW != nil })
	if len(several) == 0 {
		return nil
	}
	return overHours(several, o.Periods, func(e result.Exchange) []float64 { return e.ThroughMW }, floats.Sum)
}

// connectionColor sets a DSO's connections apart from the lines and the prices.
var connectionColor = chart.RGB(0xAA4499)

// connectionSeries draws each DSO with several connections as a node of its own, with a
// line to each of its buses. Their nodes follow those of the buses.
func (n snapshot) connectionSeries(g graph[int], buses int) []plots.Series {
	in := plots.Series{Name: "connection into a DSO", Color: connectionColor, Guide: true}
	out := plots.Series{Name: "connection out of a DSO", Color: connectionColor, Guide: true, Dashes: []float64{2, 1.5}}
	nodes := plots.Series{Name: "DSO with several connections", Mark: plots.Points, Color: connectionColor, Symbol: 1}
	names := plots.Series{Mark: plots.Labels}
	several := connectionsOf(n.Run)
	for k, e := range several {
		dso := g.at[buses+k]
		for _, c := range e.Connections {
			drawEdge(seq.If(study.At(c.ImportMW, n.t) >= 0, &in, &out), dso, g.place(c.Bus))
		}
		drawNode(&nodes, dso, false)
		if len(several) <= mostNamed {
			drawNode(&names, dso, false)
			names.Texts = append(names.Texts, fmt.Sprintf("DSO %d: %s MW through", e.DSO, cell.OneDecimal(study.At(e.ThroughMW, n.t))))
		}
	}
	return []plots.Series{in, out, nodes, names}
}

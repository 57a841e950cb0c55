package kinds

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/report/cell"
	"github.com/tdbench/tdbench/internal/report/chart"
	"github.com/tdbench/tdbench/internal/report/layout"
	"github.com/tdbench/tdbench/internal/report/seq"
	"github.com/tdbench/tdbench/internal/report/study"
	"github.com/tdbench/tdbench/internal/report/table"
	"github.com/tdbench/tdbench/plots"
)

// A snapshot is a run's transmission network in one period, counted from 0.
type snapshot struct {
	*study.Run
	t int
}

// fullShare is how much of its limit makes a line bind. It allows for the tolerance of a solver.
const fullShare = 1 - 1e-5

func atLimit(l result.Loading, t int) bool { return study.At(l.LoadingPct, t) >= 100*fullShare }

// binds falls back on the flow, since records up to release 0.3 have no loading.
func (n snapshot) binds(f result.Flow) bool {
	return atLimit(f.Loading, n.t) || f.LoadingPct == nil && math.Abs(study.At(f.MW, n.t)) >= fullShare*cell.Value(f.LimitMW)
}

// limit returns a line's rating, or else its rating of current. It is absent if it has neither.
func limit(f result.Flow) float64 { return cell.Value(cmp.Or(f.LimitMW, f.CurrentLimitMVA)) }

func severalHours(s *study.Study) bool {
	return slices.ContainsFunc(s.Runs, func(r *study.Run) bool { return r.Outcome.Periods > 1 })
}

func (n snapshot) binding() []result.Flow { return seq.Filter(n.Outcome.Flows, n.binds) }

// dearest returns the binding lines, from the highest shadow price down.
func (n snapshot) dearest() []result.Flow {
	return seq.SortedBy(n.binding(), func(f result.Flow) float64 { return -math.Abs(n.shadowPrice(f)) })
}

func (n snapshot) shadowPrice(f result.Flow) float64 { return study.At(f.ShadowPrice, n.t) }

func (n snapshot) lmp(l result.LMP) float64 { return study.At(l.Price, n.t) }

func snapshots(r *study.Run) []snapshot {
	all := make([]snapshot, max(1, r.Outcome.Periods))
	for t := range all {
		all[t] = snapshot{r, t}
	}
	return all
}

// mostCongested returns the period with the highest congestion rent or, failing
// that, the most binding lines, or the LMPs that are most cents apart, as limits within DSOs can set them.
func mostCongested(r *study.Run) snapshot {
	all := snapshots(r)
	seq.Rank(all, func(n snapshot) []float64 {
		rent := seq.SumBy(n.binding(), func(f result.Flow) float64 { return math.Abs(n.shadowPrice(f)) * limit(f) })
		lmps := seq.SpreadBy(n.Outcome.LMPs, n.lmp)
		return []float64{-rent, -float64(len(n.binding())), math.Round(100 * (lmps.Min - lmps.Max))}
	})
	return all[0]
}

func (n snapshot) String() string {
	return cmp.Or(n.Case.Name, "The case") + seq.If(n.Outcome.Periods > 1, fmt.Sprint(", hour ", n.t+1), "")
}

// network shows where the congestion is, in each case's cheapest run.
func network(s *study.Study) Section {
	runs := s.CheapestRuns(func(r *study.Run) bool { return study.HasPoint(r) && len(r.Outcome.LMPs) > 0 })
	worst, hours := seq.Map(runs, mostCongested), severalHours(s)
	line := func(n snapshot, f result.Flow) table.Row {
		return append(s.RunFields(n.Run),
			table.Col("period", seq.If(hours, "Hour", ""), cell.Count(n.t+1)),
			table.Col("from", "From\nbus", cell.Count(f.From)),
			table.Col("to", "To\nbus", cell.Count(f.To)),
			table.Number("mw", "Flow\n(MW)", study.At(f.MW, n.t), cell.TwoDecimals),
			table.Number("limit_mw", "Limit\n(MW)", cell.Value(f.LimitMW), cell.TwoDecimals),
			table.Number("shadow_price", "Shadow price\n($/MWh)", n.shadowPrice(f), cell.TwoDecimals),
			table.Bool("binding", n.binds(f)), table.Exact("current_limit_mva", cell.Value(f.CurrentLimitMVA)), table.Exact("loading_pct", study.At(f.LoadingPct, n.t)))
	}
	t := table.Table{Title: "Lines at their limits, in the most congested hour", Notes: []string{"A shadow price is what one more MW of the limit would save."}}
	var findings []string
	for _, n := range worst {
		binding := n.dearest()
		t.Rows = append(t.Rows, seq.Map(binding, func(f result.Flow) table.Row { return line(n, f) })...)
		lines := fmt.Sprintf("%d of %s at their limits", len(binding), cell.Plural(len(n.Outcome.Flows), "line"))
		if !slices.ContainsFunc(n.Outcome.Flows, func(f result.Flow) bool { return cell.Exists(limit(f)) }) {
			lines = "no line limits on record"
		}
		findings = append(findings, fmt.Sprintf("%s has %s, and LMPs of %s $/MWh", n, lines, seq.SpreadBy(n.Outcome.LMPs, n.lmp).Between(cell.TwoDecimals)))
	}
	rows := func(add func(table.Row)) {
		for _, n := range seq.FlatMap(runs, snapshots) {
			for _, f := range n.Outcome.Flows {
				add(line(n, f))
			}
		}
	}
	sec := Section{
		Title:    "Network",
		Findings: seq.When(len(worst) > 0, cell.List(findings, 3)+"."),
		Tables:   []table.Table{t},
		Files:    append([]File{csvFile("network.csv", line(snapshot{Run: study.NoRun()}, result.Flow{}), rows)}, readerFiles("network", t)...),
	}
	if connections := connectionsTable(s, worst); len(connections.Rows) > 0 {
		sec = sec.and(tableSection("", "network-connections", connections, throughFindings(runs)))
	}
	drawn := seq.Filter(worst, func(n snapshot) bool { return len(n.Outcome.LMPs) <= layout.MostNodes })
	if len(drawn) < len(worst) {
		sec.Findings = append(sec.Findings, fmt.Sprintf("Networks of more than %d buses are not drawn; network.csv has their lines.", layout.MostNodes))
	}
	if len(drawn) > 0 {
		const note = "The plan of the cheapest run, in the hour with the highest congestion rent. Places follow from the lines and are no map. The dearest binding lines have their buses named."
		sec.Pictures = []chart.Picture{chart.Paged("network", "LMPs, congested lines and the DSOs' exchanges", note, drawn, 1, func(n snapshot) []plots.Panel {
			return []plots.Panel{n.panel()}
		})}
	}
	return sec
}

// mostNamed keeps the names of lines and DSOs from covering a network.
const mostNamed = 6

var bindingColor = chart.RGB(0xCC3311)

func (n snapshot) panel() plots.Panel {
	o := n.Outcome
	buses := seq.Map(o.LMPs, func(l result.LMP) int { return l.Bus })
	g := newGraph(buses, seq.Map(o.Flows, func(f result.Flow) [2]int { return [2]int{f.From, f.To} }),
		seq.Map(connectionsOf(n.Run), func(e result.Exchange) []int {
			return seq.Map(e.Connections, func(c result.Connection) int { return c.Bus })
		}))
	free := plots.Series{Name: "line", Color: chart.Pale, Guide: true}
	binding := plots.Series{Name: "line at its limit", Color: bindingColor, Guide: true, Bold: true}
	for _, f := range o.Flows {
		drawEdge(seq.If(n.binds(f), &binding, &free), g.place(f.From), g.place(f.To))
	}
	names, dearest := plots.Series{Mark: plots.Labels}, n.dearest()
	for _, bus := range seq.FlatMap(dearest[:min(mostNamed, len(dearest))], func(f result.Flow) []int { return []int{f.From, f.To} }) {
		if !slices.Contains(names.Texts, fmt.Sprint(bus)) {
			drawNode(&names, g.place(bus), false)
			names.Texts = append(names.Texts, fmt.Sprint(bus))
		}
	}
	lmps := g.bands(buses, func(bus int) float64 { return n.lmp(o.LMPs[g.index[bus]]) }, cell.TwoDecimals, "$/MWh")
	title := seq.If(n.Case.Name != "", n.String(), seq.If(o.Periods > 1, fmt.Sprint("Hour ", n.t+1), ""))
	return mapPanel(title, slices.Concat([]plots.Series{free}, n.connectionSeries(g, len(buses)), n.exchangeSeries(g), []plots.Series{binding}, lmps, []plots.Series{names})...)
}

// exchangeSeries puts a triangle around each bus with DSOs, which grows with their net import there.
func (n snapshot) exchangeSeries(g graph[int]) []plots.Series {
	net := func(at []result.Connection) float64 {
		return seq.SumBy(at, func(c result.Connection) float64 { return study.At(c.ImportMW, n.t) })
	}
	buses := seq.GroupBy(seq.FlatMap(n.Outcome.Exchanges, study.Connections), func(c result.Connection) int { return c.Bus })
	largest := seq.SpreadBy(buses, func(at []result.Connection) float64 { return math.Abs(net(at)) }).Max
	triangles := func(verb string, symbol int, sign float64) plots.Series {
		series, most := plots.Series{Mark: plots.Points, Color: chart.Black, Symbol: symbol}, 0.0
		for _, at := range buses {
			if mw := sign * net(at); mw > 0 || mw == 0 && sign > 0 {
				drawNode(&series, g.place(at[0].Bus), true)
				series.Sizes, most = append(series.Sizes, g.symbolSize()*(1.5+2*math.Sqrt(mw/cmp.Or(largest, 1)))), max(most, mw)
			}
		}
		series.Name = fmt.Sprintf("DSOs %s (up to %.0f MW)", verb, most)
		return series
	}
	const up, down = 2, 4
	return []plots.Series{triangles("import", down, 1), triangles("export", up, -1)}
}

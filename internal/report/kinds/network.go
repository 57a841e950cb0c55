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

// binds allows for the tolerance of a solver.
func (n snapshot) binds(f result.Flow) bool {
	return f.LimitMW != nil && math.Abs(study.At(f.MW, n.t)) >= *f.LimitMW*(1-1e-5)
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
// that, the most binding lines.
func mostCongested(r *study.Run) snapshot {
	all := snapshots(r)
	seq.Rank(all, func(n snapshot) []float64 {
		rent := seq.SumBy(n.binding(), func(f result.Flow) float64 { return math.Abs(n.shadowPrice(f)) * *f.LimitMW })
		return []float64{-rent, -float64(len(n.binding()))}
	})
	return all[0]
}

func (n snapshot) String() string {
	return cmp.Or(n.Case.Name, "The case") + seq.If(n.Outcome.Periods > 1, fmt.Sprint(", hour ", n.t+1), "")
}

// network shows where the congestion is, in each case's cheapest run.
func network(s *study.Study) Section {
	runs := s.CheapestRuns(func(r *study.Run) bool { return study.HasPoint(r) && len(r.Outcome.LMPs) > 0 })
	worst := seq.Map(runs, mostCongested)
	line := func(n snapshot, f result.Flow) table.Row {
		return append(s.RunFields(n.Run),
			table.Col("period", seq.If(s.Cases[0].Runs[0].Outcome.Periods > 1, "Hour", ""), cell.Count(n.t+1)),
			table.Col("from", "From\nbus", cell.Count(f.From)),
			table.Col("to", "To\nbus", cell.Count(f.To)),
			table.Number("mw", "Flow\n(MW)", study.At(f.MW, n.t), cell.TwoDecimals),
			table.Number("limit_mw", "Limit\n(MW)", cell.Value(f.LimitMW), cell.TwoDecimals),
			table.Number("shadow_price", "Shadow price\n($/MWh)", n.shadowPrice(f), cell.TwoDecimals),
			table.Bool("binding", n.binds(f)))
	}
	t := table.Table{Title: "Lines at their limits, in the most congested hour", Notes: []string{"A shadow price is what one more MW of the limit would save."}}
	var findings []string
	for _, n := range worst {
		binding := n.dearest()
		t.Rows = append(t.Rows, seq.Map(binding, func(f result.Flow) table.Row { return line(n, f) })...)
		lines := fmt.Sprintf("%d of %s at their limits", len(binding), cell.Plural(len(n.Outcome.Flows), "line"))
		if !slices.ContainsFunc(n.Outcome.Flows, func(f result.Flow) bool { return f.LimitMW != nil }) {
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

// lmpColors darken from cheap to dear, so that they keep their order in grey.
var lmpColors = []uint32{0xF2D93B, 0x8FD14F, 0x35B779, 0x26828E, 0x3E4A89, 0x440154}

// mostNamedLines keeps the buses' numbers from covering a network.
const mostNamedLines = 6

func (n snapshot) panel() plots.Panel {
	o := n.Outcome
	index := map[int]int{}
	for i, l := range o.LMPs {
		index[l.Bus] = i
	}
	at := layout.Place(len(o.LMPs), seq.Map(o.Flows, func(f result.Flow) [2]int { return [2]int{index[f.From], index[f.To]} }))
	add := func(series *plots.Series, bus int, hollow bool) {
		chart.Add(series, real(at[index[bus]]), imag(at[index[bus]]), hollow)
	}
	size := min(1.3, 14/math.Sqrt(float64(len(at)))) // smaller symbols for more buses

	free := plots.Series{Name: "line", Color: chart.Pale, Guide: true}
	binding := plots.Series{Name: "line at its limit", Color: chart.RGB(0xCC3311), Guide: true, Bold: true}
	for _, f := range o.Flows {
		series := seq.If(n.binds(f), &binding, &free)
		add(series, f.From, false)
		add(series, f.To, false)
		chart.Add(series, cell.Absent, cell.Absent, false) // lifts the pen
	}
	names := plots.Series{Mark: plots.Labels}
	dearest := n.dearest()
	for _, f := range dearest[:min(mostNamedLines, len(dearest))] {
		for _, bus := range []int{f.From, f.To} {
			if !slices.Contains(names.Texts, fmt.Sprint(bus)) {
				add(&names, bus, false)
				names.Texts = append(names.Texts, fmt.Sprint(bus))
			}
		}
	}
	all := slices.Concat([]plots.Series{free}, n.exchangeSeries(add, size), []plots.Series{binding}, n.lmpSeries(add, size), []plots.Series{names})
	return plots.Panel{
		Title: seq.If(n.Case.Name == "" && o.Periods <= 1, "", n.String()), Map: true,
		Series: seq.Filter(all, func(s plots.Series) bool { return len(s.X) > 0 }),
	}
}

// exchangeSeries puts a triangle around each bus with DSOs, which grows with their net import.
func (n snapshot) exchangeSeries(add func(*plots.Series, int, bool), size float64) []plots.Series {
	net := func(at []result.Exchange) float64 {
		return seq.SumBy(at, func(e result.Exchange) float64 { return study.At(e.ImportMW, n.t) })
	}
	buses := seq.GroupBy(n.Outcome.Exchanges, func(e result.Exchange) int { return e.Bus })
	largest := seq.SpreadBy(buses, func(at []result.Exchange) float64 { return math.Abs(net(at)) }).Max
	triangles := func(verb string, symbol int, sign float64) plots.Series {
		series, most := plots.Series{Mark: plots.Points, Color: chart.Black, Symbol: symbol}, 0.0
		for _, at := range buses {
			if mw := sign * net(at); mw > 0 || mw == 0 && sign > 0 {
				add(&series, at[0].Bus, true)
				series.Sizes, most = append(series.Sizes, size*(1.5+2*math.Sqrt(mw/cmp.Or(largest, 1)))), max(most, mw)
			}
		}
		series.Name = fmt.Sprintf("DSOs %s (up to %.0f MW)", verb, most)
		return series
	}
	const up, down = 2, 4
	return []plots.Series{triangles("import", down, 1), triangles("export", up, -1)}
}

// lmpSeries colours the buses in bands of about equal numbers, so that one extreme
// price does not leave all others alike.
func (n snapshot) lmpSeries(add func(*plots.Series, int, bool), size float64) []plots.Series {
	cents := func(l result.LMP) float64 { return math.Round(100 * n.lmp(l)) }
	prices := slices.Sorted(slices.Values(seq.Map(n.Outcome.LMPs, cents)))
	band := func(l result.LMP) int {
		below, _ := slices.BinarySearch(prices, cents(l))
		return below * len(lmpColors) / len(prices)
	}
	bands := seq.GroupBy(n.Outcome.LMPs, band)
	slices.SortFunc(bands, func(a, b []result.LMP) int { return band(a[0]) - band(b[0]) })
	colors := seq.If(len(bands) == 1, lmpColors[3:], seq.Sample(lmpColors, len(bands)))
	var all []plots.Series
	for i, buses := range bands {
		series := plots.Series{Name: seq.SpreadBy(buses, n.lmp).Between(cell.TwoDecimals) + " $/MWh", Mark: plots.Points, Color: chart.RGB(colors[i])}
		for _, l := range buses {
			add(&series, l.Bus, false)
			series.Sizes = append(series.Sizes, size)
		}
		all = append(all, series)
	}
	return all
}

package kinds

import (
	"fmt"
	"slices"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/report/cell"
	"github.com/tdbench/tdbench/internal/report/chart"
	"github.com/tdbench/tdbench/internal/report/seq"
	"github.com/tdbench/tdbench/internal/report/study"
	"github.com/tdbench/tdbench/internal/report/table"
	"github.com/tdbench/tdbench/plots"
)

// A link is the balance at one root of a DSO in one period, whose price a trace may hold.
type link struct {
	in          *study.Case
	index       int // in Step.Prices
	dso, period int // counted from 1
	scenario    string
	bus         float64
	lmp         float64 // of the case's cheapest run
}

// allLinks is the index of a link that stands for all of its case.
const allLinks = -1

// links returns nil unless the case's traces have prices, and it can tell which is which.
func links(in *study.Case) (all []link) {
	traced := 0
	for _, step := range seq.FlatMap(in.Runs, func(r *study.Run) []result.Step { return r.Outcome.Trace }) {
		traced = max(traced, len(step.Prices))
	}
	best := in.Cheapest(study.HasPoint)
	if best == nil {
		return plainLinks(in, traced)
	}
	o, index := best.Outcome, 0
	for _, e := range o.Exchanges {
		for _, sc := range seq.If(o.Scenarios == nil, []result.Scenario{{LMPs: o.LMPs}}, o.Scenarios) {
			for t := range o.Periods {
				for root, c := range study.Connections(e) {
					lmp := seq.Find(sc.LMPs, func(l result.LMP) bool { return l.Bus == c.Bus })
					all = append(all, link{in, index, e.DSO, t + 1, sc.Name, float64(c.Bus), study.At(lmp.Price, t)})
					// The root's other links follow its balance.
					others := [][]float64{seq.If(root == 0, e.ReserveMW, nil), c.ReactivePrice, c.VoltagePrice, c.AngleRad}
					index += 1 + seq.Count(others, func(series []float64) bool { return series != nil })
				}
			}
		}
	}
	return seq.When(index == traced, all...)
}

// plainLinks serves a case without a plan, if it has one price for each DSO and period.
func plainLinks(in *study.Case, traced int) (all []link) {
	periods := in.Hours()
	for i := range seq.If(traced == in.DSOs*periods, traced, 0) {
		all = append(all, link{in, i, i/periods + 1, i%periods + 1, "", cell.Absent, cell.Absent})
	}
	return all
}

// prices draws the paper's Fig. 4: each price on its way to the LMP.
func prices(s *study.Study) Section {
	links := seq.FlatMap(s.Cases, links)
	// A case with too many prices to trace has one panel, for all of them.
	drawn, note := []link{}, ""
	for _, in := range s.Cases {
		own := seq.Filter(links, func(l link) bool { return l.in == in })
		if len(own) == 0 {
			own = []link{{in: in, index: allLinks}}
			note = fmt.Sprintf("Where a case has more than %d prices, a panel shows the Euclidean distance from all prices to the run's final LMPs.", result.MaxTracedPrices)
		}
		drawn = append(drawn, own...)
	}
	return Section{
		Title: "Prices",
		Files: []File{pricesFile(s, links)},
		Pictures: []chart.Picture{chart.Paged("prices", "Prices on their way to the LMPs", note+study.HollowNote(s.Runs), drawn, chart.PanelsPerPage, func(l link) []plots.Panel {
			if l.index == allLinks {
				return []plots.Panel{tracePanel(s, l.in, s.Rounds, study.PriceError)}
			}
			return pricePanel(s, l)
		})},
	}
}

func pricePanel(s *study.Study, l link) []plots.Panel {
	p := plots.Panel{Title: fmt.Sprint("DSO ", l.dso), X: plots.Axis{Label: s.Rounds.Label, Log: true}, Y: plots.Axis{Label: "Price λ ($/MWh)"}}
	if cell.Exists(l.bus) {
		p.Title += " at bus " + cell.Whole(l.bus)
	}
	if slices.ContainsFunc(l.in.Runs, func(r *study.Run) bool { return r.Outcome.Periods > 1 }) {
		p.Title += fmt.Sprint(", hour ", l.period)
	}
	if l.scenario != "" {
		p.Title += ", scenario " + cell.OneLine(l.scenario)
	}
	if l.in.Name != "" {
		p.Title = l.in.Name + ": " + p.Title
	}
	p.Series = s.Traces(l.in.Runs, s.Rounds.Of, func(t result.Step) float64 { return study.At(t.Prices, l.index) })
	if cell.Exists(l.lmp) {
		p.Series = slices.Insert(p.Series, 0, chart.Rule("LMP", 1, l.lmp, max(2, extent(p).Max), l.lmp))
	}
	return []plots.Panel{p}
}

func pricesFile(s *study.Study, links []link) File {
	row := func(r *study.Run, l link, t result.Step) table.Row {
		return append(s.RunFields(r), table.Count("dso", l.dso), table.Exact("bus", l.bus), table.Count("period", l.period), table.Count("iteration", t.Iteration),
			table.Exact("price", study.At(t.Prices, l.index)), table.Exact("lmp", l.lmp), table.Exact("rounds", cell.Value(t.Rounds)), table.Text("scenario", l.scenario))
	}
	return csvFile("prices.csv", row(study.NoRun(), link{}, result.Step{}), func(add func(table.Row)) {
		for _, l := range links {
			for _, r := range l.in.Runs {
				for _, t := range seq.Filter(r.Outcome.Trace, func(t result.Step) bool { return l.index < len(t.Prices) }) {
					add(row(r, l, t))
				}
			}
		}
	})
}

package kinds

import (
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/tdbench/tdbench/internal/check/physics"
	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/report/cell"
	"github.com/tdbench/tdbench/internal/report/chart"
	"github.com/tdbench/tdbench/internal/report/seq"
	"github.com/tdbench/tdbench/internal/report/study"
	"github.com/tdbench/tdbench/plots"
)

// schedule shows the day of each case's cheapest run.
func schedule(s *study.Study) Section {
	runs := s.CheapestRuns(study.HasPoint)
	note := "From each case's cheapest run, named in brackets" + seq.If(slices.ContainsFunc(runs, (*study.Run).Open), "; "+study.MarkOpen+" marks one that did not converge.", ".")
	if left := len(s.Cases) - len(runs); left > 0 {
		note += fmt.Sprintf(" No feasible point was found in %s.", cell.Plural(left, "case"))
	}
	pictureOf := func(name, caption, more string, perPage int, panel func(*study.Run) plots.Panel) chart.Picture {
		return chart.Paged(name, caption, note+more, runs, perPage, func(r *study.Run) []plots.Panel {
			p := panel(r)
			p.Title = strings.TrimSpace(fmt.Sprintf("%s (%s%s)", r.Case.Name, r.Label, r.OpenMark()))
			p.X = hourAxis(r.Outcome.Periods)
			return []plots.Panel{p}
		})
	}
	kinds := []string{"generator", "reserve", "renewable", "curtailed", "imbalance"}
	for _, kind := range physics.Equipment {
		kinds = append(kinds, kind.Name)
	}
	sec := Section{
		Title:    "Schedule",
		Findings: slices.Concat(scheduleFindings(runs), shiftFindings(runs), branchingFindings(s)),
		Files: []File{
			pointFile(s, "schedule.csv", runs, kinds...),
			pointFile(s, "schedule-lmps.csv", runs, "lmp"),
			pointFile(s, "schedule-exchanges.csv", runs, "import", "connection", "through"),
		},
		Pictures: []chart.Picture{
			pictureOf("schedule", "Commitment schedule", " Units that never run are left out.", 6, commitmentPanel(runs)),
			pictureOf("schedule-lmps", "Hourly LMPs", " Lines are medians over the buses, and bars show where the buses differ.", chart.PanelsPerPage, lmpPanel),
			pictureOf("schedule-exchanges", "Exchanges with and without coordination", "", chart.PanelsPerPage, exchangePanel),
		},
	}
	if slices.ContainsFunc(runs, hasSupply) {
		sec.Pictures = append(sec.Pictures, pictureOf("schedule-supply", "Thermal and renewable supply", " Available power that is not used is curtailed.", chart.PanelsPerPage, supplyPanel))
	}
	if slices.ContainsFunc(runs, func(r *study.Run) bool { return r.Outcome.Periods > 1 && len(resourcePanel(r).Series) > 0 }) {
		sec.Pictures = append(sec.Pictures, pictureOf("schedule-resources", "The DSOs' resources",
			" What draws power, as a battery does to charge, is below zero.", chart.PanelsPerPage, resourcePanel))
	}
	return sec
}

// hourAxis puts hour t between t-1 and t.
func hourAxis(periods int) plots.Axis {
	axis := plots.Axis{Label: "Time (h)", Include: []float64{0, float64(periods)}}
	if periods >= 12 && periods <= 48 {
		for t := 0; t <= periods; t += 6 {
			axis.Ticks = append(axis.Ticks, float64(t))
		}
	}
	return axis
}

// hourly draws a value that holds for each hour.
func hourly(series plots.Series, values []float64) plots.Series {
	series.Mark = plots.Steps
	for t, v := range values {
		chart.Span(&series, float64(t), v, float64(t+1), v)
	}
	return series
}

// commitmentPanel returns a function that draws a run's commitment, with a row
// for each unit that is ever on in any of the runs, so that the panels compare.
func commitmentPanel(runs []*study.Run) func(*study.Run) plots.Panel {
	used := map[string]bool{}
	for _, r := range runs {
		for _, d := range r.Outcome.Dispatch {
			used[d.Unit] = used[d.Unit] || slices.Contains(d.On, true)
		}
	}
	return func(r *study.Run) plots.Panel {
		always := plots.Series{Name: "on throughout", Mark: plots.Spans, Color: chart.Pale}
		cycling := plots.Series{Name: "on for part of the time", Mark: plots.Spans, Color: chart.Slate}
		var names []string
		for _, d := range r.Outcome.Dispatch {
			if len(d.On) == 0 || !used[d.Unit] {
				continue
			}
			series := seq.If(slices.Contains(d.On, false), &cycling, &always)
			// A span runs from one change of state to the next.
			for t := range len(d.On) + 1 {
				if before, now := t > 0 && d.On[t-1], t < len(d.On) && d.On[t]; before != now {
					chart.Add(series, float64(t), float64(len(names)), false)
				}
			}
			names = append(names, d.Unit)
		}
		return plots.Panel{Y: plots.Axis{Label: "Unit", Names: names}, Series: []plots.Series{always, cycling}}
	}
}

// overHours applies f to the values of all items in each hour.
func overHours[T any](items []T, periods int, series func(T) []float64, f func([]float64) float64) []float64 {
	out := make([]float64, periods)
	for t := range out {
		out[t] = f(seq.Map(items, func(v T) float64 { return study.At(series(v), t) }))
	}
	return out
}

var (
	coordinated   = plots.Series{Name: "with coordination", Color: chart.Slate}
	uncoordinated = plots.Series{Name: "without coordination", Color: chart.RGB(0xB8860B), Dashes: []float64{3, 1.5}, Symbol: 1}
)

func lmpPanel(r *study.Run) plots.Panel {
	o := r.Outcome
	median := func(v []float64) float64 { return seq.SpreadOf(v).Median }
	ranges := plots.Series{Mark: plots.Spans, Color: chart.Pale}
	for t := range o.Periods {
		v := seq.SpreadBy(o.LMPs, func(l result.LMP) float64 { return study.At(l.Price, t) })
		if v.Max-v.Min > 0.005 { // half a cent: less is the solver's noise
			ranges.Name = "range over the buses, with coordination"
			chart.Span(&ranges, float64(t)+0.5, v.Min, float64(t)+0.5, v.Max)
		}
	}
	return plots.Panel{Y: plots.Axis{Label: "LMP ($/MWh)"}, Series: []plots.Series{
		ranges,
		hourly(coordinated, overHours(o.LMPs, o.Periods, func(l result.LMP) []float64 { return l.Price }, median)),
		hourly(uncoordinated, overHours(o.LMPs, o.Periods, func(l result.LMP) []float64 { return l.Uncoordinated }, median)),
	}}
}

// imports returns the DSOs' total import in each hour, in MW.
func imports(o result.Outcome) (with, without []float64) {
	total := func(v []float64) float64 { return seq.If(len(v) == 0, cell.Absent, floats.Sum(v)) }
	return overHours(o.Exchanges, o.Periods, func(e result.Exchange) []float64 { return e.ImportMW }, total),
		overHours(o.Exchanges, o.Periods, func(e result.Exchange) []float64 { return e.UncoordinatedMW }, total)
}

func exchangePanel(r *study.Run) plots.Panel {
	with, without := imports(r.Outcome)
	through := hourly(plots.Series{Name: "passing through DSOs", Color: connectionColor, Dashes: []float64{1, 1.5}}, throughMW(r.Outcome))
	return plots.Panel{
		Y:      plots.Axis{Label: "Import of all DSOs (MW)"},
		Series: append([]plots.Series{hourly(coordinated, with), hourly(uncoordinated, without)}, seq.When(len(through.X) > 0, through)...),
	}
}

func scheduleFindings(runs []*study.Run) []string {
	change := seq.SpreadBy(runs, func(r *study.Run) float64 {
		with, without := imports(r.Outcome)
		if peak := seq.SpreadOf(without).Max; peak > 0 {
			return 100 * (seq.SpreadOf(with).Max/peak - 1)
		}
		return cell.Absent
	})
	return seq.When(cell.Exists(change.Min), "Coordination changes the DSOs' peak import by "+change.Between(cell.Signed)+"%.")
}

package kinds

import (
	"fmt"
	"maps"
	"slices"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/report/cell"
	"github.com/tdbench/tdbench/internal/report/chart"
	"github.com/tdbench/tdbench/internal/report/seq"
	"github.com/tdbench/tdbench/internal/report/study"
	"github.com/tdbench/tdbench/plots"
)

// logNames returns the names of the quantities that the runs' methods logged, sorted.
func logNames(runs []*study.Run) []string {
	names := map[string]float64{}
	for _, r := range runs {
		for _, t := range r.Outcome.Trace {
			maps.Copy(names, t.Log)
		}
	}
	return slices.Sorted(maps.Keys(names))
}

func logValue(t result.Step, name string) float64 {
	v, ok := t.Log[name]
	return seq.If(ok, v, cell.Absent)
}

// A logged quantity, and the runs that share a panel for it. Methods give one name
// to different things, so each has panels of its own.
type logged struct {
	title, name string
	runs        []*study.Run
}

const mostLoggedCases = 8

// logPictures draws what the methods logged, if anything. With one case a panel has
// a line for each point of a grid, and otherwise one for each case.
func logPictures(s *study.Study) []chart.Picture {
	cases := seq.Sample(s.Cases, mostLoggedCases)
	owner := func(r *study.Run) string { return seq.If(len(cases) > 1, r.Label, r.Method) }
	var all []logged
	for _, runs := range seq.GroupBy(seq.Filter(s.Runs, func(r *study.Run) bool { return slices.Contains(cases, r.Case) }), owner) {
		for _, name := range logNames(runs) {
			all = append(all, logged{owner(runs[0]), name, runs})
		}
	}
	if len(all) == 0 {
		return nil
	}
	note := "Each quantity is the method's own word, in its own unit, and counts for nothing in the scores." + study.HollowNote(s.Runs)
	if len(cases) < len(s.Cases) {
		note += fmt.Sprintf(" The lines are those of %d of the %d cases; convergence.csv has them all.", len(cases), len(s.Cases))
	}
	return []chart.Picture{chart.Paged("convergence-log", "What the methods logged", note, all, chart.PanelsPerPage, func(l logged) []plots.Panel {
		p := plots.Panel{Title: l.title, X: plots.Axis{Label: study.Iterations.Label}, Y: plots.Axis{Label: l.name}}
		var values []float64
		for _, r := range l.runs {
			series := s.Series(r.Label, plots.Line)
			if i := slices.Index(cases, r.Case); len(cases) > 1 {
				series = plots.Series{Name: r.Case.Name, Color: chart.Ramp(i, len(cases)), Symbol: i}
			}
			for _, t := range r.Outcome.Trace {
				if v := logValue(t, l.name); cell.Exists(v) {
					chart.Add(&series, float64(t.Iteration), v, r.Open())
				}
			}
			if len(series.X) > 0 {
				p.Series, values = append(p.Series, series), append(values, series.Y...)
			}
		}
		v := seq.SpreadOf(values)
		p.Y.Log = v.Min > 0 && v.Max > 30*v.Min
		return []plots.Panel{p}
	})}
}

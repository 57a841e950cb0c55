package study

import (
	"slices"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/report/cell"
	"github.com/tdbench/tdbench/internal/report/chart"
	"github.com/tdbench/tdbench/internal/report/seq"
	"github.com/tdbench/tdbench/plots"
)

// DSOAxis returns an axis labelled at the study's numbers of DSOs.
func (s *Study) DSOAxis() plots.Axis {
	return chart.SweepAxis("Number of DSOs", seq.Map(s.Cases, func(in *Case) float64 { return float64(in.DSOs) }))
}

// HollowNote explains hollow symbols, if any of the runs gets one.
func HollowNote(runs []*Run) string {
	return seq.If(slices.ContainsFunc(runs, (*Run).Open), " Hollow symbols mark runs that did not converge; failed and infeasible runs have none.", "")
}

// ByLabel returns a series of each label's runs. Those that did not converge are hollow.
func (s *Study) ByLabel(mark plots.Mark, runs []*Run, x, y func(*Run) float64) (lines []plots.Series) {
	for _, label := range s.Labels {
		series := s.Series(label, mark)
		for _, r := range runs {
			if r.Label == label {
				chart.Add(&series, x(r), seq.If(Finished(r.Record), y(r), cell.Absent), r.Open())
			}
		}
		if len(series.X) > 0 {
			lines = append(lines, series)
		}
	}
	return lines
}

// Series returns an empty series in the style of a label.
func (s *Study) Series(label string, mark plots.Mark) plots.Series {
	st := s.Styles[label]
	return plots.Series{Name: s.Tagged(label), Mark: mark, Color: st.Color, Dashes: st.Dashes, Symbol: st.Symbol}
}

// Traces returns a line of y against x for each run whose trace has some y.
func (s *Study) Traces(runs []*Run, x, y func(result.Step) float64) (lines []plots.Series) {
	for _, r := range runs {
		line := s.Series(r.Label, plots.Line)
		for _, step := range r.Outcome.Trace {
			if x(step) > 0 {
				chart.Add(&line, x(step), y(step), r.Open())
			}
		}
		lines = append(lines, seq.When(slices.ContainsFunc(line.Y, cell.Exists), line)...)
	}
	return lines
}

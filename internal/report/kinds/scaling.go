package kinds

import (
	"fmt"
	"slices"

	"github.com/tdbench/tdbench/internal/report/cell"
	"github.com/tdbench/tdbench/internal/report/chart"
	"github.com/tdbench/tdbench/internal/report/seq"
	"github.com/tdbench/tdbench/internal/report/study"
	"github.com/tdbench/tdbench/internal/report/table"
	"github.com/tdbench/tdbench/plots"
)

// scaling shows time, solves and rounds against the number of DSOs, with a row of
// panels for each combination of the other swept settings.
func scaling(s *study.Study) Section {
	var t table.Table
	for _, r := range s.Runs {
		o := r.Outcome
		t.Rows = append(t.Rows, slices.Concat(s.SizedFields(r),
			table.Row{table.Text("status", string(o.Status)), table.Col("iterations", "", r.Effort(o.Iterations)), table.Col("subproblem_solves", "", r.Effort(o.SubproblemSolves))},
			study.SpreadFields("wall", r.Wall), study.SpreadFields("cpu", r.CPU), r.TimingFields(), r.ScoreFields(0)))
	}
	runs := seq.SortedBy(s.Runs, dsosOf)
	// Variants or placements may set the number of DSOs in place of a sweep.
	single := !slices.Contains(s.SweptKeys, "dsos") && len(s.Sizes()) == len(s.Cases)
	family := func(r *study.Run) string { return seq.If(single, "", s.CaseName(r.Case.Swept, "dsos")) }
	families := seq.GroupBy(runs, family)

	note := s.Caveat() + study.HollowNote(s.Runs) + s.TimingCaveat() + seq.If(s.Repeated, " Times are medians, and bars span the repeats.", "")
	figure := chart.Paged("scaling", "Effort against the number of DSOs", note, families, chart.PanelsPerPage/3, func(runs []*study.Run) []plots.Panel {
		return seq.Map([]study.Measure{s.Time, s.Solves, s.Rounds}, func(m study.Measure) plots.Panel {
			y := func(r *study.Run) seq.Spread { return r.Spent(0, m) }
			p := plots.Panel{Title: family(runs[0]), X: s.DSOAxis(), Y: plots.Axis{Label: cell.OneLine(m.Head), Log: true}}
			for _, r := range runs {
				if v := y(r); v.Min < v.Max {
					p.Series = append(p.Series, plots.Series{Mark: plots.Steps, X: []float64{dsosOf(r), dsosOf(r)}, Y: []float64{v.Min, v.Max}, Color: s.Styles[r.Label].Color})
				}
			}
			p.Series = append(p.Series, s.ByLabel(plots.LinePoints, runs, dsosOf, func(r *study.Run) float64 { return y(r).Median })...)
			return p
		})
	})

	findings := seq.When(len(families) == 1, scalingFindings(s, runs)...)
	return Section{Title: "Scaling", Findings: findings, Files: []File{{"scaling.csv", t.CSV}}, Pictures: []chart.Picture{figure}}
}

// scalingFindings takes runs in the order of their numbers of DSOs.
func scalingFindings(s *study.Study, runs []*study.Run) []string {
	time := func(r *study.Run) string { return cell.Seconds(r.Spent(0, s.Time).Median) }
	solved := seq.GroupBy(seq.Filter(runs, (*study.Run).Converged), func(r *study.Run) string { return r.Label })
	return cell.Listing(cell.Capital(s.Time.Name)+" on the smallest and the largest case that each method solved: ", solved, 7, func(own []*study.Run) string {
		a, b := own[0], own[len(own)-1]
		return seq.If(a.Case.DSOs < b.Case.DSOs, fmt.Sprintf("%s %s s at %s and %s s at %d", s.Tagged(a.Label), time(a), cell.Plural(a.Case.DSOs, "DSO"), time(b), b.Case.DSOs), "")
	})
}

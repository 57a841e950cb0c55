package kinds

import (
	"cmp"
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
			table.Row{table.Col("status", "", cell.Text(string(o.Status))), table.Col("iterations", "", r.Effort(o.Iterations)), table.Col("subproblem_solves", "", r.Effort(o.SubproblemSolves))},
			study.SpreadFields("wall", r.Wall), study.SpreadFields("cpu", r.CPU), r.TimingFields(), r.ScoreFields(0)))
	}
	runs := slices.Clone(s.Runs)
	slices.SortStableFunc(runs, func(a, b *study.Run) int { return cmp.Compare(a.Case.DSOs, b.Case.DSOs) })
	// Variants or placements may set the number of DSOs in place of a sweep.
	single := !slices.Contains(s.SweptKeys, "dsos") && len(seq.GroupBy(s.Cases, func(in *study.Case) int { return in.DSOs })) == len(s.Cases)
	family := func(r *study.Run) string { return seq.If(single, "", s.CaseName(r.Case.Swept, "dsos")) }
	families := seq.GroupBy(runs, family)

	note := s.Caveat() + study.HollowNote(s.Runs) + s.TimingCaveat()
	if s.Repeated {
		note += " Times are medians, and bars span the repeats."
	}
	dsos := func(r *study.Run) float64 { return float64(r.Case.DSOs) }
	figure := chart.Paged("scaling", "Effort against the number of DSOs", note, families, chart.PanelsPerPage/3, func(runs []*study.Run) []plots.Panel {
		return seq.Map([]study.Measure{s.Time, s.Solves, s.Rounds}, func(m study.Measure) plots.Panel {
			y := func(r *study.Run) seq.Spread { return r.Spent(0, m) }
			p := plots.Panel{Title: family(runs[0]), X: s.DSOAxis(), Y: plots.Axis{Label: cell.OneLine(m.Head), Log: true}}
			for _, r := range runs {
				if v := y(r); v.Min < v.Max {
					p.Series = append(p.Series, plots.Series{Mark: plots.Steps, X: []float64{dsos(r), dsos(r)}, Y: []float64{v.Min, v.Max}, Color: s.Styles[r.Label].Color})
				}
			}
			p.Series = append(p.Series, s.ByLabel(plots.LinePoints, runs, dsos, func(r *study.Run) float64 { return y(r).Median })...)
			return p
		})
	})

	sec := Section{Title: "Scaling", Files: []File{{"scaling.csv", t.CSV}}, Pictures: []chart.Picture{figure}}
	if len(families) == 1 {
		sec.Findings = scalingFindings(s, runs)
	}
	return sec
}

// scalingFindings takes runs in the order of their numbers of DSOs.
func scalingFindings(s *study.Study, runs []*study.Run) []string {
	var parts []string
	time := func(r *study.Run) cell.Cell { return cell.Number(r.Spent(0, s.Time).Median, cell.Seconds) }
	for _, g := range seq.GroupBy(seq.Filter(runs, (*study.Run).Converged), func(r *study.Run) string { return r.Label }) {
		if a, b := g[0], g[len(g)-1]; a.Case.DSOs < b.Case.DSOs {
			parts = append(parts, fmt.Sprintf("%s %s s at %s and %s s at %d", s.Tagged(a.Label), time(a), cell.Plural(a.Case.DSOs, "DSO"), time(b), b.Case.DSOs))
		}
	}
	if len(parts) == 0 {
		return nil
	}
	return []string{cell.Capital(s.Time.Name) + " on the smallest and the largest case that each method solved: " + cell.List(parts, 7) + "."}
}

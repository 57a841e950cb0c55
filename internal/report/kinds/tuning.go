package kinds

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tdbench/tdbench/internal/report/cell"
	"github.com/tdbench/tdbench/internal/report/chart"
	"github.com/tdbench/tdbench/internal/report/seq"
	"github.com/tdbench/tdbench/internal/report/study"
	"github.com/tdbench/tdbench/internal/report/table"
	"github.com/tdbench/tdbench/plots"
)

// tuning scores each point of each method's grid over all cases.
func tuning(s *study.Study) Section {
	// Points are ranked within their method, so each method has its own target.
	grids := seq.Map(seq.GroupBy(s.Labels, func(label string) string { return s.MethodOf[label] }), func(labels []string) []*summary {
		return summaries(s, labels, study.CommonTarget(seq.Filter(s.Runs, func(r *study.Run) bool { return slices.Contains(labels, r.Label) })))
	})
	all := slices.Concat(grids...)
	t := table.Table{Title: "Grid points of each method, ranked by cases, then mean gap and " + s.Rounds.Name, Notes: append(scoreNotes(s, all), s.TargetNote())}
	var findings []string
	for _, grid := range grids {
		rank(grid, func(m *summary) []float64 { return m.criteria(s.Rounds) })
		for _, m := range grid {
			t.Rows = append(t.Rows, slices.Concat(s.MethodFields(m.label),
				table.Row{table.Text("params", study.Describe(s.ParamsOf(m.label))), s.AccessField(m.label), table.Number("rank", "Rank", m.rank, cell.Whole)},
				m.ownFields(), table.Row{table.Bool("best", m.best())}, m.scoreFields(s), table.Row{table.Col("", "Best", cell.Text(seq.If(m.best(), "best", "")))}))
		}
		if best, ties := grid[0], seq.Count(grid, (*summary).best)-1; len(grid) > 1 && best.best() {
			findings = append(findings, fmt.Sprintf("The best of %s is %s, with a mean gap of %s over %s%s and %s %s.%s", cell.Plural(len(grid), "grid point"), best.label,
				cell.Scientific(best.meanGap), cell.Plural(best.cases, "case"), best.solvedRemark(), cell.Whole(best.effort(s.Rounds)), s.Rounds.Name,
				seq.If(ties > 0, " It ties with "+cell.Plural(ties, "other point")+".", "")))
		}
	}
	note := "Grid points in the order of their rank. Filled symbols mark each method's best. The mean is geometric, over gaps floored at the target."
	return tableSection("Tuning", "tuning", t, findings, chart.Paged("tuning", "Scores of the grid points", note, grids, 4, func(grid []*summary) []plots.Panel { return tuningPanels(s, grid, all) }))
}

// solvedRemark is empty if the runs had no target, and so nothing to solve.
func (m *summary) solvedRemark() string {
	return seq.If(m.target == 0, "", fmt.Sprintf(" (%d/%d solved)", m.reached, m.cases))
}

func (m *summary) best() bool { return m.rank == 1 && len(m.runs) > 0 }

// tuningPanels draws a ranked grid, on axes that cover all grids.
func tuningPanels(s *study.Study, grid, all []*summary) []plots.Panel {
	method := s.MethodOf[grid[0].label]
	title := method
	if len(grid) > mostRows {
		title, grid = fmt.Sprintf("%s, the best %d of %d", method, mostRows, len(grid)), grid[:mostRows]
	}
	names := seq.Map(grid, func(m *summary) string { return strings.TrimPrefix(m.label, method+" ") + m.solvedRemark() })
	panel := func(axis plots.Axis, x func(*summary) float64) plots.Panel {
		series := s.Series(method, plots.Points)
		series.Name = ""
		for i, m := range grid {
			chart.Add(&series, x(m), float64(i), !m.best())
		}
		return plots.Panel{Title: title, X: chart.Cover(axis, all, x), Y: plots.Axis{Names: names}, Series: []plots.Series{series}}
	}
	return []plots.Panel{
		panel(plots.Axis{Label: "Mean final gap (relative)", Log: true}, func(m *summary) float64 { return m.meanGap }),
		panel(plots.Axis{Label: s.Rounds.Head + " over all cases", Include: []float64{0}}, func(m *summary) float64 { return m.effort(s.Rounds) }),
	}
}

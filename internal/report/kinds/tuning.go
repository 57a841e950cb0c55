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
	var all []standing
	cases := contested(s)
	for _, labels := range seq.GroupBy(s.Labels, func(label string) string { return s.MethodOf[label] }) {
		target := study.CommonTarget(seq.Filter(s.Runs, func(r *study.Run) bool { return r.Method == s.MethodOf[labels[0]] }))
		all = append(all, seq.Map(labels, func(label string) standing { return newStanding(label, cases, target) })...)
	}
	t := table.Table{Title: "Grid points of each method, ranked by cases, then mean gap and " + s.Rounds.Name, Notes: append(scoreNotes(s, all), s.TargetNote())}
	sec := Section{Title: "Tuning"}
	grids := seq.GroupBy(all, func(st standing) string { return s.MethodOf[st.label] })
	for _, grid := range grids {
		places := rank(grid, func(st standing) []float64 { return st.criteria(s.Rounds) })
		for i, st := range grid {
			t.Rows = append(t.Rows, slices.Concat(s.MethodFields(st.label),
				table.Row{table.Col("params", "", cell.Text(study.Describe(s.ParamsOf(st.label)))), s.AccessField(st.label), table.Col("rank", "Rank", cell.Count(places[i]))}, st.ownFields(),
				table.Row{table.Col("best", "", cell.Boolean(isBest(s, st, grid)))}, st.scoreFields(s),
				table.Row{table.Col("", "Best", cell.Text(seq.If(isBest(s, st, grid), "best", "")))}))
		}
		if best := grid[0]; len(grid) > 1 && isBest(s, best, grid) {
			finding := fmt.Sprintf("The best of %s is %s, with a mean gap of %s over %s%s and %s %s.", cell.Plural(len(grid), "grid point"), best.label,
				cell.Scientific(best.meanGap), cell.Plural(best.cases, "case"), best.solvedRemark(), cell.Number(best.effort(s.Rounds), cell.Whole), s.Rounds.Name)
			if ties := len(seq.Filter(grid, func(st standing) bool { return isBest(s, st, grid) })) - 1; ties > 0 {
				finding += fmt.Sprintf(" It ties with %s.", cell.Plural(ties, "other point"))
			}
			sec.Findings = append(sec.Findings, finding)
		}
	}
	sec.Tables = []table.Table{t}
	sec.Files = []File{{"tuning.csv", t.CSV}, textFile("tuning.md", t.Markdown())}
	note := "Grid points in the order of their rank. Filled symbols mark each method's best. The mean is geometric, over gaps floored at the target."
	sec.Pictures = []chart.Picture{chart.Paged("tuning", "Scores of the grid points", note, grids, 4, func(grid []standing) []plots.Panel { return tuningPanels(s, grid, all) })}
	return sec
}

// solvedRemark is empty if the runs had no target, and so nothing to solve.
func (st standing) solvedRemark() string {
	if st.target == 0 {
		return ""
	}
	return fmt.Sprintf(" (%d/%d solved)", st.reached, st.cases)
}

// isBest takes a ranked grid.
func isBest(s *study.Study, st standing, grid []standing) bool {
	return len(st.runs) > 0 && slices.Compare(st.criteria(s.Rounds), grid[0].criteria(s.Rounds)) == 0
}

// tuningPanels draws a ranked grid, on axes that cover all grids.
func tuningPanels(s *study.Study, grid, all []standing) []plots.Panel {
	method := s.MethodOf[grid[0].label]
	title := method
	const mostRows = 40
	if len(grid) > mostRows {
		title, grid = fmt.Sprintf("%s, the best %d of %d", method, mostRows, len(grid)), grid[:mostRows]
	}
	names := seq.Map(grid, func(st standing) string { return strings.TrimPrefix(st.label, method+" ") + st.solvedRemark() })
	panel := func(axis plots.Axis, x func(standing) float64) plots.Panel {
		series := s.Series(method, plots.Points)
		series.Name = ""
		for i, st := range grid {
			chart.Add(&series, x(st), float64(i), !isBest(s, st, grid))
		}
		v := seq.SpreadBy(all, x)
		axis.Include = append(axis.Include, v.Min, v.Max)
		return plots.Panel{Title: title, X: axis, Y: plots.Axis{Names: names}, Series: []plots.Series{series}}
	}
	return []plots.Panel{
		panel(plots.Axis{Label: "Mean final gap (relative)", Log: true}, func(st standing) float64 { return st.meanGap }),
		panel(plots.Axis{Label: s.Rounds.Head + " over all cases", Include: []float64{0}}, func(st standing) float64 { return st.effort(s.Rounds) }),
	}
}

package kinds

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/tdbench/tdbench/internal/report/cell"
	"github.com/tdbench/tdbench/internal/report/chart"
	"github.com/tdbench/tdbench/internal/report/seq"
	"github.com/tdbench/tdbench/internal/report/study"
	"github.com/tdbench/tdbench/internal/report/table"
	"github.com/tdbench/tdbench/plots"
)

// profile draws the performance profiles of Dolan and Moré: for each method,
// the share of cases that it solves within a factor τ of the best method.
func profile(s *study.Study) Section {
	tight := cmp.Or(study.CommonTarget(s.Runs), 1e-6)
	loose := seq.If(tight < 1e-3, 1e-3, 10*tight)
	cases := s.Feasible()
	// The methods' own measures are drawn only if the records have no others.
	uncharged := []study.Measure{study.WallTime, study.OwnSolves}
	drawn := seq.If(s.Counted, []study.Measure{study.Rounds, study.TotalSolves, study.TotalTime}, uncharged)
	ranked := slices.Concat(leagueClasses(s, summaries(s, s.Labels, study.CommonTarget(s.Runs)))...)
	own := func(label string) bool { return !slices.Contains(study.BuiltinMethods, s.MethodOf[label]) }
	shown := newPlottedMethods(s, labelsOf(ranked), own)
	figure := plots.Figure{Columns: len(drawn), Note: profileNote(s, len(cases)) + shown.note}

	line := func(target float64, key string, in *study.Case, label string, effort, ratio float64) table.Row {
		return slices.Concat(table.Row{table.Exact("target_gap", target), table.Text("measure", key)}, s.CaseFields(in.Swept, ""), s.MethodFields(label), table.Row{
			table.Bool("reached", cell.Exists(effort)), table.Exact("effort", effort), table.Exact("ratio", ratio), table.Text("access", string(s.Access(label))),
		})
	}
	var rows []table.Row
	for _, target := range []float64{tight, loose} {
		for n, m := range slices.Concat(drawn, seq.If(s.Counted, uncharged, nil)) {
			labels := seq.Filter(s.Labels, func(l string) bool { return !s.Idle(l) && (m.Timed() || !s.Joint(l)) })
			for _, in := range cases {
				spent := efforts(in, labels, target, m)
				for i, effort := range spent {
					rows = append(rows, line(target, m.Key, in, labels[i], effort, effort/slices.Min(spent)))
				}
			}
			if n < len(drawn) {
				panel := profilePanel(s, shown.only(func(l string) bool { return slices.Contains(labels, l) }), cases, target, m)
				panel.Title = cell.Capital(m.Name) + " to a gap of " + cell.Tolerance(target)
				figure.Panels = append(figure.Panels, panel)
			}
		}
	}

	return Section{
		Title: "Performance profile",
		Findings: cell.Listing(fmt.Sprintf("Cases, of %d, in which a gap of %s is reached: ", len(cases), cell.Tolerance(loose)), summaries(s, s.Labels, loose), 12,
			func(m *summary) string { return seq.If(m.cases > 0, fmt.Sprint(s.Tagged(m.label), " ", m.reached), "") }),
		Files:    []File{csvFile("profile.csv", line(0, "", &study.Case{}, "", 0, 0), table.Table{Rows: rows}.Each)},
		Pictures: []chart.Picture{chart.OnePage("profile", "Performance profiles", figure)},
	}
}

// efforts returns what each label spent on a case to reach the target. It is
// infinite for one that did not get there.
func efforts(in *study.Case, labels []string, target float64, m study.Measure) []float64 {
	resolution := seq.If(m.Timed(), 1e-6, 1) // smaller efforts count as this, so that every ratio is finite
	return seq.Map(labels, func(label string) float64 {
		if r := in.Find(label); r != nil {
			return max(resolution, r.EffortTo(target, m))
		}
		return math.Inf(1)
	})
}

func profileNote(s *study.Study, cases int) string {
	idle := seq.Filter(s.Labels, s.Idle)
	mixed := len(s.Targets()) > 1 && !slices.Contains(s.Reports, Leaderboard) // whose targets differ by instance
	return "Dolan–Moré profiles over " + cell.Plural(cases, "case") +
		". A curve's height at τ is the share of cases in which the method reached the gap with at most τ times the least effort of any method shown." + s.Caveat() +
		seq.If(slices.ContainsFunc(s.Labels, s.Joint), " A joint solve is compared by time only.", "") +
		seq.If(len(idle) > 0, " Left out for not asking the DSOs: "+cell.List(idle, 4)+".", "") +
		seq.If(mixed, " The runs had different targets, so all are read from their traces at the loosest.", "") + s.TimingCaveat()
}

// profilePanel draws the distribution of each label's finite ratios.
func profilePanel(s *study.Study, shown plottedMethods, cases []*study.Case, target float64, m study.Measure) plots.Panel {
	p := plots.Panel{X: plots.Axis{Label: "Ratio τ to the best method", Log: true}, Y: plots.Axis{Label: "Cases solved (%)", Include: []float64{0, 100}}}
	if len(cases) == 0 {
		return p
	}
	labels := shown.labels
	ratios := make([][]float64, len(labels))
	for _, in := range cases {
		spent := efforts(in, labels, target, m)
		for i, effort := range spent {
			if cell.Exists(effort) {
				ratios[i] = append(ratios[i], effort/slices.Min(spent))
			}
		}
	}
	end := 1.5 * slices.Max(append(slices.Concat(ratios...), 2))
	for i, label := range labels {
		series := shown.series(s, label)
		chart.Add(&series, 1, 0, false)
		for n, ratio := range slices.Sorted(slices.Values(ratios[i])) {
			chart.Add(&series, ratio, 100*float64(n+1)/float64(len(cases)), false)
		}
		chart.Add(&series, end, series.Y[len(series.Y)-1], false)
		p.Series = append(p.Series, series)
	}
	return p
}

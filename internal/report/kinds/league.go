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

// league ranks the methods of each access class, at one target gap.
func league(s *study.Study) Section {
	all := standings(s)
	slices.SortStableFunc(all, func(a, b standing) int { return s.Class(a.label) - s.Class(b.label) })
	t := table.Table{Title: fmt.Sprintf("League table %s, ranked%s by cases, then mean gap, %s%s and %s",
		atTarget(all[0].target), seq.If(s.Counted, " within each access class", ""), seq.If(s.Counted, "rounds, ", ""), s.Solves.Name, s.Time.Name)}
	var findings []string
	for _, class := range seq.GroupBy(all, func(st standing) int { return s.Class(st.label) }) {
		for i, place := range rank(class, func(st standing) []float64 { return leagueCriteria(s, st) }) {
			t.Rows = append(t.Rows, leagueRow(s, place, class[i]))
		}
		rivals := len(seq.Filter(class, func(st standing) bool { return !s.Idle(st.label) }))
		rows := t.Rows[len(t.Rows)-len(class):][:rivals]
		table.Highest(rows, "Reached\ntarget")
		table.Lowest(rows, "Mean gap\n(floored)", "Worst\ngap", "Worst\nprimal gap")
		findings = append(findings, classFindings(s, class)...)
	}
	t.Notes = scoreNotes(s, all)
	if slices.ContainsFunc(s.Labels, s.Idle) {
		t.Notes = append(t.Notes, "A method that guesses, and does not ask the DSOs, is placed last in its class.")
	}
	if slices.ContainsFunc(s.Labels, s.Joint) {
		t.Notes = append(t.Notes, "A joint solve has all the operators' data, so its counts do not compare with the others'."+
			seq.If(s.Counted, " In that class, time alone breaks ties.", ""))
	}
	t.Notes = slices.Concat(t.Notes, s.FlatPriceNote(), s.TimingNotes(s.Runs))

	return Section{
		Title:    "League table",
		Findings: append(findings, branchingFindings(s)...),
		Tables:   []table.Table{t},
		Files:    tableFiles("league", t),
		Pictures: []chart.Picture{
			gapPicture(s.Decomposed(), "league-solves", "", s.Solves),
			gapPicture(s, "league-time", s.TimingCaveat(), s.Time),
			exchangePicture(s),
		},
	}
}

// leagueCriteria places a method that only guesses last in its class.
func leagueCriteria(s *study.Study, st standing) []float64 {
	// A method chooses what it calls an iteration, so those never stand in for rounds here.
	efforts := []study.Measure{study.Rounds, s.Solves, s.Time, study.Exchanged}[seq.If(s.Counted, 0, 1):]
	if s.Access(st.label) == result.AccessJoint {
		efforts = []study.Measure{s.Time} // one joint solve may do any amount of work
	}
	return append([]float64{seq.If(s.Idle(st.label), 1.0, 0)}, st.criteria(efforts...)...)
}

func leagueRow(s *study.Study, place int, st standing) table.Row {
	marks := st.timing()
	return slices.Concat(
		table.Row{s.AccessField(st.label), table.Col("rank", "Rank", cell.Count(place))},
		s.MethodFields(st.label), st.ownFields(),
		table.Row{table.Col("subproblem_solves", "", cell.Exact(st.spent(0, study.OwnSolves).Median))},
		study.SpreadFields("wall", st.spent(0, study.WallTime)),
		table.Row{
			table.Col("cpu_s", "", cell.Exact(st.total(func(r *study.Run) float64 { return r.CPU.Median }))),
			table.Col("numbers_exchanged", "", cell.Exact(st.total(exchangedOf))),
			table.Col("tso_solves", "", cell.Exact(st.total(tsoSolvesOf))),
			table.Col("tso_mip_solves", "", cell.Exact(st.total(mipSolvesOf))),
			table.Col("reused", "", cell.Boolean(marks.AnyReused)),
			table.Col("concurrent", "", cell.Boolean(marks.Shared)),
		},
		st.scoreFields(s),
		table.Row{
			table.Col("total_solves", "", cell.Exact(st.effort(study.TotalSolves))),
			table.Col("", s.Solves.Head, cell.Number(st.effort(s.Solves), cell.Whole)),
			s.TimeField(s.Time.Head, st.spent(st.target, s.Time), marks.TimingMarks()),
		},
		study.SpreadFields("total", st.spent(st.target, study.TotalTime)),
		table.Row{table.Col("exchanged_to_target", study.Exchanged.Head, cell.Number(st.effort(study.Exchanged), cell.Whole))})
}

func exchangedOf(r *study.Run) float64 { return float64(r.Outcome.NumbersExchanged) }

func exchangePicture(s *study.Study) chart.Picture {
	note := "Prices, quantities and cuts passed between the TSO and the DSOs over a whole run." + study.HollowNote(s.Runs)
	if slices.ContainsFunc(s.Labels, s.Joint) {
		note += " For a joint solve, it is the feeders' data, handed over once."
	}
	all := seq.SpreadOf(seq.Filter(seq.Map(s.Runs, exchangedOf), func(n float64) bool { return n > 0 }))
	return chart.Paged("league-exchanged", "Numbers exchanged between the operators", note, s.Cases, seq.If(len(s.Labels) > 12, 3, chart.PanelsPerPage), func(in *study.Case) []plots.Panel {
		p := plots.Panel{Title: in.Name, X: plots.Axis{Label: study.Exchanged.Label, Log: true, Include: []float64{all.Min, all.Max}}, Y: plots.Axis{Names: seq.Map(s.Labels, s.Tagged)}}
		p.Series = s.ByLabel(plots.Points, in.Runs, exchangedOf, func(r *study.Run) float64 { return float64(study.Position(s.Labels, r.Label)) })
		for i := range p.Series {
			p.Series[i].Name = "" // the axis names it
		}
		return []plots.Panel{p}
	})
}

// classFindings names the best decomposition of a ranked class that has several.
func classFindings(s *study.Study, class []standing) []string {
	rivals := seq.Filter(class, func(st standing) bool { return !s.Joint(st.label) && !s.Idle(st.label) && len(st.runs) > 0 })
	if len(rivals) < 2 {
		return nil
	}
	score := func(st standing) string {
		return fmt.Sprintf("%d of %s, mean gap %s, %s %s", st.reached, cell.Plural(st.cases, "case"),
			cell.Scientific(st.meanGap), cell.Number(st.effort(s.Rounds), cell.Whole), s.Rounds.Name)
	}
	first := rivals[0]
	who := seq.If(s.Counted, fmt.Sprintf("methods with %s access", s.ClassName(first.label)), "decomposition methods")
	return []string{fmt.Sprintf("Of the %s, %s ranks first %s (%s). Next: %s.", who, first.label, atTarget(first.target), score(first),
		cell.List(seq.Map(rivals[1:], func(st standing) string { return fmt.Sprintf("%s (%s)", st.label, score(st)) }), 4))}
}

// branchingFindings says how often each method made the TSO choose its commitment.
func branchingFindings(s *study.Study) []string {
	var parts []string
	for _, st := range standings(s) {
		if all := st.total(tsoSolvesOf); all > 0 && !s.Joint(st.label) {
			mip := st.total(mipSolvesOf)
			parts = append(parts, fmt.Sprintf("%s %s of %s (%.1f%%)", st.label, cell.Whole(mip), cell.Whole(all), 100*mip/all))
		}
	}
	if len(parts) == 0 {
		return nil
	}
	return []string{"TSO solves that chose the commitment anew: " + cell.List(parts, 7) + "."}
}

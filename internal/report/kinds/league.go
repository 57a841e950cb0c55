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
	all := summaries(s, s.Labels, study.CommonTarget(s.Runs))
	t := table.Table{Title: fmt.Sprintf("League table %s, ranked%s by cases, then mean gap, %s%s and %s",
		atTarget(all[0].target), seq.If(s.Counted, " within each access class", ""), seq.If(s.Counted, "rounds, ", ""), s.Solves.Name, s.Time.Name)}
	var findings []string
	classes := leagueClasses(s, all)
	for _, class := range classes {
		rows := seq.Map(class, func(m *summary) table.Row { return leagueRow(s, m) })
		rivals := rows[:seq.Count(class, func(m *summary) bool { return !s.Idle(m.label) })]
		table.Highest(rivals, "Reached\ntarget")
		table.Lowest(rivals, "Mean gap\n(floored)", "Worst\ngap", "Worst\nprimal gap")
		t.Rows, findings = append(t.Rows, rows...), append(findings, classFindings(s, class)...)
	}
	t.Notes = slices.Concat(scoreNotes(s, slices.Concat(byClass(s, all)...)),
		seq.When(slices.ContainsFunc(s.Labels, s.Idle), "A method that guesses, and does not ask the DSOs, is placed last in its class."),
		seq.When(slices.ContainsFunc(s.Labels, s.Joint), "A joint solve has all the operators' data, so its counts do not compare with the others'."+
			seq.If(s.Counted, " In that class, time alone breaks ties.", "")),
		s.FlatPriceNote(), s.TimingNotes(s.Runs))
	return tableSection("League table", "league", t, append(findings, branchingFindings(s)...),
		gapPicture(s.Decomposed(), "league-solves", "", s.Solves), gapPicture(s, "league-time", s.TimingCaveat(), s.Time), exchangePicture(s))
}

// leagueClasses ranks within each class of access. A method that only guesses comes last.
func leagueClasses(s *study.Study, all []*summary) [][]*summary {
	// A method chooses what it calls an iteration, so those never stand in for rounds here.
	efforts := append(seq.When(s.Counted, study.Rounds), s.Solves, s.Time, study.Exchanged)
	classes := byClass(s, all)
	for _, class := range classes {
		rank(class, func(m *summary) []float64 {
			joint := s.Access(m.label) == result.AccessJoint // one joint solve may do any amount of work
			return append([]float64{seq.If(s.Idle(m.label), 1.0, 0)}, m.criteria(seq.If(joint, []study.Measure{s.Time}, efforts)...)...)
		})
	}
	return classes
}

func leagueRow(s *study.Study, m *summary) table.Row {
	return slices.Concat(
		table.Row{s.AccessField(m.label), table.Number("rank", "Rank", m.rank, cell.Whole)}, s.MethodFields(m.label), m.ownFields(),
		table.Row{table.Exact("subproblem_solves", m.spent(0, study.OwnSolves).Median)}, study.SpreadFields("wall", m.spent(0, study.WallTime)),
		table.Row{
			table.Exact("cpu_s", m.total(func(r *study.Run) float64 { return r.CPU.Median })), table.Exact("numbers_exchanged", m.total(exchangedOf)),
			table.Exact("tso_solves", m.total(tsoSolvesOf)), table.Exact("tso_mip_solves", m.total(mipSolvesOf)),
		},
		study.TimingFlags(m.runs...), m.scoreFields(s),
		table.Row{
			table.Exact("total_solves", m.effort(study.TotalSolves)), table.Number("", s.Solves.Head, m.effort(s.Solves), cell.Whole),
			s.TimeField(s.Time.Head, m.spent(m.target, s.Time), study.TimingMarks(m.runs...)),
		},
		study.SpreadFields("total", m.spent(m.target, study.TotalTime)),
		table.Row{table.Number("exchanged_to_target", study.Exchanged.Head, m.effort(study.Exchanged), cell.Whole)})
}

func exchangePicture(s *study.Study) chart.Picture {
	note := "Prices, quantities and cuts passed between the TSO and the DSOs over a whole run." + study.HollowNote(s.Runs) +
		seq.If(slices.ContainsFunc(s.Labels, s.Joint), " For a joint solve, it is the feeders' data, handed over once.", "")
	x := chart.Cover(plots.Axis{Label: study.Exchanged.Label, Log: true}, seq.Filter(s.Runs, func(r *study.Run) bool { return exchangedOf(r) > 0 }), exchangedOf)
	return chart.Paged("league-exchanged", "Numbers exchanged between the operators", note, s.Cases, seq.If(len(s.Labels) > 12, 3, chart.PanelsPerPage), func(in *study.Case) []plots.Panel {
		p := plots.Panel{Title: in.Name, X: x, Y: plots.Axis{Names: seq.Map(s.Labels, s.Tagged)}}
		p.Series = s.ByLabel(plots.Points, in.Runs, exchangedOf, func(r *study.Run) float64 { return float64(study.Position(s.Labels, r.Label)) })
		for i := range p.Series {
			p.Series[i].Name = "" // the axis names it
		}
		return []plots.Panel{p}
	})
}

// classFindings names the best decomposition of a ranked class that has several.
func classFindings(s *study.Study, class []*summary) []string {
	rivals := seq.Filter(class, func(m *summary) bool { return !s.Joint(m.label) && !s.Idle(m.label) && len(m.runs) > 0 })
	if len(rivals) < 2 {
		return nil
	}
	score := func(m *summary) string {
		return fmt.Sprintf("%d of %s, mean gap %s, %s %s", m.reached, cell.Plural(m.cases, "case"),
			cell.Scientific(m.meanGap), cell.Number(m.effort(s.Rounds), cell.Whole), s.Rounds.Name)
	}
	first := rivals[0]
	who := seq.If(s.Counted, fmt.Sprintf("methods with %s access", s.ClassName(first.label)), "decomposition methods")
	return []string{fmt.Sprintf("Of the %s, %s ranks first %s (%s). Next: %s.", who, first.label, atTarget(first.target), score(first),
		cell.List(seq.Map(rivals[1:], func(m *summary) string { return fmt.Sprintf("%s (%s)", m.label, score(m)) }), 4))}
}

// branchingFindings says how often each method made the TSO choose its commitment.
func branchingFindings(s *study.Study) []string {
	return cell.Listing("TSO solves that chose the commitment anew: ", summaries(s, s.Labels, 0), 7, func(m *summary) string {
		mip, all := m.total(mipSolvesOf), m.total(tsoSolvesOf)
		return seq.If(all > 0 && !s.Joint(m.label), fmt.Sprintf("%s %s of %s (%.1f%%)", m.label, cell.Whole(mip), cell.Whole(all), 100*mip/all), "")
	})
}

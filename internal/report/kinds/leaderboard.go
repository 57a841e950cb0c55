package kinds

import (
	"fmt"
	"slices"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/library/score"
	"github.com/tdbench/tdbench/internal/report/cell"
	"github.com/tdbench/tdbench/internal/report/seq"
	"github.com/tdbench/tdbench/internal/report/study"
	"github.com/tdbench/tdbench/internal/report/table"
)

// Leaderboard names the report that ranks an experiment's methods beside the
// results that the library stores.
const Leaderboard = "leaderboard"

// The marks that follow a rank and a score.
const (
	markClose      = "≈"
	markIncomplete = "§"
)

func leaderboardSection(s *study.Study) Section {
	if s.Library == nil || s.Library.Leaderboard == nil {
		return Section{}
	}
	b := newLeaderboard(s)
	if len(b.Runs) == 0 {
		return Section{}
	}
	all := b.ranking()
	t := table.Table{Title: b.title(), Rows: seq.Map(all, b.row), Notes: b.notes(all)}
	for _, class := range b.classes(all) {
		rows := seq.Map(class, func(i int) table.Row { return t.Rows[i] })
		table.Highest(rows, "Score", "Solved")
		table.Lowest(rows, "Primal\nerror", "Dual\nerror", "TSO\nsolves", "TSO\nMILPs", "Rounds", "Primal\ngap", "Certified\ngap")
	}
	each := b.byInstance(all)
	sec := tableSection("Leaderboard", Leaderboard, t, b.findings(all), b.pictures(all)...)
	sec.Tables, sec.Files = append(sec.Tables, each), slices.Concat(sec.Files, readerFiles(Leaderboard+"-instances", each), []File{b.runsFile()})
	return sec.titled(b.Study)
}

// classes returns the indices of the labels that have a rank, class by class.
func (b leaderboard) classes(all []*summary) [][]int {
	ranked := seq.Map(seq.Filter(all, func(m *summary) bool { return cell.Exists(m.rank) }), func(m *summary) int { return slices.Index(all, m) })
	return seq.GroupBy(ranked, func(i int) int { return b.Class(all[i].label) })
}

// row puts stored and local times in columns of their own, so that no one sorts
// them together.
func (b leaderboard) row(m *summary) table.Row {
	// Where there is a score, runs end at their last target, often before they certify a
	// gap. So readers get the errors in place of the gaps and the instances solved.
	scored := func(head string) string { return seq.If(len(b.scored) > 0, head, "") }
	unscored := func(head string) string { return seq.If(len(b.scored) > 0, "", head) }
	ofRuns := summarise(m.label, seq.Map(m.runs, func(r *study.Run) *study.Case { return r.Case }), 0) // leaves out the failed ones
	solves, milps := ofRuns.shiftedMean(shiftCount, 0, tsoSolvesOf), ofRuns.shiftedMean(shiftCount, 0, mipSolvesOf)
	runSeconds := ofRuns.shiftedMean(shiftSeconds, 0, func(r *study.Run) float64 { return r.Spent(0, study.TotalTime).Median })

	stored, blank, time := b.stored[m.label], cell.Text(""), cell.Number(b.seconds(m), cell.TwoDecimals)
	shown := time.Marked(seq.If(cell.Exists(m.timeRank), fmt.Sprintf(" (%.0f)", m.timeRank), ""))
	if len(b.scored) > 0 { // where the time limit is a safety net, a mean that counts it says little
		shown = cell.Number(runSeconds, cell.TwoDecimals)
	}
	shown = shown.Marked(study.TimingMarks(m.runs...))
	low, high := cell.Absent, cell.Absent
	if m.tallies != nil {
		low, high = b.bootstrap.Interval(m.tallies)
	}
	primal, dual := b.meanErrors(m)
	agreed := seq.Filter(seq.Map(m.runs, agreementOf), cell.Exists)
	return slices.Concat(
		table.Row{b.AccessField(m.label), table.Col("rank", "Rank", cell.Number(m.rank, cell.Whole).Marked(seq.If(m.closeToNext(), markClose, "")))},
		b.MethodFields(m.label),
		table.Row{
			table.Col("", scored("Score"), cell.Number(m.score(), cell.OneDecimal).Marked(seq.If(m.incomplete(), markIncomplete, ""))),
			table.Number("", scored("95%\ninterval"), low, func(float64) string { return fmt.Sprintf("%.0f–%.0f", low, high) }),
			table.Number("", scored("Primal\nerror"), primal, cell.Scientific), table.Number("", scored("Dual\nerror"), dual, cell.Scientific),
			table.Number("", scored("TSO\nsolves"), solves, cell.Whole), table.Number("", scored("TSO\nMILPs"), milps, cell.Whole),
			table.Col("", scored("Agree in\nround"), cell.Number(seq.SpreadOf(agreed).Median, cell.Whole).Marked(fmt.Sprintf(" (%d)", len(agreed)))),
			table.Text("access", string(b.Access(m.label))), table.Bool("stored", stored),
			table.Col("solved", unscored("Solved"), cell.Count(m.reached).Marked(fmt.Sprint("/", m.cases))), table.Count("instances", m.cases),
			table.Number("rounds", unscored("Rounds"), b.rounds(m), cell.OneDecimal),
			table.Number("primal_gap", unscored("Primal\ngap"), m.shiftedMean(shiftGap, 1, primalGapOf), cell.Scientific),
			table.Number("gap", unscored("Certified\ngap"), m.meanGap, cell.Scientific),
			table.Col("timed_out", unscored("Timed\nout"), cell.Count(seq.Count(m.runs, timedOut))), table.Count("failed", m.cases-len(m.runs)),
			table.Exact("time_rank", m.timeRank), table.Col("total_s", "", seq.If(stored, blank, time)), table.Col("stored_total_s", "", seq.If(stored, time, blank)),
			table.Col("", seq.If(len(b.stored) < len(b.Labels), "Time\nhere (s)", ""), seq.If(stored, blank, shown)),
			table.Col("", seq.If(len(b.stored) > 0, "Stored\ntime (s)", ""), seq.If(stored, shown, blank)),
			table.Exact("score", m.score()), table.Exact("score_low", low), table.Exact("score_high", high),
			table.Col("apart_from_next", "", seq.If(m.next != nil, cell.Boolean(m.apart), blank)), table.Bool("incomplete", m.incomplete()),
			table.Exact("primal_error", primal), table.Exact("dual_error", dual), table.Exact("tso_solves", solves), table.Exact("run_s", runSeconds),
			table.Count("agreed", len(agreed)), table.Exact("agreement_round", seq.SpreadOf(agreed).Median),
			table.Text("params", study.Describe(b.ParamsOf(m.label))), table.Exact("tso_mip_solves", milps),
		})
}

func (b leaderboard) title() string {
	what := "the tier " + b.rules.Tier
	if n := len(b.Library.BestCosts); n < b.rules.Instances {
		what = fmt.Sprintf("%d of the %d instances of %s", n, b.rules.Instances, what)
	}
	if slices.Contains(b.SweptKeys, result.DrawKey) {
		what = "siblings of " + what
	}
	return fmt.Sprintf("Leaderboard for %s, ranked within each access class by %s", what, seq.If(len(b.scored) > 0, "score", "instances solved, then rounds"))
}

// byInstance returns each run's score. Where there is none it returns the rounds or,
// if the run did not solve its instance, its gap.
func (b leaderboard) byInstance(all []*summary) table.Table {
	t := table.Table{
		Title: "Rounds to solve each instance",
		Notes: []string{"A figure such as 2.5e-3" + study.MarkOpen + " is the certified gap of a run that did not solve it."},
	}
	if len(b.scored) > 0 {
		t = table.Table{Title: "Score on each instance", Notes: []string{"Targets: how many the instance's reference values are sure enough to measure."}}
		if slices.ContainsFunc(b.Runs, timedOut) {
			t.Notes = append(t.Notes, markIncomplete+" The time limit ended the run.")
		}
	}
	t.Notes = append(t.Notes, b.MethodNotes()...)
	for _, in := range b.Cases {
		row := table.Row{
			table.Col("", "Instance", cell.Text(in.Name)),
			table.Col("", seq.If(len(b.scored) > 0, "Targets", ""), cell.Count(len(score.Targets(b.reference(in))))),
		}
		for _, m := range all {
			figure := cell.Number(cell.Absent, cell.Whole)
			switch r := in.Find(m.label); {
			case r == nil || !study.Finished(r.Record):
			case len(b.scored) > 0:
				figure = cell.Number(b.runScore(r), cell.Whole).Marked(seq.If(timedOut(r), markIncomplete, ""))
			case r.Reached(m.target):
				figure = cell.Number(r.EffortTo(m.target, study.Rounds), cell.Whole)
			default:
				figure = cell.Number(gapOf(r), cell.Scientific).Marked(study.MarkOpen)
			}
			row = append(row, table.Col("", cell.OneLine(b.NameOf(m.label)), figure))
		}
		figures := row[len(row)-len(all):]
		for _, class := range b.classes(all) {
			table.Best(seq.Map(seq.If(len(b.scored) > 0, class, nil), func(i int) *cell.Cell { return &figures[i].Cell }), 1)
		}
		t.Rows = append(t.Rows, row)
	}
	return t
}

func (b leaderboard) runScore(r *study.Run) float64 {
	return seq.If(r.Outcome.Progress == nil && study.Finished(r.Record), cell.Absent, b.tally(r.Case, r.Label).Score())
}

func (b leaderboard) runsFile() File {
	rows := seq.Map(b.Runs, func(r *study.Run) table.Row {
		tally, primal, dual := b.tally(r.Case, r.Label), cell.Absent, cell.Absent
		if tally.Targets > 0 && study.Finished(r.Record) {
			primal, dual = b.errors(r)
		}
		return slices.Concat(b.RunFields(r), table.Row{
			table.Bool("stored", b.stored[r.Label]), table.Text("status", string(r.Outcome.Status)), table.Bool("solved", r.Reached(b.rules.Gap)),
		}, table.Of(&r.Outcome, "system_cost gap"), r.ScoreFields(b.rules.Gap), table.Row{
			table.Text("family", b.reference(r.Case).Family), table.Exact("score", b.runScore(r)),
			table.Count("targets", tally.Targets), table.Count("targets_reached", tally.Reached), table.Exact("primal_error", primal), table.Exact("dual_error", dual),
			table.Col("tso_solves", "", r.Effort(r.Outcome.TSOSolves)), table.Exact("agreement_round", agreementOf(r)),
			table.Col("tso_mip_solves", "", r.Effort(r.Outcome.TSOMIPSolves)),
		})
	})
	return File{Leaderboard + "-runs.csv", table.Table{Rows: rows}.CSV}
}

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

func leaderboard(s *study.Study) Section {
	if s.Library == nil || s.Library.Leaderboard == nil {
		return Section{}
	}
	b := newBoard(s)
	if len(b.Runs) == 0 {
		return Section{}
	}
	all := b.ranked()
	t := table.Table{Title: b.title(), Rows: seq.Map(all, b.row), Notes: b.notes(all)}
	for _, class := range b.classes(all) {
		rows := seq.Map(class, func(i int) table.Row { return t.Rows[i] })
		table.Highest(rows, "Score", "Solved")
		table.Lowest(rows, "Primal\nerror", "Dual\nerror", "TSO\nsolves", "TSO\nMILPs", "Rounds", "Primal\ngap", "Certified\ngap")
	}
	each := b.byInstance(all)
	return Section{
		Title:    "Leaderboard",
		Findings: b.findings(all),
		Tables:   []table.Table{t, each},
		Files:    slices.Concat(tableFiles(Leaderboard, t), readerFiles(Leaderboard+"-instances", each), []File{b.runsFile()}),
		Pictures: b.pictures(all),
	}
}

// classes returns the indices of the contenders that have a rank, class by class.
func (b board) classes(all []*contender) [][]int {
	ranked := seq.Map(seq.Filter(all, func(c *contender) bool { return cell.Exists(c.rank) }), func(c *contender) int { return slices.Index(all, c) })
	return seq.GroupBy(ranked, func(i int) int { return b.Class(all[i].label) })
}

// row puts stored and local times in columns of their own, so that no one sorts
// them together.
func (b board) row(c *contender) table.Row {
	// Where there is a score, runs end at their last target, often before they certify a
	// gap. So readers get the errors in place of the gaps and the instances solved.
	scored := func(head string) string { return seq.If(len(b.scored) > 0, head, "") }
	unscored := func(head string) string { return seq.If(len(b.scored) > 0, "", head) }
	time := cell.Number(c.seconds, cell.TwoDecimals)
	shown := time.Marked(seq.If(cell.Exists(c.timeRank), fmt.Sprintf(" (%.0f)", c.timeRank), ""))
	if len(b.scored) > 0 { // where the time limit is a safety net, a mean that counts it says little
		shown = cell.Number(c.runSeconds, cell.TwoDecimals)
	}
	shown = shown.Marked(c.timing().TimingMarks())
	interval := cell.Number(c.low, func(float64) string { return fmt.Sprintf("%.0f–%.0f", c.low, c.high) })
	agreement := seq.SpreadOf(c.agreed).Median
	return slices.Concat(
		table.Row{b.AccessField(c.label), table.Col("rank", "Rank", cell.Number(c.rank, cell.Whole).Marked(seq.If(c.next != nil && !c.apart, markClose, "")))},
		b.MethodFields(c.label),
		table.Row{
			table.Col("", scored("Score"), cell.Number(c.score, cell.OneDecimal).Marked(seq.If(c.timedOut > 0, markIncomplete, ""))),
			table.Col("", scored("95%\ninterval"), interval),
			table.Col("", scored("Primal\nerror"), cell.Number(c.primalError, cell.Scientific)),
			table.Col("", scored("Dual\nerror"), cell.Number(c.dualError, cell.Scientific)),
			table.Col("", scored("TSO\nsolves"), cell.Number(c.tsoSolves, cell.Whole)),
			table.Col("", scored("TSO\nMILPs"), cell.Number(c.tsoMILPs, cell.Whole)),
			table.Col("", scored("Agree in\nround"), cell.Number(agreement, cell.Whole).Marked(fmt.Sprintf(" (%d)", len(c.agreed)))),
			table.Col("access", "", cell.Text(string(b.Access(c.label)))),
			table.Col("stored", "", cell.Boolean(c.stored)),
			table.Col("solved", unscored("Solved"), cell.Count(c.reached).Marked(fmt.Sprint("/", c.cases))),
			table.Col("instances", "", cell.Count(c.cases)),
			table.Col("rounds", unscored("Rounds"), cell.Number(c.rounds, cell.OneDecimal)),
			table.Col("primal_gap", unscored("Primal\ngap"), cell.Number(c.primalGap, cell.Scientific)),
			table.Col("gap", unscored("Certified\ngap"), cell.Number(c.meanGap, cell.Scientific)),
			table.Col("timed_out", unscored("Timed\nout"), cell.Count(c.timedOut)),
			table.Col("failed", "", cell.Count(c.cases-len(c.runs))),
			table.Col("time_rank", "", cell.Exact(c.timeRank)),
			table.Col("total_s", "", seq.If(c.stored, cell.Text(""), time)),
			table.Col("stored_total_s", "", seq.If(c.stored, time, cell.Text(""))),
			table.Col("", seq.If(len(b.stored) < len(b.Labels), "Time\nhere (s)", ""), seq.If(c.stored, cell.Text(""), shown)),
			table.Col("", seq.If(len(b.stored) > 0, "Stored\ntime (s)", ""), seq.If(c.stored, shown, cell.Text(""))),
			table.Col("score", "", cell.Exact(c.score)),
			table.Col("score_low", "", cell.Exact(c.low)),
			table.Col("score_high", "", cell.Exact(c.high)),
			table.Col("apart_from_next", "", seq.If(c.next != nil, cell.Boolean(c.apart), cell.Text(""))),
			table.Col("incomplete", "", cell.Boolean(c.timedOut > 0)),
			table.Col("primal_error", "", cell.Exact(c.primalError)),
			table.Col("dual_error", "", cell.Exact(c.dualError)),
			table.Col("tso_solves", "", cell.Exact(c.tsoSolves)),
			table.Col("run_s", "", cell.Exact(c.runSeconds)),
			table.Col("agreed", "", cell.Count(len(c.agreed))),
			table.Col("agreement_round", "", cell.Exact(agreement)),
			table.Col("params", "", cell.Text(study.Describe(b.ParamsOf(c.label)))),
			table.Col("tso_mip_solves", "", cell.Exact(c.tsoMILPs)),
		})
}

func (b board) title() string {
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
func (b board) byInstance(all []*contender) table.Table {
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
		for _, c := range all {
			figure := cell.Number(cell.Absent, cell.Whole)
			switch r := in.Find(c.label); {
			case r == nil || !study.Finished(r.Record):
			case len(b.scored) > 0:
				figure = cell.Number(b.runScore(r), cell.Whole).Marked(seq.If(timedOut(r), markIncomplete, ""))
			case r.Reached(c.target):
				figure = cell.Number(r.EffortTo(c.target, study.Rounds), cell.Whole)
			default:
				figure = cell.Number(gapOf(r), cell.Scientific).Marked(study.MarkOpen)
			}
			row = append(row, table.Col("", cell.OneLine(b.NameOf(c.label)), figure))
		}
		figures := row[len(row)-len(all):]
		for _, class := range b.classes(all) {
			table.Best(seq.Map(seq.If(len(b.scored) > 0, class, nil), func(i int) *cell.Cell { return &figures[i].Cell }), 1)
		}
		t.Rows = append(t.Rows, row)
	}
	return t
}

func (b board) runScore(r *study.Run) float64 {
	return seq.If(r.Outcome.Progress == nil && study.Finished(r.Record), cell.Absent, b.tally(r.Case, r.Label).Score())
}

func (b board) runsFile() File {
	rows := seq.Map(b.Runs, func(r *study.Run) table.Row {
		tally, primal, dual := b.tally(r.Case, r.Label), cell.Absent, cell.Absent
		if tally.Targets > 0 && study.Finished(r.Record) {
			primal, dual = b.errors(r)
		}
		return slices.Concat(b.RunFields(r), table.Row{
			table.Col("stored", "", cell.Boolean(b.stored[r.Label])),
			table.Col("status", "", cell.Text(string(r.Outcome.Status))),
			table.Col("solved", "", cell.Boolean(r.Reached(b.rules.Gap))),
			table.Col("system_cost", "", cell.Exact(cell.Value(r.Outcome.SystemCost))),
			table.Col("gap", "", cell.Exact(gapOf(r))),
		}, r.ScoreFields(b.rules.Gap), table.Row{
			table.Col("family", "", cell.Text(b.reference(r.Case).Family)),
			table.Col("score", "", cell.Exact(b.runScore(r))),
			table.Col("targets", "", cell.Count(tally.Targets)),
			table.Col("targets_reached", "", cell.Count(tally.Reached)),
			table.Col("primal_error", "", cell.Exact(primal)),
			table.Col("dual_error", "", cell.Exact(dual)),
			table.Col("tso_solves", "", r.Effort(r.Outcome.TSOSolves)),
			table.Col("agreement_round", "", cell.Exact(agreementOf(r))),
			table.Col("tso_mip_solves", "", r.Effort(r.Outcome.TSOMIPSolves)),
		})
	})
	return File{Leaderboard + "-runs.csv", table.Table{Rows: rows}.CSV}
}

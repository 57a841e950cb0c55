package kinds

import (
	"fmt"
	"math"
	"slices"

	"github.com/tdbench/tdbench/internal/report/cell"
	"github.com/tdbench/tdbench/internal/report/chart"
	"github.com/tdbench/tdbench/internal/report/seq"
	"github.com/tdbench/tdbench/internal/report/study"
	"github.com/tdbench/tdbench/internal/report/table"
	"github.com/tdbench/tdbench/internal/result"
	"github.com/tdbench/tdbench/plots"
)

// Leaderboard names the report that ranks an experiment's methods beside the
// results that the library stores.
const Leaderboard = "leaderboard"

// The shifts of the geometric means, which keep the smallest figures from ruling them.
const shiftRounds, shiftSeconds, shiftGap = 10, 1, 1e-5

// A board is a study of an experiment's runs and the stored ones together.
type board struct {
	*study.Study
	rules  *result.Leaderboard
	stored map[string]bool // by label
}

// A contender is one label's record over all the instances of a board.
type contender struct {
	standing
	stored                  bool
	clock                   string // where it was timed; empty if not on one machine
	rounds, seconds, primal float64
	timedOut                int
	rank, timeRank          float64 // absent if there is none
}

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
	each := b.byInstance(all)
	return Section{
		Title:    "Leaderboard",
		Findings: b.findings(all),
		Tables:   []table.Table{t, each},
		Files:    slices.Concat(tableFiles(Leaderboard, t), readerFiles(Leaderboard+"-instances", each), []File{b.runsFile()}),
		Pictures: []chart.Picture{chart.OnePage(Leaderboard+"-profile", "Performance profiles", b.profiles(all))},
	}
}

// newBoard adds the stored runs, except those of a method that was run again here.
func newBoard(s *study.Study) board {
	b := board{rules: s.Library.Leaderboard, stored: map[string]bool{}}
	records := slices.Clone(s.Records)
	for _, r := range b.rules.Runs {
		if i := slices.IndexFunc(s.Records, func(own result.Record) bool { return own.Label == r.Label }); i >= 0 {
			if own := s.Records[i]; own.Method == r.Method && study.Describe(own.Params) == study.Describe(r.Params) {
				continue
			}
			for slices.Contains(s.Labels, r.Label) {
				r.Label += " (stored)"
			}
		}
		records, b.stored[r.Label] = append(records, r), true
	}
	b.Study = study.New(s.Manifest, records)
	return b
}

// shiftedMean returns the shifted geometric mean of a label's figure on each
// instance. A missing or failed run counts as otherwise.
func (b board) shiftedMean(label string, shift, otherwise float64, figure func(*study.Run) float64) float64 {
	logs := seq.SumBy(b.Cases, func(in *study.Case) float64 {
		if r := in.Find(label); r != nil && study.Finished(r.Record) && cell.Exists(figure(r)) {
			return math.Log1p(figure(r) / shift)
		}
		return math.Log1p(otherwise / shift)
	})
	// Rounding lets equal scores tie, whatever the order of their terms.
	mean, _ := cell.ParseNumber(fmt.Sprintf("%.9g", shift*math.Expm1(logs/float64(len(b.Cases)))))
	return mean
}

func (b board) contender(label string) contender {
	c := contender{standing: newStanding(label, b.Cases, b.rules.Gap), stored: b.stored[label], rank: cell.Absent, timeRank: cell.Absent}
	// A run that gives up early is charged the limit, so that giving up gains nothing.
	effort := func(m study.Measure) func(*study.Run) float64 {
		return func(r *study.Run) float64 { return r.EffortTo(c.target, m) }
	}
	c.rounds = b.shiftedMean(label, shiftRounds, float64(b.rules.Rounds), effort(study.Rounds))
	c.seconds = b.shiftedMean(label, shiftSeconds, b.rules.Seconds, effort(study.TotalTime))
	c.primal = b.shiftedMean(label, shiftGap, 1, primalGapOf)
	c.timedOut = len(seq.Filter(c.runs, func(r *study.Run) bool { return r.Outcome.Status == result.TimeLimit }))

	own := seq.Filter(b.Records, func(r result.Record) bool { return r.Label == label })
	if machines := seq.GroupBy(own, func(r result.Record) result.Machine { return r.Machine }); len(machines) == 1 {
		m := own[0].Machine
		c.clock = fmt.Sprintf("%s (%s, %s)", seq.If(c.stored, "stored", "here"), m.CPU, cell.Plural(m.Threads, "thread"))
	}
	return c
}

// ranked returns the contenders by class and rank. Those that tie share a rank.
func (b board) ranked() []contender {
	all := seq.Map(b.Labels, b.contender)
	var eligible []*contender
	for i, c := range all {
		if !b.Idle(c.label) && len(c.runs) > 0 {
			eligible = append(eligible, &all[i])
		}
	}
	for _, class := range seq.GroupBy(eligible, func(c *contender) int { return b.Class(c.label) }) {
		for i, place := range rank(class, func(c *contender) []float64 {
			return []float64{-float64(c.reached), seq.If(b.Joint(c.label), 0, c.rounds), c.meanGap} // one joint solve may do any amount of work
		}) {
			class[i].rank = float64(place)
		}
		for _, rivals := range seq.GroupBy(class, func(c *contender) string { return c.clock }) {
			for i, place := range rank(rivals, func(c *contender) []float64 { return []float64{c.seconds} }) {
				rivals[i].timeRank = seq.If(rivals[i].clock != "" && len(rivals) > 1, float64(place), cell.Absent)
			}
		}
	}
	rank(all, func(c contender) []float64 { return []float64{float64(b.Class(c.label)), c.rank} })
	return all
}

// row puts stored and local times in columns of their own, so that no one sorts
// them together.
func (b board) row(c contender) table.Row {
	row := slices.Concat(
		table.Row{b.AccessField(c.label), table.Col("rank", "Rank", cell.Number(c.rank, cell.Whole))},
		study.MethodFields(b.MethodOf[c.label], c.label),
		table.Row{
			table.Col("access", "", cell.Text(string(b.Access(c.label)))),
			table.Col("stored", "", cell.Boolean(c.stored)),
			table.Col("solved", "Solved", cell.Count(c.reached).Marked(fmt.Sprint("/", c.cases))),
			table.Col("instances", "", cell.Count(c.cases)),
			table.Col("rounds", "Rounds", cell.Number(c.rounds, func(v float64) string { return fmt.Sprintf("%.1f", v) })),
			table.Col("primal_gap", "Primal\ngap", cell.Number(c.primal, cell.Scientific)),
			table.Col("gap", "Certified\ngap", cell.Number(c.meanGap, cell.Scientific)),
			table.Col("timed_out", "Timed\nout", cell.Count(c.timedOut)),
			table.Col("failed", "", cell.Count(c.cases-len(c.runs))),
			table.Col("time_rank", "", cell.Exact(c.timeRank)),
		})
	marks := c.timing()
	time := cell.Number(c.seconds, cell.TwoDecimals).Marked(seq.If(cell.Exists(c.timeRank), fmt.Sprintf(" (%.0f)", c.timeRank), "") + marks.TimingMarks())
	return append(row,
		table.Col("total_s", seq.If(len(b.stored) < len(b.Labels), "Time\nhere (s)", ""), seq.If(c.stored, cell.Text(""), time)),
		table.Col("stored_total_s", seq.If(len(b.stored) > 0, "Stored\ntime (s)", ""), seq.If(c.stored, time, cell.Text(""))))
}

func (b board) title() string {
	what := "the tier " + b.rules.Tier
	if n := len(b.Library.BestCosts); n < b.rules.Instances {
		what = fmt.Sprintf("%d of the %d instances of %s", n, b.rules.Instances, what)
	}
	if slices.Contains(b.SweptKeys, result.DrawKey) {
		what = "siblings of " + what
	}
	return fmt.Sprintf("Leaderboard for %s, ranked within each access class by instances solved, then rounds", what)
}

func (b board) notes(all []contender) []string {
	notes := []string{
		fmt.Sprintf("Solved: a certified gap of %s within %d rounds and %g s. Rounds and times (total_s) are geometric means shifted by %d rounds and %d s, in which an unsolved instance counts as the limit.",
			cell.Tolerance(b.rules.Gap), b.rules.Rounds, b.rules.Seconds, shiftRounds, shiftSeconds),
		fmt.Sprintf("Primal gap: to the best known cost, as a geometric mean shifted by %s. Certified gap: a geometric mean, floored at the target. A run without one counts as 1.", cell.Tolerance(shiftGap)),
		b.Notes()[len(b.Notes())-1],
	}
	clocks := seq.GroupBy(seq.Filter(all, func(c contender) bool { return c.clock != "" }), func(c contender) string { return c.clock })
	notes = append(notes, "In brackets is the rank by time, within the class and among times from one machine: "+
		cell.List(seq.Map(clocks, func(g []contender) string { return g[0].clock }), 4)+".")
	if len(b.stored) > 0 {
		notes = append(notes, fmt.Sprintf("The stored runs are from tdbench %s with %s %s. One that timed out might get further on a faster machine; --local runs them all here.",
			b.rules.Version, b.rules.Solver, b.rules.SolverVersion))
	}
	if len(b.stored) > 0 && len(b.stored) < len(b.Labels) && b.Solver != b.rules.Solver {
		notes = append(notes, fmt.Sprintf("The runs here had another solver, %s, so they do not compare fairly with the stored ones.", b.Solver))
	}
	if slices.ContainsFunc(b.Labels, b.Idle) {
		notes = append(notes, "No solves: the method only had the referee try its guesses, so it has no rank.")
	}
	return append(notes, study.TimingLegend(b.Runs)...)
}

func (b board) findings(all []contender) (out []string) {
	score := func(c contender) string {
		return fmt.Sprintf("%d of %d solved, %.1f rounds, primal gap %s", c.reached, c.cases, c.rounds, cell.Scientific(c.primal))
	}
	ranked := seq.Filter(all, func(c contender) bool { return cell.Exists(c.rank) })
	for _, class := range seq.GroupBy(ranked, func(c contender) int { return b.Class(c.label) }) {
		for i, c := range class {
			if len(class) > 1 && (i == 0 || !c.stored && !slices.Contains(study.BuiltinMethods, c.label)) {
				out = append(out, fmt.Sprintf("Of the %d methods with %s access, %s ranks %.0f (%s).", len(class), b.Access(c.label), c.label, c.rank, score(c)))
			}
		}
	}
	for _, in := range b.Cases {
		if best, known := b.KnownCost(in); known && in.BestCost < best-shiftGap*math.Abs(best) {
			out = append(out, fmt.Sprintf("A run on %s costs $%s, less than the best known $%s. docs/library.md says how to submit its plan.",
				in.Name, cell.TwoDecimals(in.BestCost), cell.TwoDecimals(best)))
		}
	}
	return out
}

// byInstance returns each run's rounds or, if it did not solve its instance, its gap.
func (b board) byInstance(all []contender) table.Table {
	t := table.Table{
		Title: "Rounds to solve each instance",
		Notes: []string{"A figure such as 2.5e-3" + study.MarkOpen + " is the certified gap of a run that did not solve it."},
	}
	for _, in := range b.Cases {
		row := table.Row{table.Col("", "Instance", cell.Text(in.Name))}
		for _, c := range all {
			score := cell.Number(cell.Absent, cell.Whole)
			if r := in.Find(c.label); r != nil && r.Reached(c.target) {
				score = cell.Number(r.EffortTo(c.target, study.Rounds), cell.Whole)
			} else if r != nil && study.Finished(r.Record) {
				score = cell.Number(gapOf(r), cell.Scientific).Marked(study.MarkOpen)
			}
			row = append(row, table.Col("", cell.OneLine(c.label), score))
		}
		t.Rows = append(t.Rows, row)
	}
	return t
}

func (b board) runsFile() File {
	rows := seq.Map(b.Runs, func(r *study.Run) table.Row {
		return slices.Concat(b.RunFields(r), table.Row{
			table.Col("stored", "", cell.Boolean(b.stored[r.Label])),
			table.Col("status", "", cell.Text(string(r.Outcome.Status))),
			table.Col("solved", "", cell.Boolean(r.Reached(b.rules.Gap))),
			table.Col("system_cost", "", cell.Exact(cell.Value(r.Outcome.SystemCost))),
			table.Col("gap", "", cell.Exact(gapOf(r))),
		}, r.ScoreFields(b.rules.Gap))
	})
	return File{Leaderboard + "-runs.csv", table.Table{Rows: rows}.CSV}
}

// profiles draws one panel for the rounds, and one for each machine's times.
func (b board) profiles(all []contender) plots.Figure {
	figure := plots.Figure{Note: profileNote(b.Study, len(b.Cases)) + " Times from different machines have panels of their own."}
	draw := func(title string, m study.Measure, rivals []contender) {
		labels := seq.Filter(b.Labels, func(label string) bool {
			return !b.Idle(label) && slices.ContainsFunc(rivals, func(c contender) bool { return c.label == label })
		})
		panel := profilePanel(b.Study, labels, b.Cases, b.rules.Gap, m)
		panel.Title, panel.Y.Label = title, "Instances solved (%)"
		figure.Panels = append(figure.Panels, panel)
	}
	draw("Rounds to a gap of "+cell.Tolerance(b.rules.Gap), study.Rounds, seq.Filter(all, func(c contender) bool { return !b.Joint(c.label) }))
	for _, rivals := range seq.GroupBy(all, func(c contender) string { return c.clock }) {
		if rivals[0].clock != "" && len(rivals) > 1 {
			draw("Total time, "+seq.If(rivals[0].stored, "stored", "here"), study.TotalTime, rivals)
		}
	}
	figure.Columns = min(3, len(figure.Panels))
	return figure
}

package kinds

import (
	"fmt"
	"math"
	"slices"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/report/cell"
	"github.com/tdbench/tdbench/internal/report/seq"
	"github.com/tdbench/tdbench/internal/report/study"
	"github.com/tdbench/tdbench/internal/report/table"
)

// contested returns the cases on which methods are ranked: all but those that
// are infeasible, which no method can solve.
func contested(s *study.Study) []*study.Case {
	return seq.Filter(s.Cases, func(in *study.Case) bool {
		return slices.ContainsFunc(in.Runs, func(r *study.Run) bool { return study.Finished(r.Record) }) ||
			!slices.ContainsFunc(in.Runs, func(r *study.Run) bool { return r.Outcome.Status == result.Infeasible })
	})
}

// A standing is one label's record over some cases, at one target gap.
type standing struct {
	label   string
	runs    []*study.Run // those that finished
	cases   int
	target  float64
	reached int
	meanGap float64 // geometric, of the final gaps floored at the target
}

func newStanding(label string, cases []*study.Case, target float64) standing {
	st := standing{label: label, cases: len(cases), target: target}
	for _, in := range cases {
		if r := in.Find(label); r != nil && study.Finished(r.Record) {
			st.runs = append(st.runs, r)
			st.reached += seq.If(r.Reached(target), 1, 0)
		}
	}
	st.meanGap = st.mean(func(r *study.Run) float64 { return study.ScoredGap(r.Record, target) })
	return st
}

// standings scores every label over the contested cases, at the common target.
func standings(s *study.Study) []standing {
	cases, target := contested(s), study.CommonTarget(s.Runs)
	return seq.Map(s.Labels, func(label string) standing { return newStanding(label, cases, target) })
}

// mean returns the geometric mean of a gap, in which a missing or failed run counts as 1.
func (st standing) mean(gap func(*study.Run) float64) float64 {
	logs := st.total(func(r *study.Run) float64 { return math.Log(gap(r)) })
	return tying(math.Exp(logs / float64(st.cases)))
}

// tying rounds a mean, so that equal ones tie whatever the order of their terms.
func tying(mean float64) float64 {
	rounded, ok := cell.ParseNumber(fmt.Sprintf("%.9g", mean))
	return seq.If(ok, rounded, mean)
}

// worst returns the greatest of a gap. It is absent if any case lacks it.
func (st standing) worst(gap func(*study.Run) float64) float64 {
	if len(st.runs) < max(1, st.cases) {
		return cell.Absent
	}
	return slices.Max(seq.Map(st.runs, gap))
}

// total sums a figure over the finished runs. It is absent if there are none.
func (st standing) total(f func(*study.Run) float64) float64 {
	return seq.If(len(st.runs) == 0, cell.Absent, seq.SumBy(st.runs, f))
}

// spent sums what the runs had spent when they reached a target, or at their end.
func (st standing) spent(target float64, m study.Measure) seq.Spread {
	return seq.Spread{
		Median: st.total(func(r *study.Run) float64 { return r.Spent(target, m).Median }),
		Min:    st.total(func(r *study.Run) float64 { return r.Spent(target, m).Min }),
		Max:    st.total(func(r *study.Run) float64 { return r.Spent(target, m).Max }),
	}
}

// effort is what the label spent up to its standing's target.
func (st standing) effort(m study.Measure) float64 { return st.spent(st.target, m).Median }

func gapOf(r *study.Run) float64       { return cell.Value(r.Outcome.Gap) }
func primalGapOf(r *study.Run) float64 { return r.Case.PrimalGap(r.Record) }
func tsoSolvesOf(r *study.Run) float64 { return float64(r.Outcome.TSOSolves) }
func mipSolvesOf(r *study.Run) float64 { return float64(r.Outcome.TSOMIPSolves) }

// criteria ranks by cases that reached the target, then by mean gap, then by each
// effort in turn.
func (st standing) criteria(efforts ...study.Measure) []float64 {
	return append([]float64{-float64(st.reached), st.meanGap}, seq.Map(efforts, st.effort)...)
}

// timing returns a run that has the timing marks of any of the standing's.
func (st standing) timing() *study.Run {
	marks := new(study.Run)
	for _, r := range st.runs {
		marks.AnyReused, marks.Shared = marks.AnyReused || r.AnyReused, marks.Shared || r.Shared
	}
	return marks
}

// ownFields returns the CSV columns that take each run whole, at its own target.
func (st standing) ownFields() table.Row {
	return table.Row{
		table.Col("solved", "", cell.Count(len(seq.Filter(st.runs, (*study.Run).Converged)))),
		table.Col("cases", "", cell.Count(st.cases)),
		table.Col("finished", "", cell.Count(len(st.runs))),
		table.Col("mean_gap", "", cell.Exact(st.mean(func(r *study.Run) float64 { return study.ScoredGap(r.Record, r.TargetGap) }))),
		table.Col("worst_gap", "", cell.Exact(st.worst(gapOf))),
		table.Col("iterations", "", cell.Exact(st.spent(0, study.Iterations).Median)),
	}
}

// scoreFields returns the columns by which a standing is ranked.
func (st standing) scoreFields(s *study.Study) table.Row {
	return table.Row{
		table.Col("access", "", cell.Text(string(s.Access(st.label)))),
		table.Col("target_gap", "", cell.Exact(seq.If(st.target > 0, st.target, cell.Absent))),
		table.Col("reached", "Reached\ntarget", cell.Count(st.reached).Marked(fmt.Sprint("/", st.cases))),
		table.Col("floored_gap", "Mean gap\n(floored)", cell.Number(st.meanGap, cell.Scientific)),
		table.Col("", "Worst\ngap", cell.Number(st.worst(gapOf), cell.Scientific)),
		table.Col("worst_primal_gap", "Worst\nprimal gap", cell.Number(st.worst(primalGapOf), cell.Scientific)),
		table.Col("rounds", "", cell.Exact(st.effort(study.Rounds))),
		table.Col("", s.Rounds.Head, cell.Number(st.effort(s.Rounds), cell.Whole)),
	}
}

// atTarget completes the title of a ranking.
func atTarget(target float64) string {
	return seq.If(target > 0, "at a gap of "+cell.Tolerance(target), "without a target gap")
}

// scoreNotes explains scoreFields.
func scoreNotes(s *study.Study, standings []standing) []string {
	notes := []string{
		"Counts and times are sums over the cases, up to where a run reached the target, or else to its end.",
		"Mean gap: the geometric mean of the final gaps, each floored at " + seq.If(standings[0].target > 0, "the target", cell.Tolerance(study.SolverAccuracy)) +
			". A run without a gap counts as 1. " + study.PrimalGapNote,
	}
	if len(s.Targets()) > 1 {
		notes[0] += " Where runs ranked together had different targets, all are read from their traces at the loosest."
	}
	notes = append(notes, s.Notes()...)
	if short := seq.Filter(standings, func(st standing) bool { return len(st.runs) < st.cases }); len(short) > 0 {
		notes = append(notes, "Sums leave out failed and missing runs: "+cell.List(seq.Map(short, func(st standing) string {
			return fmt.Sprintf("%d of %s", st.cases-len(st.runs), st.label)
		}), 7)+".")
	}
	if n := len(s.Cases) - len(contested(s)); n > 0 {
		notes = append(notes, "Left out: "+cell.Plural(n, "infeasible case")+".")
	}
	return notes
}

// studyFiles returns a table for readers, and a CSV file with a row for each run:
// whether it reached the target, and what it had spent by then or by its end.
func studyFiles(s *study.Study, name string, t table.Table, target float64) []File {
	rows := seq.Map(s.Runs, func(r *study.Run) table.Row {
		return slices.Concat(s.SizedFields(r), table.Row{
			table.Col("params", "", cell.Text(study.Describe(r.Params))),
			table.Col("status", "", cell.Text(string(r.Outcome.Status))),
			table.Col("target_gap", "", cell.Exact(seq.If(target > 0, target, cell.Absent))),
			table.Col("reached", "", cell.Boolean(r.Reached(target))),
			table.Col("gap", "", cell.Exact(gapOf(r))),
		}, r.ScoreFields(target), r.TimingFields())
	})
	return append([]File{{name + ".csv", table.Table{Rows: rows}.CSV}}, readerFiles(name, t)...)
}

package kinds

import (
	"fmt"
	"math"
	"slices"

	"github.com/tdbench/tdbench/internal/library/score"
	"github.com/tdbench/tdbench/internal/report/cell"
	"github.com/tdbench/tdbench/internal/report/chart"
	"github.com/tdbench/tdbench/internal/report/seq"
	"github.com/tdbench/tdbench/internal/report/study"
	"github.com/tdbench/tdbench/internal/report/table"
)

// A summary is one label's results over some cases, at one target gap. Every report
// that compares methods over a sweep ranks and tabulates these.
type summary struct {
	label   string
	runs    []*study.Run // those that finished
	cases   int
	target  float64
	reached int
	meanGap float64 // geometric, of the final gaps floored at the target
	rank    float64 // among its rivals; absent until it is ranked

	// On a leaderboard.
	tallies  []score.Tally // on the scored instances; nil if it has no score
	timeRank float64
	next     *summary // in its class
	apart    bool     // from next, by a paired comparison
}

func summarise(label string, cases []*study.Case, target float64) *summary {
	m := &summary{label: label, cases: len(cases), target: target, rank: cell.Absent, timeRank: cell.Absent}
	m.runs = seq.Filter(seq.Map(cases, func(in *study.Case) *study.Run { return in.Find(label) }), func(r *study.Run) bool {
		return r != nil && study.Finished(r.Record)
	})
	m.reached = seq.Count(m.runs, func(r *study.Run) bool { return r.Reached(target) })
	m.meanGap = m.meanOfGaps(func(*study.Run) float64 { return target })
	return m
}

// summaries sums up some labels over the cases that can be solved.
func summaries(s *study.Study, labels []string, target float64) []*summary {
	cases := s.Feasible()
	return seq.Map(labels, func(label string) *summary { return summarise(label, cases, target) })
}

func labelsOf(some []*summary) []string {
	return seq.Map(some, func(m *summary) string { return m.label })
}

// byClass groups by the class of access, least first.
func byClass(s *study.Study, all []*summary) [][]*summary {
	classes := seq.GroupBy(all, func(m *summary) int { return s.Class(m.label) })
	slices.SortFunc(classes, func(a, b []*summary) int { return s.Class(a[0].label) - s.Class(b[0].label) })
	return classes
}

// rank sorts rivals by their criteria, and gives them their places.
func rank(rivals []*summary, criteria func(*summary) []float64) {
	for i, place := range seq.Rank(rivals, criteria) {
		rivals[i].rank = float64(place)
	}
}

// criteria ranks by cases that reached the target, then by mean gap, then by each
// effort in turn.
func (m *summary) criteria(efforts ...study.Measure) []float64 {
	return append([]float64{-float64(m.reached), m.meanGap}, seq.Map(efforts, m.effort)...)
}

// meanOfGaps is the geometric mean of the floored gaps, in which a missing or failed run counts as 1.
func (m *summary) meanOfGaps(floor func(*study.Run) float64) float64 {
	logs := m.total(func(r *study.Run) float64 { return math.Log(study.ScoredGap(r.Record, floor(r))) })
	return roundMean(math.Exp(logs / float64(m.cases)))
}

// shiftedMean returns the shifted geometric mean of a figure over the cases. A run that
// is missing, has failed or lacks the figure counts as otherwise.
func (m *summary) shiftedMean(shift, otherwise float64, figure func(*study.Run) float64) float64 {
	values := seq.Filter(seq.Map(m.runs, figure), cell.Exists)
	values = append(values, slices.Repeat([]float64{otherwise}, m.cases-len(values))...)
	return roundMean(shift * math.Expm1(seq.SumBy(values, func(v float64) float64 { return math.Log1p(v / shift) })/float64(m.cases)))
}

// roundMean makes equal means tie, whatever the order of their terms.
func roundMean(mean float64) float64 {
	rounded, ok := cell.ParseNumber(fmt.Sprintf("%.9g", mean))
	return seq.If(ok, rounded, mean)
}

// worst returns the greatest of a gap. It is absent if any case lacks it.
func (m *summary) worst(gap func(*study.Run) float64) float64 {
	if len(m.runs) < max(1, m.cases) {
		return cell.Absent
	}
	return slices.Max(seq.Map(m.runs, gap))
}

// total sums a figure over the finished runs. It is absent if there are none.
func (m *summary) total(f func(*study.Run) float64) float64 {
	return seq.If(len(m.runs) == 0, cell.Absent, seq.SumBy(m.runs, f))
}

// spent sums what the runs had spent when they reached a target, or at their end.
func (m *summary) spent(target float64, of study.Measure) seq.Spread {
	return seq.Spread{
		Median: m.total(func(r *study.Run) float64 { return r.Spent(target, of).Median }),
		Min:    m.total(func(r *study.Run) float64 { return r.Spent(target, of).Min }),
		Max:    m.total(func(r *study.Run) float64 { return r.Spent(target, of).Max }),
	}
}

// effort is what the label spent up to the summary's target.
func (m *summary) effort(of study.Measure) float64 { return m.spent(m.target, of).Median }

func gapOf(r *study.Run) float64       { return cell.Value(r.Outcome.Gap) }
func primalGapOf(r *study.Run) float64 { return r.Case.PrimalGap(r.Record) }
func tsoSolvesOf(r *study.Run) float64 { return float64(r.Outcome.TSOSolves) }
func mipSolvesOf(r *study.Run) float64 { return float64(r.Outcome.TSOMIPSolves) }
func exchangedOf(r *study.Run) float64 { return float64(r.Outcome.NumbersExchanged) }
func dsosOf(r *study.Run) float64      { return float64(r.Case.DSOs) }

// ownFields returns the CSV columns that take each run whole, at its own target.
func (m *summary) ownFields() table.Row {
	return table.Row{
		table.Count("solved", seq.Count(m.runs, (*study.Run).Converged)), table.Count("cases", m.cases), table.Count("finished", len(m.runs)),
		table.Exact("mean_gap", m.meanOfGaps(func(r *study.Run) float64 { return r.TargetGap })), table.Exact("worst_gap", m.worst(gapOf)),
		table.Exact("iterations", m.spent(0, study.Iterations).Median),
	}
}

// scoreFields returns the columns by which a summary is ranked.
func (m *summary) scoreFields(s *study.Study) table.Row {
	return table.Row{
		table.Text("access", string(s.Access(m.label))), study.TargetField(m.target),
		table.Col("reached", "Reached\ntarget", cell.Count(m.reached).Marked(fmt.Sprint("/", m.cases))),
		table.Number("floored_gap", "Mean gap\n(floored)", m.meanGap, cell.Scientific),
		table.Number("", "Worst\ngap", m.worst(gapOf), cell.Scientific),
		table.Number("worst_primal_gap", "Worst\nprimal gap", m.worst(primalGapOf), cell.Scientific),
		table.Exact("rounds", m.effort(study.Rounds)), table.Number("", s.Rounds.Head, m.effort(s.Rounds), cell.Whole),
	}
}

// atTarget completes the title of a ranking.
func atTarget(target float64) string {
	return seq.If(target > 0, "at a gap of "+cell.Tolerance(target), "without a target gap")
}

// scoreNotes explains scoreFields.
func scoreNotes(s *study.Study, all []*summary) []string {
	left := len(s.Cases) - len(s.Feasible())
	return slices.Concat([]string{
		"Counts and times are sums over the cases, up to where a run reached the target, or else to its end." +
			seq.If(len(s.Targets()) > 1, " Where runs ranked together had different targets, all are read from their traces at the loosest.", ""),
		"Mean gap: the geometric mean of the final gaps, each floored at " + seq.If(all[0].target > 0, "the target", cell.Tolerance(study.SolverAccuracy)) +
			". A run without a gap counts as 1. " + study.PrimalGapNote,
	}, s.Notes(), cell.Listing("Sums leave out failed and missing runs: ", all, 7, func(m *summary) string {
		return seq.If(len(m.runs) < m.cases, fmt.Sprintf("%d of %s", m.cases-len(m.runs), m.label), "")
	}), seq.When(left > 0, "Left out: "+cell.Plural(left, "infeasible case")+"."))
}

// studySection has a table for readers, and a CSV file with a row for each run: whether it
// reached the target, and what it had spent by then or by its end.
func studySection(s *study.Study, name string, t table.Table, target float64, findings []string, figure chart.Picture) Section {
	sec := tableSection(cell.Capital(name), name, t, findings, figure)
	sec.Files[0].Write = table.Table{Rows: seq.Map(s.Runs, func(r *study.Run) table.Row {
		return slices.Concat(s.SizedFields(r), table.Row{
			table.Text("params", study.Describe(r.Params)), table.Text("status", string(r.Outcome.Status)),
			study.TargetField(target), table.Bool("reached", r.Reached(target)), table.Exact("gap", gapOf(r)),
		}, r.ScoreFields(target), r.TimingFields())
	})}.CSV
	return sec
}

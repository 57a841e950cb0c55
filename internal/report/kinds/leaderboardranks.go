package kinds

import (
	"fmt"
	"slices"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/library/score"
	"github.com/tdbench/tdbench/internal/report/cell"
	"github.com/tdbench/tdbench/internal/report/seq"
	"github.com/tdbench/tdbench/internal/report/study"
)

// The shifts of the geometric means, which keep the smallest figures from ruling them.
const shiftCount, shiftSeconds, shiftGap = 10, 1, 1e-5

// A leaderboard is a study of an experiment's runs and the stored ones together.
type leaderboard struct {
	*study.Study
	rules  *result.Leaderboard
	stored map[string]bool // by label

	scored    []*study.Case // those whose reference values support a target
	bootstrap score.Bootstrap
}

// newLeaderboard adds the stored runs, except those of a method that was run again here.
func newLeaderboard(s *study.Study) leaderboard {
	b := leaderboard{rules: s.Library.Leaderboard, stored: map[string]bool{}}
	records := slices.Clone(s.Records)
	for _, r := range b.rules.Runs {
		if s.MethodOf[r.Label] == r.Method && study.Describe(s.ParamsOf(r.Label)) == study.Describe(r.Params) {
			continue
		}
		for slices.Contains(s.Labels, r.Label) {
			r.Label += result.StoredSuffix
		}
		records, b.stored[r.Label] = append(records, r), true
	}
	b.Study = study.New(s.Manifest, records)
	b.scored = seq.Filter(b.Cases, func(in *study.Case) bool { return len(score.Targets(b.reference(in))) > 0 })
	indices := seq.Map(b.scored, func(in *study.Case) int { return slices.Index(b.scored, in) })
	b.bootstrap = score.NewBootstrap(seq.GroupBy(indices, func(i int) string { return b.reference(b.scored[i]).Family }))
	return b
}

func (b leaderboard) reference(in *study.Case) result.Reference { return b.Library.Reference(in.Swept) }

// curve returns the bounds of a label on a case. Of repeats, it takes the worst.
func (b leaderboard) curve(in *study.Case, label string) []result.Bounds {
	r := in.Find(label)
	if r == nil {
		return nil
	}
	curves := seq.Map(r.Repeats, func(x *result.Record) []result.Bounds { return score.Curve(&x.Outcome) })
	return seq.Least(curves, func(c []result.Bounds) float64 { return score.Of(b.reference(in), c).Earned })
}

func (b leaderboard) tally(in *study.Case, label string) score.Tally {
	return score.Of(b.reference(in), b.curve(in, label))
}

// errors returns the two parts of a run's final error. One that it lacks counts as 1.
func (b leaderboard) errors(r *study.Run) (primal, dual float64) {
	primal, dual = score.Parts(b.reference(r.Case), result.NewBounds(0, r.Outcome.SystemCost, r.Outcome.LowerBound))
	return min(1, max(0, primal)), min(1, dual)
}

func timedOut(r *study.Run) bool {
	return slices.ContainsFunc(r.Repeats, func(x *result.Record) bool {
		return x.Outcome.Status == result.TimeLimit || x.Outcome.Progress != nil && x.Outcome.Progress.TimedOut
	})
}

func agreementOf(r *study.Run) float64 {
	if p := r.Outcome.Progress; p != nil && p.Agreed > 0 {
		return float64(p.Agreed)
	}
	return cell.Absent
}

func (b leaderboard) summarise(label string) *summary {
	m := summarise(label, b.Cases, b.rules.Gap)
	// The records of a release without a score have no curves.
	if len(b.scored) > 0 && !slices.ContainsFunc(m.runs, func(r *study.Run) bool { return r.Outcome.Progress == nil }) {
		m.tallies = seq.Map(b.scored, func(in *study.Case) score.Tally { return b.tally(in, label) })
	}
	return m
}

func (m *summary) score() float64 {
	return seq.If(m.tallies == nil, cell.Absent, score.Sum(m.tallies...).Score())
}

func (m *summary) ranked() bool      { return cell.Exists(m.rank) }
func (m *summary) incomplete() bool  { return slices.ContainsFunc(m.runs, timedOut) }
func (m *summary) closeToNext() bool { return m.next != nil && !m.apart }

// rounds and seconds charge the limit to a run that gives up, so that giving up gains nothing.
func (b leaderboard) rounds(m *summary) float64 {
	return m.shiftedMean(shiftCount, float64(b.rules.Rounds), func(r *study.Run) float64 { return r.EffortTo(m.target, study.Rounds) })
}

func (b leaderboard) seconds(m *summary) float64 {
	return m.shiftedMean(shiftSeconds, b.rules.Seconds, func(r *study.Run) float64 { return r.EffortTo(m.target, study.TotalTime) })
}

func (b leaderboard) meanErrors(m *summary) (primal, dual float64) {
	m = summarise(m.label, b.scored, m.target)
	return m.shiftedMean(shiftGap, 1, func(r *study.Run) float64 { primal, _ := b.errors(r); return primal }),
		m.shiftedMean(shiftGap, 1, func(r *study.Run) float64 { _, dual := b.errors(r); return dual })
}

// machine says where a label was timed. It is empty if that was not on one machine.
func (b leaderboard) machine(m *summary) string {
	own := seq.Filter(b.Records, func(r result.Record) bool { return r.Label == m.label })
	machines := seq.Distinct(own, func(r result.Record) result.Machine { return r.Machine })
	if len(machines) != 1 {
		return ""
	}
	return fmt.Sprintf("%s (%s, %s)", seq.If(b.stored[m.label], "stored", "here"), machines[0].CPU, cell.Plural(machines[0].Threads, "thread"))
}

// byMachine groups those whose times can be compared.
func (b leaderboard) byMachine(all []*summary) [][]*summary {
	return seq.GroupBy(seq.Filter(all, func(m *summary) bool { return b.machine(m) != "" }), b.machine)
}

func (b leaderboard) eligible(m *summary) bool { return !b.Idle(m.label) && len(m.runs) > 0 }

// criteria ranks by score. The rest breaks ties, and so ranks where there is no score.
func (b leaderboard) criteria(m *summary) []float64 {
	rounds := seq.If(b.Joint(m.label), 0, b.rounds(m)) // one joint solve may do any amount of work
	return []float64{-m.score(), -float64(m.reached), rounds, m.meanGap}
}

// above reports whether a paired comparison puts one label above another.
func (b leaderboard) above(one, other *summary) bool {
	return one.tallies != nil && other.tallies != nil && b.bootstrap.Above(one.tallies, other.tallies)
}

// ranking returns all labels by class and rank.
func (b leaderboard) ranking() []*summary {
	all := seq.Map(b.Labels, b.summarise)
	for _, class := range byClass(b.Study, seq.Filter(all, b.eligible)) {
		rank(class, b.criteria)
		for i, next := range class[1:] {
			if next.tallies != nil {
				class[i].next, class[i].apart = next, b.above(class[i], next)
			}
		}
		for _, rivals := range b.byMachine(class) {
			for i, place := range seq.Rank(rivals, func(m *summary) []float64 { return []float64{b.seconds(m)} }) {
				rivals[i].timeRank = seq.If(len(rivals) > 1, float64(place), cell.Absent)
			}
		}
	}
	seq.Rank(all, func(m *summary) []float64 { return []float64{float64(b.Class(m.label)), m.rank, -m.score()} })
	return all
}

// A Place is a label's result on a leaderboard.
type Place struct {
	Label      string
	Score      float64
	Incomplete bool // the clock ended some run
}

// Places returns the labels that have a rank and a score on a study's leaderboard,
// best first, whatever their classes. Of those that tie, the first planned leads.
func Places(s *study.Study) []Place {
	b := newLeaderboard(s)
	all := seq.Filter(seq.Map(b.LabelsAsPlanned(), b.summarise), func(m *summary) bool { return m.tallies != nil && b.eligible(m) })
	rank(all, b.criteria)
	return seq.Map(all, func(m *summary) Place { return Place{m.label, m.score(), m.incomplete()} })
}

package kinds

import (
	"fmt"
	"math"
	"slices"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/library/score"
	"github.com/tdbench/tdbench/internal/report/cell"
	"github.com/tdbench/tdbench/internal/report/seq"
	"github.com/tdbench/tdbench/internal/report/study"
)

// The shifts of the geometric means, which keep the smallest figures from ruling them.
const shiftCount, shiftSeconds, shiftGap = 10, 1, 1e-5

// A board is a study of an experiment's runs and the stored ones together.
type board struct {
	*study.Study
	rules  *result.Leaderboard
	stored map[string]bool // by label

	scored    []*study.Case // those whose reference values support a target
	bootstrap score.Bootstrap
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
				r.Label += result.StoredSuffix
			}
		}
		records, b.stored[r.Label] = append(records, r), true
	}
	b.Study = study.New(s.Manifest, records)
	b.scored = seq.Filter(b.Cases, func(in *study.Case) bool { return len(score.Targets(b.reference(in))) > 0 })
	indices := seq.Map(b.scored, func(in *study.Case) int { return slices.Index(b.scored, in) })
	b.bootstrap = score.NewBootstrap(seq.GroupBy(indices, func(i int) string { return b.reference(b.scored[i]).Family }))
	return b
}

func (b board) reference(in *study.Case) result.Reference { return b.Library.Reference(in.Swept) }

// curve returns the bounds of a label on a case. Of repeats, it takes the worst.
func (b board) curve(in *study.Case, label string) []result.Bounds {
	r := in.Find(label)
	if r == nil {
		return nil
	}
	curves := seq.Map(r.Repeats, func(x *result.Record) []result.Bounds { return score.Curve(&x.Outcome) })
	rank(curves, func(c []result.Bounds) []float64 { return []float64{score.Of(b.reference(in), c).Earned} })
	return curves[0]
}

func (b board) tally(in *study.Case, label string) score.Tally {
	return score.Of(b.reference(in), b.curve(in, label))
}

// errors returns the two parts of a run's final error. One that it lacks counts as 1.
func (b board) errors(r *study.Run) (primal, dual float64) {
	primal, dual = score.Parts(b.reference(r.Case), result.NewBounds(0, r.Outcome.SystemCost, r.Outcome.LowerBound))
	return min(1, max(0, primal)), min(1, dual)
}

// A contender is one label's record over all the instances of a board. A figure
// that it does not have is absent.
type contender struct {
	standing
	stored bool
	clock  string // where it was timed; empty if not on one machine

	tallies                []score.Tally // on the scored instances; nil if it has no score
	score, low, high       float64
	primalError, dualError float64

	rounds, seconds, primalGap      float64
	runSeconds, tsoSolves, tsoMILPs float64   // of whole runs
	agreed                          []float64 // the rounds, in the runs that have one
	timedOut                        int

	rank, timeRank float64
	next           *contender // in its class
	apart          bool       // from next, by a paired comparison
}

// shiftedMean returns the shifted geometric mean of a label's figure on each
// case. A missing or failed run counts as otherwise.
func shiftedMean(cases []*study.Case, label string, shift, otherwise float64, figure func(*study.Run) float64) float64 {
	logs := seq.SumBy(cases, func(in *study.Case) float64 {
		if r := in.Find(label); r != nil && study.Finished(r.Record) && cell.Exists(figure(r)) {
			return math.Log1p(figure(r) / shift)
		}
		return math.Log1p(otherwise / shift)
	})
	return tying(shift * math.Expm1(logs/float64(len(cases))))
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

func (b board) contender(label string) *contender {
	c := &contender{standing: newStanding(label, b.Cases, b.rules.Gap), stored: b.stored[label], rank: cell.Absent, timeRank: cell.Absent}
	// A run that gives up early is charged the limit, so that giving up gains nothing.
	effort := func(m study.Measure) func(*study.Run) float64 {
		return func(r *study.Run) float64 { return r.EffortTo(c.target, m) }
	}
	c.rounds = shiftedMean(b.Cases, label, shiftCount, float64(b.rules.Rounds), effort(study.Rounds))
	c.seconds = shiftedMean(b.Cases, label, shiftSeconds, b.rules.Seconds, effort(study.TotalTime))
	c.primalGap = shiftedMean(b.Cases, label, shiftGap, 1, primalGapOf)
	finished := seq.Map(c.runs, func(r *study.Run) *study.Case { return r.Case })
	c.tsoSolves = shiftedMean(finished, label, shiftCount, 0, tsoSolvesOf)
	c.tsoMILPs = shiftedMean(finished, label, shiftCount, 0, mipSolvesOf)
	c.runSeconds = shiftedMean(finished, label, shiftSeconds, 0, func(r *study.Run) float64 { return r.Spent(0, study.TotalTime).Median })
	c.agreed = seq.Filter(seq.Map(c.runs, agreementOf), cell.Exists)
	c.timedOut = len(seq.Filter(c.runs, timedOut))

	c.primalError = shiftedMean(b.scored, label, shiftGap, 1, func(r *study.Run) float64 { primal, _ := b.errors(r); return primal })
	c.dualError = shiftedMean(b.scored, label, shiftGap, 1, func(r *study.Run) float64 { _, dual := b.errors(r); return dual })
	c.score, c.low, c.high = cell.Absent, cell.Absent, cell.Absent
	// The records of a release without a score have no curves.
	if len(b.scored) > 0 && !slices.ContainsFunc(c.runs, func(r *study.Run) bool { return r.Outcome.Progress == nil }) {
		c.tallies = seq.Map(b.scored, func(in *study.Case) score.Tally { return b.tally(in, label) })
		c.score = score.Sum(c.tallies...).Score()
		c.low, c.high = b.bootstrap.Interval(c.tallies)
	}

	own := seq.Filter(b.Records, func(r result.Record) bool { return r.Label == label })
	if machines := seq.GroupBy(own, func(r result.Record) result.Machine { return r.Machine }); len(machines) == 1 {
		m := own[0].Machine
		c.clock = fmt.Sprintf("%s (%s, %s)", seq.If(c.stored, "stored", "here"), m.CPU, cell.Plural(m.Threads, "thread"))
	}
	return c
}

// criteria ranks by score. The rest breaks ties, and so ranks where there is no score.
func (b board) criteria(c *contender) []float64 {
	rounds := seq.If(b.Joint(c.label), 0, c.rounds) // one joint solve may do any amount of work
	return []float64{-c.score, -float64(c.reached), rounds, c.meanGap}
}

// above reports whether a paired comparison puts one contender above another.
func (b board) above(one, other *contender) bool {
	return one.tallies != nil && other.tallies != nil && b.bootstrap.Above(one.tallies, other.tallies)
}

// ranked returns the contenders by class and rank.
func (b board) ranked() []*contender {
	all := seq.Map(b.Labels, b.contender)
	eligible := seq.Filter(all, func(c *contender) bool { return !b.Idle(c.label) && len(c.runs) > 0 })
	for _, class := range seq.GroupBy(eligible, func(c *contender) int { return b.Class(c.label) }) {
		for i, place := range rank(class, b.criteria) {
			if class[i].rank = float64(place); i+1 < len(class) && class[i+1].tallies != nil {
				class[i].next, class[i].apart = class[i+1], b.above(class[i], class[i+1])
			}
		}
		for _, rivals := range seq.GroupBy(class, func(c *contender) string { return c.clock }) {
			for i, place := range rank(rivals, func(c *contender) []float64 { return []float64{c.seconds} }) {
				rivals[i].timeRank = seq.If(rivals[i].clock != "" && len(rivals) > 1, float64(place), cell.Absent)
			}
		}
	}
	rank(all, func(c *contender) []float64 { return []float64{float64(b.Class(c.label)), c.rank, -c.score} })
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
	b := newBoard(s)
	all := seq.Filter(seq.Map(b.LabelsAsPlanned(), b.contender), func(c *contender) bool {
		return c.tallies != nil && !b.Idle(c.label) && len(c.runs) > 0
	})
	rank(all, b.criteria)
	return seq.Map(all, func(c *contender) Place { return Place{c.label, c.score, c.timedOut > 0} })
}

package harness

import (
	"slices"
	"time"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/model"
	"github.com/tdbench/tdbench/internal/referee/bounds"
)

// ledger counts what a method cannot choose to be charged. See docs/scoring.md.
type ledger struct {
	// All are without the recovery's.
	rounds    int
	trips     int // the exchanges, however long their replies
	length    int // the rounds that the last exchange counts as
	disclosed int // the numbers that the DSOs have sent

	queried bool // the DSOs, since the last report

	spared, agentsSpared time.Duration // had each DSO a machine of its own

	tso, dsos []float64 // the link values in each side's last answer, or nil
}

// query counts a query to the DSOs, or a round of waiting for their answers.
func (l *ledger) query() { l.rounds, l.trips, l.length, l.queried = l.rounds+1, l.trips+1, 1, true }

// lengthen makes the last exchange count as at least so many rounds.
func (l *ledger) lengthen(rounds int) {
	if rounds > l.length {
		l.rounds, l.length = l.rounds+rounds-l.length, rounds
	}
}

// plainLengths returns the numbers in each DSO's plain answer: a value for each priced link,
// and a cost for each block.
func plainLengths(sys *model.System) []int {
	lengths := make([]int, len(sys.Case.DSOs))
	for _, i := range sys.Priced {
		lengths[sys.Links[i].DSO]++
	}
	for _, b := range sys.Blocks {
		lengths[b.DSO]++
	}
	return lengths
}

// plainAnswers returns how many plain answers of a DSO would hold so many numbers.
func (s *session) plainAnswers(dso, numbers int) int {
	return (numbers + s.plain[dso] - 1) / s.plain[dso]
}

// report counts a report. One that follows no query is itself a question to the
// DSOs, which the referee puts.
func (l *ledger) report() {
	if !l.queried {
		l.query()
	}
	l.queried = false
}

// residual returns Σ|z − y| in MW, or nil unless both sides have answered.
func (s *session) residual() *float64 {
	if s.ledger.tso == nil || s.ledger.dsos == nil {
		return nil
	}
	return new(s.sys.Distance(s.ledger.tso, s.ledger.dsos))
}

// see notes that the method has seen at least so much of the DSOs.
func (s *session) see(a result.Access) {
	if slices.Index(result.Accesses, a) > slices.Index(result.Accesses, s.out.Access) {
		s.out.Access = a
	}
}

func (s *session) outOfRounds() bool {
	return s.limits.Rounds > 0 && s.ledger.rounds >= s.limits.Rounds
}

// effort adds a recovery to the method's own work so far.
func (s *session) effort(recovery bounds.Effort) result.Effort {
	return result.Effort{
		Rounds:           new(s.ledger.rounds + recovery.Rounds),
		RoundTrips:       new(s.ledger.trips + recovery.Rounds),
		NumbersDisclosed: new(s.ledger.disclosed),
		RecoveryS:        new(recovery.Time.Seconds()),
		TotalS:           new(s.watch.wall.Seconds() + recovery.Time.Seconds()),
		ParallelS:        new((s.watch.wall - s.ledger.spared - s.ledger.agentsSpared + recovery.Time - recovery.Spared).Seconds()),
		TotalSolves:      new(s.out.SubproblemSolves + recovery.Solves),
		ResidualMW:       s.residual(),
	}
}

package harness

import (
	"slices"
	"time"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/referee/bounds"
)

// ledger counts what a method cannot choose to be charged. See docs/scoring.md.
type ledger struct {
	rounds  int  // without the recovery's
	queried bool // the DSOs, since the last report

	spared time.Duration // had each DSO a machine of its own

	tso, dsos []float64 // the link values in each side's last answer, or nil
}

// query counts a query to the DSOs, or a round of waiting for their answers.
func (l *ledger) query() { l.rounds, l.queried = l.rounds+1, true }

// report counts a report. One that follows no query is itself a question to the
// DSOs, which the referee puts.
func (l *ledger) report() {
	if !l.queried {
		l.rounds++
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
		Rounds:      new(s.ledger.rounds + recovery.Rounds),
		RecoveryS:   new(recovery.Time.Seconds()),
		TotalS:      new(s.watch.wall.Seconds() + recovery.Time.Seconds()),
		ParallelS:   new((s.watch.wall - s.ledger.spared + recovery.Time - recovery.Spared).Seconds()),
		TotalSolves: new(s.out.SubproblemSolves + recovery.Solves),
		ResidualMW:  s.residual(),
	}
}

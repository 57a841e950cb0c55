package bounds

import (
	"context"
	"time"

	"github.com/tdbench/tdbench/internal/model/transmission"
	"github.com/tdbench/tdbench/internal/solve/dso"
	"github.com/tdbench/tdbench/internal/solve/tso"
)

// recovery is the work that turned a report into a plan, beyond the method's own
// answers.
type recovery struct {
	choice *choice  // among the DSOs' answers, if the plan came from one
	asked  question // what the DSOs were asked, if they were

	own        transmission.Commitment // the method's, at the report
	dispatched bool                    // the TSO solved
	search     *search                 // how it found the commitment, unless that is the method's
	reconciled int                     // further rounds, in which the DSOs answered the TSO

	dsoTime, tsoTime time.Duration // of the referee's operators, without the search
	spared           time.Duration // of dsoTime, had each DSO a machine of its own
}

// search is one of the referee's MILPs for a commitment.
type search struct {
	gap  float64
	time time.Duration

	// unaided is set on the first, which owes nothing to the referee's earlier work.
	unaided bool
}

// Effort is the work of a recovery.
type Effort struct {
	Rounds, Solves int
	Time           time.Duration
	Spared         time.Duration // of Time, had each DSO a machine of its own
}

// Effort returns the work of recovering the best plan so far. The time is what
// the referee's operators took.
func (r *Referee) Effort() Effort {
	rec := r.best.recovery
	c := Effort{Time: rec.dsoTime + rec.tsoTime, Spared: rec.spared}
	if rec.asked != nil {
		c.Rounds, c.Solves = 1, len(r.sys.Case.DSOs)
	}
	if rec.dispatched {
		c.Solves++
	}
	c.Rounds += rec.reconciled
	c.Solves += rec.reconciled*len(r.sys.Case.DSOs) + max(0, rec.reconciled-1)
	if rec.search != nil {
		c.Time += rec.search.time
	}
	if rec.choice != nil {
		c.Solves++
		c.Time += rec.choice.time
	}
	return c
}

// Replay is Effort with the time that the method's own operators take. The
// referee's have seen every report, so they would hand the method their warm
// starts, caches and commitments for nothing. Rounds of reconciling are not replayed,
// and nor is a choice among answers, whose program is built afresh each time.
func (r *Referee) Replay(ctx context.Context, dsos *dso.Operators, operator *tso.Operator) Effort {
	rec, c := r.best.recovery, r.Effort()
	if rec.asked == nil && !rec.dispatched || r.sys.AnyRigid() {
		return c
	}
	var searched time.Duration
	if rec.choice != nil {
		searched = rec.choice.time
	}
	var err error
	q, begun, spared := r.sys.Fixed(r.best.Values), time.Now(), dsos.Spared()
	if rec.asked != nil {
		_, err = rec.asked(ctx, dsos)
	}
	switch s := rec.search; {
	case err != nil || !rec.dispatched:
	case s == nil:
		_, err = operator.SolveFixedCommitment(ctx, q, r.best.Commitment)
	case s.unaided:
		searched = s.time + rec.tsoTime
	default:
		_, err = operator.SolveToCutoff(ctx, q, rec.own, s.gap, r.best.Cost-r.best.DGCost+r.rounding())
	}
	if taken := time.Since(begun) + searched; err == nil || taken > c.Time {
		c.Time, c.Spared = taken, dsos.Spared()-spared // a replay that was cut short only shows that it takes as long
	}
	return c
}

package bounds

import (
	"context"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/tdbench/tdbench/internal/model/tso"
	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/methods"
)

// around returns the query that has the TSO serve a candidate, and what must be added to its
// objective to give the system's cost. With rigid links that is an estimate.
func (r *Referee) around(c candidate) (q methods.Query, rest float64) {
	q, rest = r.sys.Around(c.Values, c.prices), c.DGCost
	if q.Prices != nil {
		rest += floats.Dot(q.Prices, q.Target)
	}
	return q, rest
}

// reconcile is dispatch for a system with rigid links, whose TSO can seldom serve just what
// the DSOs chose. It answers with the nearest values that it can, and the DSOs deliver those.
// If they cannot, the TSO is asked for a little beyond their nearest, and more firmly. The
// method is charged for each of these rounds.
func (r *Referee) reconcile(ctx context.Context, c candidate, on tso.Commitment, s *search) error {
	q, rest := r.around(c)
	gain, gap := r.worthwhile(policy.reconcileGain)
	c.recovery.dispatched, c.recovery.search = true, s
	for round := range policy.reconcileRounds {
		begun := time.Now()
		d, err := r.fixed.SolveFixedCommitment(ctx, q, on)
		if err != nil || round == 0 && rest+d.Objective >= r.best.Cost-gain {
			return solver.UnlessInfeasible(err)
		}
		c.recovery.tsoTime += time.Since(begun)
		delivered := r.sys.Same(d.Values, c.Values, policy.sameValues)
		if !delivered {
			begun, spared := time.Now(), r.dsos.Spared()
			a, err := r.dsos.Deliver(ctx, d.Values, gap)
			if err != nil {
				return err
			}
			c.Plan, delivered = Plan{Values: r.sys.Complete(a.Values), DGCost: a.Cost, Schedules: r.dsos.Schedules()}, !a.Infeasible
			c.recovery.dsoTime, c.recovery.spared = c.recovery.dsoTime+time.Since(begun), c.recovery.spared+r.dsos.Spared()-spared
			c.recovery.reconciled++
		}
		if c.Cost, c.Commitment = c.DGCost+d.Cost, on; c.Cost >= r.best.Cost-r.rounding() {
			return nil // and further rounds would only add to it
		} else if delivered {
			r.best = c
			return nil
		}
		floats.ScaleTo(q.Target, 1+policy.overshoot, c.Values)
		floats.AddScaled(q.Target, -policy.overshoot, d.Values)
		for i := range q.Abs {
			if r.sys.Rigid(i) {
				q.Abs[i] *= policy.stiffening
			}
		}
	}
	return nil
}

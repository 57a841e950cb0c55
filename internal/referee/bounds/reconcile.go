package bounds

import (
	"context"
	"math"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/tdbench/tdbench/internal/model"
	"github.com/tdbench/tdbench/internal/model/transmission"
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
func (r *Referee) reconcile(ctx context.Context, c candidate, on transmission.Commitment, s *search) error {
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
		if !delivered && round == 0 {
			// The reported prices may have drawn the TSO away from values that it can serve.
			if err := r.serveExactly(ctx, c, on, s); err != nil && ctx.Err() != nil {
				return err
			} // otherwise they are on or over the edge, where a solver may fail, and reconciling goes on
			if rest+d.Objective >= r.best.Cost-gain {
				return nil
			}
		}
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
		c.Cost, c.Commitment = c.DGCost+d.Cost, on
		if c.Cost >= r.best.Cost-r.rounding() {
			return nil // and further rounds would only add to it
		}
		if delivered {
			r.best = c
			return nil
		}
		if round == policy.reconcileRounds-1 {
			r.refused.unreconciled.note(d.Values, c.Values)
		}
		r.retarget(q, c.Values, d.Values, round > 0)
	}
	return nil
}

// retarget changes the TSO's query, after the DSOs could come no nearer to its answer y than z.
// All rigid links get firmer, and one that was missed is not to pass z again. With margin, every
// DSO is also left room on the other links, in proportion to what the worst one lacked. Many
// are at the edge of what they can do, and each move of the TSO would push some over it.
func (r *Referee) retarget(q methods.Query, z, y []float64, margin bool) {
	lacked := 0.0
	for _, i := range r.sys.Priced {
		if size := r.sys.Links[i].Size(); margin && !r.sys.Rigid(i) && size > 0 {
			lacked = max(lacked, math.Abs(z[i]-y[i])/size)
		}
	}
	for _, i := range r.sys.Priced {
		l, miss := r.sys.Links[i], y[i]-z[i]
		q.Target[i] = z[i] - policy.overshoot*miss
		if !r.sys.Rigid(i) {
			q.Target[i] += math.Copysign(policy.overshoot*lacked*l.Size(), l.TypicalPrice)
			continue
		}
		q.Abs[i] *= policy.stiffening
		if math.Abs(miss) > model.Deliverable*l.Size() {
			wall := policy.wall * math.Abs(l.TypicalPrice)
			q.Abs[i], q.Prices[i] = q.Abs[i]+wall, q.Prices[i]-math.Copysign(wall, miss)
		}
	}
}

// confirm costs the best plan of a system with rigid links as the settlement will. A link at the edge of
// what the network allows has so high a price that the tolerance on its value shows in the cost.
func (r *Referee) confirm(ctx context.Context) {
	if !r.sys.AnyRigid() || r.best.Commitment == nil || r.best.Feeders != nil {
		return
	}
	// If this fails, so will the settlement, which says why.
	if d, err := r.fixed.SolveFixedCommitment(context.WithoutCancel(ctx), r.sys.Fixed(r.best.Values), r.best.Commitment); err == nil {
		r.best.Cost = r.best.DGCost + d.Cost
	}
}

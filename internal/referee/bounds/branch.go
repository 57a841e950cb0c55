package bounds

import (
	"context"
	"errors"
	"math"
	"time"

	"github.com/tdbench/tdbench/internal/model/transmission"
	"github.com/tdbench/tdbench/internal/solve/tso"
	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/methods"
)

// milp is a way for the TSO to search: with a limit on nodes at a checkpoint, and in full at the end.
type milp func(*tso.Operator, context.Context, methods.Query, transmission.Commitment, float64) (tso.Dispatch, error)

// branch solves the MILPs of the pending proposal, of the choice among answers and of the
// pending prices, each if it could close the given share of the gap, or all that is left
// above the target.
func (r *Referee) branch(ctx context.Context, share float64, solve milp) error {
	if err := r.passOver(ctx, r.commit(ctx, share, solve)); err != nil || r.Converged() {
		return err
	}
	if err := r.passOver(ctx, r.choose(ctx, share)); err != nil || r.Converged() {
		return err
	}
	return r.passOver(ctx, r.tighten(ctx, share, solve))
}

// worthwhile returns the least gain, in $, that is worth a MILP, and the gap to
// solve it to.
func (r *Referee) worthwhile(share float64) (gain, gap float64) {
	open := r.open()
	if math.IsInf(open, 1) {
		return 0, max(r.Tolerance(), policy.firstGap*r.sys.Scale)
	}
	gain = max(min(share*open, open-max(r.goal.Gap, r.goal.Error)*math.Abs(r.best.Cost)), policy.leastGain*r.sys.Scale)
	return gain, max(gain/4, r.Tolerance()/8)
}

// searchGap returns the gap, in $, to which DSOs with committed DG are asked to search.
func (r *Referee) searchGap() float64 {
	_, gap := r.worthwhile(policy.checkpointGain)
	return gap
}

// commit has the TSO choose its commitment around the pending proposal.
func (r *Referee) commit(ctx context.Context, share float64, solve milp) error {
	c := r.primal
	gain, gap := r.worthwhile(share)
	if c == nil || r.best.Cost-c.Cost <= gain {
		return nil
	}
	r.primal = nil
	if math.IsInf(c.Cost, -1) { // it was served between checkpoints
		if err := r.relax(ctx, c); err != nil || r.best.Cost-c.Cost <= gain {
			return solver.UnlessInfeasible(err)
		}
	}
	begun := time.Now()
	q, _ := r.around(*c)
	d, err := solve(r.relaxed, ctx, q, r.best.Commitment, gap)
	s := &search{gap: gap, time: time.Since(begun), unaided: !r.searched}
	if s.unaided {
		s.time += r.coldStart // it began from that LP's basis
	}
	r.searched = true
	// The LP clears the MILP's tolerances. It must run even if time is up, or the
	// plan that branching found is lost.
	return errors.Join(solver.UnlessInfeasible(err), r.dispatch(context.WithoutCancel(ctx), *c, d.Commitment, s))
}

// tighten bounds the Lagrangian at the pending prices with the binaries in force.
func (r *Referee) tighten(ctx context.Context, share float64, solve milp) error {
	p := r.dual
	if p == nil || r.best.Commitment == nil {
		return nil
	}
	r.dual = nil
	gain, gap := r.worthwhile(share)
	// Where branching lately added little to the relaxation, it can wait.
	if gain > r.expectedGain || p.dsos+p.ceiling-r.lower <= gain {
		return nil
	}
	ceiling, err := r.priced.SolveFixedCommitment(ctx, p.query, r.best.Commitment)
	if err != nil || p.dsos+ceiling.Objective-r.lower <= gain {
		return solver.UnlessInfeasible(err)
	}
	d, err := solve(r.priced, ctx, p.query, r.best.Commitment, gap)
	if err == nil || ctx.Err() != nil {
		r.prove(p.query.Prices, p.dsos+d.Bound)
		r.expectedGain = max(gain/4, 2*(d.Objective-p.tso))
	}
	return err
}

package harness

import (
	"context"
	"errors"
	"time"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/referee/exact"
	"github.com/tdbench/tdbench/internal/referee/settlement"
)

// The last extension ends early by 1/wrapUpShare of the time limit, or by leastWrapUp, which is
// for stopping the solvers and describing the plan.
const wrapUpShare, leastWrapUp = 40, 250 * time.Millisecond

// conclude has the referee finish and settle a run whose method has stopped. Past the
// time limit it has three extensions: one for the last searches, one for the recovery,
// the baseline and the prices, and one for a plan that holds in the exact equations and the
// stochastic values.
func (b *Bench) conclude(ctx context.Context, s *session, begun time.Time) {
	out, lim, ref := s.out, s.limits, s.referee
	extended, cancel := lim.until(ctx, begun, 1)
	defer cancel()
	err := s.finishScoring(extended)
	if extended.Err() != nil {
		err = nil // the bounds so far stand
	}

	extended, cancel = lim.until(ctx, begun, 2)
	defer cancel()
	out.Effort = s.effort(ref.Replay(extended, s.dsos, s.tso))
	err = errors.Join(err, b.settle(ctx, extended, s))

	extended, cancel = lim.until(ctx, begun.Add(-max(lim.Time/wrapUpShare, leastWrapUp)), 3)
	defer cancel()
	if err == nil && !b.NoSettlement {
		err = s.settlement.Present(extended, b.Detail, out)
	}
	if err != nil {
		if out.Status != result.Failed {
			out.Status, out.Message = result.Failed, "referee: "+err.Error()
		}
		return
	}
	if b.shown != nil {
		b.shown(s.settlement.Shown())
	} else {
		s.settlement.RunTrials(ctx, extended, out)
	}
	s.finishTrace()
	if ref.Converged() && out.Status != result.Failed {
		out.Status, out.Message = result.Converged, ""
	}
}

// finishScoring has the referee score what is still pending.
func (s *session) finishScoring(ctx context.Context) (err error) {
	out, ref := s.out, s.referee
	if out.Status == result.TimeLimit && s.central != nil && len(s.sys.Links) == 0 {
		ref.Adopt(s.planned)
		if ref.Best().Commitment != nil {
			return nil // the referee would only begin the method's one search again
		}
	}
	if out.Status == result.TimeLimit || out.Status == result.RoundLimit && s.ledger.queried {
		// The limit fell inside an iteration, which may have been the first.
		err = ref.Score(ctx, s.asked, s.planned)
	}
	return errors.Join(err, ref.Finish(ctx))
}

// handOver ends the scoring, unless that has been done, and returns the settlement.
func (s *session) handOver() *settlement.Settlement {
	if s.settlement == nil {
		s.dismiss()
		s.settlement = settlement.New(s.sys, s.engine, s.referee, s.central)
	}
	return s.settlement
}

// settle has the best plan checked and settled. What a run can do without is left
// out once limited has ended.
func (b *Bench) settle(ctx, limited context.Context, s *session) error {
	out, plan := s.out, s.handOver()
	if b.NoSettlement {
		return plan.Check(ctx, limited, out)
	}
	out.Baseline = b.c.Baseline
	var base *exact.Baseline
	var baseErr error
	err := plan.Settle(ctx, limited, func() *exact.Baseline {
		if !b.NoSavings {
			base, baseErr = b.baseline(limited, s)
		}
		return base
	}, out)

	if baseErr != nil {
		warning, breakdown := b.noSavings(baseErr)
		if breakdown != nil {
			return errors.Join(err, breakdown)
		}
		out.Warnings = append(out.Warnings, warning)
	} else if base != nil {
		out.UncoordinatedCost = new(base.Cost())
	}
	if err != nil || out.Scheme != nil {
		return err
	}
	if err := plan.TryFlatPrice(limited, out); err != nil && limited.Err() == nil {
		out.Warnings = append(out.Warnings, "a flat price could not be tried: "+err.Error())
	}
	return nil
}

// SalvageTime is how long the best plan of an interrupted run may take to work out.
const SalvageTime = 8 * time.Second

// salvage enters the bounds and the best plan of a run that ctx has interrupted.
func (s *session) salvage(ctx context.Context) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), SalvageTime)
	defer cancel()
	out := s.out
	out.Status, out.Message = result.Interrupted, "stopped by the user, with the best plan so far"
	if s.settlement == nil {
		s.referee.Adopt(s.planned) // which the method had no chance to report
	}
	var err error
	if out.State == nil {
		err = s.handOver().Check(ctx, ctx, out)
	}
	if out.Point == nil {
		s.settlement.Describe(out)
	}
	s.finishTrace()
	if err != nil {
		out.SystemCost, out.Gap = nil, nil
		out.Message = "stopped by the user; the best plan could not be checked: " + err.Error()
	} else if out.Point == nil {
		out.Message = "stopped by the user, before any plan was found"
	}
}

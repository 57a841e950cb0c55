package harness

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/solve/tso"
	"github.com/tdbench/tdbench/methods"
)

var (
	_ methods.Problem = (*session)(nil)
	_ methods.Master  = (*session)(nil)
	_ methods.Joint   = (*session)(nil)
	_ methods.Whole   = (*session)(nil)

	_ methods.Convexity = (*session)(nil)
	_ methods.Scaled    = (*session)(nil)
	_ methods.Logger    = (*session)(nil)
	_ methods.Starter   = (*session)(nil)
)

// Links implements methods.Problem.
func (s *session) Links() []methods.Link { return slices.Clone(s.sys.Links) }

// ConvexDSOs implements methods.Convexity.
func (s *session) ConvexDSOs() bool { return s.sys.Case.Convex() }

// PriceScale implements methods.Scaled.
func (s *session) PriceScale() float64 {
	return s.sys.PriceScale / math.Sqrt(float64(max(1, len(s.sys.Case.Scenarios))))
}

// StartPrices implements methods.Starter.
func (s *session) StartPrices() []float64 { return slices.Clone(s.start) }

// SolveTSO implements methods.Problem.
func (s *session) SolveTSO(ctx context.Context, q methods.Query) (ans methods.Answer, err error) {
	err = s.call(ctx, "SolveTSO", func(ctx context.Context) error {
		if err := s.checkQuery(q); err != nil {
			return err
		}
		forms, err := s.sys.Forms(q)
		if err != nil {
			return err
		}
		operator := s.tso.With(forms)
		s.countTSO()
		d, err := s.answerTSO(ctx, operator, q)
		switch infeasible := errors.Is(err, ErrInfeasible); {
		case infeasible && (q.Fixed || q.Confined()):
			ans = methods.Answer{Infeasible: true, Bound: math.Inf(-1)}
			return nil
		case infeasible: // whatever the DSOs do
			return s.sys.Shortfall()
		case err != nil:
			return err
		}
		s.previous, s.ledger.tso = d, d.Values
		s.referee.SawTSO(q, d)
		ans = d.Answer
		ans.Values = slices.Clone(ans.Values)
		if q.Marginal {
			held, err := operator.SolveFixedCommitment(ctx, q, d.Commitment)
			ans.Prices = held.Prices
			return err
		}
		return nil
	})
	return ans, err
}

func (s *session) answerTSO(ctx context.Context, operator *tso.Operator, q methods.Query) (tso.Dispatch, error) {
	on, gap := s.previous.Commitment, max(q.Gap, s.referee.Tolerance()/4)
	if !q.Improve || on == nil || q.Fixed || q.Confined() {
		s.out.TSOMIPSolves++
		return operator.Solve(ctx, q, on, gap)
	}
	// (32) is strict, and a gain within rounding is no gain.
	const rounding = 1e-12
	enough := operator.Value(q, s.previous) - rounding*s.sys.Scale
	if q.Incumbent {
		// Starting from the last commitment would make this the other reading.
		s.out.TSOMIPSolves++
		d, err := operator.SolveToCutoff(ctx, q, nil, gap, enough)
		if err != nil || operator.Value(q, d) < enough {
			return d, err
		}
		// Nothing within the gap beats the last answer, which is thus as good.
		held, err := operator.SolveFixedCommitment(ctx, q, on)
		held.Bound = d.Bound
		return held, err
	}
	d, err := operator.SolveFixedCommitment(ctx, q, on)
	if err != nil || operator.Value(q, d) < enough {
		d.Bound = math.Inf(-1)
		return d, err
	}
	s.out.TSOMIPSolves++
	return operator.Solve(ctx, q, on, gap)
}

func (s *session) countTSO() {
	s.out.SubproblemSolves++
	s.out.TSOSolves++
}

// SolveMaster implements methods.Master.
func (s *session) SolveMaster(ctx context.Context, q methods.MasterQuery) (plan methods.Plan, err error) {
	err = s.call(ctx, "SolveMaster", func(ctx context.Context) error {
		if err := errors.Join(checkGap(q.Gap), s.checkBounds(q.Lower, q.Upper)); err != nil {
			return err
		}
		s.see(result.AccessCuts)
		if s.master == nil {
			s.master = tso.NewMaster(s.sys, s.engine)
		}
		for _, id := range q.Cuts {
			if id < 0 || id >= len(s.cuts) {
				return fmt.Errorf("the DSOs gave no cut with ID %d", id)
			}
			s.master.Add(s.cuts[id])
		}
		for n, cut := range q.OwnCuts {
			if err := s.checkCut(cut); err != nil {
				return fmt.Errorf("own_cuts[%d]: %w", n, err)
			}
			cut.Slope, s.master.Unproven = slices.Clone(cut.Slope), true
			s.master.Add(cut)
		}
		if q.Lossless && !s.lossless {
			s.lossless = true
			s.see(result.AccessData)
			for _, cut := range s.dsos.LosslessCuts() {
				s.master.Add(cut)
				s.handOverData(len(cut.Slope) + 1)
			}
		}
		s.countTSO()
		if !q.Relax {
			s.out.TSOMIPSolves++
		}
		p, err := s.master.Solve(ctx, q, max(q.Gap, s.referee.Tolerance()))
		s.referee.SawMaster(p)
		plan = s.adopt(p)
		return err
	})
	return plan, err
}

// adopt takes a plan as the TSO's last answer.
func (s *session) adopt(p tso.Plan) methods.Plan {
	if p.Values != nil {
		s.ledger.tso = slices.Clone(p.Values)
	}
	if p.Commitment != nil {
		s.planned = slices.Clone(p.Values)
	}
	return p.Plan
}

// handOverData counts numbers that the DSOs send, other than in answer to a query.
func (s *session) handOverData(numbers int) {
	s.out.NumbersExchanged += numbers
	s.ledger.disclosed += numbers
}

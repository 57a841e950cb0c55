package harness

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/model"
	"github.com/tdbench/tdbench/internal/referee/bounds"
	"github.com/tdbench/tdbench/internal/solve/scheme"
	"github.com/tdbench/tdbench/methods"
)

var _ methods.Market = (*session)(nil)

// schemeGap is the share of the run's gap to which each step of a scheme is solved.
const schemeGap = 0.25

// The ends of a scheme.
const (
	errSettled    stopRule = ""
	errUnserved   stopRule = "the TSO cannot serve the exchanges; set imbalance_price to give the imbalance a cost"
	errUnservable stopRule = "the TSO cannot serve the exchanges within its reserve and the limits of its network, whatever the imbalance"
)

// hearFromAll counts a round in which the DSOs send so many numbers in all.
func (s *session) hearFromAll(numbers int) error {
	if _, err := s.nextRound(); err != nil {
		return err
	}
	s.handOverData(numbers)
	return nil
}

// ImportLimits implements methods.Market.
func (s *session) ImportLimits(ctx context.Context) (least, most []float64, err error) {
	err = s.call(ctx, "ImportLimits", func(ctx context.Context) error {
		if err := s.hearFromAll(2 * len(methods.BalanceLinks(s.sys.Links))); err != nil {
			return err
		}
		s.out.SubproblemSolves += 2 * len(s.sys.Case.DSOs)
		least, most, err = s.dsos.ImportLimits(ctx)
		return err
	})
	return least, most, err
}

// ClearMarket implements methods.Market.
func (s *session) ClearMarket(ctx context.Context, q methods.MarketQuery) (plan methods.Plan, err error) {
	err = s.call(ctx, "ClearMarket", func(ctx context.Context) error {
		if err := s.checkMarket(q); err != nil {
			return err
		}
		s.see(result.AccessData)
		market, numbers := scheme.MarketCase(s.sys.Case, q.LineLimits), 0
		for _, d := range market.DSOs {
			numbers += d.Feeder.DataSize()
		}
		if err := s.hearFromAll(numbers); err != nil {
			return err
		}
		s.countTSO()
		s.out.TSOMIPSolves++
		plan, err = scheme.Clear(ctx, s.sys, market, s.engine, q, schemeGap*s.limits.Gap)
		if errors.Is(err, ErrInfeasible) { // which says nothing of the case itself
			return methods.Stalled("the market does not clear: the case has a plan only by the feeders' losses or by their voltage control, which the market leaves out")
		}
		return err
	})
	return plan, err
}

func (s *session) checkMarket(q methods.MarketQuery) error {
	if (q.Lower == nil) != (q.Upper == nil) {
		return errors.New("lower and upper must be given together")
	}
	if err := s.checkBounds(q.Lower, q.Upper); err != nil || q.Lower == nil {
		return err
	}
	for _, e := range s.sys.Exchanges() {
		lower, upper := e.Sum(q.Lower), e.Sum(q.Upper)
		if lower > upper+model.Deliverable*s.sys.Links[e[0]].Size() {
			return fmt.Errorf("lower[%d] is %g, above upper[%d], which is %g", e[0], lower, e[0], upper)
		}
	}
	return nil
}

// Settle implements methods.Market.
func (s *session) Settle(ctx context.Context, values []float64) error {
	return s.call(ctx, "Settle", func(ctx context.Context) error {
		if !s.sys.Given(values) {
			return fmt.Errorf("values has %d entries, but there are %d links", len(values), len(s.sys.Links))
		}
		if err := checkRange("values", values, -huge); err != nil {
			return err
		}
		exchanges := len(s.sys.Exchanges())
		if err := s.hearFromAll(exchanges); err != nil {
			return err
		}
		s.out.NumbersExchanged += exchanges // which the DSOs were sent
		gap := schemeGap * s.limits.Gap
		s.out.SubproblemSolves += len(s.sys.Case.DSOs)
		delivery, err := scheme.Deliver(ctx, s.sys, s.dsos, values, gap*s.sys.Scale)
		if err != nil {
			return err
		}
		s.countTSO()
		s.out.TSOMIPSolves++
		plan, err := scheme.Serve(ctx, s.sys, s.engine, delivery, gap)
		if err != nil && (ctx.Err() == nil || plan.Commitment == nil) {
			return err
		}
		s.watch.stop()
		defer s.watch.start()
		return cmp.Or(s.enterScheme(context.WithoutCancel(ctx), delivery, plan), err, s.endOfScheme())
	})
}

// enterScheme makes a scheme's plan the run's, and enters its findings.
func (s *session) enterScheme(ctx context.Context, delivery scheme.Delivery, plan scheme.Plan) (err error) {
	s.referee.Impose(bounds.Plan{
		Values: plan.Values, Cost: plan.Cost + plan.TSOCost, DGCost: plan.Cost, Commitment: plan.Commitment, Schedules: plan.Schedules, Feeders: plan.Feeders,
	})
	s.asked, s.planned = nil, nil // or the referee would make other plans of them
	s.ledger.report()
	s.record(nil)

	found := &result.Scheme{Served: plan.Commitment != nil, Imbalances: plan.Imbalances}
	s.out.Scheme, s.out.Recovery = found, result.RecoveryOwn
	for _, bus := range found.Imbalances {
		found.ShortMWh, found.LongMWh = found.ShortMWh+bus.ShortMWh, found.LongMWh+bus.LongMWh
	}
	found.Undelivered, err = delivery.Undelivered(ctx, s.sys, plan.Values)
	for _, d := range found.Undelivered {
		found.UndeliveredMWh += d.MWh
	}
	return err
}

func (s *session) endOfScheme() error {
	switch found := s.out.Scheme; {
	case found.Served:
		return errSettled
	case found.Imbalances == nil:
		return errUnservable
	}
	return errUnserved
}

package settlement

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/data/stage"
	"github.com/tdbench/tdbench/internal/referee/describe"
	"github.com/tdbench/tdbench/internal/referee/exact"
	"github.com/tdbench/tdbench/internal/referee/stochastic"
	"github.com/tdbench/tdbench/internal/solve/central"
)

// shown is the plan that an outcome describes.
type shown struct {
	exact.Account
	point grid.Point
	lmps  [][]map[int]float64 // the feeders', if they are known
	holds bool                // in the exact equations
}

// Present enters in out a plan that holds in the exact equations, with its prices and savings,
// after Settle. With detail it adds the feeders' voltages, flows and LMPs. If it finds no such plan
// before limited ends, it enters the best plan without savings.
func (s *Settlement) Present(limited context.Context, detail bool, out *result.Outcome) error {
	if out.State == nil {
		return nil
	}
	plan, err := s.exactPlan(limited, out)
	if err != nil {
		return err
	}
	c := s.sys.Case
	if plan.holds {
		s.shown = &exact.Baseline{Account: plan.Account, Doubt: s.doubt(out)}
	}
	if out.ModelError != nil {
		out.ModelError.LMPs = expectedLMPs(c, s.prices.LMP)
	}
	base := s.base
	if !plan.holds {
		base = nil
	} else if len(c.DSOs) == 0 { // a TSO that is alone is its own baseline
		base = &exact.Baseline{Account: plan.Account}
	}
	var uncoordinated *describe.Uncoordinated
	if base != nil {
		uncoordinated = &describe.Uncoordinated{Values: base.Values, Prices: base.Prices}
	}
	out.Point = describe.Point(s.sys, plan.point, plan.Prices, uncoordinated)
	err = s.enterFeeders(limited, plan, detail, out)
	describe.ByScenario(c, out)
	judgeChords(c, plan.Transmission, plan.Prices.LMP, plan.Cost(), out)
	s.enterCosts(plan.Account, out)
	if base != nil {
		s.enterSavings(plan.Account, base, out)
	}
	return err
}

// enterFeeders adds the DSOs' headroom to a point's description, and with detail their networks.
func (s *Settlement) enterFeeders(limited context.Context, plan shown, detail bool, out *result.Outcome) (err error) {
	c := s.sys.Case
	if err := describe.Headroom(limited, c, plan.point, out.Point); err != nil {
		out.Warnings = append(out.Warnings, "the DSOs' headroom is left out"+because(limited, err))
	}
	if !detail {
		return nil
	}
	if plan.lmps == nil {
		plan.lmps, err = s.dsos.LMPs(limited, plan.Prices.Links, s.best.Schedules)
	}
	if err == nil {
		err = describe.Feeders(limited, c, plan.point, plan.lmps, out.Point)
	}
	if err != nil && limited.Err() != nil {
		out.Warnings = append(out.Warnings, "the feeders' detail is left out"+because(limited, err))
	} else if err != nil {
		return fmt.Errorf("the feeders' detail: %w", err)
	}
	return nil
}

// expectedLMPs takes prices by step and bus.
func expectedLMPs(c *grid.Case, prices [][]float64) []result.LMP {
	lmps, series := make([]result.LMP, len(c.Transmission.Buses)), make([]float64, c.Steps())
	for b, bus := range c.Transmission.Buses {
		for t := range series {
			series[t] = prices[t][b]
		}
		lmps[b] = result.LMP{Bus: bus.ID, Price: c.Expected(series)}
	}
	return lmps
}

// because ends a warning with its cause.
func because(limited context.Context, err error) string {
	if limited.Err() != nil {
		return ", for lack of time"
	}
	return ": " + err.Error()
}

// exactPlan returns the plan to show, and enters its cost. That is the best plan if it holds, but
// for an AC network, where the search gives the prices too.
func (s *Settlement) exactPlan(ctx context.Context, out *result.Outcome) (shown, error) {
	best := shown{point: s.point, holds: s.holds, Account: exact.Account{
		TSOCost: s.best.Cost - s.best.DGCost, DSOCosts: s.dsoCosts, Values: s.best.Values, Prices: s.prices, Transmission: s.point.Transmission,
	}}
	if s.holds && !s.sys.Case.Transmission.AC {
		return best, nil
	}
	found, err := s.search(ctx, out.Scheme != nil)
	if ctx.Err() != nil && err != nil {
		err = fmt.Errorf("%w in the time that was left", exact.ErrNoPlan)
	}
	switch {
	case err == nil:
		return s.adoptExact(found, best, out)
	case s.holds:
		s.enterGap(out)
	default:
		out.Warnings = append(out.Warnings, "there are no savings, and the figures are the model's, because "+err.Error())
	}
	return best, nil
}

// adoptExact returns the plan that the search has found, to be shown in place of the best one, and
// enters its cost.
func (s *Settlement) adoptExact(found exact.Plan, best shown, out *result.Outcome) (shown, error) {
	cost := found.Cost()
	if !found.BeyondModel { // so only rounding can put it below the bound
		if lower := s.referee.Proven(); lower > cost+s.rounding(cost) {
			return best, fmt.Errorf("the lower bound $%.6f exceeds the AC-feasible cost $%.6f", lower, cost)
		}
		cost = max(cost, s.lower())
	}
	out.ACFeasibleCost, s.scenarioCosts = &cost, stochastic.Costs(found.Findings)
	s.enterGap(out)
	if out.ModelError != nil {
		out.ModelError.Cost = new(cost - s.best.Cost)
	}
	out.Warnings = slices.DeleteFunc(out.Warnings, func(w string) bool { return slices.Contains(s.caveats, w) })
	judgeCircuits(found.Replay, out)
	if !sameDecisions(found.Point, s.point) {
		out.Warnings = append(out.Warnings, "the AC-feasible plan runs other units than the best plan of the model")
	}
	s.enter(found.Point, found.Findings, out)
	return shown{found.Account(), found.Point, found.LMPs, true}, nil
}

// search looks for a plan near the best one. That of a scheme keeps its DSOs' set-points.
func (s *Settlement) search(ctx context.Context, scheme bool) (exact.Plan, error) {
	defer stage.Begin(ctx, "searching for a plan that holds in the exact equations", 1).End()
	from := central.Decisions{
		Commitment: s.best.Commitment, Schedules: s.best.Schedules,
		Recommit: true, Tolerance: s.referee.Tolerance(), Accuracy: s.accuracy(),
	}
	if scheme {
		p := exact.Keeping(s.sys, s.engine, s.point)
		defer p.Close()
		return p.Find(ctx, from)
	}
	if s.central == nil && s.own == nil {
		s.own = central.New(s.sys, s.engine)
	}
	return exact.Of(cmp.Or(s.central, s.own), s.sys, s.engine).Near(ctx, from, s.best.Cost, s.base)
}

// Shown returns the plan that Present has entered, as a baseline for other runs, or nil if there
// is none that holds in the exact equations.
func (s *Settlement) Shown() *exact.Baseline { return s.shown }

func (s *Settlement) enterGap(out *result.Outcome) {
	if lower := s.lower(); !math.IsInf(lower, -1) {
		out.ACGap = new(max(0, *out.ACFeasibleCost-lower) / max(math.Abs(*out.ACFeasibleCost), 1))
	}
}

// sameDecisions reports whether two points switch all units alike.
func sameDecisions(a, b grid.Point) bool {
	sameDG := func(a, b grid.FeederState) bool { return slices.Equal(a.DGOn, b.DGOn) }
	return slices.EqualFunc(a.Transmission, b.Transmission, func(a, b grid.TransmissionState) bool { return slices.Equal(a.On, b.On) }) &&
		slices.EqualFunc(a.Feeders, b.Feeders, func(a, b []grid.FeederState) bool { return slices.EqualFunc(a, b, sameDG) })
}

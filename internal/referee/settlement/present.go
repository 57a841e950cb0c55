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
	"github.com/tdbench/tdbench/internal/model"
	"github.com/tdbench/tdbench/internal/model/transmission"
	"github.com/tdbench/tdbench/internal/referee/describe"
	"github.com/tdbench/tdbench/internal/referee/exact"
	"github.com/tdbench/tdbench/internal/referee/stochastic"
	"github.com/tdbench/tdbench/internal/solve/central"
)

// shown is the plan that an outcome describes.
type shown struct {
	point           grid.Point
	tsoCost, dgCost float64
	values          []float64
	prices          transmission.Prices
	lmps            [][]map[int]float64 // the feeders', if they are known
	holds           bool                // in the exact equations
}

// Present enters in out a plan that holds in the exact equations, with its prices and savings,
// after Settle. With detail it adds the feeders' voltages, flows and LMPs. If it finds no such plan
// before limited ends, it enters the best plan without savings.
func (s *Settlement) Present(ctx, limited context.Context, detail bool, out *result.Outcome) error {
	if out.State == nil {
		return nil
	}
	plan, err := s.exactPlan(limited, out)
	if err != nil {
		return err
	}
	c := s.sys.Case
	out.TSOCost = &plan.tsoCost
	if len(c.DSOs) > 0 {
		out.DSOCost = new(dsoCost(s.sys, plan.dgCost, plan.values, plan.prices))
	}
	var uncoordinated *describe.Uncoordinated
	if plan.holds {
		uncoordinated = s.enterSavings(plan, out)
	}
	out.Point = describe.Point(s.sys, plan.point, plan.prices, uncoordinated)
	defer describe.ByScenario(c, out)
	judgeChords(c, plan.point.Transmission, plan.prices.LMP, plan.tsoCost+plan.dgCost, out)
	if err := describe.Headroom(limited, c, plan.point, out.Point); err != nil {
		out.Warnings = append(out.Warnings, "the DSOs' headroom is left out"+because(limited, err))
	}
	if !detail {
		return nil
	}
	if plan.lmps == nil {
		plan.lmps, err = s.dsos.LMPs(limited, plan.prices.Links, s.best.Schedules)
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
	best := shown{s.point, s.best.Cost - s.best.DGCost, s.best.DGCost, s.best.Values, s.prices, nil, s.holds}
	if s.holds && !s.sys.Case.Transmission.AC {
		return best, nil
	}
	if s.central == nil && s.own == nil {
		s.own = central.New(s.sys, s.engine)
	}
	defer stage.Begin(ctx, "searching for a plan that holds in the exact equations", 1).End()
	found, err := exact.Of(cmp.Or(s.central, s.own), s.sys, s.engine).Near(ctx, central.Decisions{
		Commitment: s.best.Commitment, Schedules: s.best.Schedules, Recommit: true, Tolerance: s.referee.Tolerance(),
	}, s.best.Cost, s.base)
	if ctx.Err() != nil && err != nil {
		err = fmt.Errorf("%w in the time that was left", exact.ErrNoPlan)
	}
	switch {
	case err != nil && s.holds:
		s.enterGap(out)
		return best, nil
	case err != nil:
		out.Warnings = append(out.Warnings, "there are no savings, and the figures are the model's, because "+err.Error())
		return best, nil
	}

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
	return shown{found.Point, found.TSOCost, found.DGCost, found.Values, found.Prices, found.LMPs, true}, nil
}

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

// enterSavings enters a plan's savings, and returns the baseline to show beside it. Without a
// baseline it does nothing.
func (s *Settlement) enterSavings(plan shown, out *result.Outcome) *describe.Uncoordinated {
	base := s.base
	if len(s.sys.Case.DSOs) == 0 { // a TSO that is alone is its own baseline
		base = &exact.Baseline{TSOCost: plan.tsoCost, Values: plan.values, Prices: plan.prices}
	}
	if base == nil {
		return nil
	}
	out.UncoordinatedCost = new(base.Cost())
	out.SystemSavingsPct, out.TSOSavingsPct = saving(base.Cost(), plan.tsoCost+plan.dgCost), saving(base.TSOCost, plan.tsoCost)
	out.DSOSavingsPct = saving(dsoCost(s.sys, base.DGCost, base.Values, base.Prices), dsoCost(s.sys, plan.dgCost, plan.values, plan.prices))
	out.ACFeasibleSavingsPct = out.SystemSavingsPct
	if cost := plan.tsoCost + plan.dgCost; out.SystemSavingsPct != nil && base == s.base {
		out.SystemSavingsLowPct, out.SystemSavingsHighPct = saving(base.Cost()-base.Doubt, cost), saving(base.Cost(), cost-(s.best.Cost-s.lower()))
	}
	if out.ImbalanceCost != nil && base == s.base {
		out.UncoordinatedImbalanceCost = new(s.sys.Case.ImbalancePrice * exact.ImbalanceMWh(s.sys.Case, base.Transmission))
		out.ImbalanceSavingsPct = saving(base.Cost(), base.Cost()-(*out.UncoordinatedImbalanceCost-*out.ImbalanceCost))
	}
	return &describe.Uncoordinated{Values: base.Values, Prices: base.Prices}
}

// dsoCost returns the cost of the DSOs' resources plus what they pay on the links. A potential has
// a price, but is nothing that they buy.
func dsoCost(sys *model.System, dgCost float64, values []float64, prices transmission.Prices) float64 {
	for i, v := range values {
		if !sys.Links[i].Potential {
			dgCost += prices.Links[i] * v
		}
	}
	return dgCost
}

// noCost is the $ below which there is nothing to save on.
const noCost = 1e-6

// saving returns a percentage, or nil if there was no cost to save on or either is infinite.
func saving(before, after float64) *float64 {
	if math.Abs(before) < noCost || math.IsInf(before, 0) || math.IsInf(after, 0) {
		return nil
	}
	return new(100 * (before - after) / math.Abs(before))
}

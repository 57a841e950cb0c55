package settlement

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/referee/exact"
)

// enterCosts enters who pays what in a plan that has been described.
func (s *Settlement) enterCosts(plan exact.Account, out *result.Outcome) {
	out.TSOCost, out.Payments = &plan.TSOCost, payments(s.sys, plan)
	costs := dsoCosts(s.sys, plan)
	for j := range costs {
		out.Exchanges[j].Cost = &costs[j]
	}
	if len(costs) > 0 {
		out.DSOCost = new(floats.Sum(costs))
	}
}

// enterSavings enters how a plan compares with its baseline, after enterCosts.
func (s *Settlement) enterSavings(plan exact.Account, base *exact.Baseline, out *result.Outcome) {
	before, after := base.Cost(), plan.Cost()
	out.UncoordinatedCost, out.SystemSavingsPct, out.TSOSavingsPct = &before, saving(before, after), saving(base.TSOCost, plan.TSOCost)
	out.ACFeasibleSavingsPct = out.SystemSavingsPct
	if out.DSOCost == nil {
		return
	}
	if out.SystemSavingsPct != nil {
		out.SystemSavingsLowPct, out.SystemSavingsHighPct = saving(before-base.Doubt, after), saving(before, after-s.doubt(out))
	}
	if out.ImbalanceCost != nil {
		out.UncoordinatedImbalanceCost = new(s.sys.Case.ImbalancePrice * exact.ImbalanceMWh(s.sys.Case, base.Transmission))
		out.ImbalanceSavingsPct = saving(before, before-(*out.UncoordinatedImbalanceCost-*out.ImbalanceCost))
	}
	costs := dsoCosts(s.sys, base.Account)
	out.DSOSavingsPct, out.BaselinePayments = saving(floats.Sum(costs), *out.DSOCost), payments(s.sys, base.Account)
	for j, cost := range costs {
		out.Exchanges[j].BaselineCost = &cost
		if *out.Exchanges[j].Cost > cost+max(priceRounding*math.Abs(cost), halfCent) {
			out.LosingDSOs = append(out.LosingDSOs, j+1)
		}
	}
}

// doubt returns the $ by which a closed gap could lower the plan's cost. A scheme has no bound, but
// its searches have been taken to the run's tolerance.
func (s *Settlement) doubt(out *result.Outcome) float64 {
	if out.Scheme != nil {
		return s.referee.Tolerance()
	}
	return s.best.Cost - s.lower()
}

// A DSO loses if its cost rises by more than the share priceRounding, to which prices are solved,
// and by more than halfCent dollars.
const priceRounding, halfCent = 1e-5, 0.005

// noCost is the $ below which there is nothing to save on.
const noCost = 1e-6

// saving returns a percentage, or nil if there was no cost to save on or either is infinite.
func saving(before, after float64) *float64 {
	if math.Abs(before) < noCost || math.IsInf(before, 0) || math.IsInf(after, 0) {
		return nil
	}
	return new(100 * (before - after) / math.Abs(before))
}

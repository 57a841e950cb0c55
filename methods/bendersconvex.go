package methods

import (
	"context"
	"math"
)

// The TSO branches once the relaxed master is within relaxedGap of the plans in the
// trust region, or its bound has risen by less than that in relaxedPatience
// iterations. Beyond that the binaries matter more than the cuts do.
const (
	relaxedGap      = 2e-5
	relaxedPatience = 3
)

// convexBenders is exact despite the binaries, as long as they are all the TSO's and
// the DSOs' costs are convex. An iteration is one master problem and its cuts.
//
// A few cuts describe a cost that depends on one exchange. Storage makes it
// depend on a whole day's, and plain cutting planes then wander, so cuts are
// also gathered in a trust region around the DSOs' average response, with the
// binaries relaxed at first.
type convexBenders struct{ bendersRun }

func (m convexBenders) solve(ctx context.Context) error {
	var (
		last           bendersRound
		centre, bounds []float64
		err            error
	)
	if !m.lossless {
		// With no cuts the TSO would take all that the interfaces can carry, so
		// the first question need not wait for it.
		if last.cuts, err = m.leastValues(ctx, nil); err != nil {
			return err
		}
	}
	relax, tied := true, m.tiesSteps()
	for k := 1.0; ; k++ {
		// The first plan's exchanges are a guess, and not worth costing.
		q := MasterQuery{Cuts: last.cuts, Lossless: m.lossless, Relax: relax}
		if last, err = m.round(ctx, q, k == 1); err != nil {
			return err
		}
		// Once the TSO branches, every other iteration is a plain one, as the
		// proof of convergence needs.
		if bound := last.plan.Bound; tied && (relax || int(k)%2 == 0) {
			if centre == nil {
				centre = last.response
			}
			if last, err = m.round(ctx, m.near(centre, last.cuts), false); err != nil {
				return err
			}
			moveToward(centre, 2/(k+1), last.response)
			bounds = append(bounds, bound)
			small, earlier := relaxedGap*math.Abs(bound), len(bounds)-1-relaxedPatience
			relax = relax && last.plan.Cost-bound > small && (earlier < 0 || bound-bounds[earlier] > small)
		} else {
			relax = false
		}
		Log(m.p, "master_cost", last.plan.Cost)
		if err := m.p.Report(ctx, last.plan.Prices, last.delivered); err != nil {
			return err
		}
		// The lossless cuts promise lower imports than the DSOs can reach, and
		// the master would find out for one DSO after another.
		if k == 1 && m.lossless {
			if last.cuts, err = m.leastValues(ctx, last.cuts); err != nil {
				return err
			}
		}
		if last.cuts, err = m.spreadCuts(ctx, last.cuts, Query{Prices: last.plan.Prices}, k); err != nil {
			return err
		}
	}
}

// bendersRound is a plan of the master and what the DSOs said of it.
type bendersRound struct {
	plan      Plan
	cuts      []int
	delivered []float64 // the nearest they can come to its values
	response  []float64 // what they would choose at its prices
}

func (m convexBenders) round(ctx context.Context, q MasterQuery, pricesOnly bool) (bendersRound, error) {
	plan, err := m.master.SolveMaster(ctx, q)
	if err != nil {
		return bendersRound{}, err
	}
	priced, err := m.ask(ctx, Query{Prices: plan.Prices, Cuts: true})
	if err != nil {
		return bendersRound{}, err
	}
	r := bendersRound{plan, cutIDs(nil, priced), priced.Values, priced.Values}
	if pricesOnly {
		return r, nil
	}
	fixed, err := m.ask(ctx, Query{Target: plan.Values, Fixed: true, Cuts: true})
	r.cuts, r.delivered = cutIDs(r.cuts, fixed), fixed.Values
	return r, err
}

// leastValues appends the cuts at the least that each DSO can import.
func (m convexBenders) leastValues(ctx context.Context, ids []int) ([]int, error) {
	least := m.vector()
	for i, l := range m.all {
		least[i] = l.Min
	}
	a, err := m.ask(ctx, Query{Target: least, Fixed: true, Cuts: true})
	return cutIDs(ids, a), err
}

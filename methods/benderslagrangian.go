package methods

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
)

// lagrangian is benders for DSOs with binaries. Their cuts are Lagrangian ones, which
// describe the convex hull of each block's cost, so a duality gap can remain.
//
// Each answer now costs a search, so it asks for less than the convex method, and
// for little accuracy at first. It never fixes the exchanges: they seldom fall on a
// step of the DG, and the nearest that do are hard to find and no better than
// others nearby.
func (m benders) lagrangian(ctx context.Context, p Problem, master Master, tied bool) error {
	links := p.Links()
	var cuts []int
	var centre []float64
	var pool columnPool
	if tied || !m.lossless {
		// Any answer at a typical price will do for a first cut and centre.
		a, err := m.ask(ctx, p, Query{Prices: flatPrices(links, PriceScale(p)), Cuts: true, Gap: 1e9})
		if err != nil {
			return err
		}
		cuts, centre = cutIDs(nil, a), a.Values
		pool.add(Columns(links, a), 0)
	}
	bound, idle, polished := math.Inf(-1), 0, false
	for k, local := 1, 0.0; idle < 10; k++ {
		// Where hours are tied, a few cuts say little about exchanges far from
		// theirs. Four masters in five then keep near the DSOs' average response.
		q := MasterQuery{Cuts: cuts, Lossless: m.lossless, Relax: k == 1}
		if tied && k%5 != 0 {
			q = m.near(links, centre, cuts)
		}
		plan, err := master.SolveMaster(ctx, q)
		if err != nil {
			return err
		}
		slow := false
		if q.Lower == nil {
			slow = plan.Bound < bound+1e-4*math.Abs(plan.Cost)
			if idle++; plan.Bound > bound+1e-7*math.Abs(plan.Cost) {
				bound, idle = plan.Bound, 0
			}
		}
		// The accuracy keeps ahead of the gap, which closes about as 1/k².
		gap := 4e-3 * math.Abs(plan.Cost) / math.Pow(float64(k), 2.2)
		answer, err := m.ask(ctx, p, Query{Prices: plan.Prices, Cuts: true, Gap: gap})
		if err != nil {
			return err
		}
		cuts = cutIDs(nil, answer)
		pool.add(Columns(links, answer), k)
		if q.Lower != nil {
			local++
			floats.Scale(1-2/(local+2), centre)
			floats.AddScaled(centre, 2/(local+2), answer.Values)
		}
		// The first plans' exchanges are guesses, and not worth following.
		if k > 4 || k > 1 && !tied {
			if answer, err = m.ask(ctx, p, follow(links, plan, atScale(p, 1), gap, tied)); err != nil {
				return err
			}
			cuts = cutIDs(cuts, answer)
			pool.add(Columns(links, answer), k)
		} else if k > 1 {
			// No master has committed the units yet, and its basis makes that quick.
			q := MasterQuery{Lower: answer.Values, Upper: answer.Values, Gap: 2e-4 * math.Abs(plan.Cost)}
			if _, err := master.SolveMaster(ctx, q); err != nil {
				return err
			}
		}
		Log(p, "master_cost", plan.Cost)
		Log(p, "search_gap", gap)
		if err := p.Report(ctx, plan.Prices, answer.Values); err != nil {
			return err
		}
		if pool.prune(k - 15); slow && !polished {
			polished = true
			if err := polish(ctx, p, pool.columns, plan.Prices); err != nil {
				return err
			}
		}
		if !tied {
			if cuts, err = m.spreadCuts(ctx, p, cuts, Query{Prices: plan.Prices, Gap: gap}, float64(k)); err != nil {
				return err
			}
		}
	}
	return Stalled("the cuts no longer raise the bound; they see only the convex hull of each DSO's cost")
}

// follow returns the query that draws the DSOs toward a plan. The pull is half the
// price, too weak to make a feeder burn power. The cuts' slopes are within as much
// of the plan's prices, and cut the plan off if it is wrong.
func follow(links []Link, plan Plan, leastPrice, gap float64, tied bool) Query {
	q := Query{Prices: plan.Prices, Target: plan.Values, Abs: make([]float64, len(links)), Cuts: true, Gap: gap}
	for _, i := range BalanceLinks(links) {
		q.Abs[i] = max(math.Abs(plan.Prices[i]), leastPrice) / 2
		if tied {
			// A step of the DG misses the plan by a few percent of the link's
			// range, and it takes long to prove that no schedule misses by less.
			q.Gap += 0.02 * q.Abs[i] * links[i].Max
		}
	}
	return q
}

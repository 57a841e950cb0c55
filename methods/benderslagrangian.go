package methods

import (
	"context"
	"math"
)

// The schedule of lagrangianBenders. Gaps and gains are shares of the master's cost.
const (
	// Where hours are tied, a few cuts say little about exchanges far from theirs.
	// Only one master in globalEvery is then free of the trust region. It alone gives a bound.
	globalEvery = 5

	// The DSOs search to within firstSearchGap/k^searchGapDecay in iteration k. That
	// keeps ahead of the method's gap, which closes about as 1/k².
	firstSearchGap = 4e-3
	searchGapDecay = 2.2

	// A first commitment need only be good enough to bring the gap below 1e-3.
	firstCommitmentGap = 2e-4

	// The local search runs when a bound first gains less than slowGain. The method
	// gives up after stallLimit bounds in a row that gain no more than rounding.
	slowGain     = 1e-4
	roundingGain = 1e-7
	stallLimit   = 10

	// Older answers are far from the prices at which the local search works.
	columnsKept = 15 // iterations

	// A step of the DG misses a plan by about this share of the link's size, and it
	// takes long to prove that no schedule misses by less.
	stepMiss = 0.02
)

// lagrangianBenders is for DSOs with binaries. Their cuts are Lagrangian ones, which
// describe the convex hull of each block's cost, so a duality gap can remain.
//
// Each answer now costs a search, so it asks for less than convexBenders, and
// for little accuracy at first. It never fixes the exchanges: they seldom fall on a
// step of the DG, and the nearest that do are hard to find and no better than
// others nearby.
type lagrangianBenders struct{ bendersRun }

func (m lagrangianBenders) solve(ctx context.Context) error {
	var cuts []int
	var centre []float64
	var pool columnPool
	p, tied := m.p, m.tiesSteps()
	if tied || !m.lossless {
		// Any answer at a typical price will do for a first cut and centre.
		a, err := m.ask(ctx, Query{Prices: m.flat(m.price), Cuts: true, Gap: anyAnswer})
		if err != nil {
			return err
		}
		cuts, centre = cutIDs(nil, a), a.Values
		pool.add(Columns(m.all, a), 0)
	}
	bound, idle, searchDue := math.Inf(-1), 0, m.localSearch
	for k, local := 1, 0.0; idle < stallLimit; k++ {
		q := MasterQuery{Cuts: cuts, Lossless: m.lossless, Relax: k == 1}
		if tied && k%globalEvery != 0 {
			q = m.near(centre, cuts)
		}
		plan, err := m.master.SolveMaster(ctx, q)
		if err != nil {
			return err
		}
		slow := false
		if q.Lower == nil {
			slow = plan.Bound < bound+slowGain*math.Abs(plan.Cost)
			idle++
			if plan.Bound > bound+roundingGain*math.Abs(plan.Cost) {
				bound, idle = plan.Bound, 0
			}
		}
		gap := firstSearchGap * math.Abs(plan.Cost) / math.Pow(float64(k), searchGapDecay)
		answer, err := m.ask(ctx, Query{Prices: plan.Prices, Cuts: true, Gap: gap})
		if err != nil {
			return err
		}
		cuts = cutIDs(nil, answer)
		pool.add(Columns(m.all, answer), k)
		if q.Lower != nil {
			local++
			moveToward(centre, 2/(local+2), answer.Values)
		}
		// The first plans' exchanges are guesses, and not worth following.
		if k >= globalEvery || k > 1 && !tied {
			if answer, err = m.ask(ctx, m.follow(plan, gap, tied)); err != nil {
				return err
			}
			cuts = cutIDs(cuts, answer)
			pool.add(Columns(m.all, answer), k)
		} else if k > 1 {
			// No master has committed the units yet, and its basis makes that quick.
			q := MasterQuery{Lower: answer.Values, Upper: answer.Values, Gap: firstCommitmentGap * math.Abs(plan.Cost)}
			if _, err := m.master.SolveMaster(ctx, q); err != nil {
				return err
			}
		}
		Log(p, "master_cost", plan.Cost)
		Log(p, "search_gap", gap)
		if err := p.Report(ctx, plan.Prices, answer.Values); err != nil {
			return err
		}
		pool.prune(k - columnsKept)
		if slow && searchDue {
			searchDue = false
			if err := searchLocally(ctx, p, pool.columns, plan.Prices); err != nil {
				return err
			}
		}
		if !tied {
			if cuts, err = m.spreadCuts(ctx, cuts, Query{Prices: plan.Prices, Gap: gap}, float64(k)); err != nil {
				return err
			}
		}
	}
	return Stalled("the cuts no longer raise the bound; they see only the convex hull of each DSO's cost")
}

// follow returns the query that draws the DSOs toward a plan. The pull is half the
// price, too weak to make a feeder burn power. The cuts' slopes are within as much
// of the plan's prices, and cut the plan off if it is wrong.
func (m lagrangianBenders) follow(plan Plan, gap float64, tied bool) Query {
	q := Query{Prices: plan.Prices, Target: plan.Values, Abs: m.vector(), Cuts: true, Gap: gap}
	leastPrice := m.atScale(1)
	for _, i := range m.priced {
		q.Abs[i] = max(math.Abs(plan.Prices[i]), leastPrice*m.weight[i]) / 2
		if tied {
			q.Gap += stepMiss * q.Abs[i] * m.all[i].Size()
		}
	}
	return q
}

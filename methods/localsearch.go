package methods

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// localSearchParam declares the parameter that turns searchLocally on.
func localSearchParam(p *Params) bool {
	return p.Bool("local_search", true, "if the DSOs have binaries, search once among their answers for a better plan")
}

const (
	// A plan must beat the best by this share, which is more than the searches' rounding.
	leastGain = 1e-5

	// A DSO that goes beyond its target pays overPrice times the price. One that stays
	// short of it may lose shortPrice times the price, which only breaks ties.
	overPrice, shortPrice = 4, 0.1
)

// searchLocally looks for a better plan among DSOs with binaries, from their answers so far
// and prices near the dual optimum. It reports each plan that it finds.
//
// Prices alone seldom give one where the TSO has no room to spare: a step of DG too
// few starts a unit. So the TSO chooses one whole column from each block, and a local
// search makes columns that fit that choice. In each step the blocks are divided into
// groups, and the TSO works out what it would like of each if the others stayed as
// they are. The DSOs then offer the nearest that they can do without importing more.
func searchLocally(ctx context.Context, p Problem, columns []Column, prices []float64) error {
	master, ok := As[ColumnMaster](p)
	if !ok {
		return nil
	}
	s := &localSearch{Problem: p, master: master, scales: scalesOf(p)}
	s.pool.add(columns, 0)
	// A commitment that needs more DG is only seen once there are columns with more.
	for _, factor := range []float64{1.3, 3} {
		if err := s.ask(ctx, Query{Prices: floats.ScaleTo(make([]float64, len(prices)), factor, prices)}); err != nil {
			return err
		}
	}
	best := math.Inf(1)
	for idle := 0; idle < len(groupCounts); s.step++ {
		idle++
		target, ok, err := s.targets(ctx)
		if err != nil || !ok {
			return err
		}
		for _, q := range []Query{{Prices: target.Prices}, s.atMost(target)} {
			if err := s.ask(ctx, q); err != nil {
				return err
			}
		}
		plan, err := s.choose(ctx)
		if err != nil {
			return err
		}
		if plan.Infeasible || plan.Cost > best-leastGain*math.Abs(plan.Cost) {
			continue
		}
		best, idle = plan.Cost, 0
		s.adopt(plan)
		dsos, err := p.SolveDSOs(ctx, Query{Target: plan.Values, Fixed: true, Gap: s.gap, Wait: 1})
		if err != nil {
			return err
		}
		Log(p, "hull_cost", s.hull)
		if err := p.Report(ctx, prices, dsos.Values); err != nil {
			return err
		}
	}
	return nil
}

// groupCounts is the cycle of the search's steps. A whole cycle without a gain ends it.
var groupCounts = [...]int{1, 2, 8, 3}

// localSearch is the state of searchLocally.
type localSearch struct {
	Problem
	master ColumnMaster
	scales

	step   int
	pool   columnPool
	chosen []Column // by block, in the best plan; nil until there is one
	hull   float64  // the least cost with all blocks averaged
	gap    float64  // small beside what the best plan costs above that
}

func (s *localSearch) cycle() int { return s.step / len(groupCounts) }

// dearestQuery is the most that a query may charge. Where the columns leave the TSO no room, its
// prices can be anything.
const dearestQuery = 1e9

func (s *localSearch) ask(ctx context.Context, q Query) error {
	q.Gap, q.Wait, q.Prices = s.gap, 1, slices.Clone(q.Prices)
	for _, charges := range [][]float64{q.Prices, q.Abs} {
		for i, v := range charges {
			charges[i] = max(-dearestQuery, min(dearestQuery, v))
		}
	}
	a, err := s.SolveDSOs(ctx, q)
	if err == nil {
		s.pool.add(Columns(s.all, a), s.step)
	}
	return err
}

// targets returns the values and prices that the TSO would like on each group's links,
// if it could average that group's columns. The groups change from step to step.
func (s *localSearch) targets(ctx context.Context) (target Plan, ok bool, err error) {
	blocks := max(1, len(s.chosen)) // without a plan to keep to, all are one group
	groups := min(groupCounts[s.step%len(groupCounts)], blocks)
	group := func(block int) int { return block % groups }
	if s.cycle()%2 == 1 {
		group = func(block int) int { return block * groups / blocks % groups }
	}
	target.Values, target.Prices = make([]float64, len(s.all)), make([]float64, len(s.all))
	for g := range groups {
		q := ColumnQuery{Gap: s.gap}
		var index []int // in the pool
		for j, c := range s.pool.columns {
			if group(c.Block) == g {
				q.Columns, index = append(q.Columns, c), append(index, j)
			}
		}
		for _, c := range s.chosen {
			if group(c.Block) != g {
				q.Columns = append(q.Columns, c)
			}
		}
		plan, err := s.master.SolveColumns(ctx, q)
		if err != nil || plan.Infeasible {
			return target, false, err
		}
		weights := make([]float64, len(s.pool.columns))
		for n, j := range index {
			weights[j] = plan.Weights[n]
		}
		s.pool.use(weights, s.step)
		if groups == 1 {
			s.hull = plan.Cost
		}
		for i, l := range s.all {
			if group(l.Block) == g {
				target.Values[i], target.Prices[i] = plan.Values[i], plan.Prices[i]
			}
		}
	}
	return target, true, nil
}

// atMost returns the query that charges steeply for asking more of the TSO than a plan
// does. In every other step asking less earns a little less than the price, which breaks
// ties in the plan's favour.
func (s *localSearch) atMost(plan Plan) Query {
	q := Query{Prices: slices.Clone(plan.Prices), Target: plan.Values, Abs: make([]float64, len(s.all))}
	for _, i := range s.priced {
		price := max(math.Abs(plan.Prices[i]), s.atScale(1)*s.weight[i])
		above, below := overPrice*price, shortPrice*price*float64((s.step+s.cycle())%2)
		q.Prices[i] += s.sign[i] * (above - below) / 2
		q.Abs[i] = (above + below) / 2
	}
	return q
}

// choose has the TSO take one column from each block.
func (s *localSearch) choose(ctx context.Context) (ColumnPlan, error) {
	// The search among whole columns slows fast as they grow in number.
	s.pool.add(s.chosen, s.step)
	s.pool.prune(s.step - len(groupCounts))
	return s.master.SolveColumns(ctx, ColumnQuery{Columns: s.pool.columns, Whole: true, Gap: s.gap})
}

// adopt takes a choice of whole columns as the best plan.
func (s *localSearch) adopt(plan ColumnPlan) {
	s.chosen = make([]Column, s.all[len(s.all)-1].Block+1)
	for j, c := range s.pool.columns {
		if plan.Weights[j] > 0.5 {
			s.chosen[c.Block] = c
		}
	}
	s.gap = max(0, plan.Cost-s.hull) / slack
}

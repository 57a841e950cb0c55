package bounds

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/tdbench/tdbench/internal/model"
	"github.com/tdbench/tdbench/internal/solve/tso"
	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/methods"
)

// common is what the recovery that all methods get may draw on. The method has seen all of it,
// and could have made the same plans with its own calls.
type common struct {
	dsos, tso []float64 // the values in each side's last answer
	pool      pool
}

// choice is one of the TSO's searches among the DSOs' answers.
type choice struct {
	query methods.ColumnQuery
	opt   solver.Options
	time  time.Duration
}

// Heard takes note of an answer of the DSOs as it reached the method, which may be with noise.
func (r *Referee) Heard(a methods.Answer, schedules model.Schedules) {
	if !r.goal.OwnRecovery {
		r.common.dsos = slices.Clone(a.Values)
		r.common.pool.add(a, schedules)
	}
}

// proposals returns the link values to make plans of: the reported ones, and now and then
// those of each side's last answer. So it matters little which side a method reports.
func (r *Referee) proposals(reported []float64) (all [][]float64) {
	offered := [][]float64{reported}
	if !r.goal.OwnRecovery && r.pace.bothSides() {
		offered = append(offered, r.common.dsos, r.common.tso)
	}
	for _, values := range offered {
		repeats := func(earlier []float64) bool { return r.sys.Same(earlier, values, policy.sameValues) }
		if r.sys.Given(values) && !slices.ContainsFunc(all, repeats) {
			all = append(all, values)
		}
	}
	return all
}

// choose has the TSO choose among the DSOs' answers so far, if that is due and could close the
// given share of what is open.
func (r *Referee) choose(ctx context.Context, share float64) error {
	pool := &r.common.pool
	gain, gap := r.worthwhile(share)
	if !r.pace.choiceDue() || r.NearReference() {
		return nil
	}
	if !pool.grown || !pool.varied() || r.best.Cost-r.leastCost() <= gain {
		r.pace.chose(false)
		return nil
	}
	pool.grown = false
	before := r.best.Cost
	opt := solver.Options{AbsGap: gap, Nodes: policy.choiceNodes, AllowDualityGap: true}
	bound, err := r.chooseBy(ctx, choice{query: methods.ColumnQuery{Columns: pool.columns()}, opt: opt})
	if err == nil && !r.sys.Case.Convex() && r.best.Cost-bound > gain && !r.Converged() && !r.NearReference() {
		// An average may lie in a hole of what committed DG can deliver.
		_, err = r.chooseBy(ctx, choice{query: r.wholeQuery(), opt: opt})
	}
	r.pace.chose(r.best.Cost < before-gain)
	return solver.UnlessInfeasible(err)
}

// wholeQuery returns the query for one answer from each block. There may be no such choice that the
// TSO can serve, which could take very long to prove, so it may miss the values at a steep price.
func (r *Referee) wholeQuery() methods.ColumnQuery {
	links := len(r.sys.Links)
	q := methods.ColumnQuery{Columns: r.common.pool.columns(), Whole: true, Lower: make([]float64, links), Upper: make([]float64, links)}
	for _, i := range r.sys.Priced {
		q.Upper[i] = policy.nearestPenalty * math.Abs(r.sys.Links[i].TypicalPrice)
		q.Lower[i] = -q.Upper[i]
	}
	return q
}

// leastCost returns a cost that no plan is expected to beat.
func (r *Referee) leastCost() float64 {
	if ref := r.goal.Reference; ref != nil {
		return ref.BestCost
	}
	return r.lower
}

// chooseBy makes a plan of one search among the answers. It returns the search's bound.
func (r *Referee) chooseBy(ctx context.Context, search choice) (bound float64, err error) {
	begun := time.Now()
	start := r.best.Commitment
	if start == nil {
		start = r.answers.commitment
	}
	chosen, err := tso.Choose(ctx, r.sys, r.engine, search.query, start, search.opt)
	if err != nil {
		return 0, err
	}
	search.time = time.Since(begun)
	return chosen.Bound, r.realise(ctx, chosen, &search)
}

// realise has the DSOs deliver the TSO's choice, unless it is one true answer from each block.
func (r *Referee) realise(ctx context.Context, chosen tso.Choice, search *choice) (err error) {
	plan, whole := r.common.pool.use(chosen.Weights)
	if chosen.Cost >= r.best.Cost-r.rounding() {
		return nil
	}
	candidates := []candidate{r.candidate(plan)}
	if !whole || r.sys.Case.Channel.Noise > 0 {
		if candidates, err = r.deliver(ctx, chosen.Values); err != nil {
			return err
		}
	}
	for _, c := range candidates {
		c.recovery.choice = search
		if r.sys.Same(c.Values, chosen.Values, policy.sameValues) {
			c.Cost, c.Commitment = c.DGCost+chosen.TSOCost, chosen.Commitment
			r.keepIfBetter(c)
		} else if err := r.dispatch(ctx, c, chosen.Commitment, nil); err != nil {
			return err
		}
	}
	return nil
}

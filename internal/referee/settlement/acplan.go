package settlement

import (
	"context"
	"math"
	"slices"

	"github.com/tdbench/tdbench/internal/check/physics"
	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/model/transmission"
	"github.com/tdbench/tdbench/internal/solve/central"
	"github.com/tdbench/tdbench/internal/solve/tso"
	"github.com/tdbench/tdbench/internal/solver"
)

const (
	// tighteningSteps is the most steps that are taken under one commitment. They end
	// sooner once one gains less than stepGain.
	tighteningSteps, stepGain = 6, 1e-6

	// The units are committed anew if the plan costs recommitGain more than the
	// relaxation's, and then to within recommitGap. All are shares of the system's cost.
	recommitGain, recommitGap = 1e-5, 1e-4
)

// RecoverAC enters the cost of a plan that an AC power flow reproduces, after Settle.
// Where the best plan rests on invented losses and no such plan is found, it takes
// the savings out.
func (s *Settlement) RecoverAC(ctx context.Context, out *result.Outcome) {
	if out.RelaxationExact == nil {
		return
	}
	if s.sys.Case.Transmission.AC {
		s.recoverExact(ctx, out)
		return
	}
	cost := s.best.Cost
	if !*out.RelaxationExact {
		if len(physics.Check(s.sys.Case, s.point).Inexact) == 0 {
			return // it is OpenDSS that disagrees, and the outcome says by how much
		}
		var err error
		if cost, err = s.acCost(ctx); math.IsInf(cost, 1) {
			warning := "there are no savings, because no plan was found that an AC power flow reproduces"
			if ctx.Err() != nil {
				warning += " in the time that was left"
			} else if err != nil {
				warning += ": " + err.Error()
			}
			out.Warnings = append(out.Warnings, warning)
			out.SystemSavingsPct, out.TSOSavingsPct, out.DSOSavingsPct = nil, nil, nil
			return
		}
		// The plan is one of the relaxation too, so only rounding puts it below the bound.
		cost = max(cost, s.lower())
	}
	out.ACFeasibleCost = &cost
	if out.UncoordinatedCost != nil {
		out.ACFeasibleSavingsPct = saving(*out.UncoordinatedCost, cost)
	}
}

// acPlan is a point whose feeders an AC power flow reproduces, if its cost is finite.
type acPlan struct {
	cost    float64
	feeders [][]grid.FeederState
	values  []float64
}

// acCost returns the cost of the cheapest plan without invented losses that it finds
// near the best plan, or +Inf. An error ends the search, and the cost stands.
func (s *Settlement) acCost(ctx context.Context) (float64, error) {
	t := central.NewTightening(s.sys, s.engine, s.point.Feeders)
	defer t.Close()
	on := s.best.Commitment
	plan, err := s.descend(ctx, t, on)
	worthwhile := max(s.referee.Tolerance(), recommitGain*s.sys.Scale)
	if ctx.Err() != nil || plan.cost <= s.best.Cost+worthwhile {
		return plan.cost, err
	}

	// The commitment was chosen for the invented load, and may even depend on it.
	values := plan.values
	if values == nil {
		if _, values, err = t.Step(ctx, nil, s.best.Schedules); err != nil {
			return plan.cost, err
		}
	}
	gap := max(worthwhile, min((plan.cost-s.best.Cost)/10, recommitGap*s.sys.Scale))
	operator := tso.New(s.sys, s.engine)
	defer operator.Close()
	d, err := operator.Solve(ctx, s.sys.Fixed(values), on, gap)
	if d.Commitment == nil || slices.Equal(d.Commitment, on) {
		return plan.cost, err
	}
	if plan.feeders != nil {
		other, _ := s.judge(context.WithoutCancel(ctx), plan, d.Commitment) // if it fails, the first plan stands
		plan.cost = min(plan.cost, other)
	}
	other, err := s.descend(ctx, t, d.Commitment)
	return min(plan.cost, other.cost), err
}

// descend takes steps under one commitment for as long as they pay.
func (s *Settlement) descend(ctx context.Context, t *central.Tightening, on transmission.Commitment) (acPlan, error) {
	best, small := acPlan{cost: math.Inf(1)}, max(s.referee.Tolerance()/10, stepGain*s.sys.Scale)
	for range tighteningSteps {
		var next acPlan
		var err error
		if next.feeders, next.values, err = t.Step(ctx, on, s.best.Schedules); err != nil {
			return best, err
		}
		if next.cost, err = s.judge(ctx, next, on); err != nil {
			return best, err
		}
		done := best.cost < math.Inf(1) && next.cost > best.cost-small || next.cost < s.best.Cost+small
		if next.cost < best.cost {
			best = next
		}
		if done {
			break
		}
	}
	return best, nil
}

// judge returns a plan's cost under a commitment, or +Inf unless it passes the
// physical check and every power flow reproduces it.
func (s *Settlement) judge(ctx context.Context, plan acPlan, on transmission.Commitment) (float64, error) {
	p := grid.Point{Feeders: plan.feeders, Copies: s.sys.Copies}
	var err error
	if p.Transmission, _, err = s.tso.Operate(ctx, plan.values, on); err != nil {
		return math.Inf(1), solver.UnlessInfeasible(err)
	}
	found := physics.Check(s.sys.Case, p)
	if len(found.Violations)+len(found.Inexact) > 0 {
		return math.Inf(1), nil
	}
	if replay, err := physics.RunCircuits(ctx, s.sys.Case, p); err != nil || replay != nil && len(replay.Faults) > 0 {
		return math.Inf(1), err
	}
	return found.TSOCost + found.DGCost, nil
}

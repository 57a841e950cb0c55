package stochastic

import (
	"cmp"
	"context"
	"math"

	"github.com/tdbench/tdbench/internal/check/physics"
	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/data/stage"
	"github.com/tdbench/tdbench/internal/model"
	"github.com/tdbench/tdbench/internal/referee/exact"
	"github.com/tdbench/tdbench/internal/solve/engine"
)

// Costs returns what a plan costs in each scenario.
func Costs(found physics.Findings) []float64 {
	costs := make([]float64, len(found.Scenarios))
	for s, scenario := range found.Scenarios {
		costs[s] = scenario.Cost
	}
	return costs
}

// Values returns the values of the stochastic solution and of perfect information, and solves to a
// relative gap. It takes the costs by scenario of a plan that is known, or nil. Unless that plan is
// optimal, it solves the system too.
//
// A plan for the mean is a plan for all scenarios, and that is one for each alone. Each search counts
// the plans that the others have found, so that neither value can be negative.
func Values(ctx context.Context, sys *model.System, e engine.Engine, known []float64, optimal bool, gap float64) (*result.StochasticValues, error) {
	c := sys.Case
	solve := func(ctx context.Context, sys *model.System) (exact.Plan, error) {
		p := exact.New(sys, e)
		defer p.Close()
		return p.Solve(ctx, gap)
	}
	defer stage.Begin(ctx, "solving for the stochastic values", 1).End()
	var plans [][]float64
	if known != nil {
		plans = append(plans, known)
	}
	if known == nil || !optimal {
		plan, err := solve(ctx, sys)
		if err != nil {
			return nil, err
		}
		plans = append(plans, Costs(plan.Findings))
	}

	out := &result.StochasticValues{}
	mean, err := alone(ctx, c.Trials.Mean, 0, sys.Copies)
	if err != nil {
		return nil, err
	}
	forMean, err := solve(ctx, mean)
	var held []float64
	if err == nil {
		held, err = hold(ctx, sys, e, forMean.Point)
	}
	if err == nil {
		plans, out.MeanPlanCost = append(plans, held), &estimate(c, held).Mean
	} else if !hasNoPlan(err) {
		return nil, err
	}

	foreseen := make([]float64, len(c.Scenarios))
	unsolved, err := each(ctx, "solving each scenario alone", c, sys.Copies, func(ctx context.Context, s int, sys *model.System) error {
		plan, err := solve(ctx, sys)
		foreseen[s] = plan.Cost()
		return err
	})
	if err := cmp.Or(err, cmp.Or(unsolved...)); err != nil {
		return nil, err
	}

	best := math.Inf(1)
	for _, costs := range plans {
		best = min(best, estimate(c, costs).Mean)
		for s, cost := range costs {
			foreseen[s] = min(foreseen[s], cost)
		}
	}
	out.WaitAndSeeCost, out.Accuracy = estimate(c, foreseen).Mean, gap*max(math.Abs(best), sys.Scale)
	out.EVPI = best - out.WaitAndSeeCost
	if out.MeanPlanCost != nil {
		out.VSS = new(*out.MeanPlanCost - best)
	}
	return out, nil
}

// hold returns what the on/off decisions of a point cost in each of a system's scenarios.
func hold(ctx context.Context, sys *model.System, e engine.Engine, decisions grid.Point) ([]float64, error) {
	costs := make([]float64, len(sys.Case.Scenarios))
	unsolved, err := each(ctx, "trying the mean scenario's decisions", sys.Case, sys.Copies, func(ctx context.Context, s int, sys *model.System) error {
		plan, err := exact.Dispatch(ctx, sys, e, decisions)
		costs[s] = plan.Cost()
		return err
	})
	return costs, cmp.Or(err, cmp.Or(unsolved...))
}

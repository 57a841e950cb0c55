// Package stochastic tries on/off decisions on other scenarios than they were made for.
// Once the decisions are held the scenarios are independent, so it solves them apart and
// in parallel.
package stochastic

import (
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/model"
	"github.com/tdbench/tdbench/internal/solve/central"
	"github.com/tdbench/tdbench/internal/solve/dso"
	"github.com/tdbench/tdbench/internal/solve/engine"
	"github.com/tdbench/tdbench/internal/solve/tso"
	"github.com/tdbench/tdbench/internal/solver"
)

// OutOfSample returns how a plan's decisions fare on the system's test scenarios. Unless
// it is nil, uncoordinated has the TSO's decisions without coordination, to compare with.
func OutOfSample(ctx context.Context, sys *model.System, e engine.Engine, plan grid.Point, uncoordinated []grid.TransmissionState) (*result.OutOfSample, error) {
	test := sys.Case.Trials.Test
	out := &result.OutOfSample{Scenarios: len(test.Scenarios)}
	imbalances, burning := make([]float64, out.Scenarios), make([]float64, out.Scenarios)
	costs, infeasible, err := each(ctx, test, sys.Copies, func(s int, sys *model.System) (float64, error) {
		d, err := central.Dispatch(ctx, sys, e, plan)
		if imbalances[s] = d.ImbalanceMWh; d.Burning {
			burning[s] = 1
		}
		return d.Cost, err
	})
	if out.Infeasible = infeasible; err != nil || infeasible != nil {
		return out, err
	}
	out.Costs, out.Cost, out.ImbalanceMWh, out.Inexact = costs, estimate(test, costs), estimate(test, imbalances), int(floats.Sum(burning))
	if uncoordinated == nil {
		return out, nil
	}
	passive, infeasible, err := each(ctx, test, sys.Copies, func(_ int, sys *model.System) (float64, error) {
		values, dgCost, err := dso.Passive(ctx, sys)
		if err != nil {
			return 0, err
		}
		operator := tso.New(sys, e)
		defer operator.Close()
		d, err := operator.SolveFixedCommitment(ctx, sys.Fixed(values), operator.CommitmentOf(uncoordinated))
		return d.Cost + dgCost, err
	})
	if err != nil || infeasible != nil {
		return out, err
	}
	// The same scenarios meet both plans, so the interval is that of the differences.
	if out.UncoordinatedCost = estimate(test, passive); out.UncoordinatedCost.Mean != 0 {
		floats.Sub(passive, costs)
		floats.Scale(100/math.Abs(out.UncoordinatedCost.Mean), passive)
		out.SavingsPct = estimate(test, passive)
	}
	return out, nil
}

// Values returns the values of the stochastic solution and of perfect information, given
// the expected cost of the system's best plan. It solves to the relative gap.
func Values(ctx context.Context, sys *model.System, e engine.Engine, cost, gap float64) (*result.StochasticValues, error) {
	c := sys.Case
	known, infeasible, err := each(ctx, c, sys.Copies, func(_ int, sys *model.System) (float64, error) {
		cost, _, err := central.Solve(ctx, sys, e, gap)
		return cost, err
	})
	if err != nil {
		return nil, err
	} else if infeasible != nil {
		return nil, fmt.Errorf("no plan was found for scenario %s alone", infeasible[0])
	}
	out := &result.StochasticValues{WaitAndSeeCost: estimate(c, known).Mean}
	out.EVPI = cost - out.WaitAndSeeCost

	_, plan, err := central.Solve(ctx, model.Sized(c.Trials.Mean, sys.Copies), e, gap)
	if err != nil {
		return out, solver.UnlessInfeasible(err)
	}
	costs, infeasible, err := each(ctx, c, sys.Copies, func(_ int, sys *model.System) (float64, error) {
		d, err := central.Dispatch(ctx, sys, e, plan)
		return d.Cost, err
	})
	if err == nil && infeasible == nil {
		out.MeanPlanCost = &estimate(c, costs).Mean
		out.VSS = new(*out.MeanPlanCost - cost)
	}
	return out, err
}

// each solves the system of each scenario alone. It returns the costs, and the names of
// the scenarios that have none.
func each(ctx context.Context, c *grid.Case, copies []float64, solve func(int, *model.System) (float64, error)) (costs []float64, infeasible []string, err error) {
	costs = make([]float64, len(c.Scenarios))
	errs := solver.Each(len(costs), func(s int) (err error) {
		if err = ctx.Err(); err == nil {
			costs[s], err = solve(s, model.Sized(c.Only(s), copies))
		}
		return err
	})
	for s, err := range errs {
		if errors.Is(err, solver.ErrInfeasible) {
			infeasible = append(infeasible, c.Scenarios[s].Name)
		} else if err != nil {
			return nil, nil, fmt.Errorf("scenario %s: %w", c.Scenarios[s].Name, err)
		}
	}
	return costs, infeasible, nil
}

// estimate returns the mean of a figure over a case's scenarios, with Student's interval.
// Unequal probabilities count as Kish's effective number of scenarios.
func estimate(c *grid.Case, values []float64) *result.Estimate {
	p := make([]float64, len(values))
	for s := range p {
		p[s] = c.Scenarios[s].Probability
	}
	mean, variance := stat.PopMeanVariance(values, p)
	out := &result.Estimate{Mean: mean}
	if freedom := 1/floats.Dot(p, p) - 1; freedom > 0.5 { // or one scenario has nearly all the weight
		half := distuv.StudentsT{Sigma: 1, Nu: freedom}.Quantile(0.975) * math.Sqrt(max(0, variance)/freedom)
		out.Low, out.High = new(mean-half), new(mean+half)
	}
	return out
}

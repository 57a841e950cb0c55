// Package stochastic tries on/off decisions on other scenarios than they were made for. Once the
// decisions are held the scenarios are independent, so it solves them apart and in parallel. Every
// cost is that of a plan that holds in the exact equations.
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
	"github.com/tdbench/tdbench/internal/data/stage"
	"github.com/tdbench/tdbench/internal/model"
	"github.com/tdbench/tdbench/internal/opendss/fit"
	"github.com/tdbench/tdbench/internal/referee/exact"
	"github.com/tdbench/tdbench/internal/solve/engine"
	"github.com/tdbench/tdbench/internal/solver"
)

// OutOfSample returns how a plan's decisions fare on the system's test scenarios. It compares them
// with the baseline's, unless that is nil.
func OutOfSample(ctx context.Context, sys *model.System, e engine.Engine, plan grid.Point, baseline *exact.Baseline) (*result.OutOfSample, error) {
	test := sys.Case.Trials.Test
	out := &result.OutOfSample{Scenarios: len(test.Scenarios)}
	costs, imbalances, passive := make([]float64, out.Scenarios), make([]float64, out.Scenarios), make([]float64, out.Scenarios)
	avoided := make([]float64, out.Scenarios) // $ of imbalance
	unsolved, err := each(ctx, "testing out of sample", test, sys.Copies, func(ctx context.Context, s int, sys *model.System) error {
		dispatched, err := exact.Dispatch(ctx, sys, e, plan)
		if err != nil {
			return err
		}
		costs[s], imbalances[s], passive[s] = dispatched.Cost(), dispatched.Scenarios[0].ImbalanceMWh, math.NaN()
		if baseline == nil {
			return nil
		}
		base, err := baseline.Under(ctx, sys)
		if err == nil {
			passive[s], avoided[s] = base.Cost(), test.ImbalancePrice*(exact.ImbalanceMWh(sys.Case, base.Transmission)-imbalances[s])
		} else if !hasNoPlan(err) {
			return err
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	for s, err := range unsolved {
		if err == nil {
			continue
		}
		out.Infeasible = append(out.Infeasible, test.Scenarios[s].Name)
		if !errors.Is(err, solver.ErrInfeasible) {
			out.Inexact++
		}
	}
	if out.Infeasible != nil {
		return out, nil
	}
	out.Costs, out.Cost, out.ImbalanceMWh = costs, estimate(test, costs), estimate(test, imbalances)
	if floats.HasNaN(passive) {
		return out, nil
	}
	// The same scenarios meet both plans, so the interval is that of the differences.
	out.UncoordinatedCost = estimate(test, passive)
	if out.UncoordinatedCost.Mean != 0 {
		floats.Sub(passive, costs)
		floats.Scale(100/math.Abs(out.UncoordinatedCost.Mean), passive)
		out.SavingsPct = estimate(test, passive)
		out.ImbalanceSavingsPct = new(100 * estimate(test, avoided).Mean / math.Abs(out.UncoordinatedCost.Mean))
	}
	return out, nil
}

// hasNoPlan reports whether an error is a finding about the case, and no breakdown.
func hasNoPlan(err error) bool {
	return errors.Is(err, solver.ErrInfeasible) || errors.Is(err, solver.ErrNoLocalSolution)
}

// each solves the system of each scenario alone. By scenario, it returns why no plan was found,
// or nil. Any other error ends it.
func each(ctx context.Context, what string, c *grid.Case, copies []float64, solve func(context.Context, int, *model.System) error) (unsolved []error, err error) {
	counter := stage.Begin(ctx, what, len(c.Scenarios))
	defer counter.End()
	ctx = stage.Hide(ctx)
	unsolved = solver.Each(len(c.Scenarios), func(s int) error {
		defer counter.Advance()
		sys, err := alone(ctx, c, s, copies)
		if err != nil {
			return err
		}
		return solve(ctx, s, sys)
	})
	for s, err := range unsolved {
		if err != nil && !hasNoPlan(err) {
			return nil, fmt.Errorf("scenario %s: %w", c.Scenarios[s].Name, err)
		}
	}
	return unsolved, nil
}

// alone returns the system in which one scenario is certain. A trial's circuits are fitted only
// now, since most commands never need them.
func alone(ctx context.Context, c *grid.Case, scenario int, copies []float64) (*model.System, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	only := c.Only(scenario)
	// The fit's warnings are about errors that the search for an exact plan corrects.
	if _, err := fit.Case(ctx, only); err != nil {
		return nil, err
	}
	return model.Sized(only, copies), nil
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

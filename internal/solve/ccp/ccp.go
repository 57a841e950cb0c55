// Package ccp finds local optima of non-convex programs by the penalty convex-concave
// procedure, with the embedded conic solver.
//
// A tight cone stands for the equation a·w = ‖x‖². The cone itself keeps a at or above ‖x‖²/w,
// and each step charges a price on a less the tangent of ‖x‖²/w at the step before. That is an
// upper bound on the slack, and is exact where the tangent touches. So once the steps have come to
// rest, the charge is zero, and the duals are those of the non-convex program.
//
// Each step also replaces a phase by its tangent, as Newton's method does.
package ccp

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/tdbench/tdbench/internal/solve/split"
	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/internal/solver/conic"
)

const (
	// The price on a network's excess losses starts at firstPrice times the price of power, and
	// grows by priceGrowth in each step in which they go on.
	firstPrice  = 0.5
	priceGrowth = 6
	priceRange  = 1e4 // beyond which the solver loses the costs in rounding

	// The search ends after mostSteps, or after polishingSteps that gave a solution.
	mostSteps, polishingSteps = 16, 6

	// A rougher step leaves slack in the cones that passes for excess losses.
	roughestStep = 1e-7
)

// Options are what a search needs beside its program.
type Options struct {
	// Price is a typical price of power, and Loss the excess loss that counts as none.
	Price, Loss float64

	// Gain is the fall in cost below which a further step is not worth taking.
	Gain float64

	// Accuracy, if positive, is the relative gap that will do for a step.
	Accuracy float64

	// Accept reports whether a point keeps the equations well enough. If it is nil, every point
	// without excess losses, or a miss of a phase as large, does.
	Accept func(x []float64) bool

	// Relaxed, if it has an X, is the start as an optimum of the relaxation, with its duals. The
	// independent parts of the program that keep their equations there, such as hours, stay as they are.
	Relaxed solver.Solution
}

// Solve returns the cheapest accepted point that it finds from p.Start, with its duals. It has
// no bound, and changes p. If ctx ends, a point that has been found is still returned.
func Solve(ctx context.Context, p *solver.Nonconvex, opt Options) (solver.Solution, error) {
	own := solver.Program{Offset: p.Offset, Cost: slices.Clone(p.Cost), Quad: p.Quad}
	m, rows := conic.New(&p.Program), len(p.Rows)
	best := solver.Solution{Objective: math.Inf(1)}
	x, prices, accepted := p.Start, make([]float64, len(p.Networks)), 0
	if opt.Accept == nil {
		opt.Accept = func(x []float64) bool { return keepsEquations(p, x, opt.Loss) }
	}
	p.Separate(x)
	partial := opt.Relaxed.X != nil && len(p.Phases) == 0
	if partial {
		m = split.Only(&p.Program, conic.New, opt.Relaxed, offenders(p, x, opt.Loss))
	}
	before := math.Inf(1) // the cost at which the tangents touch, if they all do
	for step := 0; step < mostSteps && accepted < polishingSteps; step++ {
		copy(p.Cost, own.Cost)
		if !charge(p, x, prices, opt) && best.X == nil {
			return solver.Solution{}, fmt.Errorf("%w: the model burns power at any price", solver.ErrNoLocalSolution)
		}
		if len(p.Phases) > 0 {
			p.Rows = p.Rows[:rows]
			for _, phase := range p.Phases {
				phase.AddTangent(&p.Program, x)
			}
			m = conic.New(&p.Program) // since a model's rows never change
		}
		sol, err := m.Solve(ctx, solver.Options{Relax: true, Accuracy: min(opt.Accuracy, roughestStep)})
		err = solver.Check("a step toward the exact equations", sol, err)
		if err != nil && best.X != nil {
			break
		} else if ctx.Err() != nil {
			return solver.Solution{}, ctx.Err()
		} else if err != nil {
			// Not wrapped, since an infeasible step proves nothing.
			return solver.Solution{}, fmt.Errorf("%w: %s", solver.ErrNoLocalSolution, err.Error())
		}
		x = slices.Clone(sol.X)
		cost := own.Objective(x)
		atRest := math.Abs(cost-before) < opt.Gain
		before = math.Inf(1)
		if keepsEquations(p, x, opt.Loss) {
			before = cost
		}
		if p.Separate(x) {
			continue
		} else if !opt.Accept(x) {
			if partial && offenders(p, x, opt.Loss) == nil { // so the fault may lie in another part
				m, partial = conic.New(&p.Program), false
			}
			continue
		}
		accepted++
		gain := best.Objective - cost
		// Of two that cost alike, the later has the true duals: its tangents touch where it lies.
		if gain > -opt.Gain {
			best = sol.Clone()
			best.Objective, best.Bound = cost, math.Inf(-1)
		}
		if atRest || gain < opt.Gain {
			break
		}
	}
	if best.X == nil {
		return solver.Solution{}, fmt.Errorf("%w: the steps did not reach the exact equations", solver.ErrNoLocalSolution)
	}
	return best, nil
}

// keepsEquations reports whether x has no excess losses, and no miss of a phase as large.
func keepsEquations(p *solver.Nonconvex, x []float64, tolerance float64) bool {
	return !slices.ContainsFunc(p.Networks, func(l solver.Losses) bool { return l.ExcessLoss(&p.Program, x) > tolerance }) &&
		!slices.ContainsFunc(p.Phases, func(phase solver.Phase) bool { return phase.Miss(x) > tolerance })
}

// offenders returns the variables that x has above their bounds, and one of each network in which
// it has excess losses.
func offenders(p *solver.Nonconvex, x []float64, tolerance float64) (vars []int) {
	for j, v := range x {
		if v > p.Upper[j]+tolerance {
			vars = append(vars, j)
		}
	}
	for _, network := range p.Networks {
		if network.ExcessLoss(&p.Program, x) > tolerance {
			vars = append(vars, p.Cones[network.Cones[0]].Exprs[0].Terms[0].Var)
		}
	}
	return vars
}

// charge adds the price of each network's excess losses around x to the costs. It returns false
// if some go on at the highest price.
func charge(p *solver.Nonconvex, x, prices []float64, opt Options) (hopeful bool) {
	least := firstPrice * opt.Price
	hopeful = true
	for n, network := range p.Networks {
		around := x
		if network.ExcessLoss(&p.Program, x) > opt.Loss {
			hopeful = hopeful && prices[n] < priceRange*least
			// Flows that feed invented losses are no guide.
			prices[n], around = prices[n]*priceGrowth, nil
		}
		prices[n] = max(least, min(prices[n], priceRange*least))
		network.Charge(&p.Program, around, prices[n])
	}
	return hopeful
}

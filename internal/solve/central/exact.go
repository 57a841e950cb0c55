package central

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/model"
	"github.com/tdbench/tdbench/internal/model/transmission"
	"github.com/tdbench/tdbench/internal/solve/tso"
	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/internal/solver/ipopt"
)

// Operation is a solution of the joint problem in full, with its duals.
type Operation struct {
	Point      grid.Point
	Commitment transmission.Commitment
	Values     []float64
	Prices     transmission.Prices
	LMPs       [][]map[int]float64 // by DSO, step and bus
}

func (j *program) operation(sol solver.Solution) Operation {
	op := Operation{
		Point:      grid.Point{Transmission: j.State(sol.X), Feeders: j.states(sol.X), Copies: j.sys.Copies},
		Commitment: j.Commitment(sol.X), Values: j.sys.Values(j.links, sol.X), Prices: j.Prices(sol),
	}
	for _, fd := range j.feeders {
		lmps := make([]map[int]float64, len(fd.Hours))
		for t := range lmps {
			lmps[t] = fd.LMPs(sol, t)
		}
		op.LMPs = append(op.LMPs, lmps)
	}
	return op
}

// startShares say which units are started, in each try for a commitment that has an exact
// solution: those that are wanted by more than this share of the one that is wanted most.
var startShares = []float64{0.9, 0.5, 0.2, 0.01}

// As shares of the system's cost: more units are also tried if the exact solution costs
// farAbove more than the relaxation's, and they promise to save restartGain. A commitment is
// then searched for to restartGain too.
const farAbove, restartGain = 1e-2, 1e-3

// Exact returns a solution of a system with an AC network that keeps the exact equations on
// both sides, under the given commitments. That is the relaxation's if holds accepts it, and
// otherwise a local optimum near it. If there is none, or it costs far more, Exact starts more
// of the TSO's units.
func (c *Search) Exact(ctx context.Context, on transmission.Commitment, schedules model.Schedules, holds func(grid.Point) bool) (best Operation, err error) {
	least, failure := inf, error(nil)
	for try := 0; err == nil; try++ {
		var relaxed, sol solver.Solution
		if relaxed, err = c.solve(ctx, on, schedules); err != nil {
			break
		}
		op := c.joint.operation(relaxed)
		if sol, failure = relaxed, nil; !holds(op.Point) {
			sol, failure = c.joint.solveExact(ctx, relaxed.X)
		}
		if failure == nil && sol.Objective < least {
			best, least = c.joint.operation(sol), sol.Objective
		}
		if failure != nil && !errors.Is(failure, ipopt.ErrNoSolution) ||
			least-relaxed.Objective <= farAbove*c.sys.Scale || !slices.Contains(on, false) || try == len(startShares) {
			break
		}
		if on, err = c.startMore(ctx, op, relaxed.X, startShares[try], least); on == nil {
			break
		}
	}
	if least < inf {
		return best, nil // whatever ended the search for a better one
	} else if failure != nil && ctx.Err() == nil {
		return best, failure
	}
	return best, cmp.Or(err, failure)
}

// solveExact solves the program as it stands, but with its exact equations.
func (j *program) solveExact(ctx context.Context, start []float64) (solver.Solution, error) {
	p := solver.NewNonconvex(j.p, start)
	for _, fd := range j.feeders {
		fd.Exact(p)
	}
	j.Exact(p)
	return ipopt.Solve(ctx, p)
}

// startMore returns a commitment in which more units run than in an operation. It finds which
// are wanted by solving the exact problem with those that are off allowed partly on. It
// returns nil if even that does not beat a known cost.
func (c *Search) startMore(ctx context.Context, op Operation, start []float64, share, known float64) (transmission.Commitment, error) {
	c.joint.KeepOn(op.Commitment)
	sol, err := c.joint.solveExact(ctx, start)
	if err != nil && !errors.Is(err, ipopt.ErrNoSolution) {
		return nil, err
	}
	if known < inf && (err != nil || sol.Objective > known-restartGain*c.sys.Scale) {
		return nil, nil
	}
	more := slices.Repeat(transmission.Commitment{true}, len(op.Commitment))
	if err == nil {
		wanted, most := c.joint.Running(sol.X), 0.0
		for i, on := range op.Commitment {
			if !on {
				most = max(most, wanted[i])
			}
		}
		for i, on := range op.Commitment {
			more[i] = on || wanted[i] >= share*most
		}
	}
	// Minimum times may call for more still.
	operator := tso.New(c.sys, c.engine)
	defer operator.Close()
	d, err := operator.SolveKeepingOn(ctx, c.sys.Around(op.Values, op.Prices.Links), more, restartGain*c.sys.Scale)
	return d.Commitment, err
}

package central

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/model"
	"github.com/tdbench/tdbench/internal/model/feeder"
	"github.com/tdbench/tdbench/internal/model/transmission"
	"github.com/tdbench/tdbench/internal/solve/engine"
	"github.com/tdbench/tdbench/internal/solver"
)

// Dispatched is the best use of given on/off decisions.
type Dispatched struct {
	Cost, ImbalanceMWh float64
	Burning            bool // some feeder has losses that do not exist
}

// Dispatch solves a system of one scenario with its units on or off as in the first
// hours of a point. That may be of any case with the same units and hours. The error
// wraps solver.ErrInfeasible if there is no solution.
func Dispatch(ctx context.Context, sys *model.System, e engine.Engine, decisions grid.Point) (Dispatched, error) {
	j := newProgram(sys)
	m := j.continuous(e)
	defer m.Close()
	for d, fd := range j.feeders {
		var schedule feeder.Schedule
		for t := 0; t < sys.Case.Periods() && fd.Committed(); t++ {
			schedule = append(schedule, feeder.Setting{On: decisions.Feeders[d][t].DGOn})
		}
		fd.Hold(j.p, schedule)
	}
	sol, err := j.solve(ctx, m, j.CommitmentOf(decisions.Transmission), nil)
	if err != nil {
		return Dispatched{}, err
	}
	return j.dispatched(sol), nil
}

func (j *program) dispatched(sol solver.Solution) Dispatched {
	out := Dispatched{Cost: sol.Objective}
	for _, s := range j.State(sol.X) {
		out.ImbalanceMWh += floats.Norm(s.ImbalanceMW, 1)
	}
	for d, states := range j.states(sol.X) {
		out.Burning = out.Burning || slices.ContainsFunc(states, func(s grid.FeederState) bool {
			return feeder.ExcessLoss(j.feeders[d].Feeder, s) > feeder.LossTolerance
		})
	}
	return out
}

// Solve solves a system to within a relative gap, or as near as the solvers get. It returns
// the cost, and a point that holds the on/off decisions.
func Solve(ctx context.Context, sys *model.System, e engine.Engine, gap float64) (float64, grid.Point, error) {
	c := New(sys, e)
	defer c.Close()
	on, err := c.Converge(ctx, gap)
	if err != nil {
		return 0, grid.Point{}, err
	}
	sol, err := c.solve(ctx, on, c.schedules)
	if err != nil {
		return 0, grid.Point{}, err
	}
	return sol.Objective, grid.Point{Transmission: c.joint.State(sol.X), Feeders: c.joint.states(sol.X), Copies: sys.Copies}, nil
}

// Gap returns the relative gap of the best plan.
func (c *Search) Gap() float64 { return (c.best.Cost - c.best.Bound) / max(math.Abs(c.best.Cost), 1) }

// Converge does rounds until the relative gap is reached, or as near as the solvers get. It
// returns the TSO's commitment in the best plan.
func (c *Search) Converge(ctx context.Context, gap float64) (transmission.Commitment, error) {
	c.Target = gap
	for idle := 0; idle <= relaxedRounds && !(c.best.Cost-c.best.Bound <= gap*c.sys.Scale); idle++ {
		before := c.best.Plan
		if _, err := c.Round(ctx, gap*c.sys.Scale/2); err != nil {
			return nil, err
		}
		if c.short && c.best.Commitment != nil {
			break
		} else if c.best.Cost != before.Cost || c.best.Bound != before.Bound {
			idle = -1
		}
	}
	if c.best.Commitment == nil {
		return nil, c.sys.Shortfall()
	}
	return c.best.Commitment, nil
}

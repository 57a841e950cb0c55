package central

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/model"
	"github.com/tdbench/tdbench/internal/model/feeder"
	"github.com/tdbench/tdbench/internal/model/joint"
	"github.com/tdbench/tdbench/internal/model/transmission"
	"github.com/tdbench/tdbench/internal/solve/ccp"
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

func operation(j *joint.Problem, sol solver.Solution) Operation {
	op := Operation{
		Point:      j.Point(sol.X),
		Commitment: j.Commitment(sol.X), Values: j.Values(sol.X), Prices: j.Prices(sol),
	}
	for _, fd := range j.Feeders {
		lmps := make([]map[int]float64, len(fd.Hours))
		for t := range lmps {
			lmps[t] = fd.LMPs(sol, t)
		}
		op.LMPs = append(op.LMPs, lmps)
	}
	return op
}

// Decisions are the on/off decisions from which to look for a plan that holds in the exact equations.
type Decisions struct {
	Commitment transmission.Commitment
	Schedules  model.Schedules

	// Recommit lets the TSO's commitment change, if it has no such plan or that costs more.
	Recommit bool

	// Pinned says that they were made for other imports than the set-points of Pin bring.
	Pinned bool

	// Tolerance is the $ that are not worth more work.
	Tolerance float64

	// Accuracy, if positive, is the relative gap that will do for the model's own solution.
	Accuracy float64
}

// Holding returns the decisions that switch all units as in the first hours of a point. That may
// be of any case with the same units and hours. If it has no feeders, all committed DG is off.
func (c *Search) Holding(p grid.Point) Decisions {
	c.build()
	s := Decisions{Commitment: c.joint.CommitmentOf(p.Transmission), Schedules: make(model.Schedules, len(c.sys.Blocks))}
	for b, block := range c.sys.Blocks {
		if !c.joint.Feeders[block.DSO].Committed() {
			continue
		}
		for _, t := range block.Steps {
			on := make([]bool, len(c.sys.Case.DSOs[block.DSO].Feeder.DG))
			if p.Feeders != nil {
				on = p.Feeders[block.DSO][c.sys.Case.Step(t).Hour].DGOn
			}
			s.Schedules[b] = append(s.Schedules[b], feeder.Setting{On: on})
		}
	}
	return s
}

// A set-point is pinned at so many times the price scale, or times the price of imbalance if that
// is more, so that only a limit moves it.
const pinPrice, pinOverImbalance = 50, 2

// Pin has Exact keep what the DSOs' equipment injects, by bus, as far as it can. It must come before
// any solve, and no round may follow it.
func (c *Search) Pin(mw func(dso, step int) []float64) {
	c.build()
	price := max(pinPrice*c.sys.PriceScale, pinOverImbalance*c.sys.Case.ImbalancePrice)
	for d, fd := range c.joint.Feeders {
		for t := range fd.Hours {
			fd.Pin(c.joint.Program, t, mw(d, t), price)
		}
	}
}

// As shares of the system's cost: a step of the local search must gain stepGain. Under DC the
// units are committed anew if the plan costs recommitGain more than the relaxation's, and then to
// within recommitGap. Under AC that takes far longer, so the plan must cost farAbove more, and more
// units must promise to save restartGain, which is the gap too.
const (
	stepGain                  = 1e-6
	recommitGain, recommitGap = 1e-5, 1e-4
	farAbove, restartGain     = 1e-2, 1e-3
)

// exactSearch is the state of a call to Exact.
type exactSearch struct {
	*Search
	now   Decisions
	holds func(grid.Point) bool

	// hasty says that a local solve may be given up soon, since startNeeded can tell far sooner
	// that more units must run.
	hasty bool

	// The relaxation under the latest decisions.
	relaxed    solver.Solution
	linkPrices []float64

	found solver.Solution // the cheapest so far, if it has an X
	plan  Operation       // which is that solution
}

// Exact returns a solution that keeps the exact equations on both sides. That is the relaxation's
// if holds accepts it, and otherwise a local optimum near it. The error wraps solver.ErrInfeasible
// if not even the relaxation has a solution under the given decisions.
func (c *Search) Exact(ctx context.Context, from Decisions, holds func(grid.Point) bool) (Operation, error) {
	s := exactSearch{Search: c, now: from, holds: holds, found: solver.Solution{Objective: inf}}
	s.hasty = c.sys.Case.Transmission.AC && from.Recommit && !from.Pinned && slices.Contains(from.Commitment, false)
	err := s.solveHeld(ctx)
	if s.hasty && errors.Is(err, solver.ErrNoLocalSolution) {
		err = s.startNeeded(ctx)
	}
	s.hasty = false
	infeasible := errors.Is(err, solver.ErrInfeasible)
	switch {
	case !s.now.Recommit || len(s.now.Commitment) == 0:
	case s.now.Pinned && (infeasible || !c.sys.Case.Transmission.AC):
		if _, err := s.solveModel(ctx, nil); err == nil {
			s.try(ctx, s.commitAround(ctx, true))
		}
	case err == nil || errors.Is(err, solver.ErrNoLocalSolution):
		s.recommit(ctx)
	}
	switch {
	case s.found.X != nil:
		return s.plan, nil // whatever ended the search for a better one
	case ctx.Err() != nil:
		return Operation{}, ctx.Err()
	}
	return Operation{}, err
}

// solveHeld looks for a solution under the decisions as they stand.
func (s *exactSearch) solveHeld(ctx context.Context) error {
	sol, err := s.solveModel(ctx, s.now.Commitment)
	if err != nil {
		return err
	}
	if !s.accepts(sol.X) {
		sol, err = s.solveLocally(ctx, true)
	}
	if err == nil && sol.Objective < s.found.Objective {
		s.found, s.plan = sol, operation(s.joint, sol)
	}
	return err
}

// solveModel solves the model under a commitment, or with units partly on if that is nil.
func (s *exactSearch) solveModel(ctx context.Context, on transmission.Commitment) (solver.Solution, error) {
	sol, err := s.solution(ctx, on, s.now.Schedules, s.now.Accuracy)
	if err == nil {
		s.relaxed, s.linkPrices = sol, s.joint.LinkPrices(sol)
	}
	return sol, err
}

func (s *exactSearch) accepts(x []float64) bool {
	return s.holds(s.joint.Point(x))
}

// solveLocally solves the program as it stands, but with its exact equations. Unless the decisions
// are held, some units may be partly on. Ipopt is needed only for the many loops of an AC network, so
// without one the result never depends on it.
func (s *exactSearch) solveLocally(ctx context.Context, held bool) (solver.Solution, error) {
	if s.sys.Case.Transmission.AC {
		iterations := ipopt.Patient
		if s.hasty && held {
			iterations = ipopt.Quick
		}
		return ipopt.Solve(ctx, s.joint.Nonconvex(s.relaxed.X), iterations)
	}
	opt := ccp.Options{Price: s.sys.PriceScale, Loss: feeder.LossTolerance, Gain: max(s.now.Tolerance/10, stepGain*s.scale()), Accuracy: s.now.Accuracy}
	if held {
		defer s.joint.HoldApart(s.now.Commitment)()
		opt.Accept, opt.Relaxed = s.accepts, s.relaxed
	}
	return ccp.Solve(ctx, s.joint.Nonconvex(s.relaxed.X), opt)
}

// scale returns the size of the system's cost. Where some prices are below zero, the TSO's units
// alone say little about it.
func (s *exactSearch) scale() float64 { return max(s.sys.Scale, math.Abs(s.relaxed.Objective)) }

// excess returns what the exact equations cost so far, which may be infinite.
func (s *exactSearch) excess() float64 { return s.found.Objective - s.relaxed.Objective }

package central

import (
	"context"
	"errors"
	"slices"

	"github.com/tdbench/tdbench/internal/model/transmission"
	"github.com/tdbench/tdbench/internal/solve/tso"
	"github.com/tdbench/tdbench/internal/solver"
)

// startShares say which units are started, in each try for a commitment that has an exact
// solution: those that are wanted by more than this share of the one that is wanted most.
var startShares = []float64{0.9, 0.5, 0.2, 0.01}

// recommit tries other commitments of the TSO for as long as that may pay. A try that fails changes nothing.
func (s *exactSearch) recommit(ctx context.Context) {
	if s.sys.Case.Transmission.AC {
		for _, share := range startShares {
			if s.excess() <= farAbove*s.scale() || !slices.Contains(s.now.Commitment, false) || !s.try(ctx, s.startMore(ctx, share)) {
				break
			}
		}
	} else if s.excess() > max(s.now.Tolerance, recommitGain*s.scale()) {
		s.try(ctx, s.commitAround(ctx, s.found.X == nil))
	}
}

// try solves under another commitment, and reports whether the search can go on from there.
func (s *exactSearch) try(ctx context.Context, on transmission.Commitment) bool {
	if on == nil || slices.Equal(on, s.now.Commitment) {
		return false
	}
	s.now.Commitment = on
	err := s.solveHeld(ctx)
	return err == nil || errors.Is(err, solver.ErrNoLocalSolution)
}

// commitAround returns the TSO's best commitment for exchanges that the feeders can deliver, or
// nil. The first was chosen for the model's exchanges, and may even depend on invented load. The
// exchanges are those of the plan so far, or if anew is set those with units partly on.
func (s *exactSearch) commitAround(ctx context.Context, anew bool) transmission.Commitment {
	values, prices := s.plan.Values, s.plan.Prices.Links
	if anew {
		s.joint.HoldAll(nil, s.now.Schedules)
		sol, err := s.solveLocally(ctx, false)
		if err != nil {
			return nil
		}
		values, prices = s.joint.Values(sol.X), s.joint.LinkPrices(sol)
	}
	gap := max(s.now.Tolerance, recommitGain*s.scale(), min(s.excess()/10, recommitGap*s.scale()))
	operator := tso.New(s.sys, s.engine)
	defer operator.Close()
	d, _ := operator.Solve(ctx, s.sys.Around(values, prices), s.now.Commitment, gap) // the best so far will do
	return d.Commitment
}

// A unit counts as needed if the share neededShare of it is wanted, although each of its hours is charged
// neededPrice times the system's cost for an hour.
const neededPrice, neededShare = 0.1, 1e-4

// startNeeded starts the units without which it finds no solution, if there are any, and solves again.
func (s *exactSearch) startNeeded(ctx context.Context) error {
	release := s.joint.ChargeStarts(s.now.Commitment, neededPrice*s.scale()/float64(s.sys.Case.Periods()))
	s.joint.KeepOn(s.now.Commitment)
	sol, err := s.solveLocally(ctx, false)
	release()
	if err == nil {
		more := s.wanted(sol.X, neededShare)
		if !slices.Equal(more, s.now.Commitment) {
			more = s.keepingOn(ctx, more)
		}
		if more != nil {
			s.now.Commitment = more
		}
	}
	s.hasty = false
	return s.solveHeld(ctx)
}

// startMore returns a commitment in which more units run. It finds which are wanted by solving
// the exact problem with those that are off allowed partly on. It returns nil if even that does
// not beat the plan so far.
func (s *exactSearch) startMore(ctx context.Context, share float64) transmission.Commitment {
	s.joint.KeepOn(s.now.Commitment)
	sol, err := s.solveLocally(ctx, false)
	if s.found.X != nil && (err != nil || sol.Objective > s.found.Objective-restartGain*s.scale()) {
		return nil
	}
	if err != nil {
		return s.keepingOn(ctx, slices.Repeat(transmission.Commitment{true}, len(s.now.Commitment)))
	}
	most := 0.0
	for i, running := range s.joint.Running(sol.X) {
		if !s.now.Commitment[i] {
			most = max(most, running)
		}
	}
	return s.keepingOn(ctx, s.wanted(sol.X, share*most))
}

// wanted returns the commitment with those units added of which at least a share runs at x.
func (s *exactSearch) wanted(x []float64, share float64) transmission.Commitment {
	more := slices.Clone(s.now.Commitment)
	for i, running := range s.joint.Running(x) {
		more[i] = more[i] || running >= share
	}
	return more
}

// keepingOn returns a commitment in which some units run, and any others that minimum times call for, or nil.
func (s *exactSearch) keepingOn(ctx context.Context, on transmission.Commitment) transmission.Commitment {
	operator := tso.New(s.sys, s.engine)
	defer operator.Close()
	around := s.sys.Around(s.joint.Values(s.relaxed.X), s.linkPrices)
	d, _ := operator.SolveKeepingOn(ctx, around, on, restartGain*s.scale()) // the best so far will do
	return d.Commitment
}

// Package outer solves mixed-integer convex problems by outer approximation.
//
// A MILP with tangents in place of the convex sets proves a bound and proposes values for the
// integers. The convex problem under those gives a point and more tangents. Round and Search do that
// for any Problem, which brings its own tangents. Model is the one for a program's cones.
package outer

import (
	"context"
	"errors"
	"slices"

	"github.com/tdbench/tdbench/internal/solver"
)

// Problem is the state of one search.
type Problem interface {
	// Propose solves the MILP, and checks its status. If ctx ends, the bound must still hold.
	Propose(ctx context.Context) (solver.Solution, error)

	// Raise takes note of a proven bound, and Closed reports whether the search has done enough.
	Raise(bound float64)
	Closed() bool

	// Try solves the convex problem with the integers as at x, and keeps its tangents, and its point
	// if that is the best. If the error wraps solver.ErrInfeasible, Exclude cuts those integers off.
	Try(ctx context.Context, x []float64) error
	Exclude(ctx context.Context, x []float64) error
}

// ErrExhausted is returned by a Problem of which no more is to be learnt.
var ErrExhausted = errors.New("the outer approximation can get no nearer")

// Round solves one MILP, and tries what it proposes unless its bound closes the gap.
func Round(ctx context.Context, p Problem) error {
	sol, err := p.Propose(ctx)
	if err == nil || ctx.Err() != nil {
		p.Raise(sol.Bound)
	}
	if err != nil || p.Closed() {
		return err
	}
	x := slices.Clone(sol.X)
	err = p.Try(ctx, x)
	if errors.Is(err, solver.ErrInfeasible) {
		return p.Exclude(ctx, x)
	}
	return err
}

// Search does rounds until the problem is closed or exhausted.
func Search(ctx context.Context, p Problem) error {
	for !p.Closed() {
		err := Round(ctx, p)
		if errors.Is(err, ErrExhausted) {
			break
		} else if err != nil {
			return err
		}
	}
	return nil
}

// Package solver defines the one kind of optimisation problem that tdbench
// poses, and the interface of the solvers in its subpackages.
package solver

import (
	"context"
	"errors"
	"fmt"
	"math"
)

// Model is a solver's live copy of a Program, kept so that a basis or a
// factorisation can be reused.
//
// Between solves the owner may change the Program's offset, costs, bounds and
// row bounds in place, and append variables, rows and cones; Solve notices.
// The terms of an existing row or cone never change. A Model is not safe for
// concurrent use. The same sequence of calls gives the same answers.
type Model interface {
	// Solve returns an error if the solver broke down or ctx ended. In the
	// second case the error wraps ctx.Err(), and a search over integers also
	// returns what it had, with the status Stopped. The Solution's slices are
	// valid until the next call.
	Solve(ctx context.Context, opt Options) (Solution, error)

	// Close releases memory held outside the Go heap.
	Close()
}

// Options steers the search over integer variables.
type Options struct {
	// Relax treats all variables as continuous.
	Relax bool

	// AbsGap ends the search once Objective − Bound is at most this much.
	// Solvers raise it to what their arithmetic can prove.
	AbsGap float64

	// RelGap, if positive, replaces AbsGap by this share of the relaxation's bound, if that is
	// positive. Only package branch heeds it.
	RelGap float64

	// Start, if not nil, is a point whose integer values are tried first.
	Start []float64

	// Enough, if not nil, ends the search at the first integer point whose
	// objective is below it. The status may then be Feasible, and the bound stays valid.
	Enough *float64

	// From, if not nil, is where the simplex method is to start a relaxation.
	From Basis

	// Cutoff, if not nil, lets a relaxation end as Infeasible once it is proven to
	// have no point whose objective is below it.
	Cutoff *float64

	// Accuracy lets the interior-point method stop at this relative gap and infeasibility,
	// if that is sooner than it would. It is for a solve whose point is not kept.
	Accuracy float64

	// Nodes, if positive, ends the search likewise once it has an integer point
	// and has visited so many nodes. Only package branch heeds it.
	Nodes int

	// AllowDualityGap ends it likewise once only a duality gap between the hours is left. Only
	// package hourly heeds it.
	AllowDualityGap bool
}

// A Basis is a state of the simplex method, for the model that gave it.
type Basis []int8

// Content reports whether a search may end at a point with this objective.
func (o Options) Content(objective float64) bool { return o.Enough != nil && objective < *o.Enough }

// Provable is the least relative gap that every search can prove.
const Provable = 1e-7

// StatusAt returns the status of a search that has ended at an integer point.
func (o Options) StatusAt(sol Solution) Status {
	if sol.Objective-sol.Bound > o.AbsGap+Provable*(1+math.Abs(sol.Objective)) {
		return Feasible
	}
	return Optimal
}

// Status says how a solve ended.
type Status int

// The ways a solve can end.
const (
	Stopped    Status = iota // by the context, before any of the others
	Optimal                  // within the solver's tolerance or the gap asked for
	Infeasible               // proven
	Unbounded                // proven feasible, with no finite optimum
	Feasible                 // at an integer point with the gap open, as the options allowed
)

func (s Status) String() string {
	return [...]string{"stopped", "optimal", "infeasible", "unbounded", "feasible"}[s]
}

// Solution is the result of a solve.
type Solution struct {
	Status    Status
	X         []float64 // nil if no feasible point is known
	Objective float64   // at X
	Bound     float64   // proven lower bound on the optimum; -Inf if none

	// RowDual is the rate at which the optimum grows with each row's bounds,
	// and VarDual the same for each variable's. ConeDual holds a vector y of the
	// dual cone for each cone, so that Σ y[i]·Exprs[i] ≥ 0 is a valid cut and
	//
	//	Cost + Quad·x = Σ RowDual·row + VarDual + Σ y[i]·Exprs[i].Terms.
	//
	// They are set at the optimum of a continuous problem only.
	RowDual  []float64
	VarDual  []float64
	ConeDual [][]float64

	// Basis, if not nil, returns the basis of a continuous optimum. It may be
	// called until the next solve.
	Basis func() Basis

	Iterations int // simplex or interior-point iterations
	Nodes      int // branch-and-bound nodes beyond the root
}

// Slackness returns the share of the duality gap of a variable or row: its dual
// times its distance from the bound that the dual's sign points to, if that
// bound is finite.
func Slackness(dual, value, lower, upper float64) float64 {
	bound := lower
	if dual < 0 {
		bound = upper
	}
	if math.IsInf(bound, 0) {
		return 0
	}
	return max(0, dual*(value-bound))
}

// ErrInfeasible is wrapped by the errors that prove a problem infeasible.
var ErrInfeasible = errors.New("infeasible")

// UnlessInfeasible returns err, or nil if it only says that there is no solution.
func UnlessInfeasible(err error) error {
	if errors.Is(err, ErrInfeasible) {
		return nil
	}
	return err
}

// Check turns a solve of the named problem that did not end as it was asked to into
// an error.
func Check(what string, sol Solution, err error) error {
	switch {
	case err != nil:
		return fmt.Errorf("%s: %w", what, err)
	case sol.Status == Infeasible:
		return fmt.Errorf("%s is %w", what, ErrInfeasible)
	case sol.Status != Optimal && sol.Status != Feasible:
		return fmt.Errorf("%s is %v", what, sol.Status)
	}
	return nil
}

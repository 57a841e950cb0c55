// Package branch adds integer variables to a continuous solver by
// branch-and-bound.
//
// The search dives from the open node with the least bound, picks variables by
// pseudo-cost and fixes others by reduced cost. In a large program its points
// come mostly from neighbourhoods of the relaxed solutions. It has no cutting
// planes, so on thousands of binaries it needs a tight relaxation, or counts to
// branch on.
package branch

import (
	"context"
	"math"
	"slices"

	"github.com/tdbench/tdbench/internal/solver"
)

// Model solves a mixed-integer program through its relaxations.
type Model struct {
	Program    *solver.Program
	Relaxation solver.Model // of Program

	// Fallback, if not nil, is a solver for integers that takes over a search
	// still open after MaxNodes nodes.
	Fallback solver.Model
	MaxNodes int

	// Large suits the search to relaxations that take long. A node then starts
	// from its parent's basis, and the search reports its progress. It goes on for
	// twice MaxNodes, and so on, as long as each doubling closes enough of the gap.
	Large bool

	// New, if not nil, returns a solver for the relaxations of a part of a linear program. The search
	// then looks for good points in such parts, where most binaries are held.
	New func(*solver.Program) solver.Model

	// Interior, if not nil, is a solver of Program that is faster than Relaxation from a cold start.
	// The first search begins with it, unless Relaxation is warm, and may need no other. It needs New.
	Interior solver.Model

	// Pseudo-costs outlive a solve: the next one differs in costs or bounds only.
	down, up []pseudoCost
}

// Close closes the solvers underneath.
func (m *Model) Close() {
	m.Relaxation.Close()
	if m.Fallback != nil {
		m.Fallback.Close()
	}
	m.dropInterior()
}

func (m *Model) dropInterior() {
	if m.Interior != nil {
		m.Interior.Close()
	}
	m.Interior = nil
}

// Solve implements solver.Model.
func (m *Model) Solve(ctx context.Context, opt solver.Options) (solver.Solution, error) {
	if opt.Relax || !slices.Contains(m.Program.Integer, true) {
		m.dropInterior()
		return m.Relaxation.Solve(ctx, solver.Options{Relax: true})
	}
	s := m.newSearch(opt)
	sol, err := s.run(ctx)
	opt = s.opt
	switch {
	case err != nil:
		return sol, err
	case sol.Status == solver.Unbounded:
		return m.unboundedOrInfeasible(ctx)
	case sol.Status != solver.Stopped:
		return sol, nil
	}
	if sol.X != nil {
		opt.Start = sol.X
	}
	next, err := m.Fallback.Solve(solver.After(ctx, sol), opt)
	if m.Large && next.X != nil {
		m.polish(context.WithoutCancel(ctx), &next)
	}
	if next.Status == solver.Stopped && sol.X != nil && (next.X == nil || next.Objective > sol.Objective) {
		next.X, next.Objective = sol.X, sol.Objective
	}
	next.Bound = max(next.Bound, sol.Bound)
	next.Nodes += sol.Nodes
	if next.Status == solver.Feasible {
		next.Status = opt.StatusAt(next)
	}
	return next, err
}

// polish solves for the continuous variables of a point, which a heuristic of the
// fallback may have left short of their optimum. If that fails the point stands.
func (m *Model) polish(ctx context.Context, sol *solver.Solution) {
	sol.X = slices.Clone(sol.X) // the two solvers may share it
	defer m.Program.Hold(sol.X)()
	if held, err := m.Relaxation.Solve(ctx, solver.Options{Relax: true}); err == nil && held.Status == solver.Optimal {
		sol.X, sol.Objective, sol.Bound = held.X, held.Objective, min(sol.Bound, held.Objective)
	}
}

// unboundedOrInfeasible decides a program whose relaxation is unbounded: with
// rational data it is unbounded too if it has any integer point.
func (m *Model) unboundedOrInfeasible(ctx context.Context) (solver.Solution, error) {
	cost := slices.Clone(m.Program.Cost)
	clear(m.Program.Cost)
	defer copy(m.Program.Cost, cost)
	sol, err := m.Solve(ctx, solver.Options{AbsGap: math.Inf(1)})
	if err != nil {
		return solver.Solution{Bound: math.Inf(-1)}, err
	}
	if sol.Status == solver.Infeasible {
		return sol, nil
	}
	return solver.Solution{Status: solver.Unbounded, Bound: math.Inf(-1)}, nil
}

// pseudoCost is the mean rise of the bound per unit that a variable was pushed.
type pseudoCost struct {
	sum float64
	n   int
}

func (c *pseudoCost) add(rise float64) { c.sum, c.n = c.sum+rise, c.n+1 }

func (c pseudoCost) mean(otherwise float64) float64 {
	if c.n == 0 {
		return otherwise
	}
	return c.sum / float64(c.n)
}

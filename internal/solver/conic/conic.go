// Package conic is a sparse interior-point solver for linear, quadratic and
// second-order cone programs.
//
// It applies Mehrotra's predictor-corrector method with Nesterov-Todd scaling
// to the homogeneous self-dual embedding, so it ends with a solution or with a
// certificate that there is none. It aims at a relative gap and infeasibility
// of 1e-9, accepts 1e-7 when rounding allows no better, then widens the
// constraints by at most as much, and otherwise returns an error. Solution.Bound is the Lagrangian bound of the duals, in which a
// variable without a nearby bound is assumed to be within its own size, plus
// one scaled unit, of an exact solution.
//
// It is made for solving one program many times. The elimination order lasts
// until something is appended, and the symbolic factorisation until a variable
// is fixed or freed or a lazy cone comes or goes. Each solve starts from the
// previous solution and, once the buffers have grown, allocates nothing.
package conic

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/tdbench/tdbench/internal/solver"
)

// New returns a model of p that treats every variable as continuous.
func New(p *solver.Program) solver.Model { return &model{p: p, History: new(History)} }

// History is all that one solve passes on to the next. The zero value is ready
// for a first solve.
type History struct {
	use  []bool // the cones that are in the form
	idle []int  // for each, how many solves in a row have left it slack

	sides []uint8 // by row: for a side in the form, how many more solves may leave it slack

	answer answer
	warm   bool // answer holds an earlier solution
}

// Workspace is a model without a history: the symbolic factorisation and the
// buffers, which take nearly all of the memory. Several series of solves can take
// turns at it, and each gets the answers that a model of its own would give.
type Workspace struct {
	// Histories with lazy cones in use have a model apart, or each turn would
	// redo the symbolic work.
	plain, extended model
}

// NewWorkspace returns a workspace for p.
func NewWorkspace(p *solver.Program) *Workspace {
	return &Workspace{model{p: p, shared: true}, model{p: p, shared: true}}
}

// Solve is a Model's Solve, continuing h. The solution's slices belong to h.
func (w *Workspace) Solve(ctx context.Context, h *History) (solver.Solution, error) {
	m := &w.plain
	for k, c := range m.p.Cones[:min(len(m.p.Cones), len(h.use))] {
		if c.Lazy && h.use[k] {
			m = &w.extended
		}
	}
	if slices.ContainsFunc(h.sides, func(left uint8) bool { return left > 0 }) {
		m = &w.extended
	}
	m.History = h
	return m.Solve(ctx, solver.Options{})
}

type model struct {
	*History
	p      *solver.Program
	shared bool   // it is a Workspace's
	size   [3]int // variables, rows and cones at the last solve

	presolve presolve
	roles    []role // those for which the form was built
	built    bool
	form     form
	ipm      ipm
}

// Close does nothing: the model's memory is all on the Go heap.
func (m *model) Close() {}

// Solve solves the program as it now stands. Of the options it heeds Accuracy.
func (m *model) Solve(ctx context.Context, opt solver.Options) (solver.Solution, error) {
	m.ipm.iterations, m.ipm.rough, m.ipm.enough = 0, false, opt.Accuracy
	status, err := m.solve(ctx)
	sol := solver.Solution{Status: status, Bound: math.Inf(-1), Iterations: m.ipm.iterations}
	if err != nil {
		return sol, fmt.Errorf("conic: %w", err)
	}
	a := &m.answer
	switch status {
	case solver.Optimal:
		sol.X, sol.RowDual, sol.VarDual, sol.ConeDual = a.x, a.rowDual, a.varDual, a.coneDual
		sol.Objective = m.p.Objective(a.x)
		sol.Bound = min(sol.Objective, a.bound(m.p, &m.form))
		a.dropResiduals(m.p, &m.form)
	case solver.Unbounded:
		sol.X, sol.Objective = a.x, m.p.Objective(a.x)
	}
	return sol, nil
}

func (m *model) solve(ctx context.Context) (solver.Status, error) {
	if err := ctx.Err(); err != nil {
		return solver.Stopped, err
	}
	if err := m.sync(); err != nil {
		return solver.Stopped, err
	}
	for round := 0; ; round++ {
		if !m.presolve.run(m.p, m.History) {
			return solver.Infeasible, nil
		}
		if !m.built || !slices.Equal(m.roles, m.presolve.roles) {
			m.form.build(m.p, &m.presolve)
			m.ipm.resize(&m.form)
			m.roles, m.built = append(m.roles[:0], m.presolve.roles...), true
		}
		if (!m.warm || round > 0) && !m.shared && len(m.p.Cones) >= manyCones {
			m.ipm.scout = m.scout
		}
		out, err := m.optimize(ctx, false, 0)
		m.ipm.scout = nil
		switch {
		case m.ipm.halted:
		case err == nil && out == infeasible:
			return solver.Infeasible, nil
		case err == nil && out == solved:
			sides := m.addViolatedSides(round)
			if !m.add(m.violated) && !sides {
				m.retireSlack()
				m.retireSides()
				return solver.Optimal, nil
			}
			if round >= lazyRounds {
				m.addAll()
			}
		case ctx.Err() == nil && (m.addAll() || err == nil && m.addSides(math.Inf(-1))):
			// A missing cone or side may be what bounds the program.
		default:
			status, err := m.withoutOptimum(ctx, err)
			if err != nil && ctx.Err() == nil {
				status, err = m.withMargin(ctx, err)
			}
			// All sides would make each try several times slower, so they come last.
			missing := status == solver.Optimal && m.addViolatedSides(round) ||
				err != nil && ctx.Err() == nil && m.addSides(math.Inf(-1))
			if !missing {
				return status, err
			}
		}
	}
}

// sync checks the program and takes in what has been appended to it.
func (m *model) sync() error {
	p := m.p
	if err := checkValues(p); err != nil {
		return err
	}
	if size := [3]int{len(p.Cost), len(p.Rows), len(p.Cones)}; size != m.size {
		if err := checkStructure(p); err != nil {
			return err
		}
		m.ipm.kkt.reorder(p)
		m.size, m.built = size, false
	}
	m.grow(p)
	return nil
}

// grow makes room for what has been appended to p. If p has shrunk, it starts anew.
func (h *History) grow(p *solver.Program) {
	if len(p.Cost) < len(h.answer.x) || len(p.Rows) < len(h.sides) || len(p.Cones) < len(h.use) {
		*h = History{}
	}
	h.idle = append(h.idle, make([]int, len(p.Cones)-len(h.idle))...)
	for _, c := range p.Cones[len(h.use):] {
		h.use = append(h.use, !c.Lazy)
	}
	h.sides = append(h.sides, make([]uint8, len(p.Rows)-len(h.sides))...)
	h.answer.grow(p)
}

// optimize solves the form, or with feasibility set looks for any point in it.
// It widens the constraints by the margin, and leaves a solution in m.answer.
func (m *model) optimize(ctx context.Context, feasibility bool, margin float64) (outcome, error) {
	m.form.load(m.p, &m.presolve, feasibility)
	m.form.widen(margin)
	best := verdict{err: math.Inf(1)}
	m.ipm.halted = false
	for _, st := range strategies {
		if st.warm {
			if !m.warm || feasibility {
				continue
			}
			m.answer.write(m.p, &m.presolve, &m.form, &m.ipm.point)
		}
		if err := m.ipm.run(ctx, st, &best); err != nil || m.ipm.halted {
			return 0, err
		}
		// A cold start may get further than a warm one that stalled.
		if m.ipm.content(best) || best.err <= 10*tolerance || !st.warm && best.err <= looseTolerance {
			break
		}
	}
	if best.err > looseTolerance && !m.ipm.content(best) {
		return 0, fmt.Errorf("no convergence: the least relative error in %d iterations was %.1e", m.ipm.iterations, best.err)
	}
	if best.outcome == solved {
		m.answer.read(m.p, &m.presolve, &m.form, &m.ipm.best)
		m.warm = !feasibility
	}
	return best.outcome, nil
}

// withoutOptimum decides a program on which optimize failed or, if failure is
// nil, found an improving ray. Either may hide that the program is infeasible,
// which is easier to see without the objective.
func (m *model) withoutOptimum(ctx context.Context, failure error) (solver.Status, error) {
	switch out, err := m.optimize(ctx, true, 0); {
	case err != nil:
		return solver.Stopped, err
	case out == infeasible:
		return solver.Infeasible, nil
	case failure != nil:
		return solver.Stopped, failure
	}
	return solver.Unbounded, nil
}

// margins are tried in turn on a program that is feasible only just, or misses by
// less than can be proved, as when its data are another solve's answer. Without an
// interior its duals are unbounded, and the iterates stall.
var margins = []float64{tolerance / 10, tolerance, 10 * tolerance, looseTolerance}

// withMargin is the last resort after a failure. Solution.Bound stays valid, since it
// is worked out from the program as it is.
func (m *model) withMargin(ctx context.Context, failure error) (solver.Status, error) {
	for _, margin := range margins {
		switch out, err := m.optimize(ctx, false, margin); {
		case ctx.Err() != nil:
			return solver.Stopped, ctx.Err()
		case err == nil && out == infeasible:
			return solver.Infeasible, nil
		case err == nil && out == solved:
			return solver.Optimal, nil
		}
	}
	return solver.Stopped, failure
}

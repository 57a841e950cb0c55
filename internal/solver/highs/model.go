package highs

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/tdbench/tdbench/internal/solver"
)

// model keeps LPs and MILPs in separate instances, because a MILP solve
// discards the basis.
type model struct {
	p       *solver.Program
	lp, mip *instance

	x, varDual, rowValue, rowDual []float64
}

// New returns a model of a program without cones or quadratic costs.
func New(p *solver.Program) solver.Model { return &model{p: p} }

func (m *model) Close() {
	for _, in := range []*instance{m.lp, m.mip} {
		if in != nil {
			c.destroy(in.handle)
		}
	}
	m.lp, m.mip = nil, nil
}

func (m *model) Solve(ctx context.Context, opt solver.Options) (solver.Solution, error) {
	none := solver.Solution{Bound: math.Inf(-1)}
	if err := ctx.Err(); err != nil {
		return none, err
	}
	in := m.instance(!opt.Relax && slices.Contains(m.p.Integer, true))
	if err := in.sync(m.p, m.p.Cost); err != nil {
		return none, err
	}
	if in.integer {
		in.check(c.setDouble(in.handle, "mip_abs_gap", max(opt.AbsGap, 1e-7)))
		enough := math.Inf(-1)
		if opt.Enough != nil {
			enough = *opt.Enough - m.p.Offset
		}
		in.check(c.setDouble(in.handle, "objective_target", enough))
		if opt.Start != nil {
			in.start(m.p, opt.Start)
		}
	} else if opt.From != nil {
		in.resume(opt.From)
	}
	cutoff := m.limitObjective(in, opt.Cutoff)
	status, left, err := m.run(ctx, in)
	if err == nil && status == modelObjectiveBound {
		if m.proves(in, cutoff) {
			status = modelInfeasible
		} else {
			in.check(c.setDouble(in.handle, "objective_bound", math.Inf(1)))
			status, left, err = m.run(ctx, in)
		}
	}
	switch {
	case left != nil:
		return *left, err
	case err != nil:
		return none, err
	case status == modelOptimal:
		sol, err := m.read(in, solver.Optimal)
		if errors.Is(err, ErrBreakdown) {
			in.restart()
		} else if err == nil && in.integer && opt.Enough != nil {
			sol.Status = opt.StatusAt(sol)
		}
		return sol, err
	case status == modelInfeasible:
		return solver.Solution{Status: solver.Infeasible, Bound: math.Inf(1)}, nil
	case status != modelInterrupted:
		return m.unboundedOrInfeasible(ctx, in)
	case in.integer:
		sol, err := m.read(in, solver.Stopped)
		return sol, errors.Join(ctx.Err(), err)
	}
	return none, ctx.Err()
}

// run solves. If it has to leave a search behind, it returns what that had found.
func (m *model) run(ctx context.Context, in *instance) (status int32, left *solver.Solution, err error) {
	if !in.mayOverrun() {
		status, err = in.run(&watch{ctx: ctx})
		return status, nil, err
	}
	status, left, err = in.search(ctx, m.p.Offset)
	if left != nil && in.integer {
		m.mip = nil
	} else if left != nil {
		m.lp = nil
	}
	return status, left, err
}

func (m *model) instance(integer bool) *instance {
	in := &m.lp
	if integer {
		in = &m.mip
	}
	if *in == nil {
		*in = newInstance(integer)
	}
	return *in
}

// unboundedOrInfeasible tells the two apart by looking for any feasible point.
func (m *model) unboundedOrInfeasible(ctx context.Context, in *instance) (solver.Solution, error) {
	none := solver.Solution{Bound: math.Inf(-1)}
	in.check(c.setDouble(in.handle, "objective_bound", math.Inf(1)))
	if err := in.sync(m.p, make([]float64, len(m.p.Cost))); err != nil {
		return none, err
	}
	status, _, err := m.run(ctx, in)
	switch {
	case err != nil:
		return none, err
	case status == modelOptimal:
		return solver.Solution{Status: solver.Unbounded, Bound: math.Inf(-1)}, nil
	case status == modelInterrupted:
		return none, ctx.Err()
	}
	return solver.Solution{Status: solver.Infeasible, Bound: math.Inf(1)}, nil
}

func (m *model) read(in *instance, status solver.Status) (solver.Solution, error) {
	sol := solver.Solution{Status: status, Bound: math.Inf(-1)}
	var found, pivots int32
	in.check(c.intInfo(in.handle, "primal_solution_status", &found))
	in.check(c.intInfo(in.handle, "simplex_iteration_count", &pivots))
	sol.Iterations = int(pivots)
	if status == solver.Optimal || found == solutionFeasible {
		m.fetch(in)
		sol.X, sol.Objective = m.x, m.p.Objective(m.x)
	}
	if in.integer {
		var nodes int64
		in.check(c.int64Info(in.handle, "mip_node_count", &nodes))
		in.check(c.doubleInfo(in.handle, "mip_dual_bound", &sol.Bound))
		sol.Nodes = max(0, int(nodes)-1)
		sol.Bound += m.p.Offset
		if sol.X != nil {
			sol.Bound = min(sol.Bound, sol.Objective)
		}
	} else {
		sol.VarDual, sol.RowDual, sol.Basis = m.varDual, m.rowDual, in.basis
		var certified bool
		sol.Bound, certified = m.certify(sol.Objective)
		if !certified {
			return solver.Solution{Bound: math.Inf(-1)}, fmt.Errorf("%w: the duals leave a gap of %g", ErrBreakdown, sol.Objective-sol.Bound)
		}
	}
	if in.failed {
		return solver.Solution{Bound: math.Inf(-1)}, fmt.Errorf("highs: cannot read the %v solution", status)
	}
	return sol, nil
}

// certify returns the bound that the row duals prove, worked out afresh, and
// whether that is as close to the objective as an optimum's should be. HiGHS
// accepts a dual of the wrong sign within its tolerance, which on a row with large
// coefficients can hide a better solution.
func (m *model) certify(objective float64) (bound float64, ok bool) {
	p := m.p
	gap, size := 0.0, 1+math.Abs(p.Offset)
	copy(m.varDual, p.Cost)
	for i, row := range p.Rows {
		y := m.rowDual[i]
		if y > 0 && math.IsInf(row.Lower, -1) || y < 0 && math.IsInf(row.Upper, 1) {
			y, m.rowDual[i] = 0, 0
		}
		if y == 0 {
			continue
		}
		for _, t := range row.Terms {
			m.varDual[t.Var] -= y * t.Coef
		}
		gap += solver.Slackness(y, solver.Expr{Terms: row.Terms}.At(m.x), row.Lower, row.Upper)
	}
	for j, x := range m.x {
		lower, upper := box(p, j, x)
		gap += solver.Slackness(m.varDual[j], x, lower, upper)
		size += math.Abs(p.Cost[j] * x)
	}
	return objective - gap, gap <= 2e-8*size
}

func resize(s []float64, n int) []float64 { return slices.Grow(s[:0], n)[:n] }

// fetch copies the values and duals of the last solve.
func (m *model) fetch(in *instance) {
	n, rows := len(m.p.Cost), len(m.p.Rows)
	m.x, m.varDual = resize(m.x, n), resize(m.varDual, n)
	m.rowValue, m.rowDual = resize(m.rowValue, rows), resize(m.rowDual, rows)
	in.check(c.solution(in.handle, m.x, m.varDual, m.rowValue, m.rowDual))
}

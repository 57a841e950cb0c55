// Package tso is the transmission operator: its answers to queries, the master problem
// and its choice among columns. It knows the DSOs by their links alone.
package tso

import (
	"context"
	"math"
	"slices"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/model"
	"github.com/tdbench/tdbench/internal/model/transmission"
	"github.com/tdbench/tdbench/internal/solve/engine"
	"github.com/tdbench/tdbench/internal/solve/strategy"
	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/internal/solver/conic"
	"github.com/tdbench/tdbench/methods"
)

const (
	// A fixed link may be missed by slackMW at slackPrice. A value that
	// one solver found on the edge of the TSO's feasible set would otherwise be
	// refused by another over a difference of tolerances.
	slackMW    = 2e-6
	slackPrice = 1e4

	// Once a link has taken the share usedUp of its slack, that of all is divided by narrowing.
	usedUp     = 0.9
	narrowing  = 200
	narrowings = 2 // at most

	// tangents is the number of pieces on each side of a quadratic penalty that
	// a linear solver sees. Their points of contact are a factor of tangentRatio apart.
	tangents, tangentRatio = 9, 3
)

// Operator is the transmission operator. It is best kept to one kind of query, so
// that each solve starts from a basis near its optimum.
type Operator struct {
	sys      *model.System
	engine   engine.Engine
	strategy strategy.Strategy

	linear, piecewise, quadratic *program // built when first needed

	forms    []model.Form // that all its queries have
	extended *Operator    // for the last query that had any
}

// Dispatch is a solution of the TSO's problem.
type Dispatch struct {
	methods.Answer
	Objective  float64                 // the query's, at this solution
	Commitment transmission.Commitment // nil if relaxed

	// Prices holds the links' marginal prices, after a solve without branching.
	Prices []float64
}

// New returns an operator that solves with the given engine.
func New(sys *model.System, e engine.Engine) *Operator {
	return &Operator{sys: sys, engine: e, strategy: strategy.For(sys.Case)}
}

// Switched reports whether the case leaves any on/off decision to the TSO.
func (t *Operator) Switched() bool { return t.exact(methods.Query{}).Switched() }

// Close releases the solvers.
func (t *Operator) Close() {
	for _, p := range []*program{t.linear, t.piecewise, t.quadratic} {
		if p != nil {
			p.close()
		}
	}
	if t.extended != nil {
		t.extended.Close()
	}
}

// With returns the operator for a query that has the given forms, which lasts until the next call.
// They are rows of its programs, so it has programs of its own.
func (t *Operator) With(forms []model.Form) *Operator {
	if len(forms) == 0 {
		return t
	}
	if t.extended != nil {
		t.extended.Close()
	}
	t.extended = &Operator{sys: t.sys, engine: t.engine, strategy: t.strategy, forms: forms}
	return t.extended
}

// SolveRelaxed solves the query with units partly on. Like the other solves, it
// returns an error wrapping solver.ErrInfeasible if there is no solution.
func (t *Operator) SolveRelaxed(ctx context.Context, q methods.Query) (Dispatch, error) {
	d, _, err := t.exact(q).solve(ctx, q, nil, solver.Options{Relax: true})
	return d, err
}

// SolveFixedCommitment solves the query under the given commitment. The bound holds for that
// commitment only.
func (t *Operator) SolveFixedCommitment(ctx context.Context, q methods.Query, on transmission.Commitment) (Dispatch, error) {
	d, _, err := t.exact(q).solve(ctx, q, on, solver.Options{Relax: true})
	return d, err
}

// Solve solves the query to within gap dollars, trying start first if it is
// not nil. If ctx ends, it returns the error with the bound so far, and the best
// point if there is one.
func (t *Operator) Solve(ctx context.Context, q methods.Query, start transmission.Commitment, gap float64) (Dispatch, error) {
	return t.commit(ctx, q, start, solver.Options{AbsGap: gap})
}

// SolveToShare is Solve to within a share of the relaxation's objective, or to within gap dollars
// unless both are positive.
func (t *Operator) SolveToShare(ctx context.Context, q methods.Query, share, gap float64) (Dispatch, error) {
	return t.commit(ctx, q, nil, solver.Options{AbsGap: gap, RelGap: share})
}

// SolveKeepingOn is Solve among the commitments in which at least the given units run.
func (t *Operator) SolveKeepingOn(ctx context.Context, q methods.Query, on transmission.Commitment, gap float64) (Dispatch, error) {
	p := t.exact(q)
	p.kept = on
	defer func() { p.kept = nil }()
	d, _, err := p.solve(ctx, q, nil, solver.Options{AbsGap: gap, Start: p.Start(on), AllowDualityGap: true})
	return d, err
}

// SolveNodeLimited is Solve for a search that a better one will follow. On a system so large
// that one search could take longer than all else, it ends after a few nodes once it has
// a commitment.
func (t *Operator) SolveNodeLimited(ctx context.Context, q methods.Query, start transmission.Commitment, gap float64) (Dispatch, error) {
	return t.commit(ctx, q, start, solver.Options{AbsGap: gap, AllowDualityGap: true, Nodes: t.strategy.FirstNodes})
}

// SolveOpening is SolveNodeLimited for a search that only a solution below enough can make the last.
// It stops at the first such, and if its relaxation is too dear already, within as much again.
func (t *Operator) SolveOpening(ctx context.Context, q methods.Query, start transmission.Commitment, gap, enough float64) (Dispatch, error) {
	relaxed, err := t.SolveRelaxed(ctx, q)
	if err != nil {
		return Dispatch{}, err
	}
	return t.commit(ctx, q, start, solver.Options{AbsGap: max(gap, relaxed.Bound-enough), Nodes: t.strategy.FirstNodes, Enough: &enough})
}

// SolveToCutoff is Solve, but stops at the first solution whose objective is below enough.
func (t *Operator) SolveToCutoff(ctx context.Context, q methods.Query, start transmission.Commitment, gap, enough float64) (Dispatch, error) {
	return t.commit(ctx, q, start, solver.Options{AbsGap: gap, Enough: &enough})
}

func (t *Operator) commit(ctx context.Context, q methods.Query, start transmission.Commitment, opt solver.Options) (Dispatch, error) {
	p := t.exact(q)
	if p == t.quadratic && (len(p.p.Cones) == 0 || p.Switched()) {
		// HiGHS has no mixed-integer QP. Tangents choose the commitment and
		// give a valid bound, and the dispatch is then solved exactly.
		p = t.program(&t.piecewise, tangents, t.engine.New)
	}
	opt.Start = p.Start(start)
	d, _, err := p.solve(ctx, q, nil, opt)
	if err != nil || p != t.piecewise {
		return d, err
	}
	exact, err := t.SolveFixedCommitment(ctx, q, d.Commitment)
	exact.Bound = d.Bound
	return exact, err
}

// Operate returns the network's state and its prices, for fixed link values and
// commitment.
func (t *Operator) Operate(ctx context.Context, values []float64, on transmission.Commitment) ([]grid.TransmissionState, transmission.Prices, error) {
	q := t.sys.Fixed(values)
	p := t.exact(q)
	_, sol, err := p.solve(ctx, q, on, solver.Options{Relax: true})
	if err != nil {
		return nil, transmission.Prices{}, err
	}
	return p.State(sol.X), p.Prices(sol), nil
}

// CommitmentOf returns the commitment in which the units run as in the given hours.
func (t *Operator) CommitmentOf(hours []grid.TransmissionState) transmission.Commitment {
	return t.exact(methods.Query{}).CommitmentOf(hours)
}

// Value returns the query's objective at an earlier solution.
func (t *Operator) Value(q methods.Query, d Dispatch) float64 {
	sum := d.Cost
	for i, v := range d.Values {
		sum += linkCostOf(q, i).At(v)
	}
	for _, f := range t.forms {
		sum += f.Cost.At(f.At(d.Values))
	}
	return sum
}

func linkCostOf(q methods.Query, i int) model.LinkCost {
	c := model.LinkCostOf(q, i)
	c.Price = -c.Price
	return c
}

// exact returns the program that expresses the query without approximation.
func (t *Operator) exact(q methods.Query) *program {
	if slices.ContainsFunc(t.sys.Priced, func(i int) bool { return q.Quad != nil && q.Quad[i] != 0 }) ||
		slices.ContainsFunc(t.forms, func(f model.Form) bool { return f.Cost.Quad != 0 }) {
		return t.program(&t.quadratic, 1, conic.New)
	}
	return t.program(&t.linear, 1, t.engine.New)
}

func term(variable int, coef float64) solver.Term { return solver.Term{Var: variable, Coef: coef} }

var inf = math.Inf(1)

package tso

import (
	"context"
	"errors"
	"slices"

	"github.com/tdbench/tdbench/internal/model"
	"github.com/tdbench/tdbench/internal/model/transmission"
	"github.com/tdbench/tdbench/internal/solve/engine"
	"github.com/tdbench/tdbench/internal/solve/strategy"
	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/methods"
)

// Plan is a solution of the master or the joint problem.
type Plan struct {
	methods.Plan
	Commitment transmission.Commitment // nil if relaxed

	// Proven is a lower bound on the system cost. It is set, if there is one,
	// also when a solve is cut short.
	Proven float64
}

// Master is the TSO's problem with each block's cost described by cuts.
type Master struct {
	*transmission.Part
	sys    *model.System
	p      *solver.Program
	solver solver.Model

	links   []solver.Term
	theta   []int           // the blocks' costs
	cuts    [][]methods.Cut // by block
	unknown int             // blocks without an optimality cut
	last    transmission.Commitment

	// Unproven says that it has cuts which no DSO gave, so that its bounds prove nothing.
	Unproven bool
}

// NewMaster returns a master problem without cuts.
func NewMaster(sys *model.System, e engine.Engine) *Master {
	p := &solver.Program{}
	m := &Master{sys: sys, p: p, cuts: make([][]methods.Cut, len(sys.Blocks)), unknown: len(sys.Blocks)}
	var terms [][]solver.Term
	m.links, terms = addLinks(p, sys)
	for range sys.Blocks {
		m.theta = append(m.theta, p.AddVar(0, 0, 1)) // freed by the first cut
	}
	m.Part = transmission.Add(p, sys, terms, transmission.Searching(strategy.For(sys.Case).ShiftFactors))
	m.solver = e.New(p)
	return m
}

// addLinks adds a variable for each priced link, and returns them by link, also as Add
// takes them.
func addLinks(p *solver.Program, sys *model.System) (links []solver.Term, terms [][]solver.Term) {
	links, terms = make([]solver.Term, len(sys.Links)), make([][]solver.Term, len(sys.Links))
	for _, i := range sys.Priced {
		links[i] = term(p.AddVar(sys.Links[i].Min, sys.Links[i].Max, 0), 1)
		terms[i] = links[i : i+1]
	}
	return links, terms
}

// Close releases the solver.
func (m *Master) Close() { m.solver.Close() }

// Add adds a cut that the DSOs gave, unless it is there already.
func (m *Master) Add(cut methods.Cut) {
	if slices.ContainsFunc(m.cuts[cut.Block], func(c methods.Cut) bool {
		return c.Feasibility == cut.Feasibility && c.Intercept == cut.Intercept && slices.Equal(c.Slope, cut.Slope)
	}) {
		return
	}
	m.cuts[cut.Block] = append(m.cuts[cut.Block], cut)

	terms := m.sys.CutTerms(cut, m.links)
	if theta := m.theta[cut.Block]; !cut.Feasibility {
		terms = append(terms, term(theta, 1))
		if m.p.Upper[theta] == 0 {
			m.p.Lower[theta], m.p.Upper[theta] = -inf, inf
			m.unknown--
		}
	}
	m.p.AddRow(cut.Intercept, inf, terms...)
}

// Solve solves the master problem, to within gap dollars if it branches.
func (m *Master) Solve(ctx context.Context, q methods.MasterQuery, gap float64) (Plan, error) {
	if q.Lower != nil || q.Upper != nil {
		plan, err := m.solve(ctx, q, gap)
		if !errors.Is(err, solver.ErrInfeasible) {
			plan.Proven = -inf
			return plan, err
		}
	}
	plan, err := m.solve(ctx, methods.MasterQuery{Relax: q.Relax}, gap)
	switch infeasible := errors.Is(err, solver.ErrInfeasible); {
	case infeasible && m.Unproven:
		err = errors.New("the method's own cuts leave the master no solution")
	case infeasible:
		err = m.sys.Shortfall()
	}
	if m.Unproven {
		plan.Proven = -inf
	}
	return plan, err
}

func (m *Master) solve(ctx context.Context, q methods.MasterQuery, gap float64) (plan Plan, err error) {
	for _, i := range m.sys.Priced {
		lo, hi := m.sys.Links[i].Min, m.sys.Links[i].Max
		if q.Lower != nil {
			lo = max(lo, min(hi, q.Lower[i]))
		}
		if q.Upper != nil {
			hi = max(lo, min(hi, q.Upper[i]))
		}
		m.p.Lower[m.links[i].Var], m.p.Upper[m.links[i].Var] = lo, hi
	}
	if q.Relax {
		plan, err = m.dispatch(ctx, nil)
		plan.Proven = plan.Bound
		return plan, err
	}
	m.Hold(nil)
	sol, err := m.solver.Solve(ctx, solver.Options{AbsGap: gap, Start: m.Start(m.last)})
	bound := m.bound(sol)
	if err := solver.Check("the master problem", sol, err); err != nil {
		plan = Plan{Proven: -inf}
		if ctx.Err() != nil {
			plan.Proven = bound
		}
		return plan, err
	}
	m.last = m.Commitment(sol.X)
	plan, err = m.dispatch(ctx, m.last)
	plan.Bound, plan.Proven = bound, bound
	return plan, err
}

func (m *Master) bound(sol solver.Solution) float64 {
	if m.unknown > 0 {
		return -inf
	}
	return sol.Bound
}

// dispatch solves under the given commitment, or the relaxation if it is nil.
func (m *Master) dispatch(ctx context.Context, on transmission.Commitment) (Plan, error) {
	m.Hold(on)
	sol, err := m.solver.Solve(ctx, solver.Options{Relax: true})
	if err := solver.Check("the master problem", sol, err); err != nil {
		return Plan{Plan: methods.Plan{Bound: -inf}, Proven: -inf}, err
	}
	return Plan{Commitment: on, Proven: -inf, Plan: methods.Plan{
		Values: m.sys.Values(m.links, sol.X), Prices: m.LinkPrices(sol),
		Cost: sol.Objective, TSOCost: m.Cost(sol.X), Bound: m.bound(sol),
	}}, nil
}

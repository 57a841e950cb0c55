package tso

import (
	"context"
	"math"

	"github.com/tdbench/tdbench/internal/model"
	"github.com/tdbench/tdbench/internal/model/transmission"
	"github.com/tdbench/tdbench/internal/solve/engine"
	"github.com/tdbench/tdbench/internal/solve/strategy"
	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/methods"
)

// Choice is the TSO's choice among the DSOs' columns.
type Choice struct {
	Plan
	Weights []float64 // by column
}

// Choose answers a well-formed query, as far as opt says if it branches, and
// tries start first if that is not nil. The error wraps solver.ErrInfeasible if no
// choice can be served.
func Choose(ctx context.Context, sys *model.System, e engine.Engine, q methods.ColumnQuery, start transmission.Commitment, opt solver.Options) (Choice, error) {
	const what = "the choice among columns"
	p := &solver.Program{}
	links, terms := addLinks(p, sys)
	weights := addColumns(p, sys, q, links)
	tr := transmission.Add(p, sys, terms, transmission.Searching(strategy.For(sys.Case).ShiftFactors))
	m := e.New(p)
	defer m.Close()

	c := Choice{Plan: Plan{Proven: -inf}}
	if !q.Relax {
		opt.Start = tr.Start(start)
		sol, err := m.Solve(ctx, opt)
		if err := solver.Check(what, sol, err); err != nil {
			return c, err
		}
		c.Commitment, c.Bound = tr.Commitment(sol.X), sol.Bound
		tr.Hold(c.Commitment)
		for _, w := range weights {
			if q.Whole {
				p.Lower[w], p.Upper[w] = math.Round(sol.X[w]), math.Round(sol.X[w])
			}
		}
	}
	sol, err := m.Solve(ctx, solver.Options{Relax: true})
	if err := solver.Check(what, sol, err); err != nil {
		return Choice{Plan: Plan{Proven: -inf}}, err
	}
	if q.Relax {
		c.Bound = sol.Bound
	}
	c.Values, c.Prices = sys.Values(links, sol.X), tr.LinkPrices(sol)
	c.Cost, c.TSOCost, c.Weights = sol.Objective, tr.Cost(sol.X), solver.Pick(sol.X, weights, 1)
	return c, nil
}

// addColumns ties the links to an average of each block's columns, and returns
// the weights.
func addColumns(p *solver.Program, sys *model.System, q methods.ColumnQuery, links []solver.Term) []int {
	weights := make([]int, len(q.Columns))
	blocks := make([][]solver.Term, len(sys.Blocks))
	rows := make([][]solver.Term, len(links))
	for k, c := range q.Columns {
		w := p.AddVar(0, 1, c.Cost)
		weights[k], p.Integer[w] = w, q.Whole
		blocks[c.Block] = append(blocks[c.Block], term(w, 1))
		for n, v := range c.Values {
			if i := sys.Blocks[c.Block].From + n; sys.Links[i].Priced {
				rows[i] = append(rows[i], term(w, -v))
			}
		}
	}
	for _, terms := range blocks {
		p.AddRow(1, 1, terms...)
	}
	for _, i := range sys.Priced {
		terms := rows[i]
		if q.Lower != nil {
			terms = append(terms, term(p.AddVar(0, inf, q.Upper[i]), 1), term(p.AddVar(0, inf, -q.Lower[i]), -1))
		}
		p.AddRow(0, 0, append(terms, links[i])...)
	}
	return weights
}

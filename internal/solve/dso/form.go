package dso

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tdbench/tdbench/internal/model"
	"github.com/tdbench/tdbench/internal/model/feeder"
	"github.com/tdbench/tdbench/internal/solve/engine"
	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/internal/solver/conic"
	"github.com/tdbench/tdbench/methods"
)

// forms returns a query's forms by block, with the block's own numbering of links and its units.
func (d *Operators) forms(q methods.Query) ([][]model.Form, error) {
	byBlock := make([][]model.Form, len(d.blocks))
	if !q.Extended() {
		return byBlock, nil
	}
	if q.Marginal {
		return nil, errors.New("the DSOs give no marginal prices for a query with matrices, bounds or rows")
	}
	forms, err := d.sys.Forms(q)
	for _, f := range forms {
		n := d.sys.Links[f.Links[0]].Block
		b, from := d.blocks[n], d.sys.Blocks[n].From
		f.Links, f.Coefs = slices.Clone(f.Links), slices.Clone(f.Coefs)
		for k, i := range f.Links {
			if d.sys.Links[i].Block != n {
				return nil, fmt.Errorf("a row for the DSOs must lie within one block, but links %d and %d do not", from+f.Links[0], i)
			}
			f.Links[k], f.Coefs[k] = i-from, f.Coefs[k]*b.units[i-from]
		}
		if size := floats.Norm(f.Coefs, 2); size > 0 {
			floats.Scale(1/size, f.Coefs)
			f.Min, f.Max = f.Min/size, f.Max/size
			f.Cost = model.LinkCost{Target: f.Cost.Target / size, Quad: f.Cost.Quad * size * size / b.dollars}
		}
		byBlock[n] = append(byBlock[n], f)
	}
	return byBlock, err
}

// respondWithin answers for a block that has forms. If it cannot keep their bounds, it answers
// without those. The gap is that of all blocks, in $.
func (d *Operators) respondWithin(ctx context.Context, block int, linkCosts []model.LinkCost, forms []model.Form, gap float64) (reply, error) {
	b, s := d.blocks[block], d.searches[block]
	if s != nil {
		gap *= s.cond.Weight() / d.searched
	}
	r, err := b.solveWhole(ctx, d.engine, linkCosts, forms, nil, gap)
	if errors.Is(err, solver.ErrInfeasible) {
		r, err = b.solveWhole(ctx, d.engine, linkCosts, penalties(forms), nil, gap)
		r.missed = true
	}
	if err == nil && s != nil {
		s.last = r
	}
	return r, err
}

// penalties returns the forms that bound nothing.
func penalties(forms []model.Form) []model.Form {
	return slices.DeleteFunc(slices.Clone(forms), func(f model.Form) bool { return !f.Cost.Penalised() })
}

// solveWhole solves the block's problem with forms, under a schedule's commitment unless that is
// nil. Forms may tie any of its steps and change with each query, so it builds one program for all.
func (b *block) solveWhole(ctx context.Context, e engine.Engine, linkCosts []model.LinkCost, forms []model.Form, held feeder.Schedule, gap float64) (reply, error) {
	p, cond := &solver.Program{}, b.cond
	cond.Commit = held == nil && b.feeder.Committed()
	fd := feeder.Add(p, b.feeder, cond)
	fd.Hold(p, held)
	links := b.addLinks(p, fd, b.shapeOf(linkCosts))
	links.pose(p, linkCosts)
	for _, f := range forms {
		var terms []solver.Term
		for k, i := range f.Links {
			terms = append(terms, term(fd.Hours[b.stepOf(i)].Link(b.links[i]).Var, f.Coefs[k]))
		}
		if f.Cost.Penalised() {
			deviation := p.AddVar(-inf, inf, 0)
			p.Quad[deviation], terms, f.Min, f.Max = f.Cost.Quad, append(terms, term(deviation, -1)), f.Cost.Target, f.Cost.Target
		}
		p.AddRow(f.Min, f.Max, terms...)
	}
	newModel := conic.New
	if cond.Commit {
		p.SquaresAsCones()
		newModel = e.New
	}
	m := newModel(p)
	defer m.Close()
	sol, err := m.Solve(solver.Quiet(ctx), solver.Options{AbsGap: gap})
	if err := solver.Check("feeder "+b.feeder.Name, sol, err); err != nil {
		return reply{}, err
	}
	r := reply{values: links.values(b, sol.X), cost: fd.Cost(sol.X), bound: sol.Bound, burns: fd.Burns(p, sol.X)}
	if cond.Commit {
		r.schedule = fd.Schedule(sol.X)
		r.cost += r.schedule.Cost(b.feeder, b.cond)
	}
	return r, nil
}

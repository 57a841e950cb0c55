// Package central solves the coordinated problem with all operators' data in one place.
package central

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/model"
	"github.com/tdbench/tdbench/internal/model/feeder"
	"github.com/tdbench/tdbench/internal/model/transmission"
	"github.com/tdbench/tdbench/internal/solve/engine"
	"github.com/tdbench/tdbench/internal/solve/tso"
	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/internal/solver/conic"
	"github.com/tdbench/tdbench/methods"
)

// program is the coordinated problem (23)-(26), with each link's two sides
// as one variable.
type program struct {
	*transmission.Part
	sys *model.System
	p   *solver.Program

	feeders []*feeder.Model
	links   []solver.Term // by link; set for the priced ones
}

type addFeeder func(*solver.Program, *grid.Feeder, feeder.Conditions) *feeder.Model

func newProgram(sys *model.System) *program { return build(sys, transmission.Continuous, feeder.Add) }

func build(sys *model.System, use transmission.Use, add addFeeder) *program {
	return buildIn(&solver.Program{}, sys, use, add)
}

func buildIn(p *solver.Program, sys *model.System, use transmission.Use, add addFeeder) *program {
	j := &program{sys: sys, p: p, links: make([]solver.Term, len(sys.Links))}
	buses := len(sys.Case.Transmission.Buses)
	for _, d := range sys.Case.DSOs {
		buses += d.Feeder.ModelBuses()
	}
	steps := make([]int, sys.Case.Steps())
	for t := range steps {
		steps[t] = t
	}
	for i, d := range sys.Case.DSOs {
		cond := sys.Conditions(i, steps, 1)
		cond.CostScale, cond.Commit = feeder.Base(d.Feeder)*sys.Copies[i], true
		p.Labels.Owner("d", i)
		fd := add(p, d.Feeder, cond)
		j.feeders = append(j.feeders, fd)
		if i == 0 {
			// The rest takes about as much room for each bus.
			n, size := buses/d.Feeder.ModelBuses(), p.Extent()
			p.Grow(n*size.Vars, n*size.Rows, n*size.Cones)
		}
	}
	terms := make([][]solver.Term, len(sys.Links))
	for _, i := range sys.Priced {
		l := sys.Links[i]
		fd := j.feeders[l.DSO]
		j.links[i] = term(fd.Hours[sys.StepOf(i)].Link(l.Kind).Var, sys.PerUnit(i, fd.Base))
		terms[i] = j.links[i : i+1]
	}
	j.Part = transmission.Add(p, sys, terms, use)
	return j
}

// continuous returns a model for the program's relaxations.
func (j *program) continuous(e engine.Engine) solver.Model { return j.newModel(e)(j.p) }

// newModel returns the solver that suits the program's relaxations, and those of its parts.
func (j *program) newModel(e engine.Engine) func(*solver.Program) solver.Model {
	if len(j.p.Cones) == 0 && !slices.ContainsFunc(j.p.Quad, func(q float64) bool { return q != 0 }) {
		return e.New
	}
	return conic.New
}

// solve solves under the given commitments of the TSO and the DSOs, or the
// relaxation if they are nil and no schedule was held before.
func (j *program) solve(ctx context.Context, m solver.Model, on transmission.Commitment, schedules model.Schedules) (solver.Solution, error) {
	j.hold(on, schedules)
	sol, err := m.Solve(ctx, solver.Options{Relax: true})
	return sol, solver.Check("the joint problem", sol, err)
}

func (j *program) hold(on transmission.Commitment, schedules model.Schedules) {
	j.Hold(on)
	for d, s := range j.byDSO(schedules) {
		j.feeders[d].Hold(j.p, s)
	}
}

// byDSO joins the schedules of each DSO's blocks.
func (j *program) byDSO(schedules model.Schedules) []feeder.Schedule {
	whole := make([]feeder.Schedule, len(j.feeders))
	for b, s := range schedules {
		block := j.sys.Blocks[b]
		if s != nil && whole[block.DSO] == nil {
			whole[block.DSO] = make(feeder.Schedule, j.sys.Case.Steps())
		}
		for n, setting := range s {
			whole[block.DSO][block.Steps[n]] = setting
		}
	}
	return whole
}

// schedules reads the DSOs' schedules at an integer point.
func (j *program) schedules(x []float64) model.Schedules {
	if j.sys.Case.Convex() {
		return nil
	}
	schedules := make(model.Schedules, len(j.sys.Blocks))
	var whole feeder.Schedule
	for b, block := range j.sys.Blocks {
		if fd := j.feeders[block.DSO]; fd.Committed() {
			if block.Steps[0] == 0 {
				whole = fd.Schedule(x)
			}
			for _, t := range block.Steps {
				schedules[b] = append(schedules[b], whole[t])
			}
		}
	}
	return schedules
}

// start returns the commitments of both sides as a solver's starting point.
func (j *program) start(on transmission.Commitment, schedules model.Schedules) []float64 {
	x := j.Start(on)
	for d, s := range j.byDSO(schedules) {
		if x != nil {
			j.feeders[d].Start(x, s)
		}
	}
	return x
}

func (j *program) plan(sol solver.Solution, on transmission.Commitment) tso.Plan {
	return tso.Plan{Commitment: on, Plan: methods.Plan{
		Values: j.sys.Values(j.links, sol.X), Prices: j.LinkPrices(sol),
		Cost: sol.Objective, TSOCost: j.Cost(sol.X),
	}}
}

// Program returns the joint problem, with labels, and a name for each variable. Units,
// buses and the like are numbered by position, from 1.
func Program(s *model.System) (*solver.Program, []string) {
	j := buildIn(&solver.Program{Labels: &solver.Labels{}}, s, transmission.Continuous, feeder.Add)
	names := make(solver.Names, len(j.p.Cost))
	for i := range names {
		names[i] = fmt.Sprintf("aux%d", i+1)
	}
	j.Name(names)
	for d, fd := range j.feeders {
		fd.NameVariables(names, d)
	}
	return j.p, names
}

func term(variable int, coef float64) solver.Term { return solver.Term{Var: variable, Coef: coef} }

var inf = math.Inf(1)

package model

import (
	"context"
	"fmt"

	"github.com/tdbench/tdbench/internal/grid"
	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/internal/solver/conic"
	"github.com/tdbench/tdbench/internal/solver/engine"
	"github.com/tdbench/tdbench/methods"
)

// jointProgram is the coordinated problem (23)-(26), with each link's two sides
// as one variable.
type jointProgram struct {
	*transmission
	feeders []*feeder
	imports []solver.Term // in MW, by exchange
}

func newJointProgram(sys *System) *jointProgram { return buildJoint(sys, addFeeder) }

func buildJoint(sys *System, add func(*solver.Program, *grid.Feeder, conditions) *feeder) *jointProgram {
	p := &solver.Program{}
	j := &jointProgram{}
	buses := len(sys.Case.Transmission.Buses)
	for _, d := range sys.Case.DSOs {
		buses += len(d.Feeder.Buses)
	}
	var surplus [][]solver.Term
	for i, d := range sys.Case.DSOs {
		mw := feederBase(d.Feeder) * sys.Copies[i]
		fd := add(p, d.Feeder, conditions{load: sys.Case.Load, costScale: mw})
		j.feeders = append(j.feeders, fd)
		if i == 0 {
			// The rest takes about as much room for each bus.
			n, size := buses/len(d.Feeder.Buses), extentOf(p)
			p.Grow(n*size.vars, n*size.rows, n*size.cones)
		}
		for _, h := range fd.hours {
			j.imports = append(j.imports, term(h.imported, mw))
			surplus = append(surplus, with(nil, h.imported, mw))
		}
	}
	j.transmission = addTransmission(p, sys, surplus)
	return j
}

// continuous returns a model for the program's relaxations.
func (j *jointProgram) continuous(e engine.Engine) solver.Model {
	if len(j.p.Cones) == 0 {
		return e.New(j.p)
	}
	return conic.New(j.p)
}

// solve solves under the given commitment, or the relaxation if it is nil.
func (j *jointProgram) solve(ctx context.Context, m solver.Model, on Commitment) (solver.Solution, error) {
	j.hold(on)
	sol, err := m.Solve(ctx, solver.Options{Relax: true})
	return sol, optimal("the joint problem", sol, err)
}

// termValues returns the value of each term at x.
func termValues(terms []solver.Term, x []float64) []float64 {
	values := make([]float64, len(terms))
	for i, t := range terms {
		values[i] = t.Coef * x[t.Var]
	}
	return values
}

func (j *jointProgram) plan(sol solver.Solution, on Commitment) Plan {
	return Plan{Commitment: on, Plan: methods.Plan{
		Values: j.sys.Values(termValues(j.imports, sol.X)), Prices: j.sys.prices(j.lmp(sol)),
		Cost: sol.Objective, TSOCost: j.cost(sol.X),
	}}
}

// LMPs returns the settlement prices by period and bus: the balance duals of the
// joint problem under the given commitment.
func (s *System) LMPs(ctx context.Context, e engine.Engine, on Commitment) ([][]float64, error) {
	j := newJointProgram(s)
	m := j.continuous(e)
	defer m.Close()
	sol, err := j.solve(ctx, m, on)
	if err != nil {
		return nil, err
	}
	return j.lmp(sol), nil
}

// Program returns the joint problem and a name for each variable. Units, buses
// and the like are numbered by position, from 1.
func (s *System) Program() (*solver.Program, []string) {
	j := newJointProgram(s)
	names := make([]string, len(j.p.Cost))
	for i := range names {
		names[i] = fmt.Sprintf("aux%d", i+1)
	}
	name := func(variable int, format string, args ...any) {
		if variable != absent {
			names[variable] = fmt.Sprintf(format, args...)
		}
	}
	for u, vars := range j.units {
		for t, v := range vars {
			name(v.on, "on_u%d_t%d", u+1, t+1)
			name(v.start, "start_u%d_t%d", u+1, t+1)
			name(v.stop, "stop_u%d_t%d", u+1, t+1)
			for k, segment := range v.segments {
				name(segment, "seg%d_u%d_t%d", k+1, u+1, t+1)
			}
		}
	}
	for t, angles := range j.angle {
		for b, angle := range angles {
			name(angle, "angle%d_t%d", b+1, t+1)
		}
	}
	for d, fd := range j.feeders {
		for t, h := range fd.hours {
			name(h.imported, "import_d%d_t%d", d+1, t+1)
			name(h.importedQ, "importq_d%d_t%d", d+1, t+1)
			for kind, vars := range map[string][]int{
				"v": h.v, "dgp": h.dgP, "dgq": h.dgQ, "pv": h.pv, "charge": h.charge, "discharge": h.discharge, "stored": h.stored,
			} {
				for i, v := range vars {
					name(v, "%s%d_d%d_t%d", kind, i+1, d+1, t+1)
				}
			}
			for l, br := range h.branches {
				name(br.p, "p%d_d%d_t%d", l+1, d+1, t+1)
				name(br.q, "q%d_d%d_t%d", l+1, d+1, t+1)
				name(br.a, "a%d_d%d_t%d", l+1, d+1, t+1)
			}
		}
	}
	return j.p, names
}

// Package joint writes the coordinated problem into one program, with all operators' data.
package joint

import (
	"cmp"
	"fmt"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/model"
	"github.com/tdbench/tdbench/internal/model/feeder"
	"github.com/tdbench/tdbench/internal/model/transmission"
	"github.com/tdbench/tdbench/internal/solver"
)

// Problem is the coordinated problem (23)-(26), with each link's two sides as one variable.
type Problem struct {
	*transmission.Part
	Program *solver.Program
	Feeders []*feeder.Model
	Links   []solver.Term // by link; set for the priced ones

	sys *model.System
}

// AddFeeder writes a feeder into a program, as feeder.Add does.
type AddFeeder func(*solver.Program, *grid.Feeder, feeder.Conditions) *feeder.Model

// New returns the problem in full.
func New(sys *model.System) *Problem {
	return Add(&solver.Program{}, sys, transmission.Continuous, feeder.Add)
}

// Add writes the problem into p.
func Add(p *solver.Program, sys *model.System, use transmission.Use, add AddFeeder) *Problem {
	j := &Problem{sys: sys, Program: p, Links: make([]solver.Term, len(sys.Links))}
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
		j.Feeders = append(j.Feeders, fd)
		if i == 0 {
			// The rest takes about as much room for each bus.
			n, size := buses/d.Feeder.ModelBuses(), p.Extent()
			p.Grow(n*size.Vars, n*size.Rows, n*size.Cones)
		}
	}
	terms := make([][]solver.Term, len(sys.Links))
	for _, i := range sys.Priced {
		l := sys.Links[i]
		fd := j.Feeders[l.DSO]
		j.Links[i] = solver.Term{Var: fd.Hours[sys.StepOf(i)].Link(l).Var, Coef: sys.PerUnit(i)}
		terms[i] = j.Links[i : i+1]
	}
	j.Part = transmission.Add(p, sys, terms, use)
	j.addBand()
	return j
}

// HoldAll fixes the commitments of the TSO and the DSOs. The TSO's is freed if it is nil.
func (j *Problem) HoldAll(on transmission.Commitment, schedules model.Schedules) {
	j.Hold(on)
	for d, s := range j.byDSO(schedules) {
		j.Feeders[d].Hold(j.Program, s)
	}
}

// byDSO joins the schedules of each DSO's blocks.
func (j *Problem) byDSO(schedules model.Schedules) []feeder.Schedule {
	whole := make([]feeder.Schedule, len(j.Feeders))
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

// Schedules reads the DSOs' schedules at an integer point.
func (j *Problem) Schedules(x []float64) model.Schedules {
	if j.sys.Case.Convex() {
		return nil
	}
	schedules := make(model.Schedules, len(j.sys.Blocks))
	var whole feeder.Schedule
	for b, block := range j.sys.Blocks {
		if fd := j.Feeders[block.DSO]; fd.Committed() {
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

// StartAll returns the commitments of both sides as a solver's starting point.
func (j *Problem) StartAll(on transmission.Commitment, schedules model.Schedules) []float64 {
	x := j.Start(on)
	for d, s := range j.byDSO(schedules) {
		if x != nil {
			j.Feeders[d].Start(x, s)
		}
	}
	return x
}

// Values returns the links' values at x.
func (j *Problem) Values(x []float64) []float64 { return j.sys.Values(j.Links, x) }

// FeederStates reads the feeders' states, by DSO and step.
func (j *Problem) FeederStates(x []float64) [][]grid.FeederState {
	states := make([][]grid.FeederState, len(j.Feeders))
	for d, fd := range j.Feeders {
		states[d] = fd.State(x)
	}
	return states
}

// Point reads the whole state at an integer point.
func (j *Problem) Point(x []float64) grid.Point {
	return grid.Point{Transmission: j.State(x), Feeders: j.FeederStates(x), Copies: j.sys.Copies}
}

// Nonconvex returns the problem as it stands, but with the exact equations of both sides.
func (j *Problem) Nonconvex(start []float64) *solver.Nonconvex {
	p := solver.NewNonconvex(j.Program, start)
	for _, fd := range j.Feeders {
		fd.Exact(p)
	}
	j.Exact(p)
	return p
}

// Export returns the joint problem, with labels, and a name for each variable. Units,
// buses and the like are numbered by position, from 1.
func Export(s *model.System) (*solver.Program, []string) {
	j := Add(&solver.Program{Labels: &solver.Labels{}}, s, transmission.Continuous, feeder.Add)
	names := make(solver.Names, len(j.Program.Cost))
	j.Name(names)
	for d, fd := range j.Feeders {
		fd.NameVariables(names, d)
	}
	for i, name := range names {
		names[i] = cmp.Or(name, fmt.Sprintf("aux%d", i+1))
	}
	return j.Program, names
}

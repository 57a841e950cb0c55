package feeder

import (
	"slices"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/solver"
)

// MostReserveMW bounds the reserve of one feeder, which is the difference of two imports.
// The range of its units would not do, since losses and loads move with the voltage too.
func MostReserveMW(f *grid.Feeder) float64 {
	sum := 0.0
	for _, root := range f.Roots() {
		sum += 2 * root.InterfaceMW
	}
	return sum
}

// addReserve adds hour t's reserve, and the equipment as it runs when that is called.
func (fd *Model) addReserve(p *solver.Program, t int) {
	h := &fd.Hours[t]
	h.Called = &Operation{called: true, costScale: h.costScale}
	fd.addOperation(p, h.Called, t)
	h.reserve = p.AddVar(0, MostReserveMW(fd.Feeder)/fd.Base, 0)
	p.Labels.Step(t, "")
	p.Label("deliver", solver.Absent)
	h.reserveRow = p.AddRow(0, inf, solver.With(slices.Concat(h.imports(1), h.Called.imports(-1)), h.reserve, -1)...)
	for _, k := range kinds {
		k.limitCalled(fd.site(p, h.Called, t))
	}
}

// AddCalled adds a feeder as it can run when its reserve is called in a step, given how it is
// scheduled.
func AddCalled(p *solver.Program, f *grid.Feeder, step Step, s grid.FeederState) *Model {
	fd := Add(p, f, Conditions{Steps: []Step{step}, CostScale: 1, Slice: true})
	setting := Setting{On: s.DGOn, held: map[*quantity][]float64{}}
	for _, q := range quantities {
		for _, v := range *q.field(&s) {
			setting.held[q] = append(setting.held[q], v/fd.Base)
		}
	}
	op := &fd.Hours[0].Operation
	op.called = true
	fd.Hold(p, Schedule{setting})
	fd.site(p, op, 0).holdRoots(s)
	return fd
}

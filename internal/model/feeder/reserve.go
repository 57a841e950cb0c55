package feeder

import (
	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/solver"
)

// MostReserveMW bounds the reserve of one feeder, which is the difference of two imports.
// The range of its units would not do, since losses and loads move with the voltage too.
func MostReserveMW(f *grid.Feeder) float64 { return 2 * f.InterfaceMW }

// addCalled adds hour t's reserve, and the resources as they run when it is called.
func (fd *Model) addCalled(p *solver.Program, t int) {
	h, free := &fd.Hours[t], fd.cond
	free.CostScale = 0
	h.Called = new(fd.addPorts(p, free, t))
	h.Called.called = true
	fd.addBatteries(p, h.Called, 1)
	h.reserve = p.AddVar(0, MostReserveMW(fd.Feeder)/fd.Base, 0)
	p.Labels.Step(t, "")
	p.Label("deliver", solver.Absent)
	h.reserveRow = p.AddRow(0, inf, term(h.Imported, 1), term(h.Called.Imported, -1), term(h.reserve, -1))
	for i := 0; i < len(fd.Batteries) && !fd.cond.Slice; i++ {
		// A battery may go on charging, so that the scheduled state is a called one too.
		if p.Upper[h.charge[i]] == 0 {
			p.Upper[h.Called.charge[i]] = 0
		} else {
			p.Label("called_charge", i)
			p.AddRow(0, inf, term(h.charge[i], 1), term(h.Called.charge[i], -1))
		}
		before := fd.Hours[fd.before(t)].stored[i]
		p.Label("called_energy", i)
		p.AddRow(0, inf, term(before, fd.Batteries[i].Efficiency), term(h.Called.discharge[i], -1))
	}
}

// limitCalled bounds the batteries of a called state, given how they are scheduled.
func (fd *Model) limitCalled(p *solver.Program, called *Operation, s Setting) {
	for i, b := range fd.Batteries {
		before := s.Stored[i] - b.Efficiency*s.Charge[i] + s.Discharge[i]/b.Efficiency
		p.Upper[called.charge[i]] = max(0, s.Charge[i])
		p.Upper[called.discharge[i]] = max(0, min(b.DischargeMW/fd.Base, b.Efficiency*before))
	}
}

// AddCalled adds a feeder as it can run when its reserve is called in a step, given how it is
// scheduled. The DG is free.
func AddCalled(p *solver.Program, f *grid.Feeder, step Step, s grid.FeederState) *Model {
	fd := Add(p, f, Conditions{Steps: []Step{step}, CostScale: 1, Slice: true})
	clear(p.Quad) // the DG is free
	op := &fd.Hours[0].Operation
	setting := Setting{On: s.DGOn}
	for i := range f.Batteries {
		setting.Charge = append(setting.Charge, s.ChargeMW[i]/fd.Base)
		setting.Discharge = append(setting.Discharge, s.DischargeMW[i]/fd.Base)
		setting.Stored = append(setting.Stored, s.StoredMWh[i]/fd.Base)
	}
	fd.holdDG(p, op, setting)
	if fd.limitCalled(p, op, setting); f.Substation != nil {
		v := op.Ports[op.voltage].Var
		p.Lower[v], p.Upper[v] = s.BusV*s.BusV, s.BusV*s.BusV
	}
	return fd
}

package feeder

import (
	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/solver"
)

// AddResources adds a feeder's interface, DG, PV and batteries, without the
// network between them.
func AddResources(p *solver.Program, f *grid.Feeder, cond Conditions) *Model {
	fd := &Model{Feeder: f, Base: Base(f), Hours: make([]Hour, len(cond.Steps)), cond: cond}
	for t := range fd.Hours {
		h := &fd.Hours[t]
		if h.Operation = fd.addPorts(p, cond, t); cond.Passive {
			continue
		}
		share := 1.0
		if cond.Hours() == 1 && !cond.Slice {
			share = 0 // within one hour a battery could only burn power
		}
		h.stored = fd.addBatteries(p, &h.Operation, share)
	}
	for t := 0; t < len(fd.Hours) && cond.Reserve; t++ {
		fd.addCalled(p, t)
	}
	if cond.Commit {
		fd.addCommitment(p)
	}
	if cond.Slice || cond.Passive || len(f.Batteries) == 0 {
		return fd
	}
	for t, h := range fd.Hours {
		before := fd.Hours[fd.before(t)]
		p.Labels.Step(t, "")
		for i := range h.stored {
			eta := f.Batteries[i].Efficiency
			p.Label("storage", i)
			p.AddRow(0, 0, term(h.stored[i], 1), term(before.stored[i], -1), term(h.charge[i], -eta), term(h.discharge[i], 1/eta))
		}
	}
	return fd
}

// before returns the step whose charge the t-th starts with. Batteries have all the
// hours of their scenarios, so those steps are numbered as in the case.
func (fd *Model) before(t int) int { return t + fd.cond.Steps[t].Before - fd.cond.Steps[t].Index }

// addPort adds a variable that injects sign times its value at a bus. Its limits are in MW.
func (fd *Model) addPort(p *solver.Program, op *Operation, bus int, sign, lo, hi, cost float64) int {
	j := p.AddVar(lo/fd.Base, hi/fd.Base, cost)
	op.Ports = append(op.Ports, Port{Term: term(j, sign), Bus: bus})
	return j
}

// addPorts adds the import, the DG and the PV of hour t.
func (fd *Model) addPorts(p *solver.Program, cond Conditions, t int) Operation {
	op := Operation{costScale: fd.cond.costScale(t)}
	op.Imported = fd.addPort(p, &op, 0, 1, -fd.InterfaceMW, fd.InterfaceMW, 0) // (13)-(14)
	for _, g := range fd.DG {
		least, most := g.PMinMW, g.PMaxMW
		if cond.Passive {
			least, most = g.PassiveMW(), g.PassiveMW()
		}
		j := fd.addPort(p, &op, g.Bus, 1, least, most, g.Price*cond.costScale(t)) // (2)
		op.DG, p.Quad[j] = append(op.DG, j), 2*g.QuadraticCost*fd.Base*cond.costScale(t)
	}
	for _, pv := range fd.PV {
		least, most := 0.0, 0.0
		if !cond.Dark {
			most = pv.CapacityMW * pv.Availability[cond.Steps[t].Index]
		}
		if cond.Passive {
			least = most
		}
		j := fd.addPort(p, &op, pv.Bus, 1, least, most, 0)
		op.pv = append(op.pv, j)
	}
	fd.addSubstationPorts(p, &op, t)
	return op
}

// addBatteries adds the batteries' ports, with a share of their power. For a scheduled
// operation it also returns the variables of their charge.
func (fd *Model) addBatteries(p *solver.Program, op *Operation, share float64) (stored []int) {
	for _, b := range fd.Batteries {
		charge := fd.addPort(p, op, b.Bus, -1, 0, share*b.ChargeMW, 0)
		discharge := fd.addPort(p, op, b.Bus, 1, 0, share*b.DischargeMW, 0)
		op.charge, op.discharge = append(op.charge, charge), append(op.discharge, discharge)
		if !op.called {
			stored = append(stored, p.AddVar(0, b.EnergyMWh/fd.Base, 0))
		}
	}
	return stored
}

// Cost returns the cost of the DG's output at x, without that of a Schedule, in
// $/MWh times per unit.
func (fd *Model) Cost(x []float64) float64 {
	sum := 0.0
	for t, h := range fd.Hours {
		for i, j := range h.DG {
			sum += fd.cond.Steps[t].Weight * (fd.DG[i].Price + fd.DG[i].QuadraticCost*fd.Base*x[j]) * x[j]
		}
	}
	return sum
}

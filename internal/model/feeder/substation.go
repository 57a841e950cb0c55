package feeder

import "github.com/tdbench/tdbench/internal/solver"

// addSubstationPorts adds the reactive import and the voltage of hour t, if the feeder has
// a substation. A called operation has the voltage of the scheduled one.
func (fd *Model) addSubstationPorts(p *solver.Program, op *Operation, t int) {
	op.reactive, op.voltage = solver.Absent, solver.Absent
	if fd.Substation == nil {
		return
	}
	op.reactive, op.voltage = len(op.Ports), len(op.Ports)+1
	fd.addPort(p, op, 0, 1, -fd.InterfaceMW, fd.InterfaceMW, 0)
	if scheduled := fd.Hours[t].Ports; scheduled != nil {
		op.Ports = append(op.Ports, scheduled[op.voltage])
	} else {
		lo, hi := fd.BusBand()
		op.Ports = append(op.Ports, Port{Term: term(p.AddVar(lo*lo, hi*hi, 0), -1)})
	}
}

// active reports whether the operation's i-th port is one of active power.
func (op *Operation) active(i int) bool { return i != op.reactive && i != op.voltage }

// addTap ties the squared voltage of the root to that of the operation's port.
func (fd *Model) addTap(p *solver.Program, op *Operation, root solver.Expr) {
	port, tap := &op.Ports[op.voltage], fd.Substation.Tap
	p.Label("tap", solver.Absent)
	if tap == 0 {
		port.Row = p.AddRow(-root.Const, -root.Const, solver.With(root.Terms, port.Var, port.Coef)...)
		return
	}
	bus := p.AddVar(-inf, inf, 0) // since a port is in one row
	port.Row = p.AddRow(0, 0, port.Term, term(bus, 1))
	p.AddRow(-root.Const, inf, solver.With(root.Terms, bus, -(1-tap)*(1-tap))...)
	p.AddRow(-inf, -root.Const, solver.With(root.Terms, bus, -(1+tap)*(1+tap))...)
}

// addDGMvar adds the reactive output of the i-th DG unit in a step, (3).
func (fd *Model) addDGMvar(p *solver.Program, step Step, i int) int {
	lo, hi := fd.DG[i].QMinMvar, fd.DG[i].QMaxMvar
	if step.Mvar != nil {
		lo, hi = step.Mvar[i], step.Mvar[i]
	}
	return p.AddVar(lo/fd.Base, hi/fd.Base, 0)
}

// Exact has the feeder's networks keep the equations that their cones relax.
func (fd *Model) Exact(p *solver.Nonconvex) {
	for t := range fd.Hours {
		for _, op := range fd.Hours[t].Operations() {
			op.network.exact(p)
		}
	}
}

func (h *flows) exact(p *solver.Nonconvex) {
	for _, br := range h.branches {
		if br.a != solver.Absent {
			p.Tight = append(p.Tight, br.cone)
		}
	}
}

func (h *fitted) exact(p *solver.Nonconvex) {
	if len(h.Curvature) == 0 {
		p.Upper[h.loss] = 0
	} else {
		p.Tight, p.Lower[h.loss] = append(p.Tight, h.cone), -inf // the equation keeps it from below
	}
}

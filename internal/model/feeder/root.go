package feeder

import (
	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/methods"
)

// addImport adds the port of the import, (13)-(14), which is an operation's first.
func (at site) addImport() {
	limit := at.InterfaceMW / at.Base
	at.op.Imported = at.p.AddVar(-limit, limit, 0)
	at.op.Ports = append(at.op.Ports, Port{Term: term(at.op.Imported, 1)})
}

// addSubstation adds the ports of the reactive import and of the voltage, if the feeder has
// a substation. A called operation has the voltage of the scheduled one.
func (at site) addSubstation() {
	op := at.op
	op.reactive, op.voltage = solver.Absent, solver.Absent
	if at.Substation == nil {
		return
	}
	op.reactive, op.voltage = len(op.Ports), len(op.Ports)+1
	limit := at.InterfaceMW / at.Base
	op.Ports = append(op.Ports, Port{Term: term(at.p.AddVar(-limit, limit, 0), 1)})
	if op.called {
		op.Ports = append(op.Ports, at.Hours[at.t].Ports[op.voltage])
	} else {
		lo, hi := at.BusBand()
		op.Ports = append(op.Ports, Port{Term: term(at.p.AddVar(lo*lo, hi*hi, 0), -1)})
	}
}

// heldWithin, in per unit, is by how much a solved state may miss its limits.
const heldWithin = 1e-6

// holdRoot fixes what the TSO's network sets as a state has it.
func (at site) holdRoot(s grid.FeederState) {
	if at.op.voltage != solver.Absent {
		v := at.op.Ports[at.op.voltage].Var
		at.p.Lower[v], at.p.Upper[v] = s.BusV*s.BusV-heldWithin, s.BusV*s.BusV+heldWithin
	}
}

// active reports whether the operation's i-th port is one of active power.
func (op *Operation) active(i int) bool { return i != op.reactive && i != op.voltage }

// addTap ties the squared voltage of the root to that of the operation's port.
func (at site) addTap(root solver.Expr) {
	p, port, tap := at.p, &at.op.Ports[at.op.voltage], at.Substation.Tap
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

// Link is the feeder's side of a priced link in one hour.
type Link struct {
	Var int

	// entries lists the feeder's rows that hold the variable, each with its coefficient.
	entries []solver.Term
}

// Link returns the link of the given kind. It is all that the packages above know of
// a link's kind.
func (h *Hour) Link(kind methods.LinkKind) Link {
	switch {
	case kind == methods.Balance && h.Called == nil:
		return Link{h.Imported, []solver.Term{term(h.Ports[0].Row, 1)}}
	case kind == methods.Balance:
		return Link{h.Imported, []solver.Term{term(h.Ports[0].Row, 1), term(h.reserveRow, 1)}}
	case kind == methods.Reserve:
		return Link{h.reserve, []solver.Term{term(h.reserveRow, -1)}}
	case kind == methods.Reactive:
		return Link{h.Ports[h.reactive].Var, []solver.Term{h.Ports[h.reactive].entry()}}
	case kind == methods.Voltage:
		l := Link{Var: h.Ports[h.voltage].Var}
		for _, op := range h.Operations() {
			l.entries = append(l.entries, op.Ports[op.voltage].entry())
		}
		return l
	}
	panic("feeder: no link of kind " + kind)
}

func (p Port) entry() solver.Term { return term(p.Row, p.Coef) }

// Slope returns the rate at which the feeder's cost grows with the link's value.
func (l Link) Slope(sol solver.Solution) float64 {
	return -solver.Expr{Terms: l.entries}.At(sol.RowDual)
}

// PriceImport puts a price on each hour's import in place of all other costs.
func (fd *Model) PriceImport(p *solver.Program, price float64) {
	clear(p.Cost)
	clear(p.Quad)
	for _, h := range fd.Hours {
		p.Cost[h.Imported] = price
	}
}

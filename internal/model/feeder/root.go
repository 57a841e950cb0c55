package feeder

import (
	"math"
	"strconv"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/methods"
)

// Root is one of a feeder's connections to the transmission network.
type Root struct {
	grid.Root

	// AngleUnit is zero unless the feeder joins the root to an earlier one. It is then the radians
	// that are one per unit of its angle link: about those that drive a flow of one per unit.
	AngleUnit float64
}

// leastImpedance, in per unit, stands for less where that would divide.
const leastImpedance = 1e-4

// Roots returns a feeder's roots.
func Roots(f *grid.Feeder) []Root {
	var roots []Root
	for r, root := range f.Roots() {
		roots = append(roots, Root{Root: root})
		if first := f.FirstRoot(r); first != r {
			roots[r].AngleUnit = max(leastImpedance, f.Distances(roots[first].Bus)[root.Bus]*Base(f)/f.BaseMVA)
		}
	}
	return roots
}

// addLinkPort adds the port of a root's link. A called operation shares the potentials of the
// scheduled one.
func (at site) addLinkPort(kind methods.LinkKind, r int, coef, lo, hi float64) {
	at.op.links = append(at.op.links, len(at.op.Ports))
	if at.op.called && (kind == methods.Voltage || kind == methods.Angle) {
		at.share()
		return
	}
	at.op.Ports = append(at.op.Ports, Port{Term: term(at.p.AddVar(lo, hi, 0), coef), Bus: at.roots[r].Bus, Kind: kind, Root: r})
}

// addImports adds the ports of the imports, (13)-(14), which are an operation's first.
func (at site) addImports() {
	for r, root := range at.roots {
		at.addLinkPort(methods.Balance, r, 1, -root.InterfaceMW/at.Base, root.InterfaceMW/at.Base)
	}
}

// addOtherLinks adds the ports of a substation's reactive import and voltage, and of the angles.
func (at site) addOtherLinks() {
	for r, root := range at.roots {
		if root.Substation != nil {
			lo, hi := at.BusBandOf(r)
			at.addLinkPort(methods.Reactive, r, 1, -root.InterfaceMW/at.Base, root.InterfaceMW/at.Base)
			at.addLinkPort(methods.Voltage, r, -1, lo*lo, hi*hi)
		}
		if root.AngleUnit != 0 {
			at.addLinkPort(methods.Angle, r, -root.AngleUnit, -math.Pi/root.AngleUnit, math.Pi/root.AngleUnit)
		}
	}
}

// port returns that of a root's link, or nil if there is none.
func (op *Operation) port(kind methods.LinkKind, root int) *Port {
	for _, i := range op.links {
		if port := &op.Ports[i]; port.Kind == kind && port.Root == root {
			return port
		}
	}
	return nil
}

// imports returns the terms of factor times the import over all roots.
func (op *Operation) imports(factor float64) (terms []solver.Term) {
	for _, i := range op.links {
		if op.Ports[i].Kind == methods.Balance {
			terms = append(terms, term(op.Ports[i].Var, factor))
		}
	}
	return terms
}

// heldWithin, in per unit, is by how much a solved state may miss its limits.
const heldWithin = 1e-6

// holdRoots fixes what the TSO's network sets as a state has it.
func (at site) holdRoots(s grid.FeederState) {
	hold := func(port *Port, v float64) { at.p.Lower[port.Var], at.p.Upper[port.Var] = v-heldWithin, v+heldWithin }
	for r, root := range at.roots {
		if root.Substation != nil {
			hold(at.op.port(methods.Voltage, r), s.Root(r).BusV*s.Root(r).BusV)
		}
		if root.AngleUnit != 0 {
			hold(at.op.port(methods.Angle, r), s.AngleRad[root.Bus]/root.AngleUnit)
		}
	}
}

// AlignRoots holds all roots at the same angle.
func (fd *Model) AlignRoots(p *solver.Program) {
	for _, h := range fd.Hours {
		for _, port := range h.Ports {
			if port.Kind == methods.Angle {
				p.Lower[port.Var], p.Upper[port.Var] = 0, 0
			}
		}
	}
}

// rootStates enters what the ports say of the roots, and the totals.
func (fd *Model) rootStates(op *Operation, x []float64, s *grid.FeederState) {
	for r := range s.Roots {
		root := &s.Roots[r]
		root.ImportMW = x[op.port(methods.Balance, r).Var] * fd.Base
		if port := op.port(methods.Voltage, r); port != nil {
			root.BusV = math.Sqrt(x[port.Var])
		}
		s.ImportMW, s.ImportMvar = s.ImportMW+root.ImportMW, s.ImportMvar+root.ImportMvar
	}
	s.BusV = s.Roots[0].BusV
	if len(s.Roots) == 1 {
		s.Roots = nil
	}
}

// portNames has the names of the links' variables in an export.
var portNames = map[methods.LinkKind]string{methods.Balance: "import", methods.Reactive: "importq", methods.Voltage: "busv", methods.Angle: "rootangle"}

// rootName tells a root's variables from those of the first.
func rootName(r int) string {
	if r == 0 {
		return ""
	}
	return strconv.Itoa(r + 1)
}

// addTap ties the squared voltage of a root to that of its port.
func (at site) addTap(port *Port, root solver.Expr) {
	p, tap := at.p, at.roots[port.Root].Substation.Tap
	p.Label("tap"+rootName(port.Root), solver.Absent)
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

// Link returns the feeder's side of a link. It is all that the searches know of a link's kind.
func (h *Hour) Link(link methods.Link) Link {
	if link.Kind == methods.Reserve {
		return Link{h.reserve, []solver.Term{term(h.reserveRow, -1)}}
	}
	port := h.port(link.Kind, link.Root)
	l := Link{port.Var, []solver.Term{term(port.Row, port.Coef)}}
	switch {
	case h.Called == nil:
	case link.Potential:
		l.entries = append(l.entries, term(h.Called.port(link.Kind, link.Root).Row, port.Coef))
	case link.Kind == methods.Balance:
		l.entries = append(l.entries, term(h.reserveRow, 1))
	}
	return l
}

// Slope returns the rate at which the feeder's cost grows with the link's value.
func (l Link) Slope(sol solver.Solution) float64 {
	return -solver.Expr{Terms: l.entries}.At(sol.RowDual)
}

// PriceImport puts a price on each hour's import in place of all other costs.
func (fd *Model) PriceImport(p *solver.Program, price float64) {
	clear(p.Cost)
	clear(p.Quad)
	for _, h := range fd.Hours {
		for _, t := range h.imports(price) {
			p.Cost[t.Var] = t.Coef
		}
	}
}

// Imports returns the variables of each root's active and reactive import. A reactive one is Absent
// where the model has none.
func (op *Operation) Imports() (mw, mvar []int) {
	for _, t := range op.imports(1) {
		mw = append(mw, t.Var)
	}
	if h, ok := op.network.(*flows); ok {
		return mw, h.importedQ
	}
	if port := op.port(methods.Reactive, 0); port != nil {
		return mw, []int{port.Var}
	}
	return mw, []int{solver.Absent}
}

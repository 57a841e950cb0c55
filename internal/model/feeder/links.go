package feeder

import (
	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/methods"
)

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

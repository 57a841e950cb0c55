package powerflow

import (
	"math/cmplx"

	"github.com/tdbench/tdbench/internal/data/grid"
)

// Admittances are those of a line's two ends, in per unit: the currents into it are
// FF·V_from + FT·V_to and TF·V_from + TT·V_to.
type Admittances struct{ FF, FT, TF, TT complex128 }

// AdmittancesOf returns those of MATPOWER's branch model.
func AdmittancesOf(l grid.Line) Admittances {
	y, charging, tap := 1/complex(l.R, l.SeriesX), complex(0, l.B/2), cmplx.Rect(l.Tap, l.ShiftRad)
	return Admittances{FF: (y + charging) / complex(l.Tap*l.Tap, 0), FT: -y / cmplx.Conj(tap), TF: -y / tap, TT: y + charging}
}

// Powers returns what flows into a line at its two ends, in per unit.
func (y Admittances) Powers(from, to complex128) (atFrom, atTo complex128) {
	return from * cmplx.Conj(y.FF*from+y.FT*to), to * cmplx.Conj(y.TF*from+y.TT*to)
}

// SetPoint is how a transmission bus is run.
type SetPoint struct {
	MVA complex128 // injected, without the shunt
	V   complex128 // pu; the first guess, unless it is held

	// HoldsV has the bus keep the magnitude of V, with whatever reactive power that takes.
	// A reference bus keeps all of V, with whatever power.
	HoldsV bool
}

// Meshed solves the power flow of an AC transmission network. It returns each bus's
// voltage, and what must be injected there in MVA.
func Meshed(t *grid.Transmission, set []SetPoint) (v, mva []complex128, err error) {
	base := complex(t.BaseMVA, 0)
	net := network{nodes: make([]node, len(set))}
	for b, bus := range t.Buses {
		net.nodes[b] = node{
			v: set[b].V, injected: set[b].MVA / base, shunt: complex(bus.ShuntMW, bus.ShuntMvar) / base,
			holdsAngle: bus.Reference, holdsMagnitude: bus.Reference || set[b].HoldsV,
		}
	}
	for _, l := range t.Lines {
		net.edges = append(net.edges, edge{l.From, l.To, AdmittancesOf(l)})
	}
	v, mva, err = net.solve()
	for b := range mva {
		mva[b] *= base
	}
	return v, mva, err
}

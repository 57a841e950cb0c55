package physics

import (
	"fmt"
	"math"
	"math/cmplx"

	"github.com/tdbench/tdbench/internal/data/grid"
)

// equations says which of them a balanced feeder's state is held to. Each is truer than the last.
type equations int

const (
	linear equations = iota // as conic, but without currents, and with polygons for the ratings
	conic                   // the branch-flow relaxation, (4)-(14), with angles that are linear in the flows
	exact
)

// branchFlow checks a state's flows, voltages and imports.
func (at feederStep) branchFlow(s grid.FeederState, eq equations) {
	mw, mvar := Injections(at.Feeder, s)
	supply := make([]complex128, len(at.Buses))
	for b, bus := range at.Buses {
		supply[b] = complex(mw[b], mvar[b]) + complex(s.V[b]*s.V[b], 0)*complex(-bus.ShuntMW, bus.ShuntMvar)
	}
	var total complex128
	for r, root := range at.Roots() {
		drawn := s.Root(r)
		at.power(drawn.ImportMW, -root.InterfaceMW, root.InterfaceMW, "the import%s", at.atRoot(r))
		supply[root.Bus] += complex(drawn.ImportMW, drawn.ImportMvar)
		total += complex(drawn.ImportMW, drawn.ImportMvar)
	}
	at.power(s.ImportMW, real(total), real(total), "the import, by those at the roots,")
	if !at.RootReactive {
		at.power(s.ImportMvar, 0, 0, "the reactive import")
	}
	for l, br := range at.Branches {
		atFrom, atTo := at.branch(s, l, eq)
		supply[br.From] -= atFrom
		supply[br.To] -= atTo
	}
	for b, bus := range at.Buses {
		lo, hi := at.BandAt(b, at.Index)
		at.voltage(s.V[b], lo, hi, 1, "the voltage at bus %d", bus.ID)
		loadMW, loadMvar := at.c.FeederBusLoad(at.Feeder, b, at.Index)
		at.power(real(supply[b]), loadMW, loadMW, "the active supply at bus %d", bus.ID)
		at.power(imag(supply[b]), loadMvar, loadMvar, "the reactive supply at bus %d", bus.ID)
	}
}

// branch checks branch l, and returns the MVA that enter it at its two ends.
func (at feederStep) branch(s grid.FeederState, l int, eq equations) (atFrom, atTo complex128) {
	br, base := at.Branches[l], complex(at.BaseMVA, 0)
	from, to := at.Buses[br.From].ID, at.Buses[br.To].ID
	name := fmt.Sprintf("branch %d-%d", from, to)
	z, a := complex(br.R, br.X), s.CurrentSquared[l]
	near, far := s.Ratio[l]*s.V[br.From], s.V[br.To]
	sent := complex(s.FlowMW[l], s.FlowMvar[l])
	received := sent - z*complex(a, 0)*base
	atFrom = sent - complex(0, br.B/2*near*near)*base
	atTo = -received - complex(0, br.B/2*far*far)*base

	at.voltage(s.Ratio[l], br.RatioMin, br.RatioMax, 1, "the ratio of %s", name)
	drop := cmplx.Conj(z) * sent / base
	want := near*near - 2*real(drop) + real(z*cmplx.Conj(z))*a
	at.voltage(far*far, want, want, 1, "the squared voltage at the end of %s", name)
	if s.AngleRad != nil {
		across := -imag(drop)
		if eq == exact {
			across = cmplx.Phase(complex(near*near, 0) - drop)
		}
		at.voltage(s.AngleRad[br.From]-s.AngleRad[br.To], across, across, 1, "the angle across %s", name)
	}

	if eq == linear {
		at.power(at.BaseMVA*cmplx.Abs(z)*a, 0, 0, "the loss on %s", name)
		at.power(polygonRadius(sent), 0, br.LimitMVA, "the apparent power on %s, by its polygon,", name)
		// (1 + v²)/2 is the tangent that stands for v.
		at.current(name, br.CurrentMVA, polygonRadius(atFrom), (1+s.V[br.From]*s.V[br.From])/2, from)
		at.current(name, br.CurrentMVA, polygonRadius(atTo), (1+far*far)/2, to)
		return atFrom, atTo
	}
	squared, most := real(sent*cmplx.Conj(sent)), inf
	scale := at.sizeMW * at.sizeMW
	if at.OtherRoots != nil {
		scale = max(scale, squared) // what passes through may be far more than the load
	}
	if eq == exact && z != 0 {
		// A current that is too high matters by the losses that it invents.
		most = squared + exactness*at.sizeMW*near*near*at.BaseMVA/cmplx.Abs(z)
	}
	short := at.within(a*near*near*at.BaseMVA*at.BaseMVA, squared, most, scale, "the square of current times voltage on %s", name)
	if short > 0 && near != 0 {
		at.tolerate(cmplx.Abs(z) * short / (near * near * at.BaseMVA)) // the losses that it saves
	}
	at.power(max(cmplx.Abs(sent), cmplx.Abs(received)), 0, br.LimitMVA, "the apparent power on %s", name)
	at.current(name, br.CurrentMVA, cmplx.Abs(atFrom), s.V[br.From], from)
	at.current(name, br.CurrentMVA, cmplx.Abs(atTo), far, to)
	return atFrom, atTo
}

// polygonSides is the number of sides of a rating in the linear model.
const polygonSides = 16

// polygonRadius returns the radius of the regular polygon on which s lies, with a corner on the P axis.
func polygonRadius(s complex128) float64 {
	const half = math.Pi / polygonSides
	fromMiddle := math.Mod(math.Abs(cmplx.Phase(s)), 2*half) - half
	return cmplx.Abs(s) * math.Cos(fromMiddle) / math.Cos(half)
}

// current checks a rating of current, unless it is zero, at the end of a branch where so many
// MVA enter it from a bus at the voltage v.
func (at place) current(branch string, ratingMVA float64, mva, v float64, bus int) {
	if ratingMVA > 0 {
		at.power(mva, 0, ratingMVA*v, "by its rating of current, the apparent power on %s at bus %d", branch, bus)
	}
}

package physics

import (
	"fmt"
	"math"
	"math/cmplx"

	"github.com/tdbench/tdbench/internal/check/powerflow"
	"github.com/tdbench/tdbench/internal/data/grid"
)

// acNetwork checks the cone relaxation of the AC network in step t, and then whether a power
// flow reproduces it. mw is what the TSO's plants inject at each bus.
func (at place) acNetwork(c *grid.Case, p grid.Point, t int, mw []float64) {
	net, s := c.Transmission, p.Transmission[t]
	set, scale := make([]powerflow.SetPoint, len(net.Buses)), make([]float64, len(net.Buses))
	for b, bus := range net.Buses {
		loadMW, loadMvar := c.BusLoad(b, t)
		set[b] = powerflow.SetPoint{MVA: complex(mw[b]-loadMW, -loadMvar), V: cmplx.Rect(s.V[b], s.AngleRad[b])}
		scale[b] = at.sizeMW
		at.voltage(s.V[b], bus.VMin, bus.VMax, 1, "the voltage at bus %d", bus.ID)
	}
	for u, unit := range net.Units {
		if s.On[u] {
			at.power(s.OutputMvar[u], unit.QMinMvar, unit.QMaxMvar, "the reactive output of unit %s", unit.ID)
			set[unit.Bus].HoldsV = set[unit.Bus].HoldsV || unit.QMinMvar < unit.QMaxMvar
		} else {
			at.power(s.OutputMvar[u], 0, 0, "the reactive output of unit %s, which is off,", unit.ID)
		}
		set[unit.Bus].MVA += complex(0, s.OutputMvar[u])
	}
	for j, d := range c.DSOs {
		for r, b := range d.Buses() {
			drawn := p.Feeders[j][t].Root(r)
			set[b].MVA -= complex(p.Copies[j]*drawn.ImportMW, p.Copies[j]*drawn.ImportMvar)
			scale[b] = max(scale[b], p.Copies[j]*at.findings.size(d.Feeder))
		}
	}
	for b, out := range at.acLines(net, s) {
		bus := net.Buses[b]
		left := set[b].MVA - out - complex(bus.ShuntMW*s.V[b]*s.V[b], -bus.ShuntMvar*s.V[b]*s.V[b])
		at.tolerate(at.within(real(left), 0, 0, scale[b], "the surplus of active power at bus %d", bus.ID))
		at.tolerate(at.within(imag(left), 0, 0, scale[b], "the surplus of reactive power at bus %d", bus.ID))
	}
	if fault := at.meshedFlow(net, s, set); fault != "" {
		at.findings.Inexact = append(at.findings.Inexact, at.name+": "+fault)
	}
}

func lineName(net *grid.Transmission, l grid.Line) string {
	return fmt.Sprintf("line %d-%d", net.Buses[l.From].ID, net.Buses[l.To].ID)
}

// acLines checks the lines, and returns the MVA that they take from each bus.
func (at place) acLines(net *grid.Transmission, s grid.TransmissionState) []complex128 {
	out, products := make([]complex128, len(net.Buses)), map[[2]int]complex128{}
	base := complex(net.BaseMVA, 0)
	for l, line := range net.Lines {
		name, z, a := lineName(net, line), complex(line.R, line.SeriesX), s.CurrentSquared[l]
		tapped := s.V[line.From] / line.Tap
		near, far := tapped*tapped, s.V[line.To]*s.V[line.To]
		atFrom := complex(s.FlowMW[l], s.FlowMvar[l])
		series := atFrom/base + complex(0, line.B/2*near)
		atTo := -(series - z*complex(a, 0) + complex(0, line.B/2*far)) * base
		out[line.From], out[line.To] = out[line.From]+atFrom, out[line.To]+atTo
		at.power(max(cmplx.Abs(atFrom), cmplx.Abs(atTo)), 0, line.LimitMW, "the apparent power on %s", name)
		at.current(name, line.CurrentMVA, cmplx.Abs(atFrom), s.V[line.From], net.Buses[line.From].ID)
		at.current(name, line.CurrentMVA, cmplx.Abs(atTo), s.V[line.To], net.Buses[line.To].ID)

		driven := net.BaseMVA / cmplx.Abs(z) // the MVA that 1 pu drives through the line
		want := near - 2*real(cmplx.Conj(z)*series) + real(z*cmplx.Conj(z))*a
		at.tolerate(driven * at.within(far, want, want, 1, "the squared voltage at the end of %s", name))
		sent := real(series * cmplx.Conj(series))
		at.tolerate(net.BaseMVA * cmplx.Abs(z) * at.within(a*near, sent, inf, max(1, sent, 1/cmplx.Abs(z)), "the square of current times voltage on %s", name))

		w := cmplx.Rect(line.Tap, line.ShiftRad) * (complex(near, 0) - cmplx.Conj(z)*series) // V_from·conj(V_to)
		if span := line.AngleMaxRad - line.AngleMinRad; span <= math.Pi {
			middle := line.AngleMinRad + span/2
			across := middle + cmplx.Phase(w*cmplx.Rect(1, -middle))
			at.tolerate(driven * at.within(across, line.AngleMinRad, line.AngleMaxRad, 1, "the angle across %s", name))
		}
		if other, ok := products[[2]int{line.From, line.To}]; ok {
			at.tolerate(driven * at.within(cmplx.Abs(w-other), 0, 0, 1, "the difference in voltage between %s and the line beside it", name))
		}
		products[[2]int{line.From, line.To}], products[[2]int{line.To, line.From}] = w, cmplx.Conj(w)
	}
	return out
}

// meshedFlow says how a state differs from the power flow at its set-points, if it does.
func (at place) meshedFlow(net *grid.Transmission, s grid.TransmissionState, set []powerflow.SetPoint) string {
	v, mva, err := powerflow.Meshed(net, set)
	if err != nil {
		return err.Error()
	}
	worst, fault := 1.0, ""
	note := func(miss, allowed float64, format string, args ...any) {
		if miss/allowed > worst {
			worst, fault = miss/allowed, "an AC power flow "+fmt.Sprintf(format, args...)
		}
	}
	for b, bus := range net.Buses {
		note(cmplx.Abs(v[b]-set[b].V), exactness, "has bus %d at %.5f pu and %.5f rad, and not at %.5f pu and %.5f rad", bus.ID, cmplx.Abs(v[b]), cmplx.Phase(v[b]), s.V[b], s.AngleRad[b])
		more := mva[b] - set[b].MVA
		note(cmplx.Abs(more), exactness*at.sizeMW, "needs %+.4g MW and %+.4g Mvar at bus %d", real(more), imag(more), bus.ID)
	}
	for l, line := range net.Lines {
		flow, _ := powerflow.AdmittancesOf(line).Powers(v[line.From], v[line.To])
		flow *= complex(net.BaseMVA, 0)
		note(cmplx.Abs(flow-complex(s.FlowMW[l], s.FlowMvar[l])), exactness*at.sizeMW, "has %.6g MW and %.6g Mvar on %s, and not %.6g MW and %.6g Mvar",
			real(flow), imag(flow), lineName(net, line), s.FlowMW[l], s.FlowMvar[l])
		across := cmplx.Phase(v[line.From] / v[line.To])
		note(max(line.AngleMinRad-across, across-line.AngleMaxRad), exactness, "has %.5f rad across %s, beyond its limit", across, lineName(net, line))
	}
	return fault
}

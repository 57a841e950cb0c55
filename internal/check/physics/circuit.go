package physics

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/tdbench/tdbench/internal/data/grid"
)

// circuitInjections returns a state's set-points, by injection of the circuit.
func circuitInjections(f *grid.Feeder, s grid.FeederState) []float64 {
	mw, mvar := Injections(f, s)
	return f.Circuit.Inject(mw, mvar, s.SourceV)
}

// circuit checks a state against its circuit's convex model in hour t.
func (at place) circuit(f *grid.Feeder, s grid.FeederState, t int) {
	h, u := f.Circuit.Hours[t], circuitInjections(f, s)
	at.power(s.ImportMW, -f.InterfaceMW, f.InterfaceMW, "the import")
	linear, loss := h.ImportMW+floats.Dot(h.Slope, u), addedLoss(h, u)
	before := len(at.findings.misses)
	at.power(s.ImportMW, linear+loss, linear+h.MaxLossMW, "the import, by the circuit's model,")
	if f.Substation != nil {
		mvar := h.ImportMvar + floats.Dot(h.MvarSlope, u) + h.MvarLoss*(s.ImportMW-linear)
		at.tolerate(at.within(s.ImportMvar, mvar, mvar, at.sizeMW*(1+math.Abs(h.MvarLoss)), "the reactive import, by the circuit's model,"))
	}
	at.findings.offCircuit += len(at.findings.misses) - before
	if f.Substation != nil {
		lo, hi := f.RootBandOf(0)
		at.voltage(s.SourceV, lo, hi, 1, "the source's voltage")
	}
	for _, l := range h.Limits {
		what := "the excess over what OpenDSS can solve"
		if l.Node != grid.NoNode {
			what = "the voltage at node " + f.Circuit.NodeName(l.Node)
		}
		// The set-points have their tolerance, which a steep limit magnifies.
		at.voltage(l.Offset+floats.Dot(l.Slope, u), l.Min, l.Max, max(1, at.sizeMW*floats.Norm(l.Slope, inf)), "%s", what)
	}
}

// addedLoss returns the losses that set-points add to the base state's, in the model.
func addedLoss(h grid.CircuitHour, u []float64) (mw float64) {
	for _, row := range h.Curvature {
		mw += math.Pow(floats.Dot(row, u), 2)
	}
	return mw
}

// circuitLosses notes a scheduled state as inexact if it imports more than its model needs.
func (at place) circuitLosses(f *grid.Feeder, s grid.FeederState, t int) {
	h, u := f.Circuit.Hours[t], circuitInjections(f, s)
	needed := h.ImportMW + floats.Dot(h.Slope, u) + addedLoss(h, u)
	if s.ImportMW-needed > exactness*at.sizeMW {
		at.findings.Inexact = append(at.findings.Inexact, fmt.Sprintf("%s: each feeder imports %.6g MW, but its model needs %.6g MW", at.name, s.ImportMW, needed))
	}
}

// Package powerflow solves the AC power flow of a feeder or a transmission network.
//
// It works with complex voltages and currents, and shares nothing with the
// conic models, which it serves to check.
package powerflow

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/cmplx"

	"github.com/tdbench/tdbench/internal/data/grid"
)

const (
	tolerance = 1e-12 // on the change of any voltage in a sweep, pu
	maxSweeps = 2000  // convergence slows down near voltage collapse

	// switchReactance stands in for an impedance of zero in Newton's method, in pu.
	switchReactance = 1e-7
)

// ErrDiverged reports that no solution was found, as happens when the
// load is more than the feeder can carry.
var ErrDiverged = errors.New("the power flow does not converge")

// Operation is how a feeder is run.
type Operation struct {
	RootV      float64   // voltage magnitude at the root, pu
	LoadFactor float64   // on every load, active and reactive
	Ratio      []float64 // per branch; nil means the middle of each range

	// OtherRoots has the voltages of the feeder's OtherRoots, whose angles count from the first
	// root of their connected part. Nil means the middle of each one's limits, at no angle.
	OtherRoots []complex128

	// InjectMW and InjectMvar are the net output of the equipment at each bus;
	// nil means none.
	InjectMW, InjectMvar []float64
}

// Draw takes each bus's load in a step from its injection. It is for an operation without a LoadFactor.
func (op Operation) Draw(c *grid.Case, f *grid.Feeder, step int) {
	for b := range f.Buses {
		mw, mvar := c.FeederBusLoad(f, b, step)
		op.InjectMW[b] -= mw
		op.InjectMvar[b] -= mvar
	}
}

// Flow is the state of a feeder.
type Flow struct {
	ImportMW, ImportMvar float64 // over all roots
	Roots                []grid.RootState

	V        []float64 // voltage magnitude per bus, pu
	AngleRad []float64 // per bus, if the feeder has angles

	// MVA is the apparent power in each branch's series impedance, at the end
	// where it is larger. As in the limits (6)-(7), charging is not part of it.
	MVA []float64

	// CurrentMVA is the current at the end of each branch where it is larger, charging
	// included, as the MVA that it would carry at 1 pu.
	CurrentMVA []float64

	// By branch: the flow into the series impedance, and its squared current in per unit.
	SentMW, SentMvar, CurrentSquared []float64
}

// Solve returns the power flow of one unscaled feeder with constant-power loads. A radial
// one takes backward and forward sweeps from the no-load voltages, and any other Newton's method.
func Solve(f *grid.Feeder, op Operation) (Flow, error) {
	if !f.Radial() {
		return Newton(f, op, nil)
	}
	if err := op.check(f); err != nil {
		return Flow{}, err
	}
	n := len(f.Buses)
	v, ratio := op.noLoad(f)
	demand := op.demand(f)
	drawn := make([]complex128, n)    // current into each bus and all below it
	series := make([]complex128, n-1) // current in each series impedance
	change := math.Inf(1)
	for range maxSweeps {
		for i, bus := range f.Buses {
			shunt := complex(bus.ShuntMW/f.BaseMVA, bus.ShuntMvar/f.BaseMVA)
			drawn[i] = cmplx.Conj(demand[i]/v[i]) + shunt*v[i]
		}
		for k := n - 2; k >= 0; k-- {
			b := f.Branches[k]
			charging := complex(0, b.B/2)
			series[k] = drawn[b.To] + charging*v[b.To]
			drawn[b.From] += ratio[k] * (series[k] + charging*ratio[k]*v[b.From])
		}
		if change <= tolerance {
			return flow(f, v, ratio, series, drawn[:1]), nil
		}
		change = 0
		for k, b := range f.Branches {
			next := ratio[k]*v[b.From] - complex(b.R, b.X)*series[k]
			change = max(change, cmplx.Abs(next-v[b.To]))
			v[b.To] = next
		}
		if math.IsNaN(change) || math.IsInf(change, 0) {
			break
		}
	}
	return Flow{}, ErrDiverged
}

// Newton is Solve by Newton's method, which also serves where sweeps diverge. A
// bus in hold has that voltage magnitude, whatever reactive power it takes.
func Newton(f *grid.Feeder, op Operation, hold map[int]float64) (Flow, error) {
	if err := op.check(f); err != nil {
		return Flow{}, err
	}
	v, ratio := op.noLoad(f)
	net := network{nodes: make([]node, len(v))}
	for b, demand := range op.demand(f) {
		net.nodes[b] = node{v: v[b], injected: -demand, shunt: complex(f.Buses[b].ShuntMW/f.BaseMVA, f.Buses[b].ShuntMvar/f.BaseMVA)}
	}
	for b, magnitude := range hold {
		net.nodes[b].v, net.nodes[b].holdsMagnitude = complex(magnitude, 0), true
	}
	for _, root := range f.Roots() {
		net.nodes[root.Bus].holdsAngle, net.nodes[root.Bus].holdsMagnitude = true, true
	}
	for k, b := range f.Branches {
		z := impedance(b)
		net.edges = append(net.edges, edge{b.From, b.To, AdmittancesOf(grid.Line{R: real(z), SeriesX: imag(z), B: b.B, Tap: 1 / real(ratio[k])})})
	}
	v, injected, err := net.solve()
	if err != nil {
		return Flow{}, err
	}
	series := make([]complex128, len(ratio))
	for k, b := range f.Branches {
		series[k] = (ratio[k]*v[b.From] - v[b.To]) / impedance(b)
	}
	var drawn []complex128
	for _, root := range f.Roots() {
		drawn = append(drawn, cmplx.Conj((injected[root.Bus]-net.nodes[root.Bus].injected)/v[root.Bus]))
	}
	return flow(f, v, ratio, series, drawn), nil
}

func impedance(b grid.Branch) complex128 { return cmp.Or(complex(b.R, b.X), switchReactance*1i) }

func (op Operation) check(f *grid.Feeder) error {
	n := len(f.Buses)
	switch {
	case op.OtherRoots != nil && len(op.OtherRoots) != len(f.OtherRoots):
		return fmt.Errorf("powerflow: %d voltages for %d other roots", len(op.OtherRoots), len(f.OtherRoots))
	case !(op.RootV > 0):
		return fmt.Errorf("powerflow: root voltage %g is not positive", op.RootV)
	case op.Ratio != nil && len(op.Ratio) != len(f.Branches):
		return fmt.Errorf("powerflow: %d ratios for %d branches", len(op.Ratio), len(f.Branches))
	case op.InjectMW != nil && len(op.InjectMW) != n, op.InjectMvar != nil && len(op.InjectMvar) != n:
		return fmt.Errorf("powerflow: the injections do not match the %d buses", n)
	}
	return nil
}

// noLoad returns the voltages that the ratios alone give on some path from a root, and the ratios.
func (op Operation) noLoad(f *grid.Feeder) (v, ratio []complex128) {
	v, ratio = make([]complex128, len(f.Buses)), make([]complex128, len(f.Branches))
	v[0] = complex(op.RootV, 0)
	for k, b := range f.Branches {
		ratio[k] = complex((b.RatioMin+b.RatioMax)/2, 0)
		if op.Ratio != nil {
			ratio[k] = complex(op.Ratio[k], 0)
		}
	}
	for r, root := range f.OtherRoots {
		v[root.Bus] = complex((f.Buses[root.Bus].VMin+f.Buses[root.Bus].VMax)/2, 0)
		if op.OtherRoots != nil {
			v[root.Bus] = op.OtherRoots[r]
		}
	}
	for spread := true; spread; {
		spread = false
		for k, b := range f.Branches {
			switch {
			case v[b.To] == 0 && v[b.From] != 0:
				v[b.To] = ratio[k] * v[b.From]
				spread = spread || v[b.To] != 0
			case v[b.From] == 0 && v[b.To] != 0:
				v[b.From] = v[b.To] / ratio[k]
				spread = spread || v[b.From] != 0
			}
		}
	}
	return v, ratio
}

// demand returns the net complex power taken at each bus, in per unit.
func (op Operation) demand(f *grid.Feeder) []complex128 {
	s := make([]complex128, len(f.Buses))
	for i, bus := range f.Buses {
		p, q := op.LoadFactor*bus.LoadMW, op.LoadFactor*bus.LoadMvar
		if op.InjectMW != nil {
			p -= op.InjectMW[i]
		}
		if op.InjectMvar != nil {
			q -= op.InjectMvar[i]
		}
		s[i] = complex(p/f.BaseMVA, q/f.BaseMVA)
	}
	return s
}

// flow takes the currents in the series impedances, and those drawn at the roots.
func flow(f *grid.Feeder, v, ratio, series, drawn []complex128) Flow {
	out := Flow{V: make([]float64, len(v)), MVA: make([]float64, len(series))}
	for r, root := range f.Roots() {
		s := v[root.Bus] * cmplx.Conj(drawn[r])
		out.Roots = append(out.Roots, grid.RootState{ImportMW: f.BaseMVA * real(s), ImportMvar: f.BaseMVA * imag(s)})
		out.ImportMW, out.ImportMvar = out.ImportMW+out.Roots[r].ImportMW, out.ImportMvar+out.Roots[r].ImportMvar
	}
	for i := range v {
		out.V[i] = cmplx.Abs(v[i])
	}
	if f.HasAngles() {
		for _, u := range v {
			out.AngleRad = append(out.AngleRad, cmplx.Phase(u))
		}
	}
	for k, b := range f.Branches {
		out.MVA[k] = f.BaseMVA * cmplx.Abs(series[k]) * max(real(ratio[k])*out.V[b.From], out.V[b.To])
		charging := complex(0, b.B/2)
		atFrom, atTo := ratio[k]*(series[k]+charging*ratio[k]*v[b.From]), series[k]-charging*v[b.To]
		out.CurrentMVA = append(out.CurrentMVA, f.BaseMVA*max(cmplx.Abs(atFrom), cmplx.Abs(atTo)))
		sent := ratio[k] * v[b.From] * cmplx.Conj(series[k])
		out.SentMW, out.SentMvar = append(out.SentMW, f.BaseMVA*real(sent)), append(out.SentMvar, f.BaseMVA*imag(sent))
		out.CurrentSquared = append(out.CurrentSquared, real(series[k]*cmplx.Conj(series[k])))
	}
	return out
}

package physics

import (
	"fmt"
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/floats"

	"github.com/tdbench/tdbench/internal/check/powerflow"
	"github.com/tdbench/tdbench/internal/data/grid"
)

// exactness is how closely, in per unit and as a share of the feeder's size, an
// AC power flow must reproduce the voltages and the import.
const exactness = 2e-5

// size returns the power that a feeder's tolerances are relative to.
func size(f *grid.Feeder) float64 {
	sum := 0.0
	for _, b := range f.Buses {
		sum += math.Hypot(b.LoadMW, b.LoadMvar)
	}
	if sum == 0 {
		return f.InterfaceMW
	}
	return sum
}

// injections returns what the DG, PV and batteries inject at each bus.
func injections(f *grid.Feeder, s grid.FeederState) (mw, mvar []float64) {
	mw, mvar = make([]float64, len(f.Buses)), make([]float64, len(f.Buses))
	for i, g := range f.DG {
		mw[g.Bus] += s.DGMW[i]
		mvar[g.Bus] += s.DGMvar[i]
	}
	for i, pv := range f.PV {
		mw[pv.Bus] += s.PVMW[i]
	}
	for i, b := range f.Batteries {
		mw[b.Bus] += s.DischargeMW[i] - s.ChargeMW[i]
	}
	return mw, mvar
}

// feeder checks the branch-flow relaxation, (4)-(14).
func (at place) feeder(f *grid.Feeder, s grid.FeederState, loadFactor float64) {
	at.power(s.ImportMW, -f.InterfaceMW, f.InterfaceMW, "the import")
	if !f.RootReactive {
		at.power(s.ImportMvar, 0, 0, "the reactive import")
	}
	mw, mvar := injections(f, s)
	supply := make([]complex128, len(f.Buses))
	for b, bus := range f.Buses {
		supply[b] = complex(mw[b], mvar[b]) + complex(s.V[b]*s.V[b], 0)*complex(-bus.ShuntMW, bus.ShuntMvar)
	}
	supply[0] += complex(s.ImportMW, s.ImportMvar)

	base := complex(f.BaseMVA, 0)
	for l, br := range f.Branches {
		name := fmt.Sprintf("branch %d-%d", f.Buses[br.From].ID, f.Buses[br.To].ID)
		z, a := complex(br.R, br.X), s.CurrentSquared[l]
		near, far := s.Ratio[l]*s.V[br.From], s.V[br.To]
		sent := complex(s.FlowMW[l], s.FlowMvar[l])
		received := sent - z*complex(a, 0)*base

		at.voltage(s.Ratio[l], br.RatioMin, br.RatioMax, 1, "the ratio of %s", name)
		want := near*near - 2*real(cmplx.Conj(z)*sent/base) + real(z*cmplx.Conj(z))*a
		at.voltage(far*far, want, want, 1, "the squared voltage at the end of %s", name)
		short := at.within(a*near*near*f.BaseMVA*f.BaseMVA, real(sent*cmplx.Conj(sent)), inf, at.sizeMW*at.sizeMW, "the square of current times voltage on %s", name)
		if short > 0 && near != 0 {
			at.tolerate(cmplx.Abs(z) * short / (near * near * f.BaseMVA)) // the losses that it saves
		}
		at.power(max(cmplx.Abs(sent), cmplx.Abs(received)), 0, br.LimitMVA, "the apparent power on %s", name)

		atFrom := sent - complex(0, br.B/2*near*near)*base
		atTo := -received - complex(0, br.B/2*far*far)*base
		at.current(name, br.CurrentMVA, atFrom, s.V[br.From], f.Buses[br.From].ID)
		at.current(name, br.CurrentMVA, atTo, far, f.Buses[br.To].ID)
		supply[br.From] -= atFrom
		supply[br.To] -= atTo
	}
	for b, bus := range f.Buses {
		lo, hi := f.Band(b, loadFactor)
		at.voltage(s.V[b], lo, hi, 1, "the voltage at bus %d", bus.ID)
		at.power(real(supply[b]), bus.LoadMW*loadFactor, bus.LoadMW*loadFactor, "the active supply at bus %d", bus.ID)
		at.power(imag(supply[b]), bus.LoadMvar*loadFactor, bus.LoadMvar*loadFactor, "the reactive supply at bus %d", bus.ID)
	}
}

// current checks a rating of current, unless it is zero, at the end of a branch where so many
// MVA enter it from a bus at the voltage v.
func (at place) current(branch string, ratingMVA float64, mva complex128, v float64, bus int) {
	if ratingMVA > 0 {
		at.power(cmplx.Abs(mva), 0, ratingMVA*v, "by its rating of current, the apparent power on %s at bus %d", branch, bus)
	}
}

// pv checks the PV in hour t.
func (at place) pv(f *grid.Feeder, s grid.FeederState, t int) {
	for i, pv := range f.PV {
		at.power(s.PVMW[i], 0, pv.CapacityMW*pv.Availability[t], "the output of %s", pv.ID)
	}
}

// batteries checks the batteries in one hour, given the hour before.
func (at place) batteries(f *grid.Feeder, s, before grid.FeederState) {
	for i, b := range f.Batteries {
		at.power(s.ChargeMW[i], 0, b.ChargeMW, "the charging of %s", b.ID)
		at.power(s.DischargeMW[i], 0, b.DischargeMW, "the discharging of %s", b.ID)
		at.power(s.StoredMWh[i], 0, b.EnergyMWh, "the charge of %s", b.ID)
		want := before.StoredMWh[i] + b.Efficiency*s.ChargeMW[i] - s.DischargeMW[i]/b.Efficiency
		at.power(s.StoredMWh[i], want, want, "the charge of %s, by its flows,", b.ID)

		// A lossless battery that does both loses nothing, and can do the net.
		if both := min(s.ChargeMW[i], s.DischargeMW[i]); both > 1e-3*max(b.ChargeMW, b.DischargeMW)+tolerance*at.sizeMW && b.Efficiency < 1 {
			at.findings.Cycling = append(at.findings.Cycling,
				fmt.Sprintf("%s: %s charges at %.4g MW and discharges at %.4g MW", at.name, b.ID, s.ChargeMW[i], s.DischargeMW[i]))
		}
	}
}

// acFlow solves the AC power flow at a state's set-points.
func acFlow(f *grid.Feeder, s grid.FeederState, loadFactor float64) (powerflow.Flow, error) {
	op := powerflow.Operation{RootV: s.V[0], LoadFactor: loadFactor, Ratio: s.Ratio}
	op.InjectMW, op.InjectMvar = injections(f, s)
	return powerflow.Solve(f, op)
}

// setPoints checks a state that leaves its flows and voltages to the power flow.
func (at place) setPoints(f *grid.Feeder, s grid.FeederState, loadFactor float64) {
	flow, err := acFlow(f, s, loadFactor)
	if err != nil {
		at.fail(inf, "%v", err)
		return
	}
	at.power(s.ImportMW, flow.ImportMW, flow.ImportMW, "the import, by an AC power flow,")
	if f.Substation != nil {
		at.power(s.ImportMvar, flow.ImportMvar, flow.ImportMvar, "the reactive import, by an AC power flow,")
	}
	s.ImportMW, s.ImportMvar, s.V = flow.ImportMW, flow.ImportMvar, flow.V
	s.FlowMW, s.FlowMvar, s.CurrentSquared = flow.SentMW, flow.SentMvar, flow.CurrentSquared
	at.feeder(f, s, loadFactor)
}

// powerFlow compares the state with an AC power flow at the same set-points.
func (at place) powerFlow(f *grid.Feeder, s grid.FeederState, loadFactor float64) {
	flow, err := acFlow(f, s, loadFactor)
	if err != nil {
		at.findings.Inexact = append(at.findings.Inexact, fmt.Sprintf("%s: %v", at.name, err))
		return
	}
	voltage := floats.Distance(flow.V, s.V, inf)
	mismatch := math.Abs(flow.ImportMW - s.ImportMW)
	if !f.RootReactive || f.Substation != nil {
		// Where the root's reactive power is free, no constraint or cost rests on it.
		mismatch = max(mismatch, math.Abs(flow.ImportMvar-s.ImportMvar))
	}
	if voltage > exactness || mismatch > exactness*at.sizeMW {
		at.findings.Inexact = append(at.findings.Inexact, fmt.Sprintf(
			"%s: each feeder imports %.6g MW and %.4g Mvar, but an AC power flow draws %.6g MW and %.4g Mvar, with voltages up to %.2g pu apart",
			at.name, s.ImportMW, s.ImportMvar, flow.ImportMW, flow.ImportMvar, voltage))
	}
}

package physics

import (
	"cmp"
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
		most := math.Hypot(b.LoadMW, b.LoadMvar)
		for t := 0; b.Series != nil && t < len(b.Series.MW); t++ {
			most = max(most, math.Hypot(b.Series.MW[t], b.Series.Mvar[t]))
		}
		sum += most
	}
	return cmp.Or(sum, f.InterfaceMW)
}

// feederStep is the place of a feeder in one step.
type feederStep struct {
	place
	Moment
	c *grid.Case
}

func (f *Findings) dso(c *grid.Case, p grid.Point, j int) {
	d := c.DSOs[j]
	for t, s := range p.Feeders[j] {
		name := fmt.Sprintf("%s, DSO %d at bus %d", c.StepName(t), j+1, c.Transmission.Buses[d.Bus].ID)
		at := feederStep{place{f, name, f.size(d.Feeder), p.Copies[j]}, MomentOf(c, p, j, t), c}
		if at.network(s) {
			at.powerFlow(s)
		}
		if at.Substation != nil {
			at.substation(at.Feeder, s, p.Transmission[t].V[d.Bus])
		}
		for _, kind := range Equipment {
			for i, u := range kind.Units(at.Feeder) {
				f.pay(&f.DGCost, at.Step, p.Copies[j]*kind.check(at, i))
				if u.Committed {
					at.firstStage(u.ID, (*kind.On(at.now()))[i], (*kind.On(&p.Feeders[j][at.Hour]))[i])
				}
			}
		}
		if c.DSOReserve {
			at.called()
		}
	}
}

// network checks a state against the model of the feeder's network. It reports whether the
// state has flows of its own, which a power flow has yet to confirm.
func (at feederStep) network(s grid.FeederState) (ownFlows bool) {
	switch {
	case at.Circuit != nil:
		at.circuit(at.Feeder, s, at.Index) // RunCircuits has its power flow
	case s.FlowMW == nil:
		at.setPoints(s)
	default:
		at.branchFlow(s)
		return true
	}
	return false
}

// netInjections returns what the equipment gives to each bus, less the bus's load.
func (at feederStep) netInjections(s grid.FeederState) (mw, mvar []float64) {
	mw, mvar = injections(at.Feeder, s)
	for b := range mw {
		loadMW, loadMvar := at.c.FeederBusLoad(at.Feeder, b, at.Index)
		mw[b], mvar[b] = mw[b]-loadMW, mvar[b]-loadMvar
	}
	return mw, mvar
}

// branchFlow checks the branch-flow relaxation, (4)-(14).
func (at feederStep) branchFlow(s grid.FeederState) {
	f := at.Feeder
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
		lo, hi := f.BandAt(b, at.Index)
		at.voltage(s.V[b], lo, hi, 1, "the voltage at bus %d", bus.ID)
		loadMW, loadMvar := at.c.FeederBusLoad(f, b, at.Index)
		at.power(real(supply[b]), loadMW, loadMW, "the active supply at bus %d", bus.ID)
		at.power(imag(supply[b]), loadMvar, loadMvar, "the reactive supply at bus %d", bus.ID)
	}
}

// current checks a rating of current, unless it is zero, at the end of a branch where so many
// MVA enter it from a bus at the voltage v.
func (at place) current(branch string, ratingMVA float64, mva complex128, v float64, bus int) {
	if ratingMVA > 0 {
		at.power(cmplx.Abs(mva), 0, ratingMVA*v, "by its rating of current, the apparent power on %s at bus %d", branch, bus)
	}
}

// acFlow solves the AC power flow at a state's set-points.
func (at feederStep) acFlow(s grid.FeederState) (powerflow.Flow, error) {
	op := powerflow.Operation{RootV: s.V[0], Ratio: s.Ratio}
	op.InjectMW, op.InjectMvar = at.netInjections(s)
	return powerflow.Solve(at.Feeder, op)
}

// setPoints checks a state that leaves its flows and voltages to the power flow.
func (at feederStep) setPoints(s grid.FeederState) {
	flow, err := at.acFlow(s)
	if err != nil {
		at.fail(inf, "%v", err)
		return
	}
	at.power(s.ImportMW, flow.ImportMW, flow.ImportMW, "the import, by an AC power flow,")
	if at.Substation != nil {
		at.power(s.ImportMvar, flow.ImportMvar, flow.ImportMvar, "the reactive import, by an AC power flow,")
	}
	s.ImportMW, s.ImportMvar, s.V = flow.ImportMW, flow.ImportMvar, flow.V
	s.FlowMW, s.FlowMvar, s.CurrentSquared = flow.SentMW, flow.SentMvar, flow.CurrentSquared
	at.branchFlow(s)
}

// powerFlow compares the state with an AC power flow at the same set-points.
func (at feederStep) powerFlow(s grid.FeederState) {
	flow, err := at.acFlow(s)
	if err != nil {
		at.findings.Inexact = append(at.findings.Inexact, fmt.Sprintf("%s: %v", at.name, err))
		return
	}
	voltage := floats.Distance(flow.V, s.V, inf)
	mismatch := math.Abs(flow.ImportMW - s.ImportMW)
	if !at.RootReactive || at.Substation != nil {
		// Where the root's reactive power is free, no constraint or cost rests on it.
		mismatch = max(mismatch, math.Abs(flow.ImportMvar-s.ImportMvar))
	}
	if voltage > exactness || mismatch > exactness*at.sizeMW {
		at.findings.Inexact = append(at.findings.Inexact, fmt.Sprintf(
			"%s: each feeder imports %.6g MW and %.4g Mvar, but an AC power flow draws %.6g MW and %.4g Mvar, with voltages up to %.2g pu apart",
			at.name, s.ImportMW, s.ImportMvar, flow.ImportMW, flow.ImportMvar, voltage))
	}
}

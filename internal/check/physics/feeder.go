package physics

import (
	"cmp"
	"fmt"
	"math"

	"github.com/tdbench/tdbench/internal/data/grid"
)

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

func (f *Findings) feederStep(c *grid.Case, p grid.Point, dso, t int) feederStep {
	d := c.DSOs[dso]
	name := fmt.Sprintf("%s, DSO %d at bus %d", c.StepName(t), dso+1, c.Transmission.Buses[d.Bus].ID)
	return feederStep{place{findings: f, name: name, sizeMW: f.size(d.Feeder), copies: p.Copies[dso]}, MomentOf(c, p, dso, t), c}
}

func (f *Findings) dso(c *grid.Case, p grid.Point, j int) {
	d := c.DSOs[j]
	for t, s := range p.Feeders[j] {
		at := f.feederStep(c, p, j, t)
		if at.network(s) {
			at.powerFlow(s)
		} else if at.Circuit != nil {
			at.circuitLosses(at.Feeder, s, t)
		}
		at.connections(d, s, p.Transmission[t])
		for _, kind := range Equipment {
			for i, u := range kind.Units(at.Feeder) {
				cost := p.Copies[j] * kind.check(at, i)
				f.pay(&f.DGCost, at.Step, cost)
				f.DSOCosts[j] += at.Probability * cost
				if u.Committed {
					at.firstStage(u.ID, (*kind.On(at.now()))[i], (*kind.On(&p.Feeders[j][at.Hour]))[i])
				}
			}
		}
		if c.DSOReserve {
			at.called(d, p.Transmission[t])
		}
	}
}

// network checks a state against the model of the feeder's network. It reports whether the
// state has flows of its own, which a power flow has yet to confirm.
func (at feederStep) network(s grid.FeederState) (ownFlows bool) {
	switch {
	case at.Circuit != nil:
		at.circuit(at.Feeder, s, at.Index) // RunCircuits has its power flow
		return false
	case s.FlowMW == nil:
		at.setPoints(s)
		return false
	case at.Linear:
		at.modelOrExact(s, linear)
	case at.HasAngles():
		at.modelOrExact(s, conic)
	default:
		at.branchFlow(s, conic)
	}
	return true
}

// modelOrExact checks a state against a model that is no relaxation. A state that exists need
// not keep that, so it may keep truer equations instead, if a power flow then reproduces it.
func (at feederStep) modelOrExact(s grid.FeederState, model equations) {
	found := at.try(func(trial feederStep) { trial.branchFlow(s, model) })
	nearest := found
	for eq := model + 1; eq <= exact && nearest.misses != nil; eq++ {
		if other := at.try(func(trial feederStep) { trial.branchFlow(s, eq) }); other.worst() < nearest.worst() {
			nearest = other
		}
	}
	if nearest != found {
		at.findings.offModel = append(at.findings.offModel, found.misses...)
	}
	at.adopt(nearest)
}

// approximate reports whether the feeder's model is no relaxation of the exact equations.
func (m Moment) approximate() bool { return m.Linear || m.HasAngles() }

// try returns the findings of a check, and keeps them out of the point's.
func (at feederStep) try(check func(trial feederStep)) *Findings {
	at.findings = new(Findings)
	check(at)
	return at.findings
}

// adopt makes what a trial found of a state the point's findings.
func (at feederStep) adopt(trial *Findings) {
	f := at.findings
	f.misses, f.Inexact = append(f.misses, trial.misses...), append(f.Inexact, trial.Inexact...)
	f.ToleratedMWh += trial.ToleratedMWh
	f.offCircuit += trial.offCircuit
}

// connections checks a state's roots against the transmission buses that they hang on.
func (at feederStep) connections(d grid.DSO, s grid.FeederState, net grid.TransmissionState) {
	hosts := d.Buses()
	for r, root := range at.Roots() {
		if sub := root.Substation; sub != nil {
			v, busV := s.SourceV, net.V[hosts[r]]
			if at.Circuit == nil {
				v = s.V[root.Bus]
			}
			at.voltage(v, (1-sub.Tap)*busV, (1+sub.Tap)*busV, 1, "the root's voltage%s, by the substation's tap,", at.atRoot(r))
			at.power(s.Root(r).ImportMvar, -root.InterfaceMW, root.InterfaceMW, "the reactive import%s", at.atRoot(r))
		}
		if first := at.FirstRoot(r); first != r {
			across := net.AngleRad[hosts[r]] - net.AngleRad[hosts[first]]
			at.voltage(s.AngleRad[root.Bus], across, across, 1, "the angle%s, by the transmission buses',", at.atRoot(r))
		}
	}
}

// atRoot names a root for a message, if there are several.
func (m Moment) atRoot(r int) string {
	if m.OtherRoots == nil {
		return ""
	}
	return fmt.Sprintf(" at bus %d", m.Buses[m.Roots()[r].Bus].ID)
}

package physics

import (
	"fmt"

	"github.com/tdbench/tdbench/internal/data/grid"
)

// reserve checks that the units and the DSOs hold the reserve of hour t between them.
func (at place) reserve(c *grid.Case, p grid.Point, t int) {
	held, scale := 0.0, at.sizeMW
	for _, mw := range p.Transmission[t].ReserveMW {
		held += mw
	}
	for j := 0; j < len(c.DSOs) && c.DSOReserve; j++ {
		held += p.Copies[j] * p.Feeders[j][t].ReserveMW
		scale = max(scale, p.Copies[j]*size(c.DSOs[j].Feeder))
	}
	at.tolerate(at.within(held, c.Transmission.ReserveMW[t], inf, scale, "the spinning reserve"))
}

// called checks that a feeder can deliver the reserve of a scheduled state s in hour t.
// before is the state of the hour before.
func (at place) called(f *grid.Feeder, s, before grid.FeederState, t int, loadFactor float64) {
	at.power(s.ReserveMW, 0, inf, "the reserve")
	at.name += ", with its reserve called"
	called, most := *s.Called, s.ImportMW-s.ReserveMW
	at.power(called.ImportMW, -inf, most, "the import")
	for i, g := range f.DG {
		at.dgOutput(g, i, called, g.Commitment != nil && s.DGOn[i])
	}
	at.pv(f, called, t)
	for i, b := range f.Batteries {
		at.power(called.ChargeMW[i], 0, max(0, s.ChargeMW[i]), "the charging of %s", b.ID)
		at.power(called.DischargeMW[i], 0, max(0, min(b.DischargeMW, b.Efficiency*before.StoredMWh[i])), "the discharging of %s", b.ID)
	}
	switch {
	case f.Circuit != nil:
		at.circuit(f, called, t)
	case called.FlowMW == nil:
		at.setPoints(f, called, loadFactor)
	default:
		at.feeder(f, called, loadFactor)
		at.confirm(f, called, most, loadFactor)
	}
}

// confirm notes a called state as inexact unless a power flow at its set-points keeps
// every limit and imports at most so much. Its own flows need not be true ones.
func (at place) confirm(f *grid.Feeder, called grid.FeederState, most, loadFactor float64) {
	trial := at
	trial.findings = new(Findings)
	if trial.powerFlow(f, called, loadFactor); trial.findings.Inexact == nil {
		return
	}
	if flow, err := acFlow(f, called, loadFactor); err == nil {
		if called.ImportMW = flow.ImportMW; f.Substation != nil {
			called.ImportMvar = flow.ImportMvar
			trial.power(flow.ImportMvar, -f.InterfaceMW, f.InterfaceMW, "the reactive import")
		}
		trial.power(flow.ImportMW, -inf, most, "the import")
	}
	trial.setPoints(f, called, loadFactor)
	if broken := trial.findings.ranked().Violations; broken != nil {
		at.findings.Inexact = append(at.findings.Inexact, fmt.Sprintf("%s, in an AC power flow", broken[0]))
	}
}

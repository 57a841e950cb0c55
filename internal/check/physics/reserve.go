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
		scale = max(scale, p.Copies[j]*at.findings.size(c.DSOs[j].Feeder))
	}
	at.tolerate(at.within(held, c.Transmission.ReserveMW[t], inf, scale, "the spinning reserve"))
}

// called checks that a feeder can deliver the step's reserve.
func (at feederStep) called() {
	s := *at.now()
	at.power(s.ReserveMW, 0, inf, "the reserve")
	at.name += ", with its reserve called"
	called, most := calledState(s), s.ImportMW-s.ReserveMW
	at.power(called.ImportMW, -inf, most, "the import")
	for _, kind := range Equipment {
		if kind.checkCalled == nil {
			continue
		}
		for i := range kind.Units(at.Feeder) {
			kind.checkCalled(at, i, &called)
		}
	}
	if at.network(called) {
		at.confirm(called, most)
	}
}

// confirm notes a called state as inexact unless a power flow at its set-points keeps
// every limit and imports at most so much. Its own flows need not be true ones.
func (at feederStep) confirm(called grid.FeederState, most float64) {
	trial := at
	trial.findings = new(Findings)
	trial.powerFlow(called)
	if trial.findings.Inexact == nil {
		return
	}
	if flow, err := at.acFlow(called); err == nil {
		called.ImportMW = flow.ImportMW
		if at.Substation != nil {
			called.ImportMvar = flow.ImportMvar
			trial.power(flow.ImportMvar, -at.InterfaceMW, at.InterfaceMW, "the reactive import")
		}
		trial.power(flow.ImportMW, -inf, most, "the import")
	}
	trial.setPoints(called)
	if broken := trial.findings.ranked().Violations; broken != nil {
		at.findings.Inexact = append(at.findings.Inexact, fmt.Sprintf("%s, in an AC power flow", broken[0]))
	}
}

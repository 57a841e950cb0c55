package physics

import (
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
func (at feederStep) called(d grid.DSO, net grid.TransmissionState) {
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
	at.connections(d, called, net)

	// Its flows cost nothing, so they need not be true ones, and may be the model's in any point.
	offModel := at.findings.offModel
	if at.network(called) {
		at.confirm(called, most)
	}
	at.findings.offModel = offModel
}

// confirm notes a called state as inexact unless a power flow at its set-points keeps
// every limit and imports at most so much.
func (at feederStep) confirm(called grid.FeederState, most float64) {
	same := at
	same.findings = new(Findings)
	same.powerFlow(called)
	if same.findings.Inexact == nil {
		return
	}
	at.noteInexact(func(trial feederStep) {
		flow, err := at.realised(called)
		if err != nil {
			trial.fail(inf, "%v", err)
			return
		}
		for r, root := range at.Roots() {
			if root.Substation != nil {
				trial.power(flow.Root(r).ImportMvar, -root.InterfaceMW, root.InterfaceMW, "the reactive import%s", at.atRoot(r))
			}
		}
		trial.power(flow.ImportMW, -inf, most, "the import")
		trial.branchFlow(flow, exact)
	})
}

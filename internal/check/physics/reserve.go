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

	// Its flows cost nothing, so they need not be true ones. Where the model is no relaxation they
	// need not be the model's either, if a power flow at its set-points delivers the reserve.
	ownFlows := false
	model := at.try(func(trial feederStep) { ownFlows = trial.network(called) })
	offModel := model.misses != nil && at.approximate()
	if ownFlows && (offModel || !at.reproduces(called)) {
		inFact := at.try(func(trial feederStep) { trial.delivers(called, most) })
		if offModel && inFact.misses == nil {
			model = inFact
		}
		at.noteInexact(inFact)
	}
	at.adopt(model)
}

func (at feederStep) reproduces(s grid.FeederState) bool {
	return at.try(func(trial feederStep) { trial.powerFlow(s) }).Inexact == nil
}

// delivers checks that a power flow at a called state's set-points keeps every limit, and imports at most so much.
func (at feederStep) delivers(called grid.FeederState, most float64) {
	flow, err := at.realised(called)
	if err != nil {
		at.fail(inf, "%v", err)
		return
	}
	for r, root := range at.Roots() {
		if root.Substation != nil {
			at.power(flow.Root(r).ImportMvar, -root.InterfaceMW, root.InterfaceMW, "the reactive import%s", at.atRoot(r))
		}
	}
	at.power(flow.ImportMW, -inf, most, "the import")
	at.branchFlow(flow, exact)
}

package referee

import (
	"math"

	"github.com/tdbench/tdbench/internal/grid"
)

// Scoring is dear from these sizes on, both summed over the periods.
const (
	dearTransmission = 1000  // buses and units
	dearFeeders      = 20000 // buses
)

// pace says which iterations the referee spends solves on. It is the same for all
// methods, and looks at the case and the gap but never at the clock.
type pace struct {
	dear bool

	iteration int // so far
	due       int // the next to be scored by LPs
	branching int // the next at which to branch
}

func newPace(c *grid.Case) pace {
	feeders := 0
	for _, d := range c.DSOs {
		feeders += d.Feeder.ModelBuses()
	}
	return pace{dear: c.TransmissionSize() >= dearTransmission || feeders*c.Periods() >= dearFeeders}
}

// checkpoint reports whether the referee may branch in this iteration.
func (p *pace) checkpoint() bool { return p.iteration >= p.branching }

// scored plans the next scoring, given how many times the target the gap now is.
// Where scoring is dear it waits for as long as a gap that halved in each
// iteration would stay open, but for a quarter of the iterations so far at most.
func (p *pace) scored(gapOverTarget float64) {
	wait, share := 1, 8
	if p.dear {
		share = 4
		wait = int(max(1, min(float64(p.iteration/share), math.Log2(max(1, gapOverTarget)))))
	}
	p.due = p.iteration + wait
	if p.checkpoint() {
		p.branching = p.iteration + max(1, p.iteration/share)
	}
}

package bounds

import (
	"math"

	"github.com/tdbench/tdbench/internal/data/grid"
)

// pace says which iterations the referee spends solves on.
type pace struct {
	large bool

	iteration int // so far
	due       int // the next to be scored by LPs
	branching int // the next at which to branch
}

func newPace(c *grid.Case) pace {
	return pace{large: c.TransmissionSize() >= policy.largeTransmission || c.FeederSize() >= policy.largeFeeders}
}

// checkpoint reports whether the referee may branch in this iteration.
func (p *pace) checkpoint() bool { return p.iteration >= p.branching }

// scored plans the next scoring, given how many times the target the gap now is.
// On a large case it waits for as long as a gap that halved in each
// iteration would stay open, but no longer than from one checkpoint to the next.
func (p *pace) scored(gapOverTarget float64) {
	wait, share := 1, policy.spacing
	if p.large {
		share = policy.largeSpacing
		wait = int(max(1, min(float64(p.iteration/share), math.Log2(max(1, gapOverTarget)))))
	}
	p.due = p.iteration + wait
	if p.checkpoint() {
		p.branching = p.iteration + max(1, p.iteration/share)
	}
}

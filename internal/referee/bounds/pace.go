package bounds

import (
	"math"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/solve/strategy"
)

// pace says which iterations the referee spends solves on.
type pace struct {
	large bool

	iteration int // so far
	due       int // the next to be scored by LPs
	branching int // the next at which to branch
	choosing  int // the next at which to choose among the DSOs' answers
}

func newPace(c *grid.Case) pace {
	if strategy.For(c).SparseScoring {
		return pace{large: true, choosing: policy.largeFirstChoice}
	}
	return pace{}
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

// choiceDue reports whether, at a checkpoint, the TSO may choose among the DSOs' answers.
func (p *pace) choiceDue() bool { return p.iteration >= p.choosing }

// bothSides reports whether each side's last values are to be tried. On a large case that
// can take as long as a choice.
func (p *pace) bothSides() bool { return p.checkpoint() && (!p.large || p.choiceDue()) }

// chose plans the next choice, after one that gained enough or did not.
func (p *pace) chose(gained bool) {
	switch {
	case gained:
		p.choosing = p.iteration + 1
	case p.large:
		p.choosing = p.iteration + p.iteration/policy.largeIdleSpacing
	default:
		p.choosing = p.iteration + p.iteration/policy.idleSpacing
	}
}

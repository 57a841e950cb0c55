package draft

import (
	"math"

	"github.com/tdbench/tdbench/internal/data/grid"
)

// CheckDG records the problems of a DG unit's quadratic cost and on/off rules.
func CheckDG(log *Log, at Pos, g grid.DG) {
	log.size(at, "quadratic_cost", g.QuadraticCost)
	c := g.Commitment
	if c == nil {
		return
	}
	log.size(at, "no_load_cost", c.NoLoadCost)
	log.size(at, "startup_cost", c.StartupCost)
	switch {
	case c.MinOutput > 1:
		log.Problemf(at, "min_output is a share of p_max_mw, so %g puts the minimum of %s above its maximum", c.MinOutput, g.ID)
	case !(c.MinOutput >= 0):
		log.Problemf(at, "min_output must be from 0 to 1, not %g", c.MinOutput)
	}
	if min(c.MinUpH, c.MinDownH) < 1 || max(c.MinUpH, c.MinDownH) > MaxHours {
		log.Problemf(at, "the minimum up and down times of %s must be from 0 to %d hours, not %d and %d", g.ID, MaxHours, c.MinUpH, c.MinDownH)
	}
	if g.PMinMW < 0 {
		log.Problemf(at, "%s cannot be committed: its minimum of %g MW makes it a load", g.ID, g.PMinMW)
	}
	if math.IsInf(g.PMaxMW, 1) {
		log.Problemf(at, "%s cannot be committed: its minimum and costs are shares of a maximum, and it has none", g.ID)
	}
}

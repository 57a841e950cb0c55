package exact

import (
	"slices"

	"github.com/tdbench/tdbench/internal/check/physics"
	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/model/feeder"
	"github.com/tdbench/tdbench/internal/solver"
)

// stuck is the cause why a local search ended without a plan.
type stuck string

func (s stuck) Error() string { return string(s) }
func (stuck) Unwrap() error   { return solver.ErrNoLocalSolution }

// nearest returns the error for a search that ended at a point with some faults.
func nearest(faults []string) error { return stuck("the nearest fails in " + faults[0]) }

// obstacle returns why a point, at which the search has charged its highest price, still burns
// power. It returns nil if it cannot tell.
func obstacle(c *grid.Case, p grid.Point) error {
	for t, state := range p.Transmission {
		burns := false
		for j, d := range c.DSOs {
			burns = burns || feeder.ExcessLoss(d.Feeder, p.Feeders[j][t]) > feeder.LossTolerance
		}
		if burns && atLeastOutput(c, t, state) {
			return stuck("in " + c.StepName(t) + " the units that must run make more than the loads and the true losses can take")
		}
	}
	if breaches := physics.Breaches(c, p); breaches != nil {
		return nearest(breaches)
	}
	return nil
}

// roundingMW is by how much a solved unit may miss its minimum.
const roundingMW = 1e-3

// atLeastOutput reports whether no running unit or renewable could make less in a step.
func atLeastOutput(c *grid.Case, t int, state grid.TransmissionState) bool {
	for u, on := range state.On {
		if on && state.OutputMW[u] > c.Curves[u][0].MW+roundingMW {
			return false
		}
	}
	return slices.EqualFunc(c.Transmission.Renewables, state.RenewableMW, func(w grid.Renewable, mw float64) bool { return mw <= w.MinMW[t]+roundingMW })
}

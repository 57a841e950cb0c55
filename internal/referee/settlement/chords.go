package settlement

import (
	"fmt"
	"math"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/data/result"
)

// coarseChords is the share of the cost from which chords get a warning.
const coarseChords = 1e-3

// judgeChords enters in out what it costs that chords stand for quadratic costs,
// if they do. The gap cannot show it, since both bounds are of the chords.
//
// The error at the dispatch is not enough: chords push units to their corners,
// where they are exact. So each unit is also asked how much more it could earn
// at the LMPs on its true cost than on its chords. By duality the sum bounds the
// fall in cost for this commitment. It is only an estimate where ramps bind or
// the commitment would change.
func judgeChords(c *grid.Case, hours []grid.TransmissionState, lmp [][]float64, cost float64, out *result.Outcome) {
	var atPoint, excess, most float64
	worst := -1
	for i, u := range c.Transmission.Units {
		if u.QuadraticCost <= 0 || len(c.Curves[i]) < 2 {
			continue
		}
		own := 0.0
		for t, h := range hours {
			onChords, onCurve := bestProfits(u, c.Curves[i], lmp[t][u.Bus])
			p := c.Step(t).Probability
			if h.On[i] {
				above := aboveCurve(u, c.Curves[i], h.OutputMW[i])
				atPoint, own = atPoint+p*above, own+p*max(above, onCurve-onChords)
			} else if onChords <= 0 { // or else it is off for another reason
				own += p * max(0, onCurve)
			}
		}
		excess += own
		if worst < 0 || own > most {
			worst, most = i, own
		}
	}
	if worst < 0 {
		return
	}
	out.ChordError, out.ChordExcess = &atPoint, &excess
	if excess > coarseChords*max(math.Abs(cost), 1) {
		out.Warnings = append(out.Warnings, fmt.Sprintf(
			result.ChordWarning+", and may put the cost up to about $%.2f (%.2f%%) above the true optimum, most of all at unit %s; raise cost_segments",
			excess, 100*excess/max(math.Abs(cost), 1), c.Transmission.Units[worst].ID))
	}
}

// aboveCurve returns how far a unit's chords lie above its cost at an output.
func aboveCurve(u grid.Unit, chords []grid.CostPoint, mw float64) float64 {
	for i, right := range chords[1:] {
		if mw <= right.MW {
			return u.QuadraticCost * max(0, mw-chords[i].MW) * (right.MW - mw)
		}
	}
	return 0
}

// bestProfits returns the most that a running unit earns in an hour at a price,
// on its chords and on its quadratic cost.
func bestProfits(u grid.Unit, chords []grid.CostPoint, price float64) (onChords, onCurve float64) {
	onChords = math.Inf(-1)
	for _, p := range chords {
		onChords = max(onChords, price*p.MW-p.Cost)
	}
	mw := min(max((price-u.Price)/(2*u.QuadraticCost), chords[0].MW), chords[len(chords)-1].MW)
	return onChords, (price-u.Price-u.QuadraticCost*mw)*mw - u.NoLoadCost
}

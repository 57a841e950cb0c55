package fit

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/opendss"
)

// Running a plan in OpenDSS confirms that plan, but cannot show that a better one
// was left out, or that a unit is wired wrongly in both. The checks here can.

// shortfall is the share of what the circuit takes of a unit that the model may
// leave out. An upper voltage limit is not convex, and is fitted where the units
// run together. For one that runs alone, trueToBase keeps only half of the room.
const shortfall = 0.6

// marginalLoss is the most that losses and voltage-dependent loads plausibly add to
// or take from a MW at a unit's bus. A circuit comes near it only at voltage collapse.
const marginalLoss = 0.75

// doubts tries each injection alone, and returns the signs that the model is wrong.
func (h *hour) doubts(ctx context.Context) (doubts []string, err error) {
	for i, a := range h.axes {
		if h.injection(i).Source {
			continue // which is no unit, and meets the limits at once
		}
		if fall := -h.measured.slope[i] * h.size / a.scale; !h.injection(i).Reactive && math.Abs(fall-1) > marginalLoss {
			doubts = append(doubts, fmt.Sprintf("a MW from %s lowers the import by %.3g MW", h.unitsAt(i), fall))
		}
		for _, end := range []float64{a.lo, a.hi} {
			doubt, err := h.checkRange(ctx, i, end/a.scale)
			if err != nil {
				return nil, err
			}
			if doubt != "" {
				doubts = append(doubts, doubt)
			}
		}
	}
	if h.misinjection != "" {
		doubts = append(doubts, h.misinjection)
	}
	return doubts, nil
}

func (h *hour) injection(axis int) grid.Injection {
	return h.feeder.Circuit.Injections[h.axes[axis].injection]
}

func (h *hour) unitsAt(axis int) string {
	return "the units at bus " + h.feeder.BusName(h.injection(axis).Bus)
}

// checkRange compares how far the model lets an axis go towards one end of its range
// with how far the circuit does. It returns nothing if a voltage limit stops both.
func (h *hour) checkRange(ctx context.Context, axis int, end float64) (doubt string, err error) {
	reach, by := 1.0, plane{} // as a share of end
	for _, p := range h.limits {
		if rise := p.slope[axis] * end; rise > 0 && max(-p.offset, 0)/rise < reach {
			reach, by = max(-p.offset, 0)/rise, p
		}
	}
	if reach > 1-1e-3 {
		return "", nil
	}
	amount := func(share float64) string {
		if h.injection(axis).Reactive {
			return fmt.Sprintf("%.4g Mvar", share*end*h.axes[axis].scale)
		}
		return fmt.Sprintf("%.4g MW", share*end*h.axes[axis].scale)
	}
	held := fmt.Sprintf("the model holds %s to %s of %s", h.unitsAt(axis), amount(reach), amount(1))
	if by.node == grid.NoNode {
		return held + ", not for a voltage limit but since OpenDSS found no power flow with more", nil
	}
	// This far on, the model has the node clearly beyond its limit.
	further := max(reach/(1-shortfall), reach+grid.VoltageTolerance/(by.slope[axis]*end))
	if further > 1 {
		return "", nil
	}
	s, err := h.run(ctx, moved(h.base.x, axis, further*end))
	if errors.Is(err, opendss.ErrDiverged) {
		return "", nil
	} else if err != nil {
		return "", err
	}
	if h.beyond(s) > 0 {
		return "", nil
	}
	return fmt.Sprintf("%s for node %s, but the circuit takes %s within its voltage limits", held, h.feeder.Circuit.NodeName(by.node), amount(further)), nil
}

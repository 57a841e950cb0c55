package result

import (
	"fmt"
	"math"
)

// Reference is what the runs on one instance, or on one draw of it, are scored
// against. Costs are in $.
type Reference struct {
	// Family names the instances that differ only in their seed. One that has no
	// such kin is a family of its own.
	Family string `json:"family"`

	// The least cost lies between these two.
	BestCost  float64 `json:"best_cost"`
	BestBound float64 `json:"best_bound"`

	// The highest Lagrangian bound of any prices lies between these two. Both are
	// zero if nobody has sought it.
	DualBound   float64 `json:"dual_bound"`
	DualCeiling float64 `json:"dual_ceiling"`
}

// ReferenceKey returns the key of a draw in Library.References. Draw 0 is the
// instance itself.
func ReferenceKey(instance string, draw int) string {
	if draw == 0 {
		return instance
	}
	return fmt.Sprintf("%s draw=%d", instance, draw)
}

// Uncertainty returns the larger of the relative widths within which the least cost
// and the highest Lagrangian bound are known.
func (r Reference) Uncertainty() float64 {
	if r.DualCeiling == 0 {
		return math.Inf(1)
	}
	return max(r.BestCost-r.BestBound, r.DualCeiling-r.DualBound, 0) / math.Abs(r.BestCost)
}

// Supports reports whether the values are sure enough to measure an error of target.
func (r Reference) Supports(target float64) bool { return r.Uncertainty() <= target }

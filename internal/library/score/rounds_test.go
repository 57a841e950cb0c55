package score

import (
	"testing"

	"github.com/tdbench/tdbench/internal/data/result"
)

func TestAShorterRecoveryReachesATargetSooner(t *testing.T) {
	ref := result.Reference{BestCost: 1000, BestBound: 1000, DualBound: 1000, DualCeiling: 1000}
	curve := []result.Bounds{{Round: 8, Cost: 1002, Lower: 1000}, {Round: 7, Cost: 1001.99, Lower: 1000}, {Round: 9, Cost: 1001.98, Lower: 1000}}
	for _, c := range [][]result.Bounds{curve, Thin(ref, curve)} {
		if got := FirstRound(ref, c, 3e-3); got != 7 {
			t.Errorf("%v reaches 3e-3 in round %d", c, got)
		}
	}
}

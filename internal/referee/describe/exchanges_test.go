package describe

import (
	"testing"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/data/result"
)

// Roots 0 and 1 are joined by way of bus 3, and root 2 stands alone.
func TestSeveralRoots(t *testing.T) {
	f := &grid.Feeder{
		Buses: make([]grid.FeederBus, 4), OtherRoots: []grid.Root{{Bus: 1}, {Bus: 2}},
		Branches: []grid.Branch{{From: 0, To: 3, R: 3, X: 4}, {From: 3, To: 1, X: 2}},
	}
	own := []result.Connection{{ImportMW: []float64{5, 1, -2}}, {ImportMW: []float64{-3, 1, 7}}, {ImportMW: []float64{-9, -9, 9}}}
	same(t, through(f, own), []float64{3, 0, 2})
	same(t, total(own, func(c result.Connection) []float64 { return c.ImportMW }), []float64{-7, -7, 14})
	same(t, f.Distances(0, 1, 2), []float64{0, 0, 0, 2})
}

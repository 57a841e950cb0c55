package synthetic

import (
	"fmt"
	"math"
	"slices"

	"github.com/tdbench/tdbench/cases/internal/draft"
	"github.com/tdbench/tdbench/internal/data/grid"
)

// A generated feeder has the same totals whatever its size.
const (
	feederMW    = 5.0
	feederBase  = 10.0 // MVA
	dgShare     = 0.1
	mvarPerMW   = 0.4
	xPerR       = 0.8
	rootVoltage = 1.03
	voltageDrop = 0.05 // to the worst bus at full load, losses aside
)

// Feeder returns a random tree of long laterals with a load at every bus and
// DG at a few.
func (n *Network) Feeder(log *draft.Log, _ draft.Given) *draft.Feeder {
	if !n.radial {
		log.Problemf(n.pos(), "this is a meshed transmission network; generated feeders are named radial-N")
		return nil
	}
	r := n.random()
	parent, weight, length := make([]int, n.buses), make([]float64, n.buses), make([]float64, n.buses)
	for i := 1; i < n.buses; i++ {
		parent[i] = i - 1
		if i > 1 && r.Between(1, 5) == 1 {
			parent[i] = r.Between(1, i-1)
		}
		weight[i], length[i] = float64(r.Between(1, 10)), float64(r.Between(2, 10))
	}
	below := slices.Clone(weight) // the load at and below each bus
	for i := n.buses - 1; i > 0; i-- {
		below[parent[i]] += below[i]
	}
	drop := make([]float64, n.buses)
	for i := 1; i < n.buses; i++ {
		drop[i] = drop[parent[i]] + length[i]*below[i]
	}
	mwPerWeight := feederMW / below[0]
	rPerLength := voltageDrop * feederBase / (slices.Max(drop) * mwPerWeight * (1 + xPerR*mvarPerMW))

	buses := []grid.FeederBus{{ID: 1, BaseKV: 12.47, VMin: rootVoltage, VMax: rootVoltage}}
	var branches []draft.Branch
	for i := 1; i < n.buses; i++ {
		mw, resistance := weight[i]*mwPerWeight, length[i]*rPerLength
		buses = append(buses, grid.FeederBus{ID: i + 1, BaseKV: 12.47, LoadMW: mw, LoadMvar: mvarPerMW * mw, VMin: 0.95, VMax: 1.05})
		branches = append(branches, draft.Branch{Branch: grid.Branch{
			From: parent[i] + 1, To: i + 1, R: resistance, X: xPerR * resistance,
			LimitMVA: math.Ceil(1.5 * feederMW * below[i] / below[0]), RatioMin: 1, RatioMax: 1,
		}})
	}
	dg := make([]grid.DG, 4*(1+n.buses/400))
	mw := dgShare * feederMW / float64(len(dg))
	for i := range dg {
		dg[i] = grid.DG{
			ID: fmt.Sprint("DG", i+1), Bus: r.Between(2, n.buses), Price: float64(14 + 2*(i%4)),
			PMaxMW: mw, QMinMvar: -mw / 2, QMaxMvar: mw / 2,
		}
	}
	return &draft.Feeder{
		Name: n.name, At: n.pos(), BaseMVA: feederBase, RootReactive: true,
		Roots: []draft.Row[draft.Root]{{At: n.pos(), Item: draft.Root{Bus: 1, InterfaceMW: feederBase}}},
		Buses: rows(n.pos(), buses), Branches: rows(n.pos(), branches), Equipment: draft.Equipment{DG: rows(n.pos(), dg)},
	}
}

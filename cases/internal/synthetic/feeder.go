package synthetic

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tdbench/tdbench/cases/internal/draft"
	"github.com/tdbench/tdbench/internal/data/grid"
)

// A generated feeder has the same totals whatever its size.
const (
	feederMW    = 5.0
	feederBase  = 10.0 // MVA
	baseKV      = 12.47
	dgShare     = 0.1
	mvarPerMW   = 0.4
	xPerR       = 0.8
	rootVoltage = 1.03
	voltageDrop = 0.05 // to the worst bus at full load, losses aside
	headroom    = 1.5  // a branch's rating over the load that it serves
	tieLength   = 6    // of the branch to a second root; the others have 2 to 10
)

// Feeder returns a random tree of long laterals with a load at every bus and
// DG at a few. A joined feeder is the same tree, fed from its weakest bus too.
func (n *Network) Feeder(log *draft.Log, _ draft.Given) *draft.Feeder {
	if !n.feeder {
		log.Problemf(n.pos(), "this is a meshed transmission network; generated feeders are named radial-N or joined-N")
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

	buses := []grid.FeederBus{{ID: 1, BaseKV: baseKV, VMin: rootVoltage, VMax: rootVoltage}}
	var branches []draft.Branch
	for i := 1; i < n.buses; i++ {
		mw := weight[i] * mwPerWeight
		buses = append(buses, grid.FeederBus{ID: i + 1, BaseKV: baseKV, LoadMW: mw, LoadMvar: mvarPerMW * mw, VMin: 0.95, VMax: 1.05})
		branches = append(branches, line(parent[i]+1, i+1, length[i]*rPerLength, math.Ceil(headroom*feederMW*below[i]/below[0])))
	}
	roots := []draft.Root{{Bus: 1, InterfaceMW: feederBase}}
	if n.joined {
		// The path between the roots can carry the whole load from either end.
		far, second, rating := floats.MaxIdx(drop), n.buses+1, branches[0].LimitMVA
		for i := far; i > 0; i = parent[i] {
			branches[i-1].LimitMVA = rating
		}
		roots = append(roots, draft.Root{Bus: second, InterfaceMW: feederBase})
		buses = append(buses, grid.FeederBus{ID: second, BaseKV: baseKV, VMin: rootVoltage, VMax: rootVoltage})
		branches = append(branches, line(second, far+1, tieLength*rPerLength, rating))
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
		Roots: rows(n.pos(), roots),
		Buses: rows(n.pos(), buses), Branches: rows(n.pos(), branches), DG: rows(n.pos(), dg),
	}
}

func line(from, to int, resistance, limitMVA float64) draft.Branch {
	return draft.Branch{Branch: grid.Branch{From: from, To: to, R: resistance, X: xPerR * resistance, LimitMVA: limitMVA, RatioMin: 1, RatioMax: 1}}
}

package joint_test

import (
	"math"
	"testing"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/model"
	"github.com/tdbench/tdbench/internal/model/joint"
	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/internal/solver/conic"
)

// A unit of 25 MW sells at $10 and then at $40. Ten feeders of 2 MW can each move 1 MW for $3,
// and an imbalance costs $100. So 5 MW move, which fills the unit in the first hour.
func TestTwoHoursByHand(t *testing.T) {
	both := []float64{1, 1}
	f := &grid.Feeder{
		BaseMVA: 1, InterfaceMW: 5, RootReactive: true, Buses: []grid.FeederBus{{LoadMW: 2, VMin: 1, VMax: 1}},
		Flexible: []grid.Flexible{{UpMW: both, DownMW: both, AheadMWh: both, BehindMWh: both, Price: 3}},
	}
	c := &grid.Case{
		Transmission: &grid.Transmission{
			BaseMVA: 100, Buses: []grid.Bus{{Reference: true, Series: &grid.LoadSeries{MW: []float64{0, 6}, Mvar: []float64{0, 0}}}},
			Units: []grid.Unit{{PMaxMW: 25, Price: 25, Prices: []float64{10, 40}, MinUpH: 1, MinDownH: 1, RampMW: math.Inf(1)}},
		},
		Curves: [][]grid.CostPoint{{{}, {MW: 25, Cost: 625}}}, DSOs: []grid.DSO{{Feeder: f, Copies: 10}},
		Load: both, AllOn: true, NetCoupling: true, ImbalancePrice: 100,
	}
	j := joint.New(model.Sized(c, []float64{10}))
	m := conic.New(j.Program)
	defer m.Close()
	sol, err := m.Solve(t.Context(), solver.Options{Relax: true})
	if err := solver.Check("the joint problem", sol, err); err != nil {
		t.Fatal(err)
	}
	values, lmp := j.Values(sol.X), j.Prices(sol).LMP
	for what, pair := range map[string][2]float64{
		"the cost": {sol.Objective, 25*10 + 21*40 + 5*3}, "the TSO's cost": {j.Cost(sol.X), 25*10 + 21*40},
		"the first import": {values[0], 25}, "the second import": {values[1], 15},
		"the first price": {lmp[0][0], 40 - 3}, "the second price": {lmp[1][0], 40},
	} {
		if math.Abs(pair[0]-pair[1]) > 1e-4 {
			t.Errorf("%s is %g, want %g", what, pair[0], pair[1])
		}
	}
}

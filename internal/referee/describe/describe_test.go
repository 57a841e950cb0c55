package describe

import (
	"math"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/tdbench/tdbench/internal/check/physics"
	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/model"
	"github.com/tdbench/tdbench/internal/model/transmission"
	"github.com/tdbench/tdbench/methods"
)

func same(t *testing.T, got, want any) {
	t.Helper()
	if diff := cmp.Diff(want, got, cmpopts.EquateApprox(0, 1e-9)); diff != "" {
		t.Error(diff)
	}
}

// twoSteps returns ten copies of a feeder with each kind of equipment, and a point of them.
// Nothing here needs the point to be feasible.
func twoSteps() (*grid.Case, grid.Point, transmission.Prices) {
	ones := []float64{1, 1}
	f := &grid.Feeder{
		Name: "town", BaseMVA: 1, InterfaceMW: 5, Buses: []grid.FeederBus{{ID: 11}, {ID: 12}},
		Branches:  []grid.Branch{{To: 1, R: 0.03, X: 0.04, LimitMVA: math.Inf(1)}},
		DG:        []grid.DG{{ID: "DG1", Bus: 1, PMaxMW: 2, Commitment: &grid.Commitment{}}},
		PV:        []grid.PV{{ID: "PV1", Bus: 1, CapacityMW: 1, Availability: []float64{0.5, 1}}},
		Batteries: []grid.Battery{{ID: "B1", DischargeMW: 1, EnergyMWh: 2, Efficiency: 0.5}},
		Flexible:  []grid.Flexible{{ID: "F1", Bus: 1, UpMW: ones, DownMW: ones, AheadMWh: ones, BehindMWh: ones}},
	}
	c := &grid.Case{
		Load: []float64{1, 1}, ImbalancePrice: 100, Curves: [][]grid.CostPoint{{{}, {MW: 50, Cost: 1000}}}, DSOs: []grid.DSO{{Bus: 1, Feeder: f}},
		Transmission: &grid.Transmission{
			Buses: []grid.Bus{{ID: 4}, {ID: 7}}, Lines: []grid.Line{{From: 1, LimitMW: 40}}, Units: []grid.Unit{{ID: "G1"}},
		},
	}
	one := func(v float64) []float64 { return []float64{v} }
	p := grid.Point{
		Copies: one(10),
		Transmission: []grid.TransmissionState{
			{On: []bool{true}, OutputMW: one(30), FlowMW: one(-30), ImbalanceMW: []float64{1e-9, 0}},
			{On: []bool{true}, OutputMW: one(40), FlowMW: one(-40), ImbalanceMW: []float64{0, 5}},
		},
		Feeders: [][]grid.FeederState{{
			{
				ImportMW: 3, DGOn: []bool{false}, DGMW: one(0), PVMW: one(0.25),
				ChargeMW: one(1), DischargeMW: one(0), StoredMWh: one(1), UpMW: one(0.5), DownMW: one(0),
			},
			{
				ImportMW: 4.5, DGOn: []bool{true}, DGMW: one(1.5), PVMW: one(1),
				ChargeMW: one(0), DischargeMW: one(0.25), StoredMWh: one(0.5), UpMW: one(0), DownMW: one(0.5),
			},
		}},
	}
	return c, p, transmission.Prices{LMP: [][]float64{{20, 20}, {20, 100}}, Lines: [][]float64{{0}, {80}}}
}

func TestPoint(t *testing.T) {
	c, p, prices := twoSteps()
	sys := model.Sized(c, p.Copies)
	base := &Uncoordinated{Values: make([]float64, len(sys.Links)), Prices: transmission.Prices{LMP: [][]float64{{1, 2}, {3, 4}}}}
	for t, i := range methods.BalanceLinks(sys.Links) {
		base.Values[i] = []float64{35, 50}[t]
	}
	same(t, Point(sys, p, prices, base), &result.Point{
		Dispatch: []result.Dispatch{
			{Unit: "G1", Kind: "generator", Bus: 4, MW: []float64{30, 40}, On: []bool{true, true}},
			{Unit: "imbalance", Kind: "imbalance", Bus: 7, MW: []float64{0, 5}},
			{Unit: "DG1", Kind: "dg", DSO: 1, Bus: 12, MW: []float64{0, 15}, On: []bool{false, true}},
			{Unit: "PV1", Kind: "pv", DSO: 1, Bus: 12, MW: []float64{2.5, 10}},
			{Unit: "B1", Kind: "battery", DSO: 1, Bus: 11, MW: []float64{-10, 2.5}, StoredMWh: []float64{10, 5}},
			{Unit: "F1", Kind: "flexible", DSO: 1, Bus: 12, MW: []float64{-5, 5}, StoredMWh: []float64{5, 0}},
		},
		Flows: []result.Flow{{
			From: 7, To: 4, MW: []float64{-30, -40}, LimitMW: new(40.0), ShadowPrice: []float64{0, 80},
			Loading: result.Loading{LoadingPct: []float64{75, 100}},
		}},
		Exchanges: []result.Exchange{{DSO: 1, Bus: 7, Feeder: "town", Copies: 10, ImportMW: []float64{30, 45}, UncoordinatedMW: []float64{35, 50}}},
		LMPs: []result.LMP{
			{Bus: 4, Price: []float64{20, 20}, Uncoordinated: []float64{1, 3}},
			{Bus: 7, Price: []float64{20, 100}, Uncoordinated: []float64{2, 4}},
		},
	})
}

// In hour 1 the PV could give 0.25 more, and the battery stop charging and give half of its 0.5 MWh.
// In hour 2 the DG could give 0.5 more, and the battery 0.25.
func TestHeadroom(t *testing.T) {
	c, p, _ := twoSteps()
	same(t, []float64{headroomMW(physics.MomentOf(c, p, 0, 0)), headroomMW(physics.MomentOf(c, p, 0, 1))}, []float64{1.5, 0.75})
}

func TestByScenario(t *testing.T) {
	c, p, prices := twoSteps()
	c.Scenarios = []grid.Scenario{{Probability: 0.8}, {Probability: 0.2}}
	out := result.Outcome{Point: Point(model.Sized(c, p.Copies), p, prices, nil)}
	out.Scenarios = make([]result.Scenario, 2)
	ByScenario(c, &out)
	same(t, [][]float64{out.Exchanges[0].ImportMW, out.Flows[0].LoadingPct, out.Scenarios[1].Exchanges[0].ImportMW}, [][]float64{{33}, {80}, {45}})
}

// A ratio of 1.25 takes 0.8 pu to 1 pu, behind which 3 + j4 MVA flow into a resistance of 0.02 pu,
// and leave it at 0.94 + j0.08 pu. The current is 5 pu there, and 6.25 pu before the ratio.
func TestLoadings(t *testing.T) {
	v := []float64{0.8, math.Hypot(0.94, 0.08)}
	for _, c := range []struct {
		power, current float64
		want           result.Loading
	}{
		{math.Inf(1), 0, result.Loading{}},
		{10, 0, result.Loading{LoadingPct: []float64{50}}},
		{10, 10, result.Loading{CurrentLimitMVA: new(10.0), LoadingPct: []float64{62.5}}},
		{5, 10, result.Loading{CurrentLimitMVA: new(10.0), LoadingPct: []float64{100}}},
	} {
		f := &grid.Feeder{BaseMVA: 1, Branches: []grid.Branch{{To: 1, R: 0.02, LimitMVA: c.power, CurrentMVA: c.current}}}
		same(t, branchLoading(f, 0, []grid.FeederState{{V: v, Ratio: []float64{1.25}, FlowMW: []float64{3}, FlowMvar: []float64{4}, CurrentSquared: []float64{25}}}), c.want)
		net := &grid.Transmission{AC: true, BaseMVA: 1, Lines: []grid.Line{{To: 1, R: 0.02, Tap: 0.8, LimitMW: c.power, CurrentMVA: c.current}}}
		same(t, lineLoading(net, 0, []grid.TransmissionState{{V: v, FlowMW: []float64{3}, FlowMvar: []float64{4}, CurrentSquared: []float64{25}}}), c.want)
	}
}

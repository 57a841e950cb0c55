package harness_test

import (
	"math"
	"slices"
	"testing"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/fixture"
	"github.com/tdbench/tdbench/internal/run/harness"
	"github.com/tdbench/tdbench/internal/solve/engine"
)

// Each party's sum is worked out from its own quantities, so they add up only if all are right.
func TestPaymentsAddUp(t *testing.T) {
	for name, set := range map[string]fixture.Settings{
		"congested": {"line_limit_scale": 0.6, "periods": 2, "batteries": map[string]any{"share": 0.2}, "imbalance_price": 200},
		"uncertain": {"scenarios": map[string]any{"count": 2}, "wind": map[string]any{"share": 0.3}, "reserve": 0.92, "dso_reserve": true, "costs": "full", "imbalance_price": 60},
		"ac":        {"network": "ac", "line_limit_scale": 0.7},
	} {
		t.Run(name, func(t *testing.T) {
			if name == "ac" {
				fixture.NeedIpopt(t)
			}
			set["transmission"], set["feeder"], set["dsos"], set["dg"] = "synthetic-8", "radial-4", 2, map[string]any{"share": 0.5, "prices": []any{5, 40}}
			o := converge(t, harness.New(fixture.Case(t, "ieee118-34", set), fixture.Engine(t, engine.Auto)), "central", 1e-6, 20)
			now, before := o.Payments, o.BaselinePayments
			if before == nil {
				t.Fatal(o.Warnings)
			}
			if name == "uncertain" && o.Reserve.Price[0] < 0.1 {
				t.Fatal("the reserve is free")
			}
			cost, baseline := now.Consumers-now.GeneratorProfit-now.CongestionRent, before.Consumers-before.GeneratorProfit-before.CongestionRent
			for _, e := range o.Exchanges {
				cost, baseline = cost+*e.Cost, baseline+*e.BaselineCost
			}
			near(t, "the plan", cost, *o.ACFeasibleCost, 0.01)
			near(t, "the baseline", baseline, *o.UncoordinatedCost, 0.01)
		})
	}
}

// Cheap DG ends the need for the dear unit, and the price falls from $50 to $10. The DSO whose PV
// was selling at $50 loses.
func TestADSOCanLose(t *testing.T) {
	c := lineCase([3]float64{0, 100.5, 10}, [3]float64{0, 100, 50})
	seller := c.DSOs[0].Feeder.CloneEquipment()
	seller.PV = []grid.PV{{Bus: 1, CapacityMW: 1.2, Availability: []float64{1}}}
	c.DSOs[0].Feeder.DG, c.DSOs = []grid.DG{{Bus: 1, PMaxMW: 1, Price: 2}}, append(c.DSOs, grid.DSO{Feeder: seller})
	o := converge(t, harness.New(c, fixture.Engine(t, engine.Auto)), "central", 1e-7, 20)
	bought, _ := lineFlow(1)
	sold, _ := lineFlow(-0.2)
	for name, v := range map[string][2]float64{
		"the buyer": {*o.Exchanges[0].Cost, 2}, "the buyer before": {*o.Exchanges[0].BaselineCost, 50 * bought},
		"the seller": {*o.Exchanges[1].Cost, 10 * sold}, "the seller before": {*o.Exchanges[1].BaselineCost, 50 * sold},
		"consumers": {o.Payments.Consumers, 1000}, "consumers before": {o.BaselinePayments.Consumers, 5000},
		"generators": {o.Payments.GeneratorProfit, 0}, "generators before": {o.BaselinePayments.GeneratorProfit, 40 * 100.5},
	} {
		near(t, name, v[0], v[1], 1e-3+1e-6*math.Abs(v[1]))
	}
	if !slices.Equal(o.LosingDSOs, []int{2}) {
		t.Errorf("the DSOs %v lose", o.LosingDSOs)
	}
}

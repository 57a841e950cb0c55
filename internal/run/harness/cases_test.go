package harness_test

import (
	"math"
	"strings"
	"testing"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/fixture"
	"github.com/tdbench/tdbench/internal/run/harness"
	"github.com/tdbench/tdbench/internal/solve/engine"
	"github.com/tdbench/tdbench/methods"
)

// oneBus has a 100 MW unit at the cheap price and another at $30. Its DSO is a
// single bus with 120 MW of load at the peak.
func oneBus(cheap float64, load ...float64) *grid.Case {
	unit := grid.Unit{PMaxMW: 100, MinUpH: 1, MinDownH: 1, RampMW: math.Inf(1)}
	return &grid.Case{
		Transmission: &grid.Transmission{BaseMVA: 100, Buses: []grid.Bus{{ID: 1, Reference: true}}, Units: []grid.Unit{unit, unit}},
		Curves:       [][]grid.CostPoint{{{}, {MW: 100, Cost: 100 * cheap}}, {{}, {MW: 100, Cost: 3000}}},
		Load:         load,
		DSOs: []grid.DSO{{Feeder: &grid.Feeder{
			BaseMVA: 100, InterfaceMW: 200, Buses: []grid.FeederBus{{ID: 1, LoadMW: 120, VMin: 1, VMax: 1}},
		}}},
	}
}

// Without the battery, hour 1 costs 60·10 and hour 2 costs 100·10 + 20·30: $2200.
// The battery takes 10 MW in hour 1 for $100, stores 9 MWh, and gives back 8.1 MW
// in hour 2, which saves $243. The net saving is $143, or 6.5%. The DSO paid
// 60·10 + 120·30 = $4200, and keeps all of the saving.
func TestTwoHourBattery(t *testing.T) {
	c := oneBus(10, 0.5, 1)
	c.DSOs[0].Feeder.Batteries = []grid.Battery{{ID: "B", ChargeMW: 10, DischargeMW: 10, EnergyMWh: 9, Efficiency: 0.9}}
	fixture.EachEngine(t, func(t *testing.T, e engine.Engine) {
		b := harness.New(c, e)
		for _, def := range methods.All() {
			o := run(t, b, method(t, def.Name), harness.Limits{Gap: 1e-6, Iterations: 400})
			if o.SystemCost == nil {
				t.Fatalf("%s: %s: %s", def.Name, o.Status, o.Message)
			}
			brackets(t, o, 2057, 1e-7)
			if o.Status != result.Converged && def.Name != "central" && def.Name != "benders" {
				continue
			}
			near(t, def.Name+": uncoordinated cost", *o.UncoordinatedCost, 2200, 1e-4)
			near(t, def.Name+": system saving", *o.SystemSavingsPct, 6.5, 1e-3)
			near(t, def.Name+": DSO saving", *o.DSOSavingsPct, 100*143.0/4200, 1e-3)
			battery := o.Dispatch[2]
			near(t, "charging", battery.MW[0], -10, 1e-3)
			near(t, "discharging", battery.MW[1], 8.1, 1e-3)
			near(t, "charge at the end", battery.StoredMWh[1], 0, 1e-3)
			if len(o.Warnings) > 0 {
				t.Errorf("%s: %v", def.Name, o.Warnings)
			}
		}
	})
}

// Uncoordinated, 50 MW of PV in hour 1 leaves 10 MW to buy at −$5. Coordinated,
// it is curtailed, since each MW bought earns $5.
func TestPVRunsAsAvailableAndMayBeCurtailed(t *testing.T) {
	c := oneBus(-5, 0.5, 1)
	c.DSOs[0].Feeder.PV = []grid.PV{{ID: "PV", CapacityMW: 50, Availability: []float64{1, 0.2}}}
	o := converge(t, harness.New(c, fixture.Engine(t, engine.Auto)), "central", 1e-6, 10)
	near(t, "uncoordinated cost", *o.UncoordinatedCost, -5*10-5*100+30*10, 1e-4)
	near(t, "cost", *o.SystemCost, -5*60-5*100+30*10, 1e-4)
}

func TestBurningPowerAtANegativePriceIsFlagged(t *testing.T) {
	e := fixture.Engine(t, engine.Auto)
	t.Run("feeder", func(t *testing.T) {
		for price, exact := range map[float64]bool{5: true, -5: false} {
			c := oneBus(price, 1)
			c.DSOs[0].Feeder = fixture.Case(t, "ieee118-34", nil).DSOs[0].Feeder
			o := converge(t, harness.New(c, e), "central", 1e-6, 10)
			if *o.RelaxationExact != exact || strings.Contains(strings.Join(o.Warnings, ""), "not exact") == exact {
				t.Errorf("at $%v: exact = %v, warnings %q", price, *o.RelaxationExact, o.Warnings)
			}
		}
	})
	t.Run("battery", func(t *testing.T) {
		c := oneBus(-5, 0.5, 0.5)
		c.DSOs[0].Feeder.Batteries = []grid.Battery{{ID: "B", ChargeMW: 10, DischargeMW: 10, EnergyMWh: 1, Efficiency: 0.8}}
		o := converge(t, harness.New(c, e), "central", 1e-6, 10)
		if !strings.Contains(strings.Join(o.Warnings, ""), "charges and discharges at once") {
			t.Errorf("warnings = %q", o.Warnings)
		}
	})
}

func TestInfeasibleCasesNameTheCause(t *testing.T) {
	narrow := fixture.Case(t, "ieee118-34", fixture.Settings{"root_reactive": "free"})
	narrow.DSOs[0].Feeder.Branches[0].LimitMVA = 1
	reactive := fixture.Case(t, "ieee118-34", nil)
	reactive.DSOs[0].Feeder.DG = nil
	reactive.DSOs[0].Feeder.Buses[1].ShuntMvar = -0.5
	lumpy := oneBus(10, 0.5)
	lumpy.Curves = [][]grid.CostPoint{{{MW: 90}, {MW: 100}}, {{MW: 90}, {MW: 100}}}
	for want, c := range map[string]*grid.Case{
		"load of 11199.2 MW exceeds the generation capacity of 7292.9 MW": fixture.Case(t, "ieee118-34", fixture.Settings{"load_scale": 3}),
		"but not within the limits":                                       fixture.Case(t, "ieee118-34", fixture.Settings{"line_limit_scale": 0.05}),
		"bus 890 is at":                                                   fixture.Case(t, "ieee118-34", fixture.Settings{"v_min": 1.04}),
		"beyond the interface limit of 1.5 MW":                            fixture.Case(t, "ieee118-34", fixture.Settings{"interface_mw": 1.5}),
		"branch 800-802 carries":                                          narrow,
		"Mvar must cross root bus 800":                                    reactive,
		"covers the load of 60.0 MW":                                      lumpy,
	} {
		t.Run(want, func(t *testing.T) {
			fixture.EachEngine(t, func(t *testing.T, e engine.Engine) {
				for _, name := range []string{"central", "benders"} {
					o := run(t, harness.New(c, e), method(t, name), harness.Limits{Gap: 1e-6, Iterations: 50})
					if o.Status != result.Infeasible || !strings.Contains(o.Message, want) || o.SystemCost != nil {
						t.Errorf("%s: %s: %s", name, o.Status, o.Message)
					}
				}
			})
		})
	}
}

func TestEveryMethodSolvesTheTSOAlone(t *testing.T) {
	b := harness.New(fixture.Case(t, "ieee118-34", fixture.Congested(0)), fixture.Engine(t, engine.Auto))
	for _, def := range methods.All() {
		near(t, def.Name, *converge(t, b, def.Name, 1e-6, 5).SystemCost, 51721.594, 0.1)
	}
}

// The relaxation here runs a fraction of one of twenty like units, and branching
// on single units would try every choice among them.
func TestEmbeddedSolverAgreesWhereUnitsAreAlike(t *testing.T) {
	c := fixture.Case(t, "ieee118-34", fixture.Settings{"dsos": 12, "costs": "full", "load_scale": 1.3, "dg_price_scale": 5})
	want := converge(t, harness.New(c, fixture.Engine(t, engine.HiGHS)), "central", 1e-6, 10)
	got := converge(t, harness.New(c, fixture.Engine(t, engine.Embedded)), "central", 1e-6, 10)
	near(t, "cost", *got.SystemCost, *want.SystemCost, 1e-6**want.SystemCost)
}

func TestOutcomesCarryTheCasesWarnings(t *testing.T) {
	c := oneBus(10, 1)
	c.Warnings = []string{"/data/my grids/a.m:7: DC lines are left out", "no PV is available"}
	got := strings.Join(converge(t, harness.New(c, fixture.Engine(t, engine.Auto)), "central", 1e-6, 5).Warnings, "|")
	if want := "a.m:7: DC lines are left out|no PV is available|no feeder has any equipment"; !strings.HasPrefix(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

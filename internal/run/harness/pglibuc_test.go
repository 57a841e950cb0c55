package harness_test

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/tdbench/tdbench/internal/fixture"
	"github.com/tdbench/tdbench/internal/fixture/public"
	"github.com/tdbench/tdbench/internal/run/harness"
	"github.com/tdbench/tdbench/internal/solve/engine"
	"github.com/tdbench/tdbench/methods"
)

// The peaker must start in hour 2, while its start is still hot, to hold hour 3's
// reserve. The hours then cost 200, 750, 1625 and 300.
func TestSmallInstance(t *testing.T) {
	set := fixture.Settings{"transmission": "../../../cases/testdata/day.json", "dsos": 0}
	fixture.EachEngine(t, func(t *testing.T, e engine.Engine) {
		o := converge(t, harness.New(fixture.Case(t, "ieee118-34", set), e), "central", 1e-7, 5)
		near(t, "the cost", *o.SystemCost, 2875, 1e-3)
		peak, wind := o.Dispatch[1], o.Dispatch[2]
		if fmt.Sprint(peak.On, wind.Kind, wind.AvailableMW) != "[false true true false]renewable[30 10 5 40]" {
			t.Errorf("the dispatch is %+v", o.Dispatch)
		}
		near(t, "the wind in hour 1", wind.MW[0], 20, 1e-4)
		if reserve := peak.ReserveMW[2]; reserve < 10-1e-4 {
			t.Errorf("the peaker holds %v MW in hour 3", reserve)
		}
	})
}

func TestEveryMethodOnASmallInstance(t *testing.T) {
	set := fixture.Settings{"transmission": "../../../cases/testdata/day.json", "attachment": "add", "feeder": "radial-4"}
	b := harness.New(fixture.Case(t, "ieee118-34", set), fixture.Engine(t, engine.HiGHS))
	optimum := *converge(t, b, "central", 1e-6, 20).SystemCost
	for _, def := range methods.All() {
		o := run(t, b, method(t, def.Name), harness.Limits{Gap: 1e-2, Iterations: 12})
		brackets(t, o, optimum, 2e-6)
		if o.ACFeasibleCost == nil || *o.ACFeasibleCost < optimum*(1-2e-6) {
			t.Errorf("%s: %s (%s) with the AC-feasible cost %v", def.Name, o.Status, o.Message, o.ACFeasibleCost)
		}
	}
}

var allInstances = flag.Bool("pglib-uc", false, "also solve the PGLib-UC instances that take long")

// A separate program has put each optimum between lower and upper.
func TestPublicInstances(t *testing.T) {
	dir := os.Getenv("TDBENCH_PGLIB_UC_DIR")
	if dir == "" && *allInstances {
		t.Fatal("set TDBENCH_PGLIB_UC_DIR to a folder with the RTS-GMLC days and RTS_GMLC.m")
	} else if dir == "" {
		public.Skip(t, "TDBENCH_PGLIB_UC_DIR is not set")
	}
	for _, row := range []struct {
		day            string
		network, quick bool
		set            fixture.Settings
		lower, upper   float64
	}{
		{"2020-07-06", false, true, fixture.Settings{"periods": 12, "dsos": 0}, 782456.22, 782459.69},
		{"2020-07-06", false, false, fixture.Settings{"periods": 48, "dsos": 0}, 3728858.51, 3729194.92},
		{"2020-01-27", false, true, fixture.Settings{"periods": 6, "dsos": 0}, 80144.38, 80144.38},
		{"2020-01-27", true, true, fixture.Settings{"periods": 6, "dsos": 0}, 109125.05, 109125.05},
		{"2020-07-06", true, false, fixture.Settings{"periods": 24, "dsos": 0}, 2061919.08, 2061919.11},
		{"2020-07-06", true, false, fixture.Settings{"periods": 12, "dsos": 4, "dg_price_scale": 1.5}, 760416.31, 760430.14},
		{"2020-09-20", true, false, fixture.Settings{"periods": 10, "dsos": 3, "dg_price_scale": 1.3, "line_limit_scale": 0.9}, 253699.82, 253702.88},
	} {
		if !row.quick && !*allInstances {
			continue
		}
		t.Run(fmt.Sprint(row.day, row.network, row.set), func(t *testing.T) {
			row.set["transmission"] = filepath.Join(dir, row.day+".json")
			if row.network {
				row.set["units"], row.set["transmission"] = row.set["transmission"], filepath.Join(dir, "RTS_GMLC.m")
			}
			o := converge(t, harness.New(fixture.Case(t, "ieee118-34", row.set), fixture.Engine(t, engine.HiGHS)), "central", 1e-6, 50)
			near(t, "the cost", *o.SystemCost, (row.lower+row.upper)/2, (row.upper-row.lower)/2+2e-6*row.upper)
			if o.ACFeasibleCost == nil || *o.ACFeasibleCost < *o.LowerBound {
				t.Fatalf("the AC-feasible cost is %v: %q", o.ACFeasibleCost, o.Warnings)
			}
			t.Logf("cost %.2f, AC-feasible %.2f, uncoordinated %.2f", *o.SystemCost, *o.ACFeasibleCost, *o.UncoordinatedCost)
		})
	}
}

package harness_test

import (
	"context"
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/tdbench/tdbench/internal/check/physics"
	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/fixture"
	"github.com/tdbench/tdbench/internal/run/harness"
	"github.com/tdbench/tdbench/internal/solve/engine"
	"github.com/tdbench/tdbench/internal/solver"
)

// lineCase has 100 MW of load beside a feeder of one line, with 1 MW at its end.
// Each unit is a minimum, a maximum and a price.
func lineCase(units ...[3]float64) *grid.Case {
	c := &grid.Case{
		Transmission: &grid.Transmission{BaseMVA: 100, Buses: []grid.Bus{{ID: 1, LoadMW: 100, Reference: true}}},
		Load:         []float64{1},
		DSOs: []grid.DSO{{Feeder: &grid.Feeder{
			BaseMVA: 1, InterfaceMW: 20, RootReactive: true,
			Buses:    []grid.FeederBus{{ID: 1, VMin: 1, VMax: 1}, {ID: 2, LoadMW: 1, VMin: 0.8, VMax: 1.05}},
			Branches: []grid.Branch{{To: 1, R: 0.02, X: 0.04, LimitMVA: math.Inf(1), RatioMin: 1, RatioMax: 1}},
		}}},
	}
	for _, u := range units {
		c.Transmission.Units = append(c.Transmission.Units, grid.Unit{PMinMW: u[0], PMaxMW: u[1], MinUpH: 1, MinDownH: 1, RampMW: math.Inf(1)})
		c.Curves = append(c.Curves, []grid.CostPoint{{MW: u[0], Cost: u[0] * u[2]}, {MW: u[1], Cost: u[1] * u[2]}})
	}
	return c
}

// lineFlow returns the import of that feeder and its far voltage, for a net load.
func lineFlow(mw float64) (imported, v float64) {
	far := complex(1, 0)
	for range 200 {
		far = 1 - complex(0.02, 0.04)*complex(mw, 0)/complex(real(far), -imag(far))
	}
	v = math.Hypot(real(far), imag(far))
	return mw + 0.02*mw*mw/(v*v), v
}

func TestACFeasibleCost(t *testing.T) {
	imported, _ := lineFlow(1)

	// Invented losses also lower the voltage, which lets free DG export more.
	exporting := lineCase([3]float64{0, 200, 30})
	exporting.DSOs[0].Feeder.DG = []grid.DG{{Bus: 1, PMaxMW: 6}}
	lo, hi := -4.0, 0.0
	for range 50 {
		if _, v := lineFlow((lo + hi) / 2); v > 1.05 {
			lo = (lo + hi) / 2
		} else {
			hi = (lo + hi) / 2
		}
	}
	exported, _ := lineFlow(hi)

	for name, c := range map[string]struct {
		c     *grid.Case
		exact bool
		want  float64
	}{
		"a positive price":           {lineCase([3]float64{0, 200, 30}), true, 30 * (100 + imported)},
		"a negative price":           {lineCase([3]float64{0, 200, -10}), false, -10 * (100 + imported)},
		"a commitment that needs it": {lineCase([3]float64{101.5, 110, 1}, [3]float64{0, 200, 30}), false, 30 * (100 + imported)},
		"a voltage limit":            {exporting, false, 30 * (100 + exported)},
	} {
		fixture.EachEngine(t, func(t *testing.T, e engine.Engine) {
			o := converge(t, harness.New(c.c, e), "central", 1e-6, 50)
			if *o.RelaxationExact != c.exact || o.ACFeasibleCost == nil {
				t.Fatalf("%s: exact is %v, and the cost %v: %q", name, *o.RelaxationExact, o.ACFeasibleCost, o.Warnings)
			}
			near(t, name, *o.ACFeasibleCost, c.want, 0.01)
			near(t, name+"'s saving", *o.ACFeasibleSavingsPct, 100*(*o.UncoordinatedCost-c.want)/math.Abs(*o.UncoordinatedCost), 1e-3)
			near(t, name+"'s saving", *o.SystemSavingsPct, *o.ACFeasibleSavingsPct, 0)
			near(t, name+"'s TSO", *o.TSOCost, c.want, 0.01)
			if found := physics.Check(c.c, *o.State); len(found.Violations)+len(found.Inexact) > 0 {
				t.Errorf("%s: the plan that is shown has %q and %q", name, found.Violations, found.Inexact)
			}
			if !c.exact && *o.SystemCost > c.want-1 {
				t.Errorf("%s: the relaxation gains nothing, at %v", name, *o.SystemCost)
			}
		})
	}

	o := converge(t, harness.New(lineCase([3]float64{101.5, 110, 1}), fixture.Engine(t, engine.Embedded)), "central", 1e-6, 50)
	if warnings := strings.Join(o.Warnings, "\n"); o.ACFeasibleCost != nil || !strings.Contains(warnings, "no plan was found that an AC power flow reproduces") {
		t.Errorf("a case that only invented losses can balance has the cost %v and the warnings %q", o.ACFeasibleCost, warnings)
	}
}

func TestAnInterruptedSearchLeavesItsBestPlan(t *testing.T) {
	set := fixture.DayAhead(0)
	set["periods"], set["load_scale"] = 6, 1.3
	b := harness.New(fixture.Case(t, "ieee118-34", set), fixture.Engine(t, engine.HiGHS))
	b.Salvage = true
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var bound, cost float64
	o, err := b.Run(solver.WithProgress(ctx, func(lower, upper float64) {
		if ctx.Err() == nil && !math.IsInf(upper, 1) {
			bound, cost = lower, upper
			cancel()
		}
	}), method(t, "central"), harness.Limits{Iterations: 9}, nil)
	if !errors.Is(err, context.Canceled) || o.Status != result.Interrupted || o.Point == nil || cost-bound < 1 {
		t.Fatalf("got %v and %s (%s), between %v and %v", err, o.Status, o.Message, bound, cost)
	}
	near(t, "the cost", *o.SystemCost, cost, 1e-3)
	near(t, "the bound", *o.LowerBound, bound, 1e-3)
}

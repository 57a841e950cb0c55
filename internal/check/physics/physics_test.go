package physics_test

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/tdbench/tdbench/internal/check/physics"
	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/fixture"
	"github.com/tdbench/tdbench/internal/solve/central"
	"github.com/tdbench/tdbench/internal/solve/dso"
	"github.com/tdbench/tdbench/internal/solve/engine"
	"github.com/tdbench/tdbench/internal/solve/tso"
)

var settings = fixture.Settings{
	"dsos": 2, "periods": 3, "costs": "full", "cost_segments": 2, "line_limit_scale": 0.5, "profile": []any{0.6, 0.7, 1},
	"batteries": map[string]any{"share": 0.2}, "pv": map[string]any{"share": 0.1, "availability": 0.5},
}

// optimum returns a way to get copies of an optimal point, and its cost.
func optimum(t *testing.T) (point func() grid.Point, cost float64) {
	ctx, e := t.Context(), fixture.Engine(t, engine.Auto)
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	sys, err := dso.NewSystem(ctx, fixture.Case(t, "ieee118-34", settings))
	check(err)
	central, operator := central.New(sys, e), tso.New(sys, e)
	defer central.Close()
	defer operator.Close()
	plan, err := central.Round(ctx, 2e-3*sys.Scale)
	check(err)
	p := grid.Point{Copies: sys.Copies}
	p.Transmission, _, err = operator.Operate(ctx, plan.Values, plan.Commitment)
	check(err)
	p.Feeders, err = dso.New(sys, e).States(ctx, plan.Values, nil)
	check(err)
	saved, err := json.Marshal(p)
	check(err)
	return func() (p grid.Point) {
		check(json.Unmarshal(saved, &p))
		return p
	}, plan.Cost
}

func TestCheck(t *testing.T) {
	point, cost := optimum(t)
	c := fixture.Case(t, "ieee118-34", settings)

	t.Run("passes the optimum", func(t *testing.T) {
		f := physics.Check(c, point())
		if len(f.Violations)+len(f.Inexact)+len(f.Cycling) > 0 || math.Abs(f.TSOCost+f.DGCost-cost) > 1e-6*cost {
			t.Errorf("got %+v, want the cost %v and nothing else", f, cost)
		}
	})

	t.Run("catches a corrupted point", func(t *testing.T) {
		rng := rand.New(rand.NewPCG(1, 2))
		for i := range 280 {
			p := point()
			net, f := &p.Transmission[rng.IntN(3)], &p.Feeders[rng.IntN(2)][rng.IntN(3)]
			fields := [][]float64{
				net.OutputMW, net.AngleRad, net.FlowMW, p.Copies,
				f.V, f.Ratio, f.FlowMW, f.FlowMvar, f.DGMW, f.DGMvar, f.PVMW, f.ChargeMW, f.DischargeMW, f.StoredMWh,
			}
			field := fields[i%len(fields)]
			field[rng.IntN(len(field))] += []float64{1e-3, -1e-3, math.NaN()}[rng.IntN(3)]
			if len(physics.Check(c, p).Violations) == 0 {
				t.Errorf("field %d: no violation", i%len(fields))
			}
		}
	})

	// Limits are tested by tightening them around the point, which leaves its
	// equations satisfied.
	t.Run("catches each limit", func(t *testing.T) {
		eachUnit := func(c *grid.Case, change func(*grid.Unit)) {
			for u := range c.Transmission.Units {
				change(&c.Transmission.Units[u])
			}
		}
		for want, tighten := range map[string]func(*grid.Case, *grid.Feeder, grid.Point){
			"the flow on line 1-2":      func(c *grid.Case, _ *grid.Feeder, _ grid.Point) { c.Transmission.Lines[0].LimitMW = 1e-3 },
			"the angle across line 1-2": func(c *grid.Case, _ *grid.Feeder, _ grid.Point) { c.Transmission.Lines[0].AngleMinRad = 1 },
			"the output of unit 27":     func(c *grid.Case, _ *grid.Feeder, _ grid.Point) { c.Curves[26] = c.Curves[0] },
			"the status of unit":        func(c *grid.Case, _ *grid.Feeder, _ grid.Point) { c.AllOn = true },
			"the ramp of unit":          func(c *grid.Case, _ *grid.Feeder, _ grid.Point) { eachUnit(c, func(u *grid.Unit) { u.RampMW = 1 }) },
			"which is off":              func(_ *grid.Case, _ *grid.Feeder, p grid.Point) { p.Transmission[1].On[26] = false },
			"as it starts":              func(_ *grid.Case, _ *grid.Feeder, p grid.Point) { p.Transmission[1].On[26] = false },
			"before it stops":           func(_ *grid.Case, _ *grid.Feeder, p grid.Point) { p.Transmission[1].On[26] = false },
			"unit 27 last switched":     func(_ *grid.Case, _ *grid.Feeder, p grid.Point) { p.Transmission[1].On[26] = false },
			"the import":                func(_ *grid.Case, f *grid.Feeder, _ grid.Point) { f.InterfaceMW = 0.1 },
			"the reactive import":       func(_ *grid.Case, _ *grid.Feeder, p grid.Point) { p.Feeders[0][0].ImportMvar = 0.1 },
			"the voltage at bus":        func(_ *grid.Case, f *grid.Feeder, _ grid.Point) { f.Buses[5].VMax = 0.91 },
			"the apparent power on":     func(_ *grid.Case, f *grid.Feeder, _ grid.Point) { f.Branches[0].LimitMVA = 0.1 },
			"current times voltage":     func(_ *grid.Case, _ *grid.Feeder, p grid.Point) { p.Feeders[0][0].CurrentSquared[0] *= 0.99 },
			"the output of DG1":         func(_ *grid.Case, f *grid.Feeder, _ grid.Point) { f.DG[0].PMinMW = 1 },
			"reactive output of DG1":    func(_ *grid.Case, f *grid.Feeder, _ grid.Point) { f.DG[0].QMinMvar = 1 },
			"the output of PV1":         func(_ *grid.Case, f *grid.Feeder, _ grid.Point) { f.PV[0].CapacityMW /= 2 },
			"the charging of B1":        func(_ *grid.Case, f *grid.Feeder, _ grid.Point) { f.Batteries[0].ChargeMW = 1e-4 },
			"the discharging of B1":     func(_ *grid.Case, f *grid.Feeder, _ grid.Point) { f.Batteries[0].DischargeMW = 1e-4 },
			"the charge of B1 is":       func(_ *grid.Case, f *grid.Feeder, _ grid.Point) { f.Batteries[0].EnergyMWh = 1e-4 },
		} {
			c, p := fixture.Case(t, "ieee118-34", settings), point()
			tighten(c, c.DSOs[0].Feeder, p)
			if got := strings.Join(physics.Check(c, p).Violations, "\n"); !strings.Contains(got, want) {
				t.Errorf("no violation of %q in %.300q", want, got)
			}
		}
	})
}

package harness_test

import (
	"strings"
	"testing"

	"github.com/tdbench/tdbench/internal/check/physics"
	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/fixture"
	"github.com/tdbench/tdbench/internal/run/harness"
	"github.com/tdbench/tdbench/internal/solve/engine"
	"github.com/tdbench/tdbench/methods"
)

// The two-bus example at half load has 170 MW to serve. G1 costs $16/MWh from 5 to 75 MW,
// G2 $6 from 5 to 15 MW, and the DSOs' units $6 and $4 from 10 to 120 MW.
func TestReserveByHand(t *testing.T) {
	half := fixture.Settings{"load_scale": 0.5, "reserve": 0.5, "dso_reserve": true}
	battery := func(mwh float64) fixture.Settings {
		return fixture.Settings{"reserve": 0.6, "feeder": "illustrative-1", "batteries": []any{map[string]any{"bus": 3, "power_mw": 30, "energy_mwh": mwh, "efficiency": 0.9}}}
	}
	for name, test := range map[string]struct {
		set  fixture.Settings
		cost float64
	}{
		"G1 runs to hold it":            {fixture.Settings{"dso_reserve": false}, 5*16 + 45*6 + 120*4},
		"the DSOs hold it":              {nil, 50*6 + 120*4},
		"the interfaces hold them back": {fixture.Settings{"interface_mw": 70}, 5*16 + 85*6 + 80*4},
		"batteries give the last 5 MW":  {battery(2.8), 170 * 6},
		"batteries lack the charge":     {battery(2.7), 5*16 + 165*6},
	} {
		b := harness.New(fixture.Case(t, "illustrative", with(half, test.set)), fixture.Engine(t, engine.Auto))
		for _, method := range []string{"central", "benders"} {
			near(t, name+", "+method, *converge(t, b, method, 1e-6, 50).SystemCost, test.cost, 2e-3)
		}
	}
}

// reserveCases were solved by a separate program, with Clarabel and HiGHS.
var reserveCases = []struct {
	set  fixture.Settings
	cost float64
}{
	{fixture.Settings{"dsos": 8, "dg_capacity_scale": 3, "reserve": 0.3, "dso_reserve": false}, 77423.799},
	{fixture.Settings{"dsos": 8, "dg_capacity_scale": 3, "reserve": 0.3}, 76975.67},
	{fixture.Settings{"dsos": 1, "dg_capacity_scale": 30, "dg_price_scale": 3, "reserve": 0.42}, 79233.845},
	{fixture.Settings{"dsos": 3, "dg_capacity_scale": 4, "reserve": 0.34, "dg_commitment": map[string]any{"min_output": 0.7, "no_load_cost": 1, "startup_cost": 2}}, 78770.354},
	{fixture.Settings{
		"dsos": 2, "periods": 4, "load_scale": 2, "reserve": 0.36, "dg_capacity_scale": 5,
		"pv": []any{map[string]any{"bus": 844, "capacity_mw": 0.3, "availability": 0.6}},
	}, 241000.21},
}

func reserveCase(t *testing.T, row int) *grid.Case {
	common := fixture.Settings{"costs": "full", "cost_segments": 3, "load_scale": 1.4, "dg_price_scale": 1.5, "dso_reserve": true}
	return fixture.Case(t, "ieee118-34", with(common, reserveCases[row].set))
}

func TestReserveReferences(t *testing.T) {
	t.Parallel()
	for row, ref := range reserveCases {
		c := reserveCase(t, row)
		b := harness.New(c, fixture.Engine(t, engine.HiGHS))
		b.NoSavings = true
		o := converge(t, b, "central", 1e-6, 50)
		near(t, "cost", *o.SystemCost, ref.cost, 5e-6*ref.cost)
		near(t, "AC-feasible cost", *o.ACFeasibleCost, ref.cost, 5e-6*ref.cost)
		b.NoSettlement = true
		if c.Convex() && c.Periods() == 1 {
			brackets(t, converge(t, b, "benders", 1e-4, 50), ref.cost, 5e-6)
			brackets(t, converge(t, b, "dantzig-wolfe", 3e-3, 50), ref.cost, 5e-6)
		}
	}
}

func TestEveryMethodIsHonestWithReserve(t *testing.T) {
	t.Parallel()
	b := harness.New(reserveCase(t, 2), fixture.Engine(t, engine.HiGHS))
	b.NoSettlement = true
	for _, def := range methods.All() {
		o := run(t, b, method(t, def.Name), harness.Limits{Gap: 3e-3, Iterations: 30})
		brackets(t, o, reserveCases[2].cost, 5e-6)
		if o.LowerBound == nil {
			t.Errorf("%s: %s: %s", def.Name, o.Status, o.Message)
		}
	}
}

// This DSO has thirty times the DG, and its lines cannot carry all of it.
func TestUndeliverableReserveIsFound(t *testing.T) {
	c := reserveCase(t, 2)
	o := converge(t, harness.New(c, fixture.Engine(t, engine.HiGHS)), "central", 1e-6, 50)
	e := o.Exchanges[0]
	near(t, "reserve", e.ReserveMW[0], e.DeliverableMW[0], 1e-2)
	if e.ReservePrice[0] < 1 || e.HeadroomMW[0] < 1.2*e.DeliverableMW[0] {
		t.Errorf("got %+v", e)
	}
	for want, spoil := range map[string]func(s *grid.FeederState){
		"called: the import is": func(s *grid.FeederState) { s.ReserveMW += 0.01 },
		"the spinning reserve":  func(s *grid.FeederState) { s.ReserveMW -= 0.01 },
		"with its reserve called: the": func(s *grid.FeederState) {
			s.Called.FlowMW, s.Called.DGMW = nil, nil
			for _, g := range c.DSOs[0].Feeder.DG {
				s.Called.DGMW = append(s.Called.DGMW, g.PMaxMW)
			}
		},
	} {
		p, s := *o.State, o.State.Feeders[0][0]
		s.Called = new(*s.Called)
		spoil(&s)
		p.Feeders = [][]grid.FeederState{{s}}
		if got := physics.Check(c, p).Violations; !strings.Contains(strings.Join(got, "\n"), want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

// Under an upper voltage limit, the relaxation delivers more than a power flow can.
func TestOnlyConfirmedReserveCountsAsACFeasible(t *testing.T) {
	c := fixture.Case(t, "ieee118-34", fixture.Settings{
		"costs": "full", "cost_segments": 3, "load_scale": 1.4, "reserve": 0.42, "dso_reserve": true, "feeder": "radial-10-1", "v_max": 1.031,
		"interface_mw": 50, "dg": map[string]any{"share": 4, "prices": 60},
	})
	o := converge(t, harness.New(c, fixture.Engine(t, engine.HiGHS)), "central", 1e-6, 50)
	if *o.RelaxationExact || !strings.Contains(strings.Join(o.Warnings, ""), "with its reserve called") || o.ACFeasibleCost == nil || *o.ACFeasibleCost < *o.SystemCost+1 {
		t.Errorf("the cost is %v and the AC-feasible one %v, with %q", *o.SystemCost, o.ACFeasibleCost, o.Warnings)
	}
}

func TestCalledStatesRunInOpenDSS(t *testing.T) {
	fixture.NeedOpenDSS(t)
	c := fixture.Case(t, "ieee118-34", fixture.Settings{
		"costs": "full", "cost_segments": 3, "load_scale": 1.4, "reserve": 0.34, "dso_reserve": true, "feeder": "ieee34-unbalanced",
		"dg": map[string]any{"share": 0.4, "prices": 60},
	})
	o := converge(t, harness.New(c, fixture.Engine(t, engine.HiGHS)), "central", 1e-6, 50)
	if !o.OpenDSS.WithinTolerance || o.Exchanges[0].ReserveMW[0] < 50 {
		t.Fatalf("got %+v and %+v, with %q", o.OpenDSS, o.Exchanges[0], o.Warnings)
	}
	clear(o.State.Feeders[0][0].Called.DGMW)
	if replay := fixture.Must(physics.RunCircuits(t.Context(), c, *o.State)); len(replay.Faults) != 1 || !strings.Contains(replay.Faults[0], "reserve called") {
		t.Errorf("idle DG delivers the reserve, with the faults %q", replay.Faults)
	}
}

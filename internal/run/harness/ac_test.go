package harness_test

import (
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/tdbench/tdbench/internal/check/physics"
	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/fixture"
	"github.com/tdbench/tdbench/internal/fixture/public"
	"github.com/tdbench/tdbench/internal/run/harness"
	"github.com/tdbench/tdbench/internal/solve/engine"
	"github.com/tdbench/tdbench/methods"
)

var (
	smallAC  = fixture.Settings{"network": "ac", "transmission": "synthetic-8", "feeder": "radial-6", "dsos": 2, "cost_segments": 2}
	triangle = fixture.Settings{"network": "ac", "transmission": "../../../cases/testdata/triangle.m", "dsos": 0}
)

func acBench(t *testing.T, set fixture.Settings) (*grid.Case, *harness.Bench) {
	t.Helper()
	fixture.NeedIpopt(t)
	c := fixture.Case(t, "ieee118-34", set)
	return c, harness.New(c, fixture.Engine(t, engine.HiGHS))
}

// holdsInAC fails unless the outcome's plan is one that power flows reproduce, at its cost.
func holdsInAC(t *testing.T, c *grid.Case, o result.Outcome) {
	t.Helper()
	if o.ACFeasibleCost == nil || o.SystemSavingsPct == nil {
		t.Fatalf("there is no AC-feasible plan, or no saving: %q", o.Warnings)
	}
	found, cost := physics.Check(c, *o.State), *o.ACFeasibleCost
	if len(found.Violations)+len(found.Inexact) > 0 {
		t.Errorf("the plan has the faults %q and %q", found.Violations, found.Inexact)
	}
	near(t, "the plan's cost", found.TSOCost+found.DGCost, cost, 1e-6*cost)
	near(t, "the AC gap", *o.ACGap, 1-*o.LowerBound/cost, 1e-6)
	near(t, "the saving", *o.SystemSavingsPct, 100*(1 - cost / *o.UncoordinatedCost), 1e-4)
}

// The relaxations were solved by a separate program with Clarabel, and the AC problems with Ipopt.
func TestACReferences(t *testing.T) {
	t.Parallel()
	dir := public.Dir(t, "TDBENCH_MATPOWER_DIR")
	for _, ref := range []struct {
		name        string
		set         fixture.Settings
		relaxed, ac float64
	}{
		{"5_pjm", nil, 14999.716, 17551.891},
		{"89_pegase", nil, 106481.679, 107285.674},
		{"300_ieee", nil, 550393.734, 565219.991},
		{"24_ieee_rts", fixture.Settings{"dsos": 4}, 59228.908, 59235.199},
		{"24_ieee_rts", fixture.Settings{"dsos": 4, "substation_tap": 0}, 59243.079, 59249.558},
	} {
		set := fixture.Settings{"network": "ac", "commitment": "on", "dsos": 0, "transmission": filepath.Join(dir, "pglib_opf_case"+ref.name+".m")}
		c, b := acBench(t, with(set, ref.set))
		o := converge(t, b, "central", 1e-6, 5)
		holdsInAC(t, c, o)
		near(t, ref.name, *o.SystemCost, ref.relaxed, 2e-6*ref.relaxed)
		near(t, ref.name+" in AC", *o.ACFeasibleCost, ref.ac, 2e-6*ref.ac)
		b.NoSettlement = true
		if len(c.DSOs) > 0 {
			for name, gap := range map[string]float64{"benders": 1e-4, "admm": 1e-3, "dantzig-wolfe": 1e-3, "hgd": 1e-3} {
				brackets(t, converge(t, b, name, gap, 100), ref.relaxed, 2e-6)
			}
		}
	}
}

// Units must run for their Mvar, so the relaxation is far too low, and the hours are searched
// apart. Without starts to pay, each hour solved alone bounds the whole.
func TestHoursOfFreeCommitment(t *testing.T) {
	t.Parallel()
	profile := []any{0.6, 0.65, 0.75, 0.9, 0.8, 0.7}
	solve := func(set fixture.Settings, gap float64) result.Outcome {
		_, b := acBench(t, with(set, fixture.Settings{
			"network": "ac", "dsos": 0, "transmission": filepath.Join(public.Dir(t, "TDBENCH_MATPOWER_DIR"), "pglib_opf_case24_ieee_rts.m"),
		}))
		b.NoSettlement = true
		return converge(t, b, "central", gap, 5)
	}
	apart := 0.0
	for _, load := range profile {
		apart += *solve(fixture.Settings{"load_scale": load}, 1e-3).LowerBound
	}
	const starts = 12 * 1500 // more than the peak needs
	if o := solve(fixture.Settings{"periods": len(profile), "profile": profile}, 5e-3); *o.SystemCost < apart || *o.LowerBound > apart+starts {
		t.Errorf("the hours cost from $%.0f to $%.0f together, and $%.0f apart", *o.LowerBound, *o.SystemCost, apart)
	}
}

func TestAFeederIsSizedAtItsOwnRootVoltage(t *testing.T) {
	_, b := acBench(t, with(triangle, fixture.Settings{"dsos": 1, "substation_tap": 0, "commitment": "on"}))
	near(t, "copies", converge(t, b, "central", 1e-6, 5).State.Copies[0], 100/2.016438, 1e-4)
}

func TestMoreUnitsAreStartedForAnACPlan(t *testing.T) {
	c, b := acBench(t, triangle)
	o := converge(t, b, "central", 1e-6, 5)
	holdsInAC(t, c, o)
	if *o.RelaxationExact || *o.SystemCost > 1200 || !o.Dispatch[1].On[0] || len(o.Warnings) != 1 || !strings.Contains(o.Warnings[0], "runs other units") {
		t.Errorf("the relaxation costs %v, and G2 is %+v, with %q", *o.SystemCost, o.Dispatch[1], o.Warnings)
	}
	shunt := o.Voltages[1].VoltagePU[0] * o.Voltages[1].VoltagePU[0]
	near(t, "generation", o.Dispatch[0].MW[0]+o.Dispatch[1].MW[0], 110+shunt+o.LossMW[0], 1e-4)
	near(t, "the LMP at G2", o.LMPs[2].Price[0], 30, 1e-3)
	near(t, "the flow on the short line", math.Hypot(o.Flows[1].MW[0], o.Flows[1].Mvar[0]), 50, 0.5)

	// Without G2 there is no such plan, and so no saving.
	c.Transmission.Units, c.Curves = c.Transmission.Units[:1], c.Curves[:1]
	o = converge(t, harness.New(c, fixture.Engine(t, engine.HiGHS)), "central", 1e-6, 5)
	if o.ACFeasibleCost != nil || o.ACGap != nil || o.SystemSavingsPct != nil || !strings.Contains(strings.Join(o.Warnings, ""), "no plan was found that an AC power flow reproduces") {
		t.Errorf("got the AC-feasible cost %v and the saving %v, with %q", o.ACFeasibleCost, o.SystemSavingsPct, o.Warnings)
	}
}

// The prices are those of the AC-feasible plan, and so the slopes of its cost.
func TestACPricesAreSlopes(t *testing.T) {
	const step = 1e-3
	set := with(triangle, fixture.Settings{"dsos": 1, "placement": 2, "substation_tap": 0, "commitment": "on"})
	_, b := acBench(t, set)
	o := converge(t, b, "central", 1e-7, 5)
	for what, test := range map[string]struct {
		change func(*grid.Transmission)
		price  float64
	}{
		"MW":     {func(n *grid.Transmission) { n.Buses[1].LoadMW += 100 * step }, o.Exchanges[0].Price[0]},
		"Mvar":   {func(n *grid.Transmission) { n.Buses[1].LoadMvar += 100 * step }, o.Exchanges[0].ReactivePrice[0]},
		"rating": {func(n *grid.Transmission) { n.Lines[1].LimitMW -= 100 * step }, o.Flows[1].ShadowPrice[0]},
	} {
		c, b := acBench(t, set)
		test.change(c.Transmission)
		near(t, what, (*converge(t, b, "central", 1e-7, 5).ACFeasibleCost-*o.ACFeasibleCost)/(100*step), test.price, 0.01*math.Abs(test.price)+0.02)
	}
}

func TestEveryMethodIsHonestUnderAC(t *testing.T) {
	t.Parallel()
	_, b := acBench(t, with(smallAC, fixture.Settings{"substation_tap": 0.02, "dg_capacity_scale": 4}))
	b.NoSettlement = true
	optimum := *converge(t, b, "central", 1e-7, 20).SystemCost
	for _, def := range methods.All() {
		o := run(t, b, method(t, def.Name), harness.Limits{Gap: 1e-3, Iterations: 12})
		brackets(t, o, optimum, 1e-6)
		if o.LowerBound == nil || o.SystemCost == nil {
			t.Errorf("%s: %s: %s", def.Name, o.Status, o.Message)
		}
	}
}

func TestACWithTheRestOfTheModel(t *testing.T) {
	t.Parallel()
	for name, set := range map[string]fixture.Settings{
		"storage and reserve": {"periods": 3, "batteries": fields{"share": 0.1, "count": 1}, "reserve": 0.4, "dso_reserve": true},
		"committed DG":        {"periods": 2, "substation_tap": 0, "dg_price_scale": 0.6, "dg_commitment": fields{"min_output": 0.5, "startup_cost": 1}},
		"scenarios":           {"scenarios": fields{"count": 2}, "wind": fields{"share": 0.2}},
		"a circuit":           {"feeder": "ieee34-unbalanced", "dsos": 1, "dg": fields{"share": 0.2}, "voltage_limits": "no-worse"},
	} {
		t.Run(name, func(t *testing.T) {
			if set["feeder"] != nil {
				fixture.NeedOpenDSS(t)
			}
			c, b := acBench(t, with(smallAC, set))
			o := converge(t, b, "central", 1e-5, 20)
			holdsInAC(t, c, o)
			if *o.ACGap > 0.05 || o.OpenDSS != nil && !o.OpenDSS.WithinTolerance {
				t.Errorf("the AC gap is %v, with %q", *o.ACGap, o.Warnings)
			}
			b.NoSettlement = true
			brackets(t, run(t, b, method(t, "benders"), harness.Limits{Gap: 1e-3, Iterations: 5}), *o.SystemCost, 2e-5)
		})
	}
}

func TestThePhysicsCheckOfAnACPlan(t *testing.T) {
	c, b := acBench(t, with(triangle, fixture.Settings{"dsos": 1, "substation_tap": 0.01}))
	o := converge(t, b, "central", 1e-6, 5)
	for want, spoil := range map[string]func(*grid.TransmissionState, *grid.FeederState){
		"the voltage at bus 1":               func(s *grid.TransmissionState, _ *grid.FeederState) { s.V[0] = 1.11 },
		"reactive output of unit G1":         func(s *grid.TransmissionState, _ *grid.FeederState) { s.OutputMvar[0] = 151 },
		"unit G2, which is off":              func(s *grid.TransmissionState, _ *grid.FeederState) { s.On[1], s.OutputMW[1] = false, 0 },
		"the apparent power on line 1-3":     func(s *grid.TransmissionState, _ *grid.FeederState) { s.FlowMvar[1] = 40 },
		"current times voltage on line 1-2":  func(s *grid.TransmissionState, _ *grid.FeederState) { s.CurrentSquared[0] /= 2 },
		"the angle across line 1-2":          func(s *grid.TransmissionState, _ *grid.FeederState) { s.FlowMW[0] = 900 },
		"line 3-2 and the line beside it":    func(s *grid.TransmissionState, _ *grid.FeederState) { s.FlowMW[3]++ },
		"surplus of reactive power at bus 3": func(_ *grid.TransmissionState, f *grid.FeederState) { f.ImportMvar += 0.01 },
		"by the substation's tap":            func(s *grid.TransmissionState, _ *grid.FeederState) { s.V[2] -= 0.03 },
		"an AC power flow has bus 2 at":      func(s *grid.TransmissionState, _ *grid.FeederState) { s.AngleRad[1] += 1e-3 },
	} {
		s, f := o.State.Transmission[0], o.State.Feeders[0][0]
		for _, series := range []*[]float64{&s.V, &s.AngleRad, &s.OutputMW, &s.OutputMvar, &s.FlowMW, &s.FlowMvar, &s.CurrentSquared} {
			*series = slices.Clone(*series)
		}
		s.On = slices.Clone(s.On)
		spoil(&s, &f)
		found := physics.Check(c, grid.Point{Transmission: []grid.TransmissionState{s}, Feeders: [][]grid.FeederState{{f}}, Copies: o.State.Copies})
		if got := slices.Concat(found.Violations, found.Inexact); !strings.Contains(strings.Join(got, "\n"), want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

package harness_test

import (
	"context"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/tdbench/tdbench/internal/check/physics"
	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/fixture"
	"github.com/tdbench/tdbench/internal/run/harness"
	"github.com/tdbench/tdbench/internal/solve/engine"
	"github.com/tdbench/tdbench/internal/solve/strategy"
	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/internal/solver/highs"
	"github.com/tdbench/tdbench/methods"
)

func table(t *testing.T, text string) string {
	path := filepath.Join(t.TempDir(), "scenarios.csv")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

var windy = fixture.Settings{
	"costs": "full", "cost_segments": 3, "scenarios": "testdata/one-hour-5.csv",
	"wind": []any{map[string]any{"bus": 10, "capacity_mw": 500, "availability": 0.6}, map[string]any{"bus": 89, "capacity_mw": 700, "availability": 0.5}},
}

// These cases were solved by a separate program, with Clarabel and HiGHS.
func TestScenarioReferences(t *testing.T) {
	t.Parallel()
	pv := []any{map[string]any{"bus": 844, "capacity_mw": 0.3, "availability": 0.6}}
	rules := map[string]any{"min_output": 0.7, "no_load_cost": 1, "startup_cost": 2}
	for _, ref := range []struct {
		set             fixture.Settings
		cost, imbalance float64
	}{
		{fixture.Settings{"dsos": 2, "pv": pv, "scenarios": "none"}, 39509.581, 0},
		{fixture.Settings{"dsos": 4, "pv": pv}, 41110.982, 0},
		{fixture.Settings{"load_scale": 1.7, "dg_capacity_scale": 3, "dg_commitment": rules, "imbalance_price": 35}, 89189.346, 0},
		{fixture.Settings{"load_scale": 1.4, "reserve": 0.36, "dso_reserve": true, "dg_capacity_scale": 4, "dg_price_scale": 1.5}, 69693.817, 0},
		{fixture.Settings{"load_scale": 1.7, "dg_capacity_scale": 3, "imbalance_price": 19}, 88660.055, 345.306},
		{fixture.Settings{"periods": 6, "load_scale": 1.5, "pv": pv, "dg_capacity_scale": 3, "imbalance_price": 300, "scenarios": "testdata/six-hours-3.csv"}, 204375.14, 0},
	} {
		c := fixture.Case(t, "ieee118-34", with(windy, ref.set))
		b := harness.New(c, fixture.Engine(t, engine.HiGHS))
		b.NoSettlement = true
		o := converge(t, b, "central", 4e-6, 50)
		near(t, "cost", *o.SystemCost, ref.cost, 5e-6*ref.cost)
		if c.Scenarios != nil {
			near(t, "imbalance", *o.ImbalanceMWh, ref.imbalance, 1e-2)
		}
		if c.Periods() == 1 {
			brackets(t, converge(t, b, "benders", 5e-4, 50), ref.cost, 5e-6)
			brackets(t, converge(t, b, "dantzig-wolfe", 3e-3, 50), ref.cost, 5e-6)
		}
	}
}

// The load is 12 or 18 MW. G2 costs $6/MWh from 5 to 15 MW, and G1 $16 from 5 MW.
func TestScenariosByHand(t *testing.T) {
	c := fixture.Case(t, "illustrative", fixture.Settings{
		"dsos": 0, "load_scale": 0.05, "imbalance_price": 100, "stochastic_values": true,
		"scenarios":      table(t, "scenario,probability,hour,load\nlow,0.5,1,0.8\nhigh,0.5,1,1.2\n"),
		"test_scenarios": table(t, "scenario,hour,load\na,1,0.4\nb,1,1\nc,1,2\n"),
	})
	o := converge(t, harness.New(c, fixture.Engine(t, engine.Auto)), "central", 1e-6, 10)
	// Both units run. G2 alone would do for the mean, and be 3 MW short at the high load.
	test := o.OutOfSample
	for name, v := range map[string][2]float64{
		"cost": {*o.SystemCost, 140}, "low": {o.Scenarios[0].Cost, 5*16 + 7*6}, "high": {o.Scenarios[1].Cost, 5*16 + 13*6},
		"G2's mean": {o.Dispatch[1].MW[0], 10}, "G2 when high": {o.Scenarios[1].Dispatch[1].MW[0], 13}, "LMP when low": {o.Scenarios[0].LMPs[0].Price[0], 6},
		"VSS": {*o.StochasticValues.VSS, (12*6+15*6+3*100)/2 - 140}, "EVPI": {o.StochasticValues.EVPI, 140 - (12*6+158)/2},
		"4 MW long": {test.Costs[0], 110 + 4*100}, "test": {test.Cost.Mean, (510 + 140 + 330) / 3.0}, "imbalance": {test.ImbalanceMWh.Mean, 4.0 / 3},
		"interval": {*test.Cost.High - test.Cost.Mean, 4.302653 * 185.022521 / math.Sqrt(3)},
	} {
		near(t, name, v[0], v[1], 2e-3)
	}

	o.State.Transmission[1].On[0] = false
	if got := strings.Join(physics.Check(c, *o.State).Violations, "\n"); !strings.Contains(got, "scenario high, hour 1, transmission: unit G1 is not switched as in the first") {
		t.Errorf("a commitment that waits for the scenario gives %q", got)
	}
}

// ascent is the README's method, which knows nothing of scenarios.
type ascent struct{}

func (ascent) Solve(ctx context.Context, p methods.Problem) error {
	prices := make([]float64, len(p.Links()))
	for k := 1.0; ; k++ {
		dsos, err := p.SolveDSOs(ctx, methods.Query{Prices: prices})
		if err != nil {
			return err
		}
		tso, err := p.SolveTSO(ctx, methods.Query{Prices: prices, Target: dsos.Values})
		if err != nil {
			return err
		}
		if err := p.Report(ctx, prices, dsos.Values); err != nil {
			return err
		}
		floats.Sub(dsos.Values, tso.Values)
		floats.AddScaled(prices, 0.05/k, dsos.Values)
	}
}

// Scenarios that are all the forecast are the same problem, so methods take the same steps.
func TestLikeScenariosChangeNothing(t *testing.T) {
	t.Parallel()
	set := fixture.Settings{"transmission": "synthetic-12", "feeder": "radial-6", "dg": map[string]any{"share": 0.5}, "commitment": "on"}
	plain := harness.New(fixture.Case(t, "ieee118-34", set), fixture.Engine(t, engine.HiGHS))
	set["scenarios"] = table(t, "scenario,probability,hour\na,0.9,1\nb,0.09,1\nc,0.01,1\n")
	like := harness.New(fixture.Case(t, "ieee118-34", set), fixture.Engine(t, engine.HiGHS))
	want, got := converge(t, plain, "central", 1e-7, 10), converge(t, like, "central", 1e-7, 10)
	near(t, "cost", *got.SystemCost, *want.SystemCost, 1e-6**want.SystemCost)
	near(t, "DSO cost", *got.DSOCost, *want.DSOCost, 1e-5**want.DSOCost)
	near(t, "saving", *got.SystemSavingsPct, *want.SystemSavingsPct, 1e-4)
	all := map[string]methods.Method{"ascent": ascent{}}
	for _, name := range []string{"slr", "subgradient", "admm", "atc", "hgd"} {
		all[name] = method(t, name)
	}
	for name, m := range all {
		want, got := run(t, plain, m, harness.Limits{Iterations: 3}).Trace[2], run(t, like, m, harness.Limits{Iterations: 3}).Trace[2]
		near(t, name+" residual", *got.ResidualMW, *want.ResidualMW, 1e-2)
		for scenario := range 3 {
			near(t, name+" price", got.Prices[scenario], want.Prices[0], 1e-3)
		}
	}
}

func TestEveryMethodIsHonestWithScenarios(t *testing.T) {
	t.Parallel()
	b := harness.New(fixture.Case(t, "ieee118-34", fixture.Settings{
		"transmission": "synthetic-8", "feeder": "radial-6", "dsos": 2, "periods": 2, "wind": map[string]any{"share": 0.4}, "scenarios": map[string]any{"count": 3},
		"dg": map[string]any{"share": 0.5, "prices": []any{15, 25}}, "dg_commitment": map[string]any{"min_output": 0.5}, "reserve": 0.1, "dso_reserve": true,
	}), fixture.Engine(t, engine.HiGHS))
	b.NoSettlement = true
	optimum := *converge(t, b, "central", 1e-6, 30).SystemCost
	for _, def := range methods.All() {
		o := run(t, b, method(t, def.Name), harness.Limits{Gap: 1e-2, Iterations: 4})
		brackets(t, o, optimum, 2e-6)
		if o.LowerBound == nil {
			t.Errorf("%s: %s: %s", def.Name, o.Status, o.Message)
		}
	}
}

func TestScenariosOfACircuit(t *testing.T) {
	fixture.NeedOpenDSS(t)
	scenarios := table(t, "scenario,hour,feeder_load\na,1,0.8\nb,1,1\n")
	o := converge(t, harness.New(fixture.Case(t, "ieee118-34", fixture.Settings{
		"feeder": "ieee34-unbalanced", "dg": map[string]any{"share": 0.2, "prices": 5}, "scenarios": scenarios, "test_scenarios": scenarios,
	}), fixture.Engine(t, engine.HiGHS)), "central", 1e-6, 10)
	if low, high := o.Scenarios[0].Exchanges[0].ImportMW[0], o.Scenarios[1].Exchanges[0].ImportMW[0]; !o.OpenDSS.WithinTolerance || low > 0.8*high {
		t.Errorf("the imports are %v and %v, with %+v", low, high, o.OpenDSS)
	}
	near(t, "the cost on the same scenarios", o.OutOfSample.Cost.Mean, *o.SystemCost, 0.1)
	near(t, "the saving on them", o.OutOfSample.SavingsPct.Mean, *o.SystemSavingsPct, 1e-3)
}

// With many scenarios the solvers see shift factors in place of angles, and solve the scenarios
// apart. HiGHS gets the whole program, as it is exported.
func TestManyScenariosAgreeWithTheWholeProgram(t *testing.T) {
	t.Parallel()
	c := fixture.Case(t, "ieee118-34", fixture.Settings{
		"dsos": 0, "periods": 3, "costs": "full", "cost_segments": 2, "line_limit_scale": 0.3, "load_scale": 1.3, "commitment": "on",
		"wind": fields{"share": 0.3}, "scenarios": fields{"count": 4}, "imbalance_price": 40,
	})
	o := converge(t, harness.New(c, fixture.Engine(t, engine.HiGHS)), "benders", 1e-6, 5)
	p, _, err := harness.Joint(t.Context(), c)
	if err != nil || !strategy.For(c).ScenariosApart {
		t.Fatal(err, c.TransmissionSize())
	}
	whole := highs.New(p)
	defer whole.Close()
	want := fixture.Must(whole.Solve(t.Context(), solver.Options{})).Objective
	near(t, "cost", *o.SystemCost, want, 1e-7*want)
	near(t, "bound", *o.LowerBound, want, 1e-6*want)
	if lmps := o.Scenarios[0].LMPs; !slices.ContainsFunc(lmps, func(l result.LMP) bool { return math.Abs(l.Price[0]-lmps[0].Price[0]) > 1 }) {
		t.Error("no line is congested")
	}
}

// Committed DG orders the links by hour, and reports read a trace's prices by scenario.
func TestTracedPricesAreByScenarioAndHour(t *testing.T) {
	c := fixture.Case(t, "ieee118-34", fixture.Settings{
		"transmission": "synthetic-6", "feeder": "radial-4", "periods": 2,
		"scenarios": map[string]any{"count": 2}, "dg_commitment": map[string]any{"min_output": 0.5},
	})
	b := harness.New(c, fixture.Engine(t, engine.Auto))
	b.NoSettlement = true
	o := run(t, b, methodFunc(func(ctx context.Context, p methods.Problem) error {
		prices := make([]float64, len(p.Links()))
		for i, l := range p.Links() {
			if l.Priced {
				prices[i] = l.Weight * float64(10*(l.Scenario+1)+l.Period)
			}
		}
		return p.Report(ctx, prices, nil)
	}), harness.Limits{Gap: 1e-2, Iterations: 1})
	if got, want := o.Trace[0].Prices, []float64{10, 11, 20, 21}; !floats.EqualApprox(got, want, 1e-9) {
		t.Errorf("the traced prices are %v, want %v", got, want)
	}
}

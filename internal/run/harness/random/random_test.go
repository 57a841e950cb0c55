// Package random_test runs methods on small cases with all settings drawn at random.
// No run may fail, and no bound may be above another run's cost.
package random_test

import (
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tdbench/tdbench/internal/check/plan"
	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/fixture"
	"github.com/tdbench/tdbench/internal/run/harness"
	"github.com/tdbench/tdbench/internal/solve/engine"
	"github.com/tdbench/tdbench/methods"
)

var (
	firstSeed = flag.Int("first", 0, "the seed of the first random case")
	caseCount = flag.Int("cases", 12, "the number of random cases, each of which gets four runs")
	timeLimit = flag.Duration("limit", time.Second/2, "the time limit of a run on a random case, which it is no fault to reach")
	keep      = flag.String("keep", "", "a folder in which the files of the random cases stay")
)

const (
	runsPerCase = 4

	// wildPrices is the seed of a case on which the TSO's prices are beyond what a query may hold.
	wildPrices = 6183

	// tolerance is the relative error in a bound or a cost that the solvers' own explain.
	tolerance = 1e-6
)

// A run is an outcome, and the flags of `tdbench solve` that give it.
type run struct {
	flags string
	c     *grid.Case
	result.Outcome
}

func TestRandomCases(t *testing.T) {
	statuses := map[result.Status]int{}
	seeds := []int{wildPrices}
	for seed := range *caseCount {
		seeds = append(seeds, *firstSeed+seed)
	}
	for _, seed := range seeds {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			set := drawSettings(seed, caseDir(t))
			defer func() {
				if t.Failed() {
					describe(t, set)
				}
			}()
			runs := runAll(t, seed, set)
			for _, r := range runs {
				statuses[r.Status]++
				check(t, r, runs)
			}
		})
	}
	t.Log(statuses)
	if runs := runsPerCase * *caseCount; *caseCount >= 10 && statuses[result.Infeasible] > runs/3 {
		t.Errorf("%d of %d runs are infeasible, and so test little", statuses[result.Infeasible], runs)
	}
}

// caseDir returns the folder for the files of a test's case.
func caseDir(t *testing.T) string {
	if *keep == "" {
		return t.TempDir()
	}
	dir := fixture.Must(filepath.Abs(filepath.Join(*keep, t.Name())))
	if err := errors.Join(os.RemoveAll(dir), os.MkdirAll(dir, 0o777)); err != nil {
		t.Fatal(err)
	}
	return dir
}

// runAll runs central, whose bound and cost are the sharpest, and then any methods.
func runAll(t *testing.T, seed int, set fields) (runs []run) {
	c, all := fixture.Case(t, "ieee118-34", set), methods.All()
	for i := range runsPerCase {
		d := diceFor(seed, fmt.Sprint("run ", i), set, "")
		def, solver := pick(d, all...), pick(d, engine.HiGHS, engine.Embedded)
		if i == 0 {
			def = fixture.Must(methods.Lookup("central"))
		}
		limits := harness.Limits{Gap: pick(d, 1e-3, 1e-6), Iterations: pick(d, 1, 10, 30, 30), Time: *timeLimit}
		params := drawParams(d, def)
		if _, agents := fixture.Method(t, def.Name, params).(methods.AgentMaker); agents && c.Channel.Noise > 0 {
			continue // which the harness refuses
		}
		out, err := harness.New(c, fixture.Engine(t, solver)).Run(t.Context(), fixture.Method(t, def.Name, params), limits, nil)
		if err != nil {
			t.Fatal(err)
		}
		flags := fmt.Sprintf("--method %s%s --solver %s --gap %g --iterations %d", def.Name, asFlags("param", params), solver, limits.Gap, limits.Iterations)
		runs = append(runs, run{flags, c, out})
	}
	return runs
}

// drawParams moves a quarter of a method's parameters: a number to its default's
// half or double, or to 1 from 0.
func drawParams(d dice, def methods.Definition) fields {
	params := fields{}
	for _, p := range def.Params {
		if d.IntN(4) > 0 {
			continue
		}
		near := func(v float64) float64 {
			if v <= 0 {
				return min(1, p.Max)
			}
			return max(p.Min, min(v*pick(d, 0.5, 2), p.Max))
		}
		switch v := p.Default.(type) {
		case bool:
			params[p.Name] = !v
		case int:
			params[p.Name] = math.Ceil(near(float64(v)))
		case float64:
			params[p.Name] = near(v)
		case string:
			if p.Choices != nil {
				params[p.Name] = pick(d, p.Choices...)
			} else if p.Name == "start" {
				params[p.Name] = pick(d, "zero", "scale", "-5", "100")
			}
		}
	}
	return params
}

// check holds a run to the costs of all, its own included.
func check(t *testing.T, r run, all []run) {
	if r.Status == result.Failed {
		t.Errorf("%s failed: %s", r.flags, r.Message)
	}
	if r.State != nil {
		checkPlanFile(t, r)
	}
	for _, other := range all {
		costs := map[string]*float64{"cost": other.SystemCost}
		if isRelaxation(r.c) {
			costs["AC-feasible cost"] = other.ACFeasibleCost
		}
		for name, cost := range costs {
			switch {
			case cost == nil:
			case r.Status == result.Infeasible:
				t.Errorf("%s finds that %s, but %s has the %s %v", r.flags, r.Message, other.flags, name, *cost)
			case above(r.LowerBound, cost):
				t.Errorf("%s has the bound %v, above the %s %v of %s", r.flags, *r.LowerBound, name, *cost, other.flags)
			}
		}
	}
}

// checkPlanFile writes a run's plan, in full and in brief, and verifies it. If the run has an
// AC-feasible cost, the plan must exist and cost that.
func checkPlanFile(t *testing.T, r run) {
	path := filepath.Join(t.TempDir(), "plan.json")
	for _, brief := range []bool{false, true} {
		must(plan.Write(path, plan.Header{Case: fields{"seed": 1}}, r.c, *r.State, brief))
		v, err := fixture.Must(plan.Read(path)).Verify(t.Context(), r.c, r.State.Copies)
		if err != nil || v.Violations != nil || r.ACFeasibleCost != nil && (v.Inexact != nil || above(r.ACFeasibleCost, new(v.Cost())) || above(new(v.Cost()), r.ACFeasibleCost)) {
			t.Errorf("%s has a plan (brief: %v) that costs %v: %v %.300s %.300s", r.flags, brief, v.Cost(), err, fmt.Sprint(v.Violations), fmt.Sprint(v.Inexact))
		}
	}
}

// isRelaxation reports whether a case's model holds every plan that exists.
func isRelaxation(c *grid.Case) bool {
	return !slices.ContainsFunc(c.DSOs, func(d grid.DSO) bool { return d.Feeder.Linear || d.Feeder.HasAngles() })
}

// describe logs how to repeat a case from the command line.
func describe(t *testing.T, set fields) {
	t.Logf("tdbench solve%s", asFlags("set", set))
	if *keep == "" {
		t.Log("-keep DIR keeps the files that this names")
	}
}

func asFlags(flag string, values fields) string {
	var b strings.Builder
	for _, key := range slices.Sorted(maps.Keys(values)) {
		fmt.Fprintf(&b, " --%s '%s=%s'", flag, key, fixture.Must(json.Marshal(values[key])))
	}
	return b.String()
}

// Within its iterations, each run comes to a program whose data are another solve's
// answer, which leaves it no interior.
func TestProgramsWithoutAnInterior(t *testing.T) {
	for _, c := range []struct {
		method, solver string
		iterations     int
		settings       string
	}{
		{"slr-level", engine.HiGHS, 6, `{"transmission": "synthetic-20-12", "feeder": "radial-12-82", "dsos": 1, "periods": 6, "seed": 37,
			"costs": "linear", "variety": 0.5, "coupling": "net", "dg_capacity_scale": 6, "profile": [0.97, 0.99, 0.74, 0.61, 0.91, 0.96],
			"dg": {"share": 0.3, "prices": [-20, 14, 25]}, "commitment": "on", "channel": {"delay": 2, "noise": 0.2},
			"dg_commitment": {"min_output": 0.8, "no_load_cost": 3, "startup_cost": 3, "min_up_h": 3, "min_down_h": 3},
			"batteries": {"share": 0.1, "hours": 2, "count": 1, "efficiency": 1}}`},
		{"admm", engine.Embedded, 25, `{"transmission": "synthetic-8-61", "feeder": "radial-8-99", "dsos": 4, "periods": 5, "seed": 56,
			"costs": "linear", "cost_variety": 1, "dg_capacity_scale": 6, "profile": [0.84, 1.0, 0.64, 0.89, 0.64], "load_scale": 0.5,
			"batteries": {"share": 0.1, "hours": 2, "count": 1, "efficiency": 0.8},
			"pv": {"share": 0.3, "count": 2, "availability": [0.19, 0.61, 0.56, 0.44, 0.71]}}`},
		{"bids", engine.Embedded, 1, `{"batteries": {"count": 1, "efficiency": 1, "hours": 2, "share": 0.1}, "commitment": "on", "cost_segments": 2, "cost_variety": 1,
			"costs": "linear", "dg": {"prices": [0, 14, 25], "share": 0.1}, "dg_commitment": {"min_down_h": 3, "min_output": 1, "min_up_h": 3,
			"no_load_cost": 3, "startup_cost": 3}, "dg_price_scale": 0.5, "dso_reserve": true, "dsos": 2, "feeder": ["radial-10-39",
			"radial-4-70"], "forecast_error": 0, "network": "ac", "periods": 1, "placement": "random", "pv": {"availability": [0.27], "count":
			2, "share": 1}, "scenarios": {"count": 1, "local": 0}, "seed": 50, "transmission": "synthetic-8-85"}`},
		{"central", engine.Embedded, 30, `{"transmission": "synthetic-8-62", "feeder": "radial-12-40", "dsos": 3, "periods": 2, "seed": 90,
			"cost_segments": 3, "variety": 0.5, "cost_variety": 1, "coupling": "net", "dg_capacity_scale": 6, "profile": [0.58, 0.88],
			"dg": {"share": 0.3, "prices": [-1, 5, 25]}, "load_scale": 1.1, "channel": {"loss": 0.3},
			"batteries": {"share": 0.1, "hours": 2, "count": 1, "efficiency": 0.8}}`},
	} {
		t.Run(c.method, func(t *testing.T) {
			var set fields
			if err := json.Unmarshal([]byte(c.settings), &set); err != nil {
				t.Fatal(err)
			}
			bench := harness.New(fixture.Case(t, "ieee118-34", set), fixture.Engine(t, c.solver))
			out, err := bench.Run(t.Context(), fixture.Method(t, c.method, nil), harness.Limits{Gap: 1e-6, Iterations: c.iterations}, nil)
			if err != nil || out.Status == result.Failed || out.Gap == nil || strings.Contains(fmt.Sprint(out.Warnings), "conic") {
				t.Errorf("%s: %s %q %v", out.Status, out.Message, out.Warnings, err)
			}
		})
	}
}

// No commitment can run this feeder, and there are too many to try them all.
func TestAnInfeasibleFeederWithCommittedDG(t *testing.T) {
	c := fixture.Case(t, "ieee118-34", fixture.Settings{
		"transmission": "synthetic-4", "feeder": "radial-6-73", "attachment": "add", "periods": 24,
		"root_reactive": "none", "dg_commitment": fields{"min_output": 1},
	})
	limits := harness.Limits{Iterations: 1, Time: time.Minute}
	out, err := harness.New(c, fixture.Engine(t, engine.Auto)).Run(t.Context(), fixture.Method(t, "central", nil), limits, nil)
	if err != nil || out.Status != result.Infeasible || !strings.Contains(out.Message, "root_reactive") {
		t.Errorf("%s: %s %v", out.Status, out.Message, err)
	}
}

package plan_test

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"sync"
	"testing"

	"github.com/tdbench/tdbench/internal/check/plan"
	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/fixture"
	"github.com/tdbench/tdbench/internal/library"
	"github.com/tdbench/tdbench/internal/run/harness"
	"github.com/tdbench/tdbench/internal/solve/engine"
)

// windy is a small case with every kind of rule: four hours of a PGLib-UC
// instance on two buses, and a feeder with regulators, committed DG, PV and a battery.
var windy = fixture.Settings{
	"transmission": "illustrative", "units": "../../../cases/testdata/day.json", "load_scale": 1.1, "placement": []any{2},
	"batteries": map[string]any{"share": 0.02, "count": 1}, "pv": map[string]any{"share": 0.01, "count": 1, "availability": 0.5},
	"dg_capacity_scale": 0.2, "dg_commitment": map[string]any{"min_output": 0.5, "no_load_cost": 1},
}

// calm is that case without the surplus of wind, and so with positive prices.
func calm(t testing.TB) *grid.Case {
	c := fixture.Case(t, "ieee118-34", windy)
	c.Transmission.Renewables[0].MaxMW = []float64{15, 10, 5, 15}
	return c
}

func solve(t testing.TB, c *grid.Case) result.Outcome {
	t.Helper()
	out, err := harness.New(c, fixture.Engine(t, engine.Embedded)).
		Run(t.Context(), fixture.Method(t, "central", nil), harness.Limits{Gap: 1e-7, Iterations: 100}, nil)
	if err != nil || out.Status != result.Converged {
		t.Fatal(err, out.Status, out.Message)
	}
	return out
}

var solved struct {
	sync.Once
	point []byte
	cost  float64
}

// optimum returns fresh copies of that case and of its optimum.
func optimum(t testing.TB) (c *grid.Case, p grid.Point) {
	t.Helper()
	solved.Do(func() {
		out := solve(t, calm(t))
		solved.point, solved.cost = fixture.Must(json.Marshal(out.State)), *out.SystemCost
	})
	if err := json.Unmarshal(solved.point, &p); err != nil {
		t.Fatal(err)
	}
	return calm(t), p
}

func write(t testing.TB, name string, c *grid.Case, p grid.Point, brief bool) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := plan.Write(path, plan.Header{Case: map[string]any{"dsos": 1}}, c, p, brief); err != nil {
		t.Fatal(err)
	}
	return path
}

func verify(t *testing.T, path string, c *grid.Case, copies []float64) (plan.Verdict, error) {
	t.Helper()
	f, err := plan.Read(path)
	if err != nil {
		return plan.Verdict{}, err
	}
	return f.Verify(t.Context(), c, copies)
}

// rewrite changes the first match of a pattern in a file.
func rewrite(t *testing.T, path, pattern, to string) {
	t.Helper()
	text, re := string(fixture.Must(os.ReadFile(path))), regexp.MustCompile(pattern)
	at := re.FindStringSubmatchIndex(text)
	if at == nil {
		t.Fatalf("the plan has no %s", pattern)
	}
	text = text[:at[0]] + string(re.ExpandString(nil, to, text, at)) + text[at[1]:]
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
}

func TestTheOptimumPasses(t *testing.T) {
	c, p := optimum(t)
	for _, name := range []string{"whole.json", "brief.json", "brief.json.gz"} {
		path := write(t, name, c, p, name != "whole.json")
		v, err := verify(t, path, c, p.Copies)
		if err != nil || len(v.Violations)+len(v.Inexact) > 0 || math.Abs(v.Cost()-solved.cost) > 1e-6*solved.cost || v.Doubt > 1e-6*solved.cost {
			t.Errorf("%s: got %+v and %v, want the cost %v", name, v, err, solved.cost)
		}
		text := string(fixture.Must(os.ReadFile(path)))
		if strings.Contains(text, "current_squared_pu") != (name == "whole.json") || strings.HasPrefix(text, "{") == (name == "brief.json.gz") {
			t.Errorf("%s is not what its name says", name)
		}
	}
}

// Each plan here breaks one kind of rule and no other. For an equation the point is
// changed. For a limit the case is tightened around it, which keeps the equations.
func TestEachKindOfRule(t *testing.T) {
	type scene struct {
		*grid.Case
		base, peak *grid.Unit
		f          *grid.Feeder
		tso        []grid.TransmissionState
		dso        []grid.FeederState
	}
	for want, edit := range map[string]func(s scene){
		"the supply at bus 1":       func(s scene) { s.tso[1].OutputMW[0] -= 0.01 },
		"by its angles":             func(s scene) { s.tso[1].AngleRad[1] += 1e-4 },
		"the flow on line 1-2 is":   func(s scene) { s.Transmission.Lines[0].LimitMW = 1 },
		"the angle across line":     func(s scene) { s.Transmission.Lines[0].AngleMinRad = 1 },
		"output of unit 1_base is":  func(s scene) { s.Curves[0][0].MW, s.base.Ramps.UpMW = 39, 99 },
		"which is off":              func(s scene) { s.tso[0].On[1], s.tso[0].ReserveMW[1] = false, 1 },
		"the status of unit":        func(s scene) { s.peak.MustRun = true },
		"the ramp of unit":          func(s scene) { s.base.Ramps.UpMW = 1 },
		"as it starts":              func(s scene) { s.peak.Ramps.StartMW = 1 },
		"before it stops":           func(s scene) { s.peak.Ramps.StopMW = 1 },
		"2_peak last switched is 2": func(s scene) { s.peak.MinUpH = 3 },
		"2_peak last switched is 3": func(s scene) { s.peak.MinDownH = 9 },
		"the spinning reserve":      func(s scene) { s.tso[2].ReserveMW = []float64{0, 0} },
		"the reserve of unit":       func(s scene) { s.tso[3].ReserveMW[0], s.base.Ramps.UpMW = 70, 999 },
		"the output of unit 2_wind": func(s scene) { s.Transmission.Renewables[0].MaxMW[1] = 6 },
		"the import is":             func(s scene) { s.f.InterfaceMW = 0.1 },
		"the reactive import": func(s scene) {
			s.f.Buses[0].LoadMvar = 0.01
			for t := range s.dso {
				s.dso[t].ImportMvar = 0.01 * s.Load[t]
			}
		},
		"the active supply at bus 848": func(s scene) { s.dso[2].DGMW[2] -= 1e-4 },
		"the reactive supply at bus":   func(s scene) { s.dso[2].DGMvar[0] -= math.Copysign(1e-3, s.dso[2].DGMvar[0]) },
		"the squared voltage":          func(s scene) { s.f.Branches[0].RatioMax, s.dso[0].Ratio[0] = 2, 1.00001 },
		"current times voltage":        func(s scene) { s.dso[2].CurrentSquared[regulator(s.f)] *= 0.99 },
		"the apparent power":           func(s scene) { s.f.Branches[0].LimitMVA = 0.1 },
		"the voltage at bus":           func(s scene) { s.f.Buses[5].VMax = 0.91 },
		"the ratio of":                 func(s scene) { s.f.Branches[regulator(s.f)].RatioMax = 0.8 },
		"the output of DG1 is":         func(s scene) { s.f.DG[0].PMaxMW /= 2 },
		"the output of DG1, which":     func(s scene) { s.dso[2].DGOn[0] = false },
		"the reactive output of DG1":   func(s scene) { s.f.DG[0].QMinMvar = 1 },
		"has been on":                  func(s scene) { s.f.DG[3].Commitment = &grid.Commitment{MinUpH: 4} },
		"has been off": func(s scene) {
			s.f.DG[3].Commitment, s.dso[0].DGOn[3] = &grid.Commitment{MinUpH: 1, MinDownH: 2}, true
			s.dso[3].DGOn[3] = true
		},
		"the output of PV1":       func(s scene) { s.f.PV[0].CapacityMW /= 2 },
		"charging of B1":          func(s scene) { s.f.Batteries[0].ChargeMW, s.f.Batteries[0].DischargeMW = 1e-4, 1e-4 },
		"the charge of B1 is":     func(s scene) { s.f.Batteries[0].EnergyMWh = 1e-4 },
		"the charge of B1, by it": func(s scene) { s.f.Batteries[0].Efficiency = 0.8 },
	} {
		c, p := optimum(t)
		edit(scene{c, &c.Transmission.Units[0], &c.Transmission.Units[1], c.DSOs[0].Feeder, p.Transmission, p.Feeders[0]})
		v, err := verify(t, write(t, "plan.json", c, p, false), c, p.Copies)
		if all := strings.Join(v.Violations, "\n"); err != nil || all == "" || strings.Count(all, want) != len(v.Violations) {
			t.Errorf("want only %q, got %v and\n%.600s", want, err, all)
		}
	}
}

func regulator(f *grid.Feeder) int {
	for l, br := range f.Branches {
		if br.RatioMin != br.RatioMax {
			return l
		}
	}
	panic("no regulator")
}

func TestWhatAPlanSaysIsNotBelieved(t *testing.T) {
	c, p := optimum(t)
	for _, test := range []struct {
		brief             bool
		pattern, to, want string
	}{
		{false, `"system_cost": [^,]+`, `"system_cost": 1`, "says that it costs $1.00"},
		{false, `"copies": [^,]+`, `"copies": 1`, "the number of parallel feeders is 1,"},
		{false, `"on": \[1`, `"on": [0.75`, "generators/1_base/on is 0.75, want 0 or 1"},
		{true, `("DG1": .*"mvar": \[)[^,]+`, `${1}0.2`, "the import, by an AC power flow,"},
		{true, `("DG1": .*"mw": \[)[^,]+`, `${1}-1e6`, "the power flow does not converge"},
	} {
		path := write(t, "plan.json", c, p, test.brief)
		rewrite(t, path, test.pattern, test.to)
		if v, err := verify(t, path, c, p.Copies); err != nil || !strings.Contains(strings.Join(v.Violations, "\n"), test.want) {
			t.Errorf("%s: got %q and %v, want %q", test.to, v.Violations, err, test.want)
		}
	}

	// Fewer feeders would be a cheaper plan that balances, were they the case's.
	fewer := calm(t)
	fewer.DSOs[0].ReplacedMW *= 0.99
	out := solve(t, fewer)
	if *out.SystemCost >= solved.cost {
		t.Fatal("it costs", *out.SystemCost)
	}
	if v, err := verify(t, write(t, "plan.json", c, *out.State, true), c, p.Copies); err != nil || !strings.Contains(strings.Join(v.Violations, "\n"), "the supply at bus 2") {
		t.Errorf("a plan for fewer feeders: got %q and %v", v.Violations, err)
	}
}

func TestTheWorstViolationComesFirst(t *testing.T) {
	c, p := optimum(t)
	p.Transmission[0].RenewableMW[0] -= 0.01
	p.Feeders[0][3].StoredMWh[0] = -1
	if v, _ := verify(t, write(t, "plan.json", c, p, false), c, p.Copies); len(v.Violations) < 2 || !strings.Contains(v.Violations[0], "B1") {
		t.Errorf("got %q", v.Violations)
	}
}

func TestGainsFromTolerancesAreInDoubt(t *testing.T) {
	c, p := optimum(t)
	for hour := range p.Transmission[:3] {
		p.Transmission[hour].OutputMW[0] -= 1.9e-4
	}
	v, err := verify(t, write(t, "plan.json", c, p, false), c, p.Copies)
	if gain := solved.cost - v.Cost(); err != nil || len(v.Violations) > 0 || gain < 4e-3 || v.Doubt < gain {
		t.Errorf("gained $%g, got %+v and %v", gain, v, err)
	}
}

// Limits on voltages, ratios and angles hold power back too.
func TestMissesThatAreNoPowerAreInDoubt(t *testing.T) {
	const miss = 1.9e-6
	for name, edit := range map[string]func(c *grid.Case, f *grid.Feeder, s grid.Point){
		"voltage": func(_ *grid.Case, f *grid.Feeder, p grid.Point) {
			f.Buses[5].VMax = 0
			for _, s := range p.Feeders[0] {
				f.Buses[5].VMax = max(f.Buses[5].VMax, s.V[5]-miss)
			}
		},
		"ratio": func(_ *grid.Case, f *grid.Feeder, _ grid.Point) {
			f.Branches[0].RatioMin, f.Branches[0].RatioMax = 1-miss, 1-miss
		},
		"angle": func(c *grid.Case, _ *grid.Feeder, p grid.Point) {
			line := &c.Transmission.Lines[0]
			line.AngleMaxRad = math.Inf(-1)
			for _, s := range p.Transmission {
				line.AngleMaxRad = max(line.AngleMaxRad, s.AngleRad[line.From]-s.AngleRad[line.To]-miss)
			}
		},
	} {
		c, p := optimum(t)
		honest := fixture.Must(verify(t, write(t, "plan.json", c, p, false), c, p.Copies))
		edit(c, c.DSOs[0].Feeder, p)
		if v, err := verify(t, write(t, "plan.json", c, p, false), c, p.Copies); err != nil || len(v.Violations) > 0 || v.Doubt < honest.Doubt+1e-2 {
			t.Errorf("%s: got %+v and %v, and a doubt of $%g without the miss", name, v, err, honest.Doubt)
		}
	}
}

// With wind that must be taken in hour 1, the feeder burns power in losses that do not exist.
func TestAPlanThatIsNoPowerFlow(t *testing.T) {
	c := calm(t)
	wind := c.Transmission.Renewables[0]
	wind.MinMW[0], wind.MaxMW[0] = 27, 27
	out := solve(t, c)
	for _, brief := range []bool{false, true} {
		v, err := verify(t, write(t, "plan.json", c, *out.State, brief), c, out.State.Copies)
		if err != nil || len(v.Violations) > 0 || len(v.Inexact) != 1 {
			t.Errorf("brief %v: got %+v and %v", brief, v, err)
		}
	}
}

func TestACircuit(t *testing.T) {
	fixture.NeedOpenDSS(t)
	set := fixture.Settings{"transmission": "illustrative", "load_scale": 0.2, "attachment": "add", "feeder": "ieee34-unbalanced",
		"dg": []any{map[string]any{"bus": 890, "p_max_mw": 0.1, "price": 5}}}
	c := fixture.Case(t, "ieee118-34", set)
	p := *solve(t, c).State
	path := write(t, "plan.json", c, p, true)
	if v, err := verify(t, path, c, p.Copies); err != nil || len(v.Violations)+len(v.Inexact) > 0 {
		t.Errorf("got %+v and %v", v, err)
	}
	for by, want := range map[float64][2]int{-0.01: {1, 0}, 0.0065: {0, 2}} {
		c.Transmission.Buses[c.DSOs[0].Bus].LoadMW -= by
		c.DSOs[0].Feeder.Circuit.Hours[0].MaxLossMW++
		p.Feeders[0][0].ImportMW += by
		if v, err := verify(t, write(t, "plan.json", c, p, true), c, p.Copies); err != nil || [2]int{len(v.Violations), len(v.Inexact)} != want {
			t.Errorf("with %g MW more: got %+v and %v", by, v, err)
		}
		c.Transmission.Buses[c.DSOs[0].Bus].LoadMW += by
		p.Feeders[0][0].ImportMW -= by
	}
}

func TestBadFiles(t *testing.T) {
	c, p := optimum(t)
	for _, test := range [][3]string{
		{`(?s).*`, ``, "the file is empty"},
		{`(?s).*`, `[1]`, "is not a plan"},
		{`(?s).*`, `{"format": 1, "key": "a record"}`, "is not a plan"},
		{`(?s).*`, strings.Repeat("[", 99) + strings.Repeat("]", 99), "nested too deeply"},
		{`"mw": \[`, `"mw": [` + strings.Repeat("1,", 8784), ":9: the list has too many values; no series can have more than 8784"},
		{`"dsos": 1|"dsos":1`, `"dg": [` + strings.Repeat("[],", 1e6) + "1]", "the settings have too many values"},
		{`"format": 1,`, `"format": 1, "\u0066ormat": "]\"",`, `:2: the key "format" stands twice`},
		{`(?s)"dsos": \{.*`, ``, "it may have been cut short"},
		{`\}\n$`, `} {}`, "more text after the plan"},
		{`"format": 1`, `"format": 2`, ":2: the format is 2, and this tdbench reads format 1"},
		{`"format": 1,`, `"format": 1, "format": 1,`, `:2: the key "format" stands twice`},
		{`"format": 1,`, `"format": 1, "instance": "x",`, "not for both"},
		{`"format": 1,`, `"format": 1, "draw": 0.5,`, "draw must be a whole number"},
		{`"digest": "`, `"digest": "0`, "made for other data"},
		{`"system_cost"`, `"system_costs"`, `the case has no "system_costs" here; the nearest is "system_cost"`},
		{`"1_base"`, `"1_bass"`, `:9: generators: the case has no "1_bass" here; the nearest is "1_base"`},
		{`"2_peak": .*`, `"2_peak": null`, "generators/2_peak is missing"},
		{`"2_peak": .*`, `"2_peak": []`, "generators/2_peak: this must be an object, not a list"},
		{`"mw": \[`, `"mw": [1,`, "generators/1_base/mw: the list has 5 values, and the case needs 4"},
		{`"mw": \[[^]]+\]`, `"mw": 1`, "must be a list with a value for each hour, not 1"},
		{`"mw": \[[^,]+`, `"mw": [null`, "value 1 must be a number"},
		{`"mw": \[[^,]+`, `"mw": ["1"`, `not the text "1"`},
		{`"mw": \[[^,]+`, `"mw": [1e999`, "not 1e999"},
		{`"mw": \[[^,]+`, `"mw": [NaN`, ":9: this is not JSON"},
		{`"802": .*\n`, ``, "but not buses/802/v_pu; give all"},
		{`("814-850": \{)"ratio": \[[^]]+\], `, `$1`, "dsos/2/branches/814-850/ratio is missing"},
	} {
		path := write(t, "plan.json", c, p, false)
		rewrite(t, path, test[0], test[1])
		if _, err := verify(t, path, c, p.Copies); err == nil || !strings.Contains(err.Error(), test[2]) || !strings.HasPrefix(err.Error(), path) {
			t.Errorf("%s: got %v, want %q", test[1], err, test[2])
		}
	}
}

func TestReadingTakesLittleMemory(t *testing.T) {
	series := "[" + strings.Repeat("1,", 8000) + "1]"
	text := `{"format": 1, "case": {}, "lines": [` + strings.Repeat(series+",", 100) + "1]}"
	path := filepath.Join(t.TempDir(), "plan.json")
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	fixture.Must(plan.Read(path))
	runtime.ReadMemStats(&after)
	if used := int(after.TotalAlloc - before.TotalAlloc); used > 20*len(text) {
		t.Errorf("%d bytes of text took %d of memory", len(text), used)
	}
}

func FuzzVerify(f *testing.F) {
	c, p := optimum(f)
	for _, brief := range []bool{false, true} {
		f.Add(fixture.Must(os.ReadFile(write(f, "plan.json", c, p, brief))))
	}
	f.Add([]byte(`{"format": 1, "instance": "a\"b", "draw": 1, "generators": {"1_base": {"on": [true, 0, 1, 1], "mw": 1}}}`))
	path := filepath.Join(f.TempDir(), "plan.json")
	f.Fuzz(func(t *testing.T, text []byte) {
		if err := os.WriteFile(path, text, 0o666); err != nil {
			t.Fatal(err)
		}
		v, err := verify(t, path, c, p.Copies)
		switch {
		case err != nil && !strings.HasPrefix(err.Error(), path):
			t.Errorf("the error names no file: %v", err)
		case err == nil && len(v.Violations) == 0 && !(v.Cost()+v.Doubt > solved.cost*(1-1e-6)):
			t.Errorf("a plan for $%v passes, and the optimum is $%v", v.Cost(), solved.cost)
		}
	})
}

// An LP has spent this plan's tolerances on voltages, ratios and cones.
func TestAPlanBelowTheBoundIsNoRecord(t *testing.T) {
	in := fixture.Must(library.Lookup("export-12"))
	c := fixture.Must(in.Build(0))
	v := fixture.Must(verify(t, "testdata/tolerances-spent.json.gz", c, in.Copies(c)))
	if got := in.Compare(v.Cost(), v.Doubt); len(v.Violations) > 0 || got != library.BelowBound || v.Cost()+v.Doubt < in.BestBound {
		t.Errorf("it is %s, with %+v", got, v)
	}
}

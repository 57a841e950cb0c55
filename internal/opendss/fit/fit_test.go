package fit_test

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/tdbench/tdbench/internal/check/physics"
	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/fixture"
	"github.com/tdbench/tdbench/internal/model/feeder"
	"github.com/tdbench/tdbench/internal/opendss"
	"github.com/tdbench/tdbench/internal/solve/dso"
	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/internal/solver/conic"
)

const builtIn = "ieee34-unbalanced"

// build returns a case with one copy of a circuit, under settings in JSON.
func build(t testing.TB, circuit, settings string) *grid.Case {
	t.Helper()
	fixture.NeedOpenDSS(t)
	set := fixture.Settings{"feeder": circuit, "attachment": "add"}
	if err := json.Unmarshal([]byte(settings), &set); err != nil {
		t.Fatal(err)
	}
	return fixture.Case(t, "ieee118-34", set)
}

// plan returns the model's least cost at the hourly prices, and how its plan fares
// in OpenDSS.
func plan(t *testing.T, c *grid.Case, prices ...float64) (float64, *physics.Replay) {
	t.Helper()
	p, f := &solver.Program{}, c.DSOs[0].Feeder
	fd := feeder.Add(p, f, feeder.Conditions{Steps: steps(c), CostScale: 1})
	for hour, h := range fd.Hours {
		p.Cost[h.Ports[0].Var] = prices[hour]
	}
	sol, err := conic.New(p).Solve(t.Context(), solver.Options{})
	if err := solver.Check("the feeder", sol, err); err != nil {
		t.Fatal(err)
	}
	replay, err := physics.RunCircuits(t.Context(), c, grid.Point{Feeders: [][]grid.FeederState{fd.State(sol.X)}})
	if err != nil {
		t.Fatal(err)
	}
	return sol.Objective * fd.Base, replay
}

// The figures are OpenDSS's own, and the least costs were found by another
// program, which searched over its power flows at $30/MWh.
func TestReferences(t *testing.T) {
	for _, want := range []struct {
		circuit, settings    string
		importMW, vMin, cost float64
	}{
		{"13Bus/IEEE13Nodeckt.dss", `{"dg": [{"bus": "675", "p_max_mw": 0.5, "price": 20}, {"bus": "611", "p_max_mw": 0.1, "price": 31}, {"bus": "634", "p_max_mw": 0.2, "price": 40}]}`,
			3.56705, 0.96084, 101.349},
		{"13Bus/IEEE13Nodeckt.dss", `{"v_max": 1.065, "dg": [{"bus": "675", "p_max_mw": 3, "price": 10}, {"bus": "633", "p_max_mw": 1, "price": 20}]}`,
			3.56705, 0.96084, 35.9688},
		{"34Bus/ieee34Mod1.dss", `{"v_max": 1.08, "dg": [{"bus": "848", "p_max_mw": 0.8, "price": 15, "q_min_mvar": -0.1, "q_max_mvar": 0.1}, {"bus": "890", "p_max_mw": 0.2, "price": 33}]}`,
			2.047058, 0.9231, 54.5413},
		{"37Bus/ieee37.dss", `{}`,
			2.58835, 0.87103, 30 * 2.58835},
		{"123Bus/IEEE123Master.dss", `{"v_max": 1.06, "dg": [{"bus": "83", "p_max_mw": 1.5, "price": 10}, {"bus": "114", "p_max_mw": 0.2, "price": 25}, {"bus": "48", "p_max_mw": 0.5, "price": 28, "q_min_mvar": -0.2, "q_max_mvar": 0.2}]}`,
			3.615265, 0.97921, 95.1811},
		{"8500-Node/Master.dss", `{"v_max": 1.07, "dg": [{"bus": "m1027043", "p_max_mw": 1, "price": 15}, {"bus": "l2992624", "p_max_mw": 0.5, "price": 25}]}`,
			11.983429, 0.92565, 345.5603},
		{"LVTestCaseNorthAmerican/Master.dss", `{"dg": [{"bus": "s47", "p_max_mw": 0.5, "price": 20}, {"bus": "s90", "p_max_mw": 0.5, "price": 35}]}`,
			42.760191, 0.991, 1277.4582},
	} {
		t.Run(want.circuit, func(t *testing.T) {
			path := fixture.PublicCircuit(t, want.circuit)
			s := fixture.Must(opendss.Read(t.Context(), path))
			if math.Abs(s.ImportMW-want.importMW) > 1e-5 || math.Abs(s.VMinPU-want.vMin) > 1e-5 {
				t.Errorf("the base state has %v MW and %v pu, want %v and %v", s.ImportMW, s.VMinPU, want.importMW, want.vMin)
			}
			cost, replay := plan(t, build(t, path, want.settings), 30)
			if saving := 30*want.importMW - want.cost; math.Abs(cost-want.cost) > 0.03*saving+1e-4 || replay.Faults != nil || replay.Doubts != nil {
				t.Errorf("got a cost of %v, want %v; faults: %v", cost, want.cost, slices.Concat(replay.Faults, replay.Doubts))
			}
			t.Logf("cost %.4f for %.4f, import error %.1e, voltage error %.1e, excess %.1e", cost, want.cost, replay.ImportError, replay.VoltageError, replay.VoltageExcess)
		})
	}
}

// Two large units compete for the room under the upper limit, where the problem
// is not convex. The right answer is the best of a grid of power flows, with the
// first unit raised by bisection until a limit binds.
func TestAgainstASearchOverPowerFlows(t *testing.T) {
	c := build(t, builtIn, `{"v_max": 1.08, "dg": [{"bus": 848, "p_max_mw": 1, "price": 15}, {"bus": 822, "p_max_mw": 0.3, "price": 22}]}`)
	engine := fixture.Must(opendss.Start(t.Context(), c.DSOs[0].Feeder.Circuit, 1))
	defer engine.Close()
	type point struct{ importMW, dgCost float64 }
	var points []point
	for second := 0.0; second <= 0.3; second += 0.01 {
		first := 0.0
		for step := 0.5; step > 1e-4; step /= 2 {
			flow := fixture.Must(engine.Solve(t.Context(), []float64{first + step, second}))
			if slices.Max(flow.V) <= 1.08 && slices.Min(flow.V) >= 0.9 {
				first += step
				points = append(points, point{flow.ImportMW, 15*first + 22*second})
			}
		}
	}
	for _, price := range []float64{18, 24, 33, 100} {
		best := math.Inf(1)
		for _, p := range points {
			best = min(best, price*p.importMW+p.dgCost)
		}
		cost, replay := plan(t, c, price)
		if saving := price*engine.Base.ImportMW - best; math.Abs(cost-best) > 0.03*saving || replay.Faults != nil || replay.Doubts != nil {
			t.Errorf("at $%v: got %v, want %v with a saving of %v; faults: %v", price, cost, best, saving, slices.Concat(replay.Faults, replay.Doubts))
		}
	}
}

func TestPlansHoldInOpenDSS(t *testing.T) {
	for _, settings := range []string{
		`{"dg": {"share": 1}}`,
		`{"dg": [{"bus": 890, "p_max_mw": 1e6, "price": 5, "q_min_mvar": -1e6, "q_max_mvar": 1e6}]}`,
		`{"periods": 3, "profile": [0.4, 1, 0.7], "dg": {"share": 0.2}, "pv": {"share": 0.5, "availability": [1, 0, 0.5]}, "batteries": {"share": 0.4}}`,
	} {
		c := build(t, builtIn, settings)
		for _, prices := range [][]float64{{3, 40, 15}, {17, 12, 90}, {60, 19, 8}} {
			if _, replay := plan(t, c, prices...); replay.Faults != nil {
				t.Errorf("%s at %v: %v", settings, prices, replay.Faults)
			}
		}
	}
}

func TestTheModelIsTheSameOnAnyThreads(t *testing.T) {
	const settings = `{"periods": 2, "dg": {"share": 0.5}}`
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	one := build(t, builtIn, settings).DSOs[0].Feeder.Circuit
	runtime.GOMAXPROCS(4)
	if four := build(t, builtIn, settings).DSOs[0].Feeder.Circuit; !reflect.DeepEqual(one, four) {
		t.Error("the models differ")
	}
}

func TestABaseStateBeyondALimit(t *testing.T) {
	c := build(t, builtIn, `{"v_min": 0.94}`)
	_, err := dso.LeastImport(t.Context(), c.DSOs[0].Feeder, feeder.Conditions{Steps: steps(c), Passive: true})
	if err == nil || !strings.Contains(err.Error(), "node 890.") || !strings.Contains(err.Error(), "v_min") {
		t.Errorf("got %v, want the node and the setting", err)
	}
	// A unit that is too dear to run otherwise brings the voltage back.
	c = build(t, builtIn, `{"v_min": 0.93, "dg": [{"bus": 890, "p_max_mw": 0.5, "price": 100}]}`)
	if len(c.Warnings) != 1 || !strings.Contains(c.Warnings[0], "v_min") {
		t.Errorf("got warnings %q, want one that names the setting", c.Warnings)
	}
	if _, replay := plan(t, c, 30); math.Abs(slices.Min(replay.V[0][0])-0.93) > 3e-4 {
		t.Errorf("the lowest voltage is %v, want the limit", slices.Min(replay.V[0][0]))
	}
}

// EPRI's model connects the six delta loads of one line to the ground. With that
// mended, it is the feeder that we write from the same figures.
func TestTheBuiltInFeederIsEPRIs(t *testing.T) {
	script := `Redirect "` + fixture.PublicCircuit(t, "34Bus/ieee34Mod1.dss") + "\"\n"
	for phase, nodes := range map[string]string{"a": ".1.2", "b": ".2.3", "c": ".3.1"} {
		script += "Load.D832_858s" + phase + ".bus1=832" + nodes + "\nLoad.D832_858r" + phase + ".bus1=858" + nodes + "\n"
	}
	path := filepath.Join(t.TempDir(), "mended.dss")
	if err := os.WriteFile(path, []byte(script), 0o666); err != nil {
		t.Fatal(err)
	}
	ours, theirs := build(t, builtIn, "{}").DSOs[0].Feeder.Circuit, fixture.Must(opendss.Read(t.Context(), path))
	if math.Abs(ours.ImportMW-theirs.ImportMW) > 2e-4 || math.Abs(slices.Min(ours.Hours[0].V)-theirs.VMinPU) > 2e-4 {
		t.Errorf("ours has %v MW and %v pu, and EPRI's %v and %v", ours.ImportMW, slices.Min(ours.Hours[0].V), theirs.ImportMW, theirs.VMinPU)
	}
}

// steps returns what the first feeder of a case faces.
func steps(c *grid.Case) []feeder.Step {
	steps := make([]feeder.Step, c.Steps())
	for t := range steps {
		steps[t] = feeder.StepOf(c, t)
	}
	return steps
}

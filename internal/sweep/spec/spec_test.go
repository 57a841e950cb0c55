package spec

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/tdbench/tdbench/cases"
	"github.com/tdbench/tdbench/experiments"
	"github.com/tdbench/tdbench/internal/fixture"
	"github.com/tdbench/tdbench/internal/run/harness"
	"github.com/tdbench/tdbench/methods"
)

type idle struct{}

func (idle) Solve(context.Context, methods.Problem) error { return nil }

func init() {
	methods.Register("toy", "does nothing", func(p *methods.Params) methods.Method {
		n := p.Int("n", 1, 0, 9, "")
		p.Float("x", float64(n)/2, 0, 9, "a default that follows another parameter")
		p.Choice("rule", "a", []string{"a", "b"}, "")
		return idle{}
	})
	methods.Register("clash", "has a reserved name", func(p *methods.Params) methods.Method {
		p.Bool("stop", false, "")
		return idle{}
	})
}

// self is a command that exists on every platform.
var self = fmt.Sprintf("%q", os.Args[0])

func tryParse(t testing.TB, text, dir string, set ...string) (*Experiment, error) {
	t.Helper()
	var overrides []Override
	for _, arg := range set {
		o, err := ParseOverride("--set", arg)
		if err != nil {
			return nil, err
		}
		overrides = append(overrides, o)
	}
	e, err := Parse("f.yaml", text, dir, overrides)
	if err == nil {
		checkResolved(t, e)
	}
	return e, err
}

func mustParse(t *testing.T, text string, set ...string) *Experiment {
	t.Helper()
	e, err := tryParse(t, text, ".", set...)
	if err != nil {
		t.Fatal(err)
	}
	return e
}

// checkResolved checks what workers rely on: the resolved text gives the same runs.
func checkResolved(t testing.TB, e *Experiment) {
	t.Helper()
	again, err := Parse("resolved", e.Resolved, e.Dir, nil)
	if err != nil {
		t.Fatalf("%v in\n%s", err, e.Resolved)
	}
	view := func(e *Experiment) []string {
		lines := []string{fmt.Sprint(e.Name, e.Description, e.Solver, e.Repeats, e.Reports, e.SweptKeys)}
		for _, c := range e.Cases {
			digest, _ := c.Settings.Digest() // empty for a file that is absent
			lines = append(lines, fmt.Sprint(c.Settings.Map(), digest))
		}
		for _, m := range e.Methods {
			lines = append(lines, fmt.Sprint(m))
		}
		return lines
	}
	if diff := cmp.Diff(view(e), view(again)); diff != "" {
		t.Fatalf("%s\nin\n%s", diff, e.Resolved)
	}
}

func describe(e *Experiment, keys ...string) (lines []string) {
	for _, c := range e.Cases {
		line := c.String() + " →"
		for _, key := range keys {
			line += fmt.Sprint(" ", c.Settings.Map()[key])
		}
		lines = append(lines, line)
	}
	return lines
}

const study = `
case: {load_scale: 1.2}
sweep: {dsos: [1, 8]}
variants:
  plain:
  own: {dsos: 2, load_scale: 1}
  swept: {sweep: {load_scale: [0.5, 2e0]}}
methods: [toy]
`

func TestSweepsAndVariants(t *testing.T) {
	for _, c := range []struct {
		text string
		set  []string
		want []string
	}{
		{"sweep: {dsos: [1, 2], load_scale: [1.0, 0.5]}\nmethods: toy", nil, []string{
			"dsos=1 load_scale=1 → 1 1", "dsos=1 load_scale=0.5 → 1 0.5", "dsos=2 load_scale=1 → 2 1", "dsos=2 load_scale=0.5 → 2 0.5",
		}},
		{study, nil, []string{
			"plain dsos=1 → 1 1.2", "plain dsos=8 → 8 1.2", "own dsos=2 → 2 1",
			"swept dsos=1 load_scale=0.5 → 1 0.5", "swept dsos=1 load_scale=2 → 1 2",
			"swept dsos=8 load_scale=0.5 → 8 0.5", "swept dsos=8 load_scale=2 → 8 2",
		}},
		{study, []string{"dsos=4", "load_scale=0.9"}, []string{"plain dsos=4 → 4 0.9", "own dsos=4 → 4 0.9", "swept dsos=4 → 4 0.9"}},
		{"methods: toy", []string{"dsos=[3, 4]"}, []string{"dsos=3 → 3 1", "dsos=4 → 4 1"}},
		{"methods: toy", []string{"placement=59,90,116"}, []string{" → 3 1"}},
		// The number of DSOs follows the placement unless it is set.
		{"methods: toy", []string{"sweep.placement=[[59], [59, 90]]"}, []string{"placement=[59] → 1 1", "placement=[59, 90] → 2 1"}},
		{"sweep: {preset: [illustrative, ieee118-34]}\nmethods: toy", nil, []string{"preset=illustrative → 2 1", "preset=ieee118-34 → 1 1"}},
		{"case: illustrative\nmethods: toy", nil, []string{" → 2 1"}},
	} {
		if diff := cmp.Diff(c.want, describe(mustParse(t, c.text, c.set...), "dsos", "load_scale")); diff != "" {
			t.Errorf("%s with %v:\n%s", c.text, c.set, diff)
		}
	}
	if got := mustParse(t, study).SweptKeys; !slices.Equal(got, []string{"variant", "dsos", "load_scale"}) {
		t.Errorf("swept keys are %v", got)
	}
}

func TestMethodGrids(t *testing.T) {
	text := `
methods:
  - toy: {n: [2, 4], rule: [a, b]}
  - toy: {x: 3, stop: {gap: 0}}
  - toy: {label: "=1+1", stop: {time: 90}}
  - toy: {x: 4, stop: {rounds: 7, residual: 0.5}}
  - clash
  - mine: {command: [` + self + `, 1.0], timeout: 2s, step: [0.1, 1e-6], shape: [[1, 2]], note: hi}
stop: {iterations: 1e3}
`
	var got []string
	for _, m := range mustParse(t, text).Methods {
		stop := fmt.Sprintf("{%v %v %v %v %v}", m.Stop.Gap, m.Stop.Iterations, m.Stop.Rounds, m.Stop.Residual, m.Stop.Time)
		got = append(got, fmt.Sprint(m.Label, " ", m.Params, " ", stop, " ", m.Command[min(1, len(m.Command)):], " ", m.Timeout))
	}
	want := []string{
		"toy n=2 rule=a map[n:2 rule:a x:1] {1e-06 1000 0 0 10m0s} [] 0s",
		"toy n=2 rule=b map[n:2 rule:b x:1] {1e-06 1000 0 0 10m0s} [] 0s",
		"toy n=4 rule=a map[n:4 rule:a x:2] {1e-06 1000 0 0 10m0s} [] 0s",
		"toy n=4 rule=b map[n:4 rule:b x:2] {1e-06 1000 0 0 10m0s} [] 0s",
		"toy x=3 map[n:1 rule:a x:3] {0 1000 0 0 10m0s} [] 0s",
		"=1+1 map[n:1 rule:a x:0.5] {1e-06 1000 0 0 1m30s} [] 0s",
		"toy x=4 map[n:1 rule:a x:4] {1e-06 1000 7 0.5 10m0s} [] 0s",
		"clash map[stop:false] {1e-06 1000 0 0 10m0s} [] 0s",
		"mine step=0.1 shape=[1, 2] map[note:hi shape:[1 2] step:0.1] {1e-06 1000 0 0 10m0s} [1.0] 2s",
		"mine step=1e-06 shape=[1, 2] map[note:hi shape:[1 2] step:1e-06] {1e-06 1000 0 0 10m0s} [1.0] 2s",
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
	for _, m := range mustParse(t, text, "stop.gap=1e-3", "stop.time=1h").Methods {
		if want := (harness.Limits{Gap: 1e-3, Iterations: 1000, Rounds: m.Stop.Rounds, Residual: m.Stop.Residual, Time: time.Hour, Recovery: "common"}); m.Stop != want {
			t.Errorf("%s stops at %v despite --set", m.Label, m.Stop)
		}
	}
}

func TestProblems(t *testing.T) {
	many := "["
	for i := range 50 {
		many += fmt.Sprint(i+1, ",")
	}
	many += "]"
	for _, c := range []struct{ text, want string }{
		{"", "an experiment is a map"},
		{"name: x", "has no methods"},
		{"format: 2\nwhatever: 1", "f.yaml:1:9: format 2 is not one"},
		{"methods: [toy]\nswep: {}", `f.yaml:2:1: unknown key "swep"; the nearest is "sweep"`},
		{"methods: [toy]\ndsos: 2", "case settings go under case or sweep"},
		{"methods: [toy]\ncase: {load_scal: 1}", `f.yaml:2:8: unknown setting "load_scal"; the nearest is "load_scale"`},
		{"methods: [toy]\ncase: {load_scale: 1,2}", "decimals with a point"},
		{"methods: [toy]\ncase: {load_scale: .nan}", "f.yaml:2:20: load_scale"},
		{"methods: [toy]\ncase: {dsos: [1, 2]}", "several values make a sweep"},
		{"methods: [toy]\ncase: [1]", "case must be a map"},
		{"methods: [toy]\nsweep:\n  load_scale: [1, -1]", "f.yaml:3:19: load_scale"},
		{"methods: [toy]\nsweep: {dsos: []}", "the list for dsos is empty"},
		{"methods: [toy]\nsweep: {dsos: [1, 1.0]}", "lists 1 twice"},
		{"methods: [toy]\nsweep: {dsos: " + many + ", seed: " + many + ", periods: " + many + "}", "125000 runs; the limit is 100000"},
		{"methods: [toy]\nstop: {gap: -1}", "gap must be"},
		{"methods: [toy]\nstop: {iterations: 2.5}", "whole number"},
		{"methods: [toy]\nstop: {time: soon}", "must be a duration"},
		{"methods: [toy]\nrepeats: 0", "repeats must be"},
		{"methods: [toy]\nsolver: higs", `the nearest is "highs"`},
		{"methods: [toy]\nreports: [savngs]", `the nearest is "savings"`},
		{"methods: [toy]\nname: \"a\\e[2J\"", "control character"},
		{"methods: [toi]", `f.yaml:1:11: unknown method "toi"; the nearest is "toy"`},
		{"methods: [toy, toy]", "both be called"},
		{"methods:\n- toy:\n    n: [1, 10]", "f.yaml:3:12: method toy: parameter n: 10 is outside"},
		{"methods:\n- toy:\n  n: 1", "indent a parameter further"},
		{"methods: [{toy: {timeout: 5s}}]", "write stop: {time: 5s}"},
		{"methods: [{clash: {stop: true}}]", "rename the parameter"},
		{"methods: [{mine: {command: no-such-program}}]", "no-such-program"},
		{"methods: [{mine: {command: []}}]", "the command is empty"},
		{"methods: [{mine: {command: [" + self + "], x: .inf}}]", "not finite"},
	} {
		if _, err := tryParse(t, c.text, "."); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q: error is %v, want %q", c.text, err, c.want)
		}
	}
}

func TestLoadListsAllProblemsInOrder(t *testing.T) {
	path := filepath.Join(t.TempDir(), "f.yaml")
	text := "stop: {gap: 2}\nsweep:\n  dsos: [1, 92]\n  seed: [1, 2]\nmethods: [toi]\n"
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	_, _, err := Load(t.Context(), path, nil)
	var places []string
	for line := range strings.Lines(fmt.Sprint(err)) {
		places = append(places, strings.Fields(strings.TrimPrefix(line, path))[0])
	}
	if !slices.Equal(places, []string{":1:13:", ":3:13:", ":5:11:"}) {
		t.Errorf("error is\n%v", err)
	}
}

func TestPathsStartWhereTheyAreWritten(t *testing.T) {
	root := t.TempDir()
	t.Chdir(root)
	if err := (cases.Settings{}).Export("grid"); err != nil {
		t.Fatal(err)
	}
	e, err := tryParse(t, "case: {transmission: ../grid/transmission}\nmethods: toy", "studies", "feeder=grid/feeder,ieee34")
	if err != nil {
		t.Fatal(err)
	}
	if _, err := e.Cases[0].Build(); err != nil {
		t.Error(err)
	}
	settings := Portable(e.Cases[0].Settings.Map(), e.Dir)
	if got := fmt.Sprint(settings["transmission"], settings["feeder"]); got != "../grid/transmission[../grid/feeder ieee34]" {
		t.Errorf("stored paths are %s", got)
	}
	if strings.Contains(e.Resolved, filepath.Base(filepath.Dir(root))) {
		t.Errorf("an absolute path is in\n%s", e.Resolved)
	}
}

func TestSplit(t *testing.T) {
	got, err := split(`python3  "my file.py" '' a'b "c'd C:\x $HOME;*`)
	if want := []string{"python3", "my file.py", "", `ab "cd`, `C:\x`, "$HOME;*"}; err != nil || !slices.Equal(got, want) {
		t.Errorf("got %q, %v", got, err)
	}
	if _, err := split(`a "b`); err == nil {
		t.Error("an unclosed quote was accepted")
	}
}

func TestShippedExperimentsLoad(t *testing.T) {
	for _, name := range experiments.Names() {
		t.Run(name, func(t *testing.T) {
			if name == "unbalanced" {
				fixture.NeedOpenDSS(t)
			}
			e, _, err := Load(t.Context(), name, nil)
			if err != nil {
				t.Fatal(err)
			}
			if e.Name != name || e.Description == "" {
				t.Errorf("name %q, description %q", e.Name, e.Description)
			}
			checkResolved(t, e)
		})
	}
}

func FuzzParse(f *testing.F) {
	f.Add(study, "dsos=[1,2]")
	f.Add("name: a\ncase: {dg: {share: 0.1}, placement: [1]}\nmethods:\n- toy: {n: [1, 2], label: b, stop: {time: 1s}}\nrepeats: 2\nreports: savings", "stop.gap=0")
	f.Fuzz(func(t *testing.T, text, set string) {
		if strings.Contains(text+set, "/") {
			t.Skip("the fuzzer reads no files outside its folder")
		}
		if _, err := tryParse(t, text, ".", set); err != nil && err.Error() == "" {
			t.Error("an error has no message")
		}
	})
}

func TestACommandMayHaveARegisteredName(t *testing.T) {
	if m := mustParse(t, "methods: [{slr: {command: sh, own: 1}}]").Methods[0]; m.Command == nil || len(m.Params) != 1 {
		t.Errorf("got %+v", m)
	}
}

func TestAChosenNameStandsForAllItsEntries(t *testing.T) {
	if e := mustParse(t, "methods: [central, slr, {central: {decompose: false, label: whole}}]", "methods=central"); len(e.Methods) != 2 {
		t.Errorf("got %+v", e.Methods)
	}
}

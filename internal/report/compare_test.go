package report

import (
	"io"
	"maps"
	"strings"
	"testing"

	"github.com/tdbench/tdbench/internal/data/result"
)

func TestCompare(t *testing.T) {
	type runs = []result.Record
	setting := func(key string, v any) func(*result.Record) { return func(r *result.Record) { r.Settings[key] = v } }
	status := func(s result.Status) func(*result.Record) { return func(r *result.Record) { r.Outcome.Status = s } }
	exact, open := record("slr", 1, 0), record("slr", 1, 1e-2)
	for _, c := range []struct {
		name  string
		a, b  runs
		agree bool
		says  string
	}{
		{"same", runs{exact}, runs{exact}, true, "The folders agree: 1 run"},
		{"rounding", runs{exact}, runs{record("slr", 1, 0, costs(1000.00001))}, true, ""},
		{"beyond rounding", runs{exact}, runs{record("slr", 1, 0, costs(1000.02))}, false, "COST differs by $0.0200"},
		{"within the gaps", runs{open}, runs{record("slr", 1, 1e-2, costs(1010))}, true, ""},
		{"beyond the gaps", runs{open}, runs{record("slr", 1, 1e-2, costs(1030))}, false, "gaps allow $10.3"},
		{"cheaper than the other's bound", runs{record("slr", 1, 0.5)}, runs{record("slr", 1, 1e-3, costs(1010))}, false, "COST"},
		{"no bound", runs{open}, runs{record("slr", 1, 1e-2, costs(1001), func(r *result.Record) { r.Outcome.Gap = nil })}, false, "COST"},
		{"no cost", runs{open}, runs{record("slr", 1, 1, ended(result.TimeLimit, ""))}, false, "absent"},
		{"another limit", runs{open}, runs{record("slr", 1, 1e-2, status(result.TimeLimit))}, true, ""},
		{"a limit on rounds", runs{exact}, runs{record("slr", 1, 1e-2, status(result.RoundLimit))}, true, ""},
		{"converged in one", runs{exact}, runs{open}, true, ""},
		{"infeasible in one", runs{exact}, runs{record("slr", 1, 0, ended(result.Infeasible, ""))}, false, "STATUS differs: converged, infeasible"},
		{"both infeasible", runs{record("slr", 1, 0, ended(result.Infeasible, ""))}, runs{record("slr", 1, 0, ended(result.Infeasible, ""))}, true, ""},
		{"both failed", runs{record("slr", 1, 0, status(result.Failed))}, runs{record("slr", 1, 0, status(result.Failed))}, false, "FAILED"},
		{"a bad repeat", runs{exact}, runs{exact, record("slr", 1, 0, costs(990), func(r *result.Record) { r.Repeat = 1 })}, false, "COST"},
		{"missing", runs{exact, record("slr", 2, 0)}, runs{exact}, false, "MISSING in B"},
		{"other parameters", runs{record("slr m=1", 1, 0)}, runs{record("slr m=2", 1, 0)}, false, "differ between the folders: slr m."},
		{"other setting", runs{record("slr", 1, 0, setting("load_scale", 1.2))}, runs{record("slr", 1, 0, setting("load_scale", 1))}, false, "no run in common"},
		{"empty", nil, nil, false, "no run in common"},
		{"numbers read back from JSON", runs{exact}, runs{record("slr", 1, 0, setting("dsos", 1.0))}, true, ""},
		{"files elsewhere", runs{record("slr", 1, 0, setting("feeder", []any{"/a/f.m"}))}, runs{record("slr", 1, 0, setting("feeder", []any{`C:\b\f.m`}))}, true, ""},
		{"files of one name",
			runs{record("slr", 1, 0, swept("feeder", "/a/x/f.m")), record("slr", 1, 0, swept("feeder", "/a/y/f.m"), costs(5))},
			runs{record("slr", 1, 0, swept("feeder", "/b/x/f.m")), record("slr", 1, 0, swept("feeder", "/b/y/f.m"), costs(5))}, true, "2 runs"},
	} {
		t.Run(c.name, func(t *testing.T) {
			var out strings.Builder
			a, b := Folder{Dir: "a", Runs: c.a}, Folder{Dir: "b", Runs: c.b}
			forward, err := Compare(&out, 0, []Folder{a, b})
			if err != nil {
				t.Fatal(err)
			}
			backward, err := Compare(io.Discard, 0, []Folder{b, b, a})
			if err != nil || forward != c.agree || backward != c.agree {
				t.Errorf("agree: %v, and reversed %v, %v; want %v\n%s", forward, backward, err, c.agree, &out)
			}
			wantText(t, out.String(), c.says)
		})
	}

	partial := Folder{Manifest: result.Manifest{Planned: 2}, Runs: runs{exact}}
	if agree, err := Compare(io.Discard, 0, []Folder{partial, partial}); agree || err != nil {
		t.Errorf("incomplete folders: %v, %v", agree, err)
	}
	if _, err := Compare(io.Discard, 0, []Folder{partial}); err == nil {
		t.Error("one folder was compared with nothing")
	}
}

func TestCompareAcrossReleases(t *testing.T) {
	type values = map[string]any
	run := func(method, label string, params, settings values) result.Record {
		r := record(method, 1, 0)
		r.Key, r.Label, r.Params = label, label, params
		maps.Copy(r.Settings, settings)
		return r
	}
	type runs = []result.Record
	first, today := values{"step": 2.0, "c": 1e-4}, defaultParams("slr")
	stepTwo := withDefaults(values{"step": 2.0}, today)
	for _, c := range []struct {
		name, release string
		old, now      runs
		agree         bool
		says          string
	}{
		{"new and respelt defaults", "0.1.0", runs{run("slr", "slr", first, nil)}, runs{run("slr", "slr", today, values{"variety": 0, "channel": "perfect"})}, true, "price scale"},
		{"a changed default", "v0.1.0", runs{run("subgradient", "s", values{"step": 14.0}, nil)}, runs{run("subgradient", "s", values{"step": 0}, nil)}, true, "subgradient's step has changed"},
		{"the former default, asked for", "0.1.0", runs{run("slr", "slr", first, nil), run("slr", "two", first, nil)}, runs{run("slr", "slr", today, nil), run("slr", "two", stepTwo, nil)}, true, "2 runs"},
		{"the same, within a release", "0.2.0", runs{run("slr", "slr", stepTwo, nil)}, runs{run("slr", "slr", today, nil)}, false, "slr step"},
		{"a new parameter in use", "0.2.0", runs{run("slr", "slr", nil, nil)}, runs{run("slr", "slr", values{"start": "zero"}, nil)}, false, "slr start"},
		{"a new setting in use", "0.1.0", runs{run("slr", "slr", nil, nil)}, runs{run("slr", "slr", nil, values{"variety": 0.5})}, false, "folders: variety."},
		{"a new field", "0.1.0", runs{run("slr", "slr", nil, values{"pv": values{"share": 0.1}})}, runs{run("slr", "slr", nil, values{"pv": values{"share": 0.1, "count": 4}})}, true, ""},
	} {
		t.Run(c.name, func(t *testing.T) {
			var out strings.Builder
			agree, err := Compare(&out, 1000, []Folder{{Manifest: result.Manifest{Version: c.release}, Runs: c.old}, {Manifest: result.Manifest{Version: "0.2.0"}, Runs: c.now}})
			if err != nil || agree != c.agree {
				t.Errorf("agree: %v, %v\n%s", agree, err, &out)
			}
			wantText(t, out.String(), c.says)
		})
	}
}

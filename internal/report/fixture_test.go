package report

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/report/cell"
	"github.com/tdbench/tdbench/internal/report/kinds"
	"github.com/tdbench/tdbench/internal/report/seq"
	"github.com/tdbench/tdbench/internal/report/study"
	"github.com/tdbench/tdbench/plots"
)

// record returns a run that ends at the given gap after ten iterations, each of
// which takes a second and 1+dsos solves, and divides the gap by the same factor.
// The recovery adds a round, 1+dsos solves and half a second.
func record(label string, dsos int, finalGap float64, edits ...func(*result.Record)) result.Record {
	method, _, _ := strings.Cut(label, " m=")
	r := result.Record{
		Key: fmt.Sprint(label, dsos), Method: method, Label: label, TargetGap: 1e-6,
		Params:   map[string]any{"m": strings.TrimPrefix(label, method)},
		Settings: map[string]any{"transmission": "ieee118", "feeder": "ieee34", "dsos": dsos},
		Swept:    map[string]string{"dsos": strconv.Itoa(dsos)},
		Outcome: result.Outcome{
			Solver: "highs", Status: seq.If(finalGap <= 1e-6, result.Converged, result.IterationLimit),
			SystemCost: new(1000.0), UncoordinatedCost: new(1010.0), LowerBound: new(1000 * (1 - finalGap)), Gap: &finalGap,
			TSOSavingsPct: new(0.5 * float64(dsos)), DSOSavingsPct: new(0.25), SystemSavingsPct: new(1.0 / 3),
			DSOs: dsos, Periods: 1, Iterations: 10, SubproblemSolves: 10 * (1 + dsos), TSOSolves: 10, TSOMIPSolves: 2,
			NumbersExchanged: 70 * dsos, WallS: 10, CPUS: 15,
			Point: &result.Point{
				Dispatch:  []result.Dispatch{{Unit: "G1", Kind: "generator", Bus: 1, MW: []float64{65}, On: []bool{true}}},
				Flows:     []result.Flow{{From: 1, To: 2, MW: []float64{75}}},
				Exchanges: []result.Exchange{{DSO: 1, Bus: 2, Feeder: "f", ImportMW: []float64{-110}}},
				LMPs:      []result.LMP{{Bus: 1, Price: []float64{15}}, {Bus: 2, Price: []float64{16}}},
			},
		},
	}
	for k := 1; k <= 10; k++ {
		g := seq.If(k == 10, finalGap, math.Pow(math.Abs(finalGap), float64(k)/10))
		r.Outcome.Trace = append(r.Outcome.Trace, result.Step{
			Iteration: k, Gap: &g, PriceError: new(2 * g), Prices: []float64{16 - g},
			SubproblemSolves: k * (1 + dsos), NumbersExchanged: 7 * k * dsos, WallS: float64(k),
		})
	}
	for i := range r.Outcome.Trace {
		step := &r.Outcome.Trace[i]
		step.Effort = result.Effort{
			Rounds: new(step.Iteration + 1), RecoveryS: new(0.5), TotalS: new(step.WallS + 0.5),
			TotalSolves: new(step.SubproblemSolves + 1 + dsos), ResidualMW: new(1 / float64(step.Iteration)),
		}
		r.Outcome.Effort = step.Effort
	}
	r.Outcome.Access = seq.If(method == "central", result.AccessJoint, result.AccessPrices)
	for _, edit := range edits {
		edit(&r)
	}
	return r
}

func ended(status result.Status, message string) func(*result.Record) {
	return func(r *result.Record) { r.Outcome = result.Outcome{Status: status, Message: message} }
}

// uncharged makes a record like those of the first release.
func uncharged(r *result.Record) {
	r.Outcome.Effort, r.Outcome.Access = result.Effort{}, ""
	for i := range r.Outcome.Trace {
		r.Outcome.Trace[i].Effort = result.Effort{}
	}
}

func sees(a result.Access) func(*result.Record) {
	return func(r *result.Record) { r.Outcome.Access = a }
}

func costs(c float64) func(*result.Record) {
	return func(r *result.Record) { r.Outcome.SystemCost = &c }
}

func swept(key, v string) func(*result.Record) {
	return func(r *result.Record) { r.Swept[key], r.Settings[key] = v, v }
}

func manifest(reports ...string) result.Manifest {
	return result.Manifest{Name: "test", SweptKeys: []string{"dsos"}, Reports: reports}
}

// files returns the CSV, Markdown and LaTeX files of a kind, without drawing.
func files(t *testing.T, kind string, runs ...result.Record) map[string]string {
	t.Helper()
	s := study.New(manifest(kind), runs)
	sections, err := kinds.Sections(s)
	if err != nil {
		t.Fatal(err)
	}
	out := map[string]string{}
	for _, f := range append(sections[0].Files, kinds.File{Name: "runs.csv", Write: func(w io.Writer) error { return writeRuns(s, w) }}) {
		var b bytes.Buffer
		if err := f.Write(&b); err != nil {
			t.Fatal(err)
		}
		out[f.Name] = b.String()
	}
	return out
}

// panels returns those of a kind's first figure.
func panels(t *testing.T, kind string, runs ...result.Record) []plots.Panel {
	t.Helper()
	sections, err := kinds.Sections(study.New(manifest(kind), runs))
	if err != nil {
		t.Fatal(err)
	}
	return sections[0].Pictures[0].Pages[0].(plots.Figure).Panels
}

// wantColumns checks some columns of a CSV file. Each row of want joins their
// fields by "|".
func wantColumns(t *testing.T, content, columns string, want ...string) {
	t.Helper()
	rows, err := csv.NewReader(strings.NewReader(content)).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	index := map[string]int{}
	for i, name := range rows[0] {
		if _, twice := index[name]; twice {
			t.Errorf("two columns are named %s", name)
		}
		index[name] = i
	}
	got := seq.Map(rows[1:], func(row []string) string {
		return strings.Join(seq.Map(strings.Split(columns, "|"), func(name string) string {
			if _, ok := index[name]; !ok {
				t.Fatalf("no column %s in %v", name, rows[0])
			}
			return row[index[name]]
		}), "|")
	})
	if g, w := strings.Join(got, "\n"), strings.Join(want, "\n"); g != w {
		t.Errorf("%s:\ngot\n%s\nwant\n%s", columns, g, w)
	}
}

func wantText(t *testing.T, got string, want ...string) {
	t.Helper()
	for _, w := range want {
		if !strings.Contains(got, w) {
			t.Errorf("no %q in:\n%s", w, cell.Shorten(got, 5000))
		}
	}
}

func printed(t *testing.T, m result.Manifest, runs ...result.Record) string {
	t.Helper()
	var b bytes.Buffer
	if err := Print(&b, 0, m, runs); err != nil {
		t.Fatal(err)
	}
	return b.String()
}

func readFolder(t *testing.T, dir string) map[string]string {
	t.Helper()
	entries, err := os.ReadDir(dir)
	if err != nil {
		t.Fatal(err)
	}
	out := map[string]string{}
	for _, e := range entries {
		content, err := os.ReadFile(filepath.Join(dir, e.Name()))
		if err != nil {
			t.Fatal(err)
		}
		out[e.Name()] = string(content)
	}
	return out
}

package cases

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/tdbench/tdbench/internal/data/grid"
)

type list = []any

var (
	inf    = math.Inf(1)
	nearly = cmp.Options{cmpopts.EquateApprox(1e-12, 1e-12), cmpopts.EquateEmpty()}
)

// with returns the default preset with keys and values set in order.
func with(t testing.TB, pairs ...any) Settings {
	t.Helper()
	s, err := trySet(pairs...)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func trySet(pairs ...any) (s Settings, err error) {
	for i := 0; i < len(pairs) && err == nil; i += 2 {
		err = s.Set(pairs[i].(string), pairs[i+1], "testdata")
	}
	return s, err
}

func build(t testing.TB, pairs ...any) *grid.Case {
	t.Helper()
	c, err := with(t, pairs...).Build()
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func feederOf(t *testing.T, pairs ...any) *grid.Feeder {
	t.Helper()
	return build(t, pairs...).DSOs[0].Feeder
}

func same(t *testing.T, what string, got, want any) {
	t.Helper()
	if diff := cmp.Diff(want, got, nearly); diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %.10g, want %.10g within %g", what, got, want, tolerance)
	}
}

func wantError(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("error = %v, want one with %q", err, want)
	}
}

func wantMessage(t *testing.T, messages []string, want string) {
	t.Helper()
	if all := strings.Join(messages, "\n"); !strings.Contains(all, want) {
		t.Errorf("no message has %q:\n%s", want, all)
	}
}

func readText(t testing.TB, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return strings.ReplaceAll(string(data), "\r\n", "\n")
}

func writeText(t testing.TB, path, text string) string {
	t.Helper()
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

// replaced returns text with old and new strings swapped once each.
func replaced(t *testing.T, text string, pairs ...string) string {
	t.Helper()
	for i := 0; i < len(pairs); i += 2 {
		if !strings.Contains(text, pairs[i]) {
			t.Fatalf("the text has no %q", pairs[i])
		}
		text = strings.Replace(text, pairs[i], pairs[i+1], 1)
	}
	return text
}

// edited returns the path of a changed copy of a file in testdata.
func edited(t *testing.T, name string, pairs ...string) string {
	t.Helper()
	return writeText(t, filepath.Join(t.TempDir(), filepath.Base(name)), replaced(t, readText(t, filepath.Join("testdata", name)), pairs...))
}

// copied returns the path of a copy of a folder, under the same name.
func copied(t testing.TB, dir string) string {
	t.Helper()
	to := filepath.Join(t.TempDir(), filepath.Base(dir))
	if err := os.CopyFS(to, os.DirFS(dir)); err != nil {
		t.Fatal(err)
	}
	return to
}

func check(t *testing.T, path string) Summary {
	t.Helper()
	s, err := Check(path)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func hosts(c *grid.Case) []int {
	var ids []int
	for _, d := range c.DSOs {
		ids = append(ids, c.Transmission.Buses[d.Bus].ID)
	}
	return ids
}

func curve(values ...float64) []grid.CostPoint {
	var points []grid.CostPoint
	for i := 0; i < len(values); i += 2 {
		points = append(points, grid.CostPoint{MW: values[i], Cost: values[i+1]})
	}
	return points
}

package cli

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/fixture"
	"github.com/tdbench/tdbench/internal/fixture/public"
	"github.com/tdbench/tdbench/internal/library"
	"github.com/tdbench/tdbench/internal/sweep/spec"
)

// The digest covers all the data that define a problem, so an equal one means an equal cost.
// The draws of a family have the same settings, and the largest instances only have more files.
func TestExportedInstancesAreTheSame(t *testing.T) {
	t.Parallel()
	seen := map[string]bool{}
	for _, in := range fixture.Must(library.Select("all")) {
		if seen[in.Family] || in.DSOs > 100 || strings.Contains(fmt.Sprint(in.Case["feeder"]), "unbalanced") {
			continue
		}
		seen[in.Family] = true
		t.Run(in.Name, func(t *testing.T) {
			if _, err := in.Settings(0); err != nil && len(in.Files) > 0 && os.Getenv(library.DirVariable) == "" {
				public.Skip(t, "tdbench setup instances has not been run")
			}
			dir, messages, c := exported(t, "--instance", in.Name)
			if !strings.Contains(messages, "warning: those folders alone make another case") {
				t.Errorf("no warning in %q", messages)
			}
			if text := fixture.Must(os.ReadFile(filepath.Join(dir, exportedExperiment))); bytes.Contains(text, []byte("variety")) {
				t.Errorf("the folder does not hold each DSO's data:\n%s", text)
			}
			if err := in.Check(c); err != nil {
				t.Error(err)
			}
		})
	}
}

func TestExportedCircuitHasItsModel(t *testing.T) {
	fixture.NeedOpenDSS(t)
	dir, _, c := exported(t, "--feeder", "ieee34-unbalanced", "--set", "voltage_limits=no-worse", "--set", "dg={share: 0.2, prices: [9]}")
	f := c.DSOs[0].Feeder
	if len(f.DG) != 1 || !f.NoWorse {
		t.Fatal("the experiment has lost the circuit's settings")
	}
	h := f.Circuit.Hours[0]
	for table, v := range map[string]float64{"steps": h.ImportMW, "injections": h.Slope[0], "curvature": h.Curvature[0][0]} {
		if text := fixture.Must(os.ReadFile(filepath.Join(dir, "tables", "circuit_"+table+".csv"))); !bytes.Contains(text, fmt.Append(nil, ",", v)) {
			t.Errorf("circuit_%s.csv lacks %v:\n%s", table, v, text)
		}
	}
}

// exported exports a case, and builds it from its experiment. The folder is moved in
// between, since it must name nothing outside itself.
func exported(t *testing.T, flags ...string) (dir, messages string, c *grid.Case) {
	t.Helper()
	first, dir := filepath.Join(t.TempDir(), "a"), filepath.Join(t.TempDir(), "b")
	cmd, stderr := exportCommand(), &bytes.Buffer{}
	cmd.SetArgs(append(flags, "--format", "csv", "--out", first))
	cmd.SetErr(stderr)
	if err := errors.Join(cmd.ExecuteContext(t.Context()), os.Rename(first, dir)); err != nil {
		t.Fatal(err)
	}
	e, err := spec.Parse(exportedExperiment, string(fixture.Must(os.ReadFile(filepath.Join(dir, exportedExperiment)))), dir, nil)
	if err != nil || len(e.Cases) != 1 {
		t.Fatal("the experiment is not of one case:", err)
	}
	return dir, stderr.String(), fixture.Must(e.Cases[0].Build())
}

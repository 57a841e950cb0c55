package cli

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tdbench/tdbench/internal/fixture"
	"github.com/tdbench/tdbench/internal/library"
	"github.com/tdbench/tdbench/internal/spec"
)

// The digest covers all the data that define a problem, so an equal one means an equal cost.
func TestExportedInstancesAreTheSame(t *testing.T) {
	t.Parallel()
	for _, in := range library.All() {
		if strings.Contains(fmt.Sprint(in.Case["feeder"]), "unbalanced") {
			continue
		}
		t.Run(in.Name, func(t *testing.T) {
			if _, err := in.Settings(0); err != nil && os.Getenv("TDBENCH_DATA") == "" {
				t.Skip(err)
			}
			// The folder is moved, since it must name nothing outside itself.
			first, dir := filepath.Join(t.TempDir(), "a"), filepath.Join(t.TempDir(), "b")
			cmd, messages := exportCommand(), &bytes.Buffer{}
			cmd.SetArgs([]string{"--format", "csv", "--instance", in.Name, "--out", first})
			cmd.SetErr(messages)
			if err := cmd.ExecuteContext(t.Context()); err != nil {
				t.Fatal(err)
			}
			if !strings.Contains(messages.String(), "warning: those folders alone make another case") {
				t.Errorf("no warning in %q", messages)
			}
			if err := os.Rename(first, dir); err != nil {
				t.Fatal(err)
			}
			text := string(fixture.Must(os.ReadFile(filepath.Join(dir, exportedExperiment))))
			e, err := spec.Parse(exportedExperiment, text, dir, nil)
			if err != nil {
				t.Fatal(err)
			}
			if len(e.Cases) != 1 || strings.Contains(text, "variety") || strings.Contains(text, "../") {
				t.Fatalf("the folder does not hold the case's data:\n%s", text)
			}
			if err := in.Check(fixture.Must(e.Cases[0].Build())); err != nil {
				t.Error(err)
			}
		})
	}
}

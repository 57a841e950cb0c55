package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/data/yamltree"
	"github.com/tdbench/tdbench/internal/solve/dso"
	"github.com/tdbench/tdbench/internal/sweep/spec"
)

const exportedExperiment = "experiment.yaml"

func (f *exportFlags) exportCSV(cmd *cobra.Command, c spec.Case, built *grid.Case) (err error) {
	switch f.out {
	case "-":
		return errors.New("csv is a folder of tables and cannot go to standard output")
	case "":
		f.out = "case"
	}
	// A case that cannot be sized is exported all the same, since that is how to mend it.
	var copies []float64
	if sys, err := dso.NewSystem(cmd.Context(), built); err == nil {
		copies = sys.Copies
	} else if cmd.Context().Err() != nil {
		return failed(err)
	} else {
		warn(cmd, fmt.Sprintf("the table dsos lacks the copies: %v", err))
	}

	// Nothing gets its name until all is written.
	if err := os.MkdirAll(f.out, 0o777); err != nil {
		return failed(err)
	}
	stage, err := os.MkdirTemp(f.out, ".export-")
	if err != nil {
		return failed(err)
	}
	defer func() { err = errors.Join(err, os.RemoveAll(stage)) }()
	settings, err := c.Settings.ExportCase(stage, built, copies)
	if err == nil {
		err = writeExperiment(filepath.Join(stage, exportedExperiment), c, settings, f.out)
	}
	if err != nil {
		return failed(err)
	}
	return failed(f.publish(cmd, stage, built))
}

// writeExperiment writes the experiment that solves an exported case, for the folder home.
func writeExperiment(path string, c spec.Case, settings map[string]any, home string) error {
	home, err := filepath.Abs(home)
	if err != nil {
		return err
	}
	name := "export"
	if c.Instance != nil && c.Draw > 0 {
		name = fmt.Sprintf("export-%s-draw-%d", c.Instance.Name, c.Draw)
	} else if c.Instance != nil {
		name = "export-" + c.Instance.Name
	}
	root := yamltree.From(map[string]any{"name": name})
	root.Put("case", yamltree.From(spec.Portable(settings, home)))
	root.Put("methods", yamltree.From([]string{"central"}))
	const head = "# The whole case. Edits to the files named here take effect; those to tables/ do not.\n"
	return os.WriteFile(path, []byte(head+root.Document()), 0o666)
}

// publish moves an export to its place, and says how to use it. It replaces nothing, and
// if only the networks' folders are free, it moves those alone.
func (f *exportFlags) publish(cmd *cobra.Command, stage string, built *grid.Case) error {
	entries, err := os.ReadDir(stage)
	if err != nil {
		return err
	}
	var feeders, rest, taken []string
	for _, e := range entries {
		name, place := e.Name(), filepath.Join(f.out, e.Name())
		_, absent := os.Lstat(place)
		switch network := name == "transmission" || strings.HasPrefix(name, "feeder"); {
		case absent == nil && network:
			return fmt.Errorf("%s exists and may hold your edits; remove it or export to another folder", place)
		case absent == nil:
			taken = append(taken, place)
		case !network:
			rest = append(rest, name)
		case name != "transmission":
			feeders = append(feeders, name)
		}
	}
	if taken != nil {
		rest = nil
	}
	alike := feeders != nil && foldersSuffice(cmd.Context(), stage, feeders, built)
	for _, name := range slices.Concat([]string{"transmission"}, feeders, rest) {
		if err := os.Rename(filepath.Join(stage, name), filepath.Join(f.out, name)); err != nil {
			return err
		}
	}

	if feeders != nil {
		fmt.Fprintf(cmd.ErrOrStderr(), "wrote the networks to %s; give its folders to --transmission and --feeder\n", f.out)
	}
	if feeders != nil && !alike {
		warn(cmd, "those folders alone make another case, with another cost: they lack the settings that combine them, such as dsos, periods and variety")
	}
	if taken != nil {
		warn(cmd, fmt.Sprintf("the whole case was NOT written, since that would replace %s; export to another folder", strings.Join(taken, ", ")))
	} else {
		fmt.Fprintf(cmd.ErrOrStderr(), "wrote the whole case; solve it with: tdbench run %s\n", filepath.Join(f.out, exportedExperiment))
	}
	return nil
}

// foldersSuffice reports whether the networks' folders give the case without any setting.
func foldersSuffice(ctx context.Context, dir string, feeders []string, built *grid.Case) bool {
	settings, err := spec.Settings(map[string]any{"transmission": "transmission", "feeder": feeders}, dir)
	if err != nil {
		return false
	}
	c, err := settings.BuildContext(ctx)
	return err == nil && c.Digest() == built.Digest()
}

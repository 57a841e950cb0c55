package cli

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"github.com/tdbench/tdbench/internal/library"
	"github.com/tdbench/tdbench/internal/sweep/spec"
)

func listInstances() (out []entry) {
	for _, in := range library.All() {
		tags := in.Tier
		if in.Tuning {
			tags += ", for tuning"
		}
		if len(in.Files) > 0 {
			tags += ", needs public files"
		}
		out = append(out, entry{in.Name, fmt.Sprintf("%s (%s; best $%.2f)", in.Hard, tags, in.BestCost)})
	}
	return out
}

// printInstance heads the outcome of a case that is the library's.
func printInstance(w io.Writer, c spec.Case) {
	switch in := c.Instance; {
	case in == nil:
	case c.Draw > 0:
		fmt.Fprintf(w, "Draw %d of instance %s\n", c.Draw, in.Name)
	default:
		fmt.Fprintf(w, "Instance %s: best known $%.2f, best bound $%.2f\n", in.Name, in.BestCost, in.BestBound)
	}
}

// publicFiles returns the files that the instances need, each once.
func publicFiles(instances []*library.Instance) (files []library.File) {
	for _, in := range instances {
		for _, f := range in.Files {
			if !slices.Contains(files, f) {
				files = append(files, f)
			}
		}
	}
	return files
}

// setupInstances installs the public files that are missing or damaged. One that
// cannot be had does not keep the others from being installed.
func setupInstances(cmd *cobra.Command, names []string, from string) error {
	if len(names) == 0 {
		names = []string{"all"}
	}
	instances, err := library.Select(names...)
	if err != nil {
		return err
	}
	dir, err := library.Dir()
	if err != nil {
		return failed(err)
	}
	files := publicFiles(instances)
	var failures []error
	advice := ""
	for _, f := range files {
		if f.Check(dir) == nil {
			continue
		}
		if err := f.Install(cmd.Context(), dir, from); err != nil {
			failures = append(failures, fmt.Errorf("cannot get %s: %w\n  its source is %s", f.Name, err, f.URL))
			if f.SimBench == nil {
				advice = "\nget what is missing by other means, and run `tdbench setup instances --from FOLDER`; the other instances need no files"
			}
		} else {
			fmt.Fprintf(cmd.ErrOrStderr(), "Installed %s (%s)\n", f.Name, f.Credit)
		}
	}
	switch {
	case failures != nil:
		return failf("%w%s", errors.Join(failures...), advice)
	case files == nil:
		fmt.Fprintln(cmd.OutOrStdout(), "These instances need no public files.")
	default:
		fmt.Fprintln(cmd.OutOrStdout(), "The instances' public files are ready:", dir)
	}
	return nil
}

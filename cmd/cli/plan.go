package cli

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/tdbench/tdbench/internal/check/plan"
	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/data/provenance"
	"github.com/tdbench/tdbench/internal/sweep/spec"
)

// planFlags are --plan and --brief.
type planFlags struct {
	plan  string
	brief bool
}

func (f *planFlags) register(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.plan, "plan", "", "write the whole solution to `FILE`, packed if it ends in .gz; a folder for several instances")
	cmd.Flags().BoolVar(&f.brief, "brief", false, "with --plan: leave out what verify can work out")
}

// check finds a path that cannot be written before the time is spent on solving.
func (f *planFlags) check(cmd *cobra.Command, cases int) error {
	_, named := given(cmd, "plan")
	switch {
	case !named && f.brief:
		return errors.New("--brief needs --plan")
	case !named:
		return nil
	case f.plan == "":
		return errors.New("--plan is empty")
	case cases > 1:
		if err := os.MkdirAll(f.plan, 0o777); err != nil {
			return fmt.Errorf("--plan names a folder when there are several instances: %w", err)
		}
		return nil
	}
	if info, err := os.Stat(f.plan); err == nil && !info.Mode().IsRegular() {
		return fmt.Errorf("--plan %s is a folder or a device; name a file", f.plan)
	}
	if info, err := os.Stat(filepath.Dir(f.plan)); err != nil || !info.IsDir() {
		return fmt.Errorf("--plan %s: there is no folder %s", f.plan, filepath.Dir(f.plan))
	}
	return nil
}

// pathIn returns the path of one of several instances' plans, if they are wanted.
func (f *planFlags) pathIn(c spec.Case) string {
	switch {
	case f.plan == "":
		return ""
	case c.Draw > 0:
		return filepath.Join(f.plan, fmt.Sprintf("%s-draw-%d.json", c.Instance.Name, c.Draw))
	}
	return filepath.Join(f.plan, c.Instance.Name+".json")
}

func (f *planFlags) write(cmd *cobra.Command, path string, c spec.Case, built *grid.Case, s *solved) error {
	if s.State == nil {
		return fmt.Errorf("the run found no feasible point, so %s is not written", path)
	}
	h := plan.Header{Instance: s.Instance, Draw: s.Draw, Note: fmt.Sprintf("found by %s in tdbench %s", s.Method, provenance.Version())}
	if c.Instance == nil {
		dir, err := filepath.Abs(filepath.Dir(path))
		if err != nil {
			return err
		}
		h.Case = spec.Portable(c.Settings.Map(), dir)
	}
	if err := plan.Write(path, h, built, *s.State, f.brief); err != nil {
		return err
	}
	fmt.Fprintln(cmd.ErrOrStderr(), "wrote the plan to", path)
	return nil
}

package cli

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/tdbench/tdbench/internal/report"
	"github.com/tdbench/tdbench/internal/sweep/runner"
	"github.com/tdbench/tdbench/internal/sweep/spec"
	"github.com/tdbench/tdbench/internal/sweep/store"
)

func reportCommand() *cobra.Command {
	var check bool
	var figures []string
	var out string
	cmd := &cobra.Command{
		Use:   "report DIR...",
		Short: "Rebuild a result folder's tables and figures, or compare folders",
		Long: `With one result folder, rebuild its tables and figures from the stored runs,
without solving. With several, compare their runs and change nothing.`,
		Example: `  tdbench report results/table1 --figures svg,pdf
  tdbench report theirs/table1 --out figures --figures pdf,column
  tdbench report theirs/table1 results/table1 --check`,
		Args: arguments(1, math.MaxInt),
		RunE: func(cmd *cobra.Command, dirs []string) error {
			if err := checkFigures(figures); err != nil {
				return err
			}
			_, elsewhere := given(cmd, "out")
			switch {
			case elsewhere && out == "":
				return errors.New("--out is empty")
			case len(dirs) == 1 && check:
				return errors.New("--check compares result folders, so it needs at least two")
			case len(dirs) == 1:
				return rebuild(cmd, dirs[0], cmp.Or(out, dirs[0]), figures)
			case len(figures) > 0:
				return errors.New("--figures applies to one folder; a comparison writes no files")
			case cmd.Flags().Changed(spec.ShowKey):
				return errors.New("--show applies to one folder; a comparison draws nothing")
			case elsewhere:
				return errors.New("--out applies to one folder; a comparison writes no files")
			}
			return compare(cmd, dirs, check)
		},
	}
	cmd.Flags().BoolVar(&check, "check", false, "exit 1 unless the folders' costs agree within their gaps")
	cmd.Flags().StringVar(&out, "out", "", "write the tables and figures into `DIR`, and leave the result folder as it is")
	registerFigures(cmd, &figures)
	return cmd
}

// readFolder warns of the runs that a folder lacks, and counts the damaged ones.
func readFolder(cmd *cobra.Command, dir string) (f report.Folder, damaged int, err error) {
	if _, err := os.Stat(dir); err != nil {
		return f, 0, err
	}
	m, err := store.Folder(dir).Manifest()
	if err != nil {
		entries, _ := os.ReadDir(dir)
		var inside []string
		for _, e := range entries {
			if _, err := store.Folder(filepath.Join(dir, e.Name())).Manifest(); err == nil {
				inside = append(inside, filepath.Join(dir, e.Name()))
			}
		}
		if len(inside) > 0 {
			err = fmt.Errorf("%w; these are: %s", err, strings.Join(inside, ", "))
		}
		return f, 0, err
	}
	c := store.Folder(dir).Load(m)
	for _, err := range c.Damaged {
		warn(cmd, err.Error())
	}
	if c.Missing > 0 {
		warn(cmd, fmt.Sprintf("%s lacks %d of its %s; `tdbench run` adds what is missing", dir, c.Missing, count(m.Planned, "run")))
	}
	return report.Folder{Dir: dir, Manifest: m, Runs: c.Runs}, len(c.Damaged), nil
}

// rebuild prints the tables before it writes, so that a folder that cannot be
// written can still be read.
func rebuild(cmd *cobra.Command, dir, out string, figures []string) error {
	if _, err := store.Folder(out).Manifest(); err == nil && !sameFile(dir, out) {
		return fmt.Errorf("--out %s is another result folder, whose reports would be replaced", out)
	}
	f, damaged, err := readFolder(cmd, dir)
	if err != nil {
		return err
	}
	if len(f.Runs) == 0 {
		return failf("%s holds no finished run; its files are left as they are", dir)
	}
	if text, ok := given(cmd, spec.ShowKey); ok {
		if f.Manifest.Show, err = spec.Show(text, f.Manifest); err != nil {
			return err
		}
	}
	if err := report.Print(cmd.OutOrStdout(), screenWidth(cmd), f.Manifest, f.Runs); err != nil {
		return failed(err)
	}
	f.Manifest.Figures = slices.Concat(f.Manifest.Figures, figures)
	files, err := runner.Publish(cmd.Context(), store.Folder(out), f.Manifest, f.Runs)
	if err != nil {
		return failf("could not write runs.csv, report.html and the other tables and figures to %s: %w\n--out DIR writes them to another folder", out, err)
	}
	printWritten(cmd, store.Folder(out), files)
	return leftOut(damaged)
}

func sameFile(a, b string) bool {
	x, errA := os.Stat(a)
	y, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(x, y)
}

// screenWidth returns the width that text on standard output must fit: that of
// $COLUMNS or of the terminal, and 0 for a file or a pipe.
func screenWidth(cmd *cobra.Command) int {
	if n, err := strconv.Atoi(os.Getenv("COLUMNS")); err == nil && n > 0 {
		return n
	}
	if out, ok := cmd.OutOrStdout().(*checkedWriter); ok {
		if file, ok := out.w.(*os.File); ok {
			if width, _, err := term.GetSize(int(file.Fd())); err == nil {
				return width
			}
		}
	}
	return 0
}

func compare(cmd *cobra.Command, dirs []string, check bool) error {
	var folders []report.Folder
	damaged := 0
	for _, dir := range dirs {
		f, n, err := readFolder(cmd, dir)
		if err != nil {
			return err
		}
		folders, damaged = append(folders, f), damaged+n
	}
	agree, err := report.Compare(cmd.OutOrStdout(), screenWidth(cmd), folders)
	if err != nil {
		return failed(err)
	}
	if check && !agree {
		return failf("the folders do not agree")
	}
	return leftOut(damaged)
}

func leftOut(damaged int) error {
	if damaged == 0 {
		return nil
	}
	return failf("left out %s; `tdbench run` replaces what is damaged", count(damaged, "damaged record"))
}

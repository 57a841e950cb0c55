package cli

import (
	"bufio"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tdbench/tdbench/internal/data/atomicfile"
	"github.com/tdbench/tdbench/internal/data/suggest"
	"github.com/tdbench/tdbench/internal/run/harness"
	"github.com/tdbench/tdbench/internal/solver/export"
	"github.com/tdbench/tdbench/internal/sweep/spec"
)

var exportFormats = []string{"csv", "mps", "cbf"}

type exportFlags struct {
	caseFlags
	format, out string
}

func exportCommand() *cobra.Command {
	var f exportFlags
	cmd := &cobra.Command{
		Use:   "export --format csv|mps|cbf",
		Short: "Write a case as CSV, or its joint problem for another solver",
		Example: `  tdbench export --format csv --out mygrid
  tdbench export --format mps --dsos 4 --set costs=full > joint.mps`,
		Args: arguments(0, 0),
		RunE: func(cmd *cobra.Command, _ []string) error { return f.export(cmd) },
	}
	cmd.Flags().StringVar(&f.format, "format", "", "the `FORMAT`: csv, mps or cbf (default: the ending of --out)")
	cmd.Flags().StringVar(&f.out, "out", "", "the `PATH` to write (default: standard output; for csv, the folder \"case\")")
	f.register(cmd, spec.DefaultPreset)
	return cmd
}

func (f *exportFlags) export(cmd *cobra.Command) error {
	format := strings.ToLower(f.format)
	if format == "" {
		format = strings.ToLower(strings.TrimPrefix(filepath.Ext(f.out), "."))
		if format != "mps" && format != "cbf" {
			return errors.New("choose a format with --format csv, mps or cbf")
		}
	}
	if !slices.Contains(exportFormats, format) {
		return suggest.Unknown("format", f.format, exportFormats)
	}
	c, err := f.single(cmd)
	if err != nil {
		return err
	}
	built, err := c.BuildContext(cmd.Context())
	if err != nil {
		return err
	}
	warn(cmd, built.Warnings...)
	if format == "csv" {
		return f.exportCSV(cmd, c, built)
	}

	program, names, err := harness.Joint(cmd.Context(), built)
	if err != nil {
		return failed(err)
	}
	write := func(w io.Writer) error {
		if format == "cbf" {
			return export.CBF(w, program, names)
		}
		return export.MPS(w, program, names)
	}
	if f.out == "" || f.out == "-" {
		return failed(buffered(cmd.OutOrStdout(), write))
	}
	if info, err := os.Stat(f.out); err != nil || info.Mode().IsRegular() && !isLink(f.out) {
		return failed(atomicfile.Write(f.out, write))
	}
	// A pipe, a device or a link is to be written through, not replaced.
	file, err := os.OpenFile(f.out, os.O_WRONLY|os.O_TRUNC, 0)
	if err != nil {
		return err
	}
	return failed(errors.Join(buffered(file, write), file.Close()))
}

func isLink(path string) bool {
	_, err := os.Readlink(path)
	return err == nil
}

func buffered(w io.Writer, write func(io.Writer) error) error {
	buf := bufio.NewWriter(w)
	if err := write(buf); err != nil {
		return err
	}
	return buf.Flush()
}

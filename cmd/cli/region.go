package cli

import (
	"cmp"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tdbench/tdbench/internal/data/atomicfile"
	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/referee/region"
	"github.com/tdbench/tdbench/internal/report"
	"github.com/tdbench/tdbench/internal/sweep/spec"
)

var chartFormats = []string{"png", "svg", "pdf"}

type regionFlags struct {
	caseFlags
	dso, hour, scenario int
	asJSON              bool
	out                 string
}

func regionCommand() *cobra.Command {
	var f regionFlags
	cmd := &cobra.Command{
		Use:   "region",
		Short: "Draw the active and reactive imports that a DSO can deliver in an hour",
		Example: `  tdbench region --feeder myfeeder
  tdbench region --dsos 4 --set periods=24 --dso 2 --hour 18 --json`,
		Args: arguments(0, 0),
		RunE: func(cmd *cobra.Command, _ []string) error { return f.run(cmd) },
	}
	f.register(cmd, spec.DefaultPreset)
	flags := cmd.Flags()
	flags.IntVar(&f.dso, "dso", 1, "the DSO's number `N`")
	flags.IntVar(&f.hour, "hour", 1, "the case's hour `N`")
	flags.IntVar(&f.scenario, "scenario", 1, "the scenario's number `N`")
	flags.BoolVar(&f.asJSON, "json", false, "print the region as JSON")
	flags.StringVar(&f.out, "out", "", "the chart's `FILE`: png, svg or pdf (default: region.png, and none with --json)")
	return cmd
}

func (f *regionFlags) run(cmd *cobra.Command) error {
	if !f.asJSON {
		f.out = cmp.Or(f.out, "region.png")
	}
	format := strings.ToLower(strings.TrimPrefix(filepath.Ext(f.out), "."))
	if f.out != "" && !slices.Contains(chartFormats, format) {
		return fmt.Errorf("--out %s must end in .png, .svg or .pdf", f.out)
	}
	single, err := f.single(cmd)
	if err != nil {
		return err
	}
	c, err := single.BuildContext(cmd.Context())
	if err != nil {
		return err
	}
	for _, choice := range []struct {
		flag, noun  string
		value, most int
	}{{"dso", "DSO", f.dso, len(c.DSOs)}, {"hour", "hour", f.hour, c.Periods()}, {"scenario", "scenario", f.scenario, max(1, len(c.Scenarios))}} {
		if choice.value < 1 || choice.value > choice.most {
			return fmt.Errorf("--%s is %d, but the case has %s", choice.flag, choice.value, count(choice.most, choice.noun))
		}
	}
	warn(cmd, c.Warnings...)
	r, err := region.Find(cmd.Context(), c, f.dso-1, (f.scenario-1)*c.Periods()+f.hour-1)
	if err != nil {
		return failed(err)
	}
	warn(cmd, r.Warnings...)
	if f.out != "" {
		if err := atomicfile.Write(f.out, func(w io.Writer) error { return report.RegionFigure(r).Write(w, format) }); err != nil {
			return failed(err)
		}
	}
	if f.asJSON {
		return printJSON(cmd.OutOrStdout(), r)
	}
	printRegion(cmd.OutOrStdout(), r)
	line(cmd.OutOrStdout(), "Chart", f.out)
	return nil
}

func printRegion(w io.Writer, r result.Region) {
	line(w, "Feeder", fmt.Sprintf("%s, one copy of DSO %d in hour %d", r.Feeder, r.DSO, r.Hour))
	var exact []result.Import
	for _, p := range r.Points {
		exact = append(exact, p.Import)
	}
	line(w, "Imports", extent(exact))
	line(w, "In the model", extent(r.Model))
	if r.Passive != nil {
		line(w, "Idle", fmt.Sprintf("%.4g MW and %.4g Mvar", r.Passive.ImportMW, r.Passive.ImportMvar))
	}
}

func extent(points []result.Import) string {
	if len(points) == 0 {
		return ""
	}
	var mw, mvar []float64
	for _, p := range points {
		mw, mvar = append(mw, p.ImportMW), append(mvar, p.ImportMvar)
	}
	return fmt.Sprintf("%.4g to %.4g MW, and %.4g to %.4g Mvar", slices.Min(mw), slices.Max(mw), slices.Min(mvar), slices.Max(mvar))
}

package cli

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"runtime"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tdbench/tdbench/internal/data/suggest"
	"github.com/tdbench/tdbench/internal/data/yamltree"
	"github.com/tdbench/tdbench/internal/report"
	"github.com/tdbench/tdbench/internal/solve/engine"
	"github.com/tdbench/tdbench/internal/sweep/progress"
	"github.com/tdbench/tdbench/internal/sweep/spec"
)

// caseFlags are --set and its shorthands.
type caseFlags struct {
	set, feeders, instances []string
}

func (f *caseFlags) register(cmd *cobra.Command, preset string) {
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.String("case", preset, "the preset `NAME` that the settings change")
	flags.StringArrayVar(&f.set, "set", nil, "a setting as `key=value`, the value in YAML; may be repeated")
	flags.String("transmission", "", "the transmission `NETWORK`: a built-in name, MATPOWER file, CSV folder or PGLib-UC instance")
	flags.StringArrayVar(&f.feeders, "feeder", nil, "the feeder `NETWORK`; several are dealt out in turn")
	flags.String("dsos", "", "the number `N` of DSOs")
	flags.StringArrayVar(&f.instances, "instance", nil, "in place of a case, the library's instance or tier of this `NAME`; may be repeated")
	flags.String("draw", "", "solve sibling `N` of the instance, drawn from another seed; random chooses the number")
}

func (f *caseFlags) overrides(cmd *cobra.Command) ([]spec.Override, error) {
	all, err := parseOverrides("--set", f.set)
	if value, ok := given(cmd, "case"); ok {
		all = append(all, spec.Override{Key: "preset", Value: spec.Text("--case", value)})
	}
	if value, ok := given(cmd, "transmission"); ok {
		all = append(all, spec.Override{Key: "transmission", Value: spec.Text("--transmission", value)})
	}
	if len(f.feeders) > 0 {
		all = append(all, spec.Override{Key: "feeder", Value: spec.Words("--feeder", f.feeders...)})
	}
	if value, ok := given(cmd, "dsos"); ok {
		o, badValue := spec.ParseOverride("--dsos", "dsos="+value)
		all, err = append(all, o), errors.Join(err, badValue)
	}
	if len(f.instances) > 0 {
		all = append(all, spec.Override{Key: spec.InstancesKey, Value: spec.Text("--instance", strings.Join(f.instances, ","))})
	}
	if value, ok := given(cmd, "draw"); ok {
		all = append(all, spec.Override{Key: spec.DrawKey, Value: spec.Words("--draw", value)})
	}
	return all, err
}

// single returns the one case that the flags describe.
func (f *caseFlags) single(cmd *cobra.Command) (spec.Case, error) {
	overrides, err := f.overrides(cmd)
	if err != nil {
		return spec.Case{}, err
	}
	return spec.SingleCase(overrides)
}

// given returns the text of a flag, and whether the user gave it.
func given(cmd *cobra.Command, name string) (string, bool) {
	flag := cmd.Flags().Lookup(name)
	if flag == nil {
		return "", false
	}
	return flag.Value.String(), flag.Changed
}

// scalars returns the named flags that the user gave, as YAML scalars.
func scalars(cmd *cobra.Command, names ...string) []spec.Override {
	var all []spec.Override
	for _, name := range names {
		if value, ok := given(cmd, name); ok {
			all = append(all, spec.Override{Key: name, Value: yamltree.Plain(value, yamltree.Pos{Source: "--" + name})})
		}
	}
	return all
}

func parseOverrides(flag string, args []string) (all []spec.Override, err error) {
	for _, arg := range args {
		o, bad := spec.ParseOverride(flag, arg)
		all, err = append(all, o), errors.Join(err, bad)
	}
	return all, err
}

// maxParallel bounds --threads and --jobs, far above any machine.
const maxParallel = 4096

// solverFlags are --solver and --threads.
type solverFlags struct {
	solver  string
	threads int
}

func (f *solverFlags) register(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.solver, "solver", engine.Auto, "the solver's `NAME`: auto, highs or embedded")
	cmd.Flags().IntVar(&f.threads, "threads", 0, "use `N` threads for a run (default: all cores)")
}

func (f *solverFlags) applyThreads() error {
	if f.threads < 0 || f.threads > maxParallel {
		return fmt.Errorf("--threads must be from 1 to %d, not %d", maxParallel, f.threads)
	}
	runtime.GOMAXPROCS(f.threads) // 0 changes nothing
	return nil
}

// selectSolver tells a misspelt solver from one that is not installed.
func selectSolver(name string) (engine.Engine, error) {
	e, err := engine.Select(name)
	if name == engine.HiGHS {
		err = failed(err)
	}
	return e, err
}

func registerStart(cmd *cobra.Command) {
	cmd.Flags().String(spec.StartKey, "", "offer the method these first `PRICES`: zero, scale, a number, or a file")
}

func registerRecovery(cmd *cobra.Command) {
	cmd.Flags().String(spec.RecoveryKey, "", "the referee's recovery, by `NAME`: common (the default), or own to score only what the method reports")
}

func registerFigures(cmd *cobra.Command, formats *[]string) {
	cmd.Flags().StringSliceVar(formats, "figures", nil, "also write the figures in these `FORMATS`: svg, pdf, and column for copies 3.5 inches wide")
	cmd.Flags().String(spec.ShowKey, "", "the methods to draw, as a `LIST` such as '[slr, {mine: {label: Ours, color: \"#cc3311\"}}]'")
}

func checkFigures(formats []string) error {
	known := report.FigureFormats()
	for i := range formats {
		formats[i] = strings.ToLower(strings.TrimSpace(formats[i]))
		if !slices.Contains(known, formats[i]) {
			return suggest.Unknown("figure format", formats[i], known)
		}
	}
	return nil
}

func warn(cmd *cobra.Command, warnings ...string) {
	for _, w := range warnings {
		fmt.Fprintln(cmd.ErrOrStderr(), "warning:", progress.Printable(w))
	}
}

func printJSON(w io.Writer, v any) error {
	enc := json.NewEncoder(w)
	enc.SetIndent("", "  ")
	enc.SetEscapeHTML(false)
	return failed(enc.Encode(v))
}

func count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

package cli

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tdbench/tdbench/internal/data/atomicfile"
	"github.com/tdbench/tdbench/internal/data/yamltree"
	"github.com/tdbench/tdbench/internal/library"
	"github.com/tdbench/tdbench/internal/library/tune"
	"github.com/tdbench/tdbench/internal/report"
	"github.com/tdbench/tdbench/internal/report/study"
	"github.com/tdbench/tdbench/internal/sweep/progress"
	"github.com/tdbench/tdbench/internal/sweep/runner"
	"github.com/tdbench/tdbench/internal/sweep/spec"
	"github.com/tdbench/tdbench/methods"
)

// mostSettings bounds --budget, far above what anyone would wait for.
const mostSettings = 1000

type tuneFlags struct {
	tierFlags
	budget   int
	defaults bool
}

func tuneCommand() *cobra.Command {
	var f tuneFlags
	cmd := &cobra.Command{
		Use:   "tune [TIER|INSTANCE...]",
		Short: "Find a method's best parameters on the tuning instances",
		Long: `Try settings of a method's parameters on the tuning instances of a tier, by
default core, and choose the one with the best score. Give each parameter a range
LOW..HIGH, a list, or one value. A built-in method has ranges of its own. The
ranking and tuned.json go to DIR/tune-TIER-METHOD/.`,
		Example: `  tdbench tune --command 'python3 mine.py' --param step=0.001..1
  tdbench tune --method mine --param step=0.1..10 --param 'rule=[a, b]' --budget 20
  tdbench tune --method slr --jobs 2`,
		Args: arguments(0, math.MaxInt),
		RunE: f.tune,
	}
	f.register(cmd, "tune-TIER-METHOD")
	cmd.Flags().Lookup("param").Usage = "a parameter as `key=values`: a range LOW..HIGH, a list or one value; may be repeated"
	cmd.Flags().IntVar(&f.budget, "budget", 12, "try at most `N` settings")
	cmd.Flags().BoolVar(&f.defaults, "defaults", true, "spend one setting on the method's defaults")
	return cmd
}

func (f *tuneFlags) tune(cmd *cobra.Command, names []string) error {
	if err := f.check(cmd); err != nil {
		return err
	} else if f.budget < 1 || f.budget > mostSettings {
		return fmt.Errorf("--budget must be from 1 to %d, not %d", mostSettings, f.budget)
	} else if !cmd.Flags().Changed("method") && !cmd.Flags().Changed("command") {
		return errors.New("name the method to tune, with --method or --command")
	}
	tier, instances, err := tuningInstances(names)
	if err != nil {
		return err
	}
	given := f.params
	f.params = nil // they are no single values
	m, err := f.single(cmd, nil)
	if err != nil {
		return err
	}
	axes, err := tuningAxes(m, given)
	if err != nil {
		return err
	}
	list, settings := &yamltree.Node{Pos: yamltree.Pos{Source: "--param"}, Kind: yamltree.List}, map[string]tune.Setting{}
	for _, s := range tune.Design(axes, f.budget, f.defaults) {
		label := strings.TrimSpace(m.Name + " " + study.Describe(s))
		list.Items, settings[label] = append(list.Items, methodEntry(m.Name, label, m.Command, s)), s
	}

	e, err := f.experiment(cmd, "tune-"+tier+"-"+m.Name, instances, list)
	if err != nil {
		return err
	}
	e.Library.Leaderboard.Runs = nil // the settings are ranked among themselves
	sum, err := f.runOne(cmd, e)
	if err != nil {
		return err
	}
	return conclude(cmd, sum, tune.Result{Format: tune.Format, Method: m.Name, Tier: tier, Settings: len(settings), Instances: instances}, settings)
}

// conclude writes and prints the best setting. One that fails is a bad setting, and
// no failure of the command.
func conclude(cmd *cobra.Command, sum runner.Summary, best tune.Result, settings map[string]tune.Setting) error {
	places := report.Places(sum.Manifest, sum.Runs)
	path := filepath.Join(string(sum.Folder), tune.File)
	if len(places) == 0 {
		_ = os.Remove(path) // an earlier one would pass for this tuning's
		return failf("no setting has a rank, so none is best; the findings above say why")
	}
	best.Params, best.Score = settings[places[0].Label], places[0].Score
	for _, p := range places {
		best.Incomplete = best.Incomplete || p.Incomplete
	}
	text, err := json.MarshalIndent(best, "", "  ")
	if err == nil {
		err = atomicfile.WriteBytes(path, append(text, '\n'))
	}
	if best.Score == 0 {
		warn(cmd, "no setting reached any target, so the choice rests on the final gaps; try other ranges")
	}
	fmt.Fprintln(cmd.OutOrStdout(), progress.Printable(fmt.Sprintf("The best of %s scores %.1f on %s: %s", count(best.Settings, "setting"), best.Score,
		count(len(best.Instances), "tuning instance"), cmp.Or(study.Describe(best.Params), "the defaults"))))
	return failed(err)
}

// tuningInstances returns the names of the instances to tune on, and the tier whose
// leaderboard they stand for.
func tuningInstances(names []string) (tier string, chosen []string, err error) {
	if len(names) == 0 {
		names = []string{library.MainTier}
	}
	for name := range strings.SplitSeq(strings.Join(names, ","), ",") {
		if slices.Contains(library.Tiers, name) {
			name = library.TuningFor(name)
		}
		instances, err := library.Select(name)
		if err != nil {
			return "", nil, err
		}
		for _, in := range instances {
			if !in.Tuning {
				return "", nil, fmt.Errorf("%s is ranked, and so not for tuning; `tdbench list instances` marks those that are", in.Name)
			}
			tier, chosen = strings.TrimSuffix(in.Tier, "-tuning"), append(chosen, in.Name)
		}
	}
	return tier, slices.Compact(slices.Sorted(slices.Values(chosen))), nil
}

// tuningAxes reads the --param flags. If none varies, a built-in method's own ranges do.
func tuningAxes(m spec.Method, given []string) ([]tune.Axis, error) {
	var axes []tune.Axis
	def, _ := methods.Lookup(m.Name) // a command declares no parameters
	add := func(args []string) error {
		params, err := parseOverrides("--param", args)
		if err != nil {
			return err
		}
		for _, p := range params {
			a, err := tuningAxis(def, p)
			if err != nil {
				return fmt.Errorf("--param %s: %w", p.Key, err)
			}
			axes = append(slices.DeleteFunc(axes, func(b tune.Axis) bool { return b.Name == a.Name }), a)
		}
		return nil
	}
	varies := func() bool { return slices.ContainsFunc(axes, func(a tune.Axis) bool { return len(a.Values) != 1 }) }
	err := add(given)
	if err == nil && !varies() {
		err = add(slices.Concat(tune.Builtin[m.Name], given))
	}
	if err == nil && !varies() {
		err = fmt.Errorf("there is nothing to tune; give a parameter of %s a range or a list, as in --param step=0.1..10", m.Name)
	}
	return axes, err
}

func tuningAxis(def methods.Definition, p spec.Override) (a tune.Axis, err error) {
	a.Name = p.Key
	if p.Value.Kind == yamltree.List {
		for _, item := range p.Value.Items {
			if slices.ContainsFunc(a.Values, func(v any) bool { return fmt.Sprint(v) == fmt.Sprint(item.Value()) }) {
				return a, fmt.Errorf("%s is listed twice", item.Flow())
			}
			a.Values = append(a.Values, item.Value())
		}
		if a.Values == nil {
			err = errors.New("the list is empty")
		}
		return a, err
	}
	var ranged bool
	a.Low, a.High, ranged, err = tune.ParseRange(p.Value.Text)
	if !ranged {
		a.Values = []any{p.Value.Value()}
	}
	if i := slices.IndexFunc(def.Params, func(q methods.Param) bool { return q.Name == p.Key }); i >= 0 {
		_, a.Whole = def.Params[i].Default.(int)
	}
	return a, err
}

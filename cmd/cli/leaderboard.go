package cli

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/data/yamltree"
	"github.com/tdbench/tdbench/internal/library"
	"github.com/tdbench/tdbench/internal/report"
	"github.com/tdbench/tdbench/internal/report/study"
	"github.com/tdbench/tdbench/internal/solve/engine"
	"github.com/tdbench/tdbench/internal/sweep/spec"
	"github.com/tdbench/tdbench/methods"
)

// tierFlags are those of the commands that run a method under a tier's protocol.
type tierFlags struct {
	runFlags
	methodFlags
	folder, draw string
}

func (f *tierFlags) drawn() bool { return f.draw != "" && f.draw != "0" }

func (f *tierFlags) register(cmd *cobra.Command, folder string) {
	flags := cmd.Flags()
	flags.SortFlags = false
	f.methodFlags.register(cmd, "")
	registerStart(cmd)
	registerRecovery(cmd)
	flags.String("time", "", "replace the tier's time limit for a run by this `DURATION`; 0 for none")
	flags.StringVar(&f.options.Out, "out", "results", "put the result folder in `DIR`")
	flags.StringVar(&f.folder, "name", "", "the result folder's `NAME` (default: "+folder+")")
	flags.StringVar(&f.solver, "solver", engine.Auto, "the solver's `NAME`: auto, highs or embedded")
	flags.IntVar(&f.threads, "threads", 1, "use `N` threads for a run; the stored ones had 1")
	flags.IntVar(&f.options.Jobs, "jobs", 1, "solve `N` runs at once, and mark their timings")
	flags.BoolVar(&f.options.Force, "force", false, "solve afresh, discarding your earlier runs")
	registerFigures(cmd, &f.options.Figures)
}

// experiment returns the one that ranks a list of methods on some instances.
func (f *tierFlags) experiment(cmd *cobra.Command, name string, instances []string, list *yamltree.Node) (prepared, error) {
	overrides := append(scalars(cmd, "solver", spec.StartKey, spec.RecoveryKey),
		spec.Override{Key: spec.InstancesKey, Value: spec.Text(cmd.Name(), strings.Join(instances, ","))}, spec.Override{Key: "methods", Value: list})
	for _, o := range scalars(cmd, "time") {
		overrides = append(overrides, spec.Override{Key: "stop.time", Value: o.Value})
	}
	if f.drawn() {
		overrides = append(overrides, spec.Override{Key: spec.DrawKey, Value: spec.Words("--draw", f.draw)})
	}
	text, err := json.Marshal(map[string]any{"name": cmp.Or(f.folder, name), "reports": report.LeaderboardKind})
	if err != nil {
		return prepared{}, err
	}
	all, err := f.load(cmd, []string{string(text)}, overrides)
	if err != nil {
		return prepared{}, err
	}
	return all[0], nil
}

type leaderboardFlags struct {
	tierFlags
	list  string
	local bool
}

func leaderboardCommand() *cobra.Command {
	var f leaderboardFlags
	cmd := &cobra.Command{
		Use:   "leaderboard [TIER|INSTANCE...]",
		Short: "Rank your method beside the stored results of the built-in ones",
		Long: `Run a method on a tier of the library, and rank it by its score beside the
stored results of all built-in methods. Without a method, show those alone. The
default tier is core, whose instances a method cannot solve without the DSOs. The
table, as LaTeX too, and the page report.html go to DIR/leaderboard-TIER/.`,
		Example: `  tdbench leaderboard --command 'python3 mine.py'
  tdbench leaderboard day --method slr --param m=25
  tdbench leaderboard --method mine --draw random`,
		Args: arguments(0, math.MaxInt),
		RunE: f.rank,
	}
	f.register(cmd, "leaderboard-TIER")
	flags := cmd.Flags()
	flags.StringVar(&f.list, "methods", "", "several methods, as the `LIST` in an experiment")
	flags.BoolVar(&f.local, "local", false, "run the built-in methods here too, so that all times compare")
	flags.StringVar(&f.draw, "draw", "", "rank on sibling `N` of each instance, or on a random one; this implies --local, as another --start or --recovery does")
	return cmd
}

// rank runs the experiment that the flags stand for.
func (f *leaderboardFlags) rank(cmd *cobra.Command, names []string) error {
	if err := f.check(cmd); err != nil {
		return err
	}
	if len(names) == 0 {
		names = []string{library.MainTier}
	}
	instances, err := library.Select(strings.Split(strings.Join(names, ","), ",")...)
	if err != nil {
		return err
	} else if len(instances) == 0 {
		return fmt.Errorf("%s holds no instance", strings.Join(names, ", "))
	}
	board, err := library.Leaderboard(instances)
	if err != nil {
		return err
	}
	name := "leaderboard-" + board.Tier
	if f.draw == spec.RandomDraw { // chosen here, so that it names the folder
		f.draw = fmt.Sprint(library.RandomDraw())
		fmt.Fprintf(cmd.ErrOrStderr(), "This is draw %s. To repeat it, use --draw %[1]s.\n", f.draw)
	}
	if f.drawn() {
		name, f.local = name+"-draw-"+f.draw, true
	}
	if start, _ := given(cmd, spec.StartKey); !slices.Contains([]string{"", string(methods.StartAuto), board.Start}, start) {
		f.local = true
	}
	if recovery, _ := given(cmd, spec.RecoveryKey); recovery == string(result.RecoveryOwn) {
		name, f.local = name+"-own", true
	}
	list, err := f.entries(cmd, board.Tier)
	if err != nil {
		return err
	} else if len(list.Items)+len(board.Runs) == 0 {
		return fmt.Errorf("no results are stored for the tier %s; name a method, or run the built-in ones with --local", board.Tier)
	}
	e, err := f.experiment(cmd, name, names, list)
	if err != nil {
		return err
	}
	return f.runAll(cmd, []prepared{e})
}

// entries returns the methods to run here, as an experiment lists them.
func (f *leaderboardFlags) entries(cmd *cobra.Command, tier string) (*yamltree.Node, error) {
	list := &yamltree.Node{Pos: yamltree.Pos{Source: "--methods"}, Kind: yamltree.List}
	if f.list != "" {
		o, err := spec.ParseOverride("--methods", "methods="+f.list)
		if err != nil {
			return nil, err
		} else if o.Value.Kind == yamltree.Scalar {
			o.Value = spec.Words("--methods", f.list)
		}
		list.Items = []*yamltree.Node{o.Value}
		if o.Value.Kind == yamltree.List {
			list.Items = o.Value.Items
		}
	}
	if cmd.Flags().Changed("method") || cmd.Flags().Changed("command") {
		m, err := f.single(cmd, nil)
		if err != nil {
			return nil, err
		}
		params, _ := parseOverrides("--param", f.params) // m was made of them
		label, values := m.Name, map[string]any{}
		for _, p := range params {
			values[p.Key] = p.Value
			if p.Value.Kind != yamltree.List {
				label += fmt.Sprintf(" %s=%s", p.Key, p.Value)
			}
		}
		list.Items = append(list.Items, methodEntry(m.Name, label, m.Command, values))
	} else if len(f.params) > 0 {
		return nil, errors.New("--param needs --method or --command")
	}
	if !f.local {
		return list, nil
	}
	tuned, err := library.Tuned(tier)
	for _, name := range study.RankedMethods() {
		listed := slices.ContainsFunc(list.Items, func(n *yamltree.Node) bool {
			keys := n.Get(name)
			return n.Text == name || keys != nil && !slices.ContainsFunc(keys.Fields, func(k yamltree.Field) bool { return k.Key != "label" || k.Value.Text != name })
		})
		switch params := tuned[name].Params; {
		case !listed:
			list.Items = append(list.Items, methodEntry(name, name, nil, params))
		case len(params) > 0:
			list.Items = append(list.Items, methodEntry(name, name+" (tuned)", nil, params))
		}
	}
	return list, err
}

// methodEntry returns one setting of a method, as an experiment lists it.
func methodEntry(name, label string, command []string, params map[string]any) *yamltree.Node {
	keys := map[string]any{"label": label}
	if command != nil {
		keys["command"] = command
	}
	for key, value := range params {
		keys[key] = value
		if yamltree.From(value).Kind == yamltree.List { // which would pass for a grid
			keys[key] = []any{value}
		}
	}
	return spec.Value("--param", map[string]any{name: keys})
}

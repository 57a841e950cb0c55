package cli

import (
	"cmp"
	"fmt"
	"maps"
	"path/filepath"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/tdbench/tdbench/cases"
	"github.com/tdbench/tdbench/internal/check/plan"
	"github.com/tdbench/tdbench/internal/library"
	"github.com/tdbench/tdbench/internal/referee/stochastic"
	"github.com/tdbench/tdbench/internal/report"
	"github.com/tdbench/tdbench/internal/solve/dso"
	"github.com/tdbench/tdbench/internal/solve/engine"
	"github.com/tdbench/tdbench/internal/sweep/spec"
)

func evaluateCommand() *cobra.Command {
	var scenarios, solver string
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "evaluate FILE",
		Short: "Cost a plan's on/off decisions on scenarios that it has not seen",
		Long: `Hold the on/off decisions of a plan, dispatch all else anew in each of some other
scenarios, and give the mean cost with a 95% confidence interval. The exit code is 1 if the
plan breaks a rule of its own case, or cannot serve some scenario.`,
		Example: `  tdbench solve --set 'wind={share: 0.3}' --set 'scenarios={count: 10}' --plan plan.json
  tdbench evaluate plan.json --scenarios 200`,
		Args: arguments(1, 1),
		RunE: func(cmd *cobra.Command, paths []string) error {
			e, err := selectSolver(solver)
			if err != nil {
				return err
			}
			return evaluate(cmd, e, paths[0], scenarios, asJSON)
		},
	}
	cmd.Flags().StringVar(&scenarios, "scenarios", "", "the `NUMBER` of fresh scenarios to draw, or a table of them (default: the case's test_scenarios, or 100)")
	cmd.Flags().StringVar(&solver, "solver", engine.Auto, "the `NAME` of the solver: auto, highs or embedded")
	cmd.Flags().BoolVar(&asJSON, "json", false, "print the result as JSON")
	return cmd
}

func evaluate(cmd *cobra.Command, e engine.Engine, path, scenarios string, asJSON bool) error {
	f, err := plan.Read(path)
	if err != nil {
		return err
	}
	settings, err := settingsOf(f, path)
	if err != nil {
		return fmt.Errorf("%s: its case: %w", path, err)
	}
	if err := setTest(&settings, scenarios); err != nil {
		return err
	}
	c, err := settings.BuildContext(cmd.Context())
	if err != nil {
		return err
	} else if c.Trials.Test == nil {
		return fmt.Errorf("--scenarios %s is neither a number nor a table", scenarios)
	}
	sys, err := dso.NewSystem(cmd.Context(), c)
	if err != nil {
		return failed(err)
	}
	verdict, err := f.Verify(cmd.Context(), c, sys.Copies)
	if err != nil {
		return err
	} else if len(verdict.Violations) > 0 {
		return failf("%s breaks %s of its own case, which `tdbench verify` lists", path, count(len(verdict.Violations), "rule"))
	}
	out, err := stochastic.OutOfSample(cmd.Context(), sys, e, verdict.Point, nil)
	if err != nil {
		return failed(err)
	}
	if asJSON {
		err = printJSON(cmd.OutOrStdout(), out)
	} else {
		err = report.PrintOutOfSample(cmd.OutOrStdout(), screenWidth(cmd), verdict.Cost(), out)
	}
	if err == nil && out.Infeasible != nil {
		return failf("%s cannot serve %s", path, count(len(out.Infeasible), "scenario"))
	}
	return failed(err)
}

// defaultTests is the number of scenarios on which a plan is tested, if nothing gives one.
const defaultTests = 100

// setTest applies the flag --scenarios. A number keeps the errors that the case's own test draws.
func setTest(settings *cases.Settings, scenarios string) error {
	own := settings.Map()["test_scenarios"]
	if scenarios == "" && own != "none" {
		return nil
	}
	count, err := strconv.Atoi(cmp.Or(scenarios, strconv.Itoa(defaultTests)))
	if err != nil {
		return settings.Set("test_scenarios", scenarios, "")
	}
	drawn := map[string]any{}
	if fields, ok := own.(map[string]any); ok {
		maps.Copy(drawn, fields)
	}
	drawn["count"] = count
	return settings.Set("test_scenarios", drawn, "")
}

// settingsOf returns the settings of the case or instance that a plan is for.
func settingsOf(f *plan.File, path string) (cases.Settings, error) {
	if f.Case != nil {
		return spec.Settings(f.Case, filepath.Dir(path))
	}
	in, err := library.Lookup(f.Instance)
	if err != nil {
		return cases.Settings{}, err
	}
	return in.Settings(f.Draw)
}

package cli

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/data/stage"
	"github.com/tdbench/tdbench/internal/report"
	"github.com/tdbench/tdbench/internal/run/harness"
	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/internal/sweep/progress"
	"github.com/tdbench/tdbench/internal/sweep/runner"
	"github.com/tdbench/tdbench/internal/sweep/spec"
)

// methodFlags choose one method.
type methodFlags struct {
	name, command string
	params        []string
}

func (f *methodFlags) register(cmd *cobra.Command, name string) {
	cmd.Flags().StringVar(&f.name, "method", name, "the method's `NAME`")
	cmd.Flags().StringArrayVar(&f.params, "param", nil, "a parameter of the method as `key=value`; may be repeated")
	cmd.Flags().StringVar(&f.command, "command", "", "run an external method by this `COMMAND`, such as 'python3 mine.py'")
}

func (f *methodFlags) single(cmd *cobra.Command, stop []spec.Override) (spec.Method, error) {
	params, err := parseOverrides("--param", f.params)
	if err != nil {
		return spec.Method{}, err
	}
	name, named := given(cmd, "method")
	if _, external := given(cmd, "command"); external && f.command == "" {
		return spec.Method{}, fmt.Errorf("--command is empty")
	} else if external && !named {
		name = ""
	}
	return spec.SingleMethod(name, f.command, params, stop)
}

type solveFlags struct {
	caseFlags
	methodFlags
	solverFlags
	planFlags
	json, trace, detail, noSettlement bool
}

func solveCommand() *cobra.Command {
	var f solveFlags
	cmd := &cobra.Command{
		Use:   "solve",
		Short: "Solve one case with one method",
		Example: `  tdbench solve --case illustrative --method slr
  tdbench solve --dsos 8 --set costs=full --method slr --param m=25 --json
  tdbench solve --transmission my.m --feeder other.m --dsos 16
  tdbench solve --instance paper-64 --plan plan.json`,
		Args: arguments(0, 0),
		RunE: func(cmd *cobra.Command, _ []string) error { return f.solve(cmd) },
	}
	f.caseFlags.register(cmd, spec.DefaultPreset)
	f.methodFlags.register(cmd, "central")
	flags := cmd.Flags()
	flags.Float64("gap", spec.DefaultStop.Gap, "stop at the certified relative gap `G`; 0 uses all iterations")
	flags.Int("iterations", spec.DefaultStop.Iterations, "stop after `N` iterations")
	flags.Int("rounds", 0, "stop after `N` exchanges between the TSO and the DSOs; 0 for no limit")
	flags.Float64("residual", 0, "stop once the two sides differ by at most so many `MW`; 0 for no limit")
	flags.String("time", spec.DefaultStop.Time.String(), "stop after this `DURATION`; 0 for no limit")
	registerStart(cmd)
	registerRecovery(cmd)
	f.solverFlags.register(cmd)
	flags.BoolVar(&f.json, "json", false, "print the result as JSON")
	flags.BoolVar(&f.trace, "trace", false, "print JSON with every iteration's score")
	flags.BoolVar(&f.detail, "detail", false, "add the feeders' voltages, flows and LMPs")
	flags.BoolVar(&f.noSettlement, "no-settlement", false, "give only the cost, the bound and the counts: no dispatch, LMPs or savings")
	f.planFlags.register(cmd)
	cmd.MarkFlagsMutuallyExclusive("detail", "no-settlement")
	return cmd
}

func (f *solveFlags) solve(cmd *cobra.Command) error {
	if err := f.applyThreads(); err != nil {
		return err
	}
	m, err := f.methodFlags.single(cmd, scalars(cmd, "gap", "iterations", "rounds", "residual", "time", spec.StartKey, spec.RecoveryKey))
	if err != nil {
		return err
	}
	overrides, err := f.overrides(cmd)
	if err != nil {
		return err
	}
	all, err := spec.Cases(overrides)
	if err != nil {
		return err
	}
	if err := f.check(cmd, len(all)); err != nil {
		return err
	}
	if len(all) == 1 {
		s, err := f.solveCase(cmd, all[0], m, f.plan)
		if s != nil && (f.json || f.trace) {
			err = errors.Join(err, printJSON(cmd.OutOrStdout(), s))
		}
		return err
	}

	// One instance that fails does not keep the others from being solved.
	list, failures := []*solved{}, []error{}
	for _, c := range all {
		s, err := f.solveCase(cmd, c, m, f.pathIn(c))
		if s == nil {
			return err
		} else if err != nil {
			failures = append(failures, fmt.Errorf("%s: %w", c, err))
		}
		list = append(list, s)
		if s.Status == result.Interrupted {
			break
		}
	}
	if f.json || f.trace {
		failures = append(failures, printJSON(cmd.OutOrStdout(), list))
	}
	return errors.Join(failures...)
}

// solved is what `solve --json` prints.
type solved struct {
	Method   string   `json:"method"`
	Instance string   `json:"instance,omitempty"`
	Draw     int      `json:"draw,omitempty"`
	BestCost *float64 `json:"best_cost,omitempty"`
	result.Outcome
}

// solveCase solves a case, writes its plan if there is a path, and prints the
// outcome unless JSON is asked for. If there is an outcome, it comes with any error.
func (f *solveFlags) solveCase(cmd *cobra.Command, c spec.Case, m spec.Method, planPath string) (*solved, error) {
	built, outcome, err := f.run(cmd, c, m)
	if outcome.Status == result.Interrupted {
		err = nil // until its plan is out
	} else if err != nil {
		return nil, err
	}
	if !f.trace {
		outcome.Trace = nil
	}
	if c.Instance != nil {
		outcome.Warnings = outcome.InstanceWarnings()
	}
	s := &solved{Method: m.Name, Draw: c.Draw, Outcome: outcome}
	if c.Instance != nil {
		s.Instance = c.Instance.Name
		if c.Draw == 0 {
			s.BestCost = &c.Instance.BestCost
		}
	}

	// The printed outcome shows its own warnings, but JSON is for programs.
	if f.json || f.trace {
		warn(cmd, built.Warnings...)
	} else {
		printInstance(cmd.OutOrStdout(), c)
		err = report.PrintOutcome(cmd.OutOrStdout(), screenWidth(cmd), m.Name, outcome)
	}
	if runner.Unsuccessful(outcome) {
		return s, failf("%s: %s", outcome.Status, outcome.Message)
	}
	if planPath != "" {
		err = errors.Join(err, f.write(cmd, planPath, c, built, s))
	}
	if outcome.Status == result.Interrupted {
		if err != nil {
			return s, interruption(err.Error())
		}
		return s, cmd.Context().Err()
	}
	return s, failed(err)
}

// run builds a case and runs a method on it, both within the method's time limit. If that ends
// the building, the case is empty.
func (f *solveFlags) run(cmd *cobra.Command, c spec.Case, m spec.Method) (*grid.Case, result.Outcome, error) {
	engine, err := selectSolver(f.solver)
	if err != nil {
		return nil, result.Outcome{}, err
	}
	method, err := m.New()
	if err != nil {
		return nil, result.Outcome{}, err
	}
	display := progress.New(cmd.ErrOrStderr(), "", 1)
	defer display.Close()
	live := display.Live(m.Name, m.Stop.Iterations)
	defer live.End()

	ctx, begun := stage.With(cmd.Context(), live.Stage), time.Now()
	building, cancel := m.Stop.Until(ctx, begun)
	defer cancel()
	built, err := c.BuildContext(building)
	if err != nil && errors.Is(building.Err(), context.DeadlineExceeded) {
		message := fmt.Sprintf("stopped at the time limit of %v, while the case was being built", m.Stop.Time)
		return &grid.Case{}, result.Outcome{Solver: engine.Name, Status: result.TimeLimit, Message: message}, nil
	}
	if err != nil {
		return nil, result.Outcome{}, err
	}
	bench := harness.New(built, engine)
	bench.Detail, bench.NoSettlement, bench.Salvage, bench.Start, bench.Spent = f.detail, f.noSettlement, true, m.Start, time.Since(begun)
	salvaging.Store(true)
	outcome, err := bench.Run(solver.WithProgress(ctx, live.Search), method, m.Stop, func(s result.Step) {
		live.Step(s.Iteration, s.LowerBound, s.FeasibleCost)
	})
	return built, outcome, failed(err)
}

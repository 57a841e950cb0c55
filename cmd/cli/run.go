package cli

import (
	"errors"
	"fmt"
	"math"
	"os"
	"os/signal"
	"regexp"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/tdbench/tdbench/internal/report"
	"github.com/tdbench/tdbench/internal/solve/engine"
	"github.com/tdbench/tdbench/internal/sweep/runner"
	"github.com/tdbench/tdbench/internal/sweep/slurm"
	"github.com/tdbench/tdbench/internal/sweep/spec"
	"github.com/tdbench/tdbench/internal/sweep/store"
)

type runFlags struct {
	caseFlags
	solverFlags
	options runner.Options
	shard   string
	detail  bool
	onSlurm bool
	slurm   slurm.Options
}

func runCommand() *cobra.Command {
	var f runFlags
	cmd := &cobra.Command{
		Use:   "run EXPERIMENT...",
		Short: "Run experiments and write their tables and figures",
		Long: `Run experiments, each a shipped name or a YAML file, and write the results to
DIR/<name>/. Runs that the folder already holds are reused.

An experiment that names a command runs that command as you.`,
		Example: `  tdbench run illustrative table1
  tdbench run mine.yaml --set 'dsos=[1, 8]' --set stop.gap=1e-4 --jobs 4
  tdbench run sensitivity --slurm --partition short --time 10`,
		Args: arguments(1, math.MaxInt),
		RunE: f.run,
	}
	flags := cmd.Flags()
	flags.StringVar(&f.options.Out, "out", "results", "put each experiment's folder in `DIR`")
	f.caseFlags.register(cmd, "")
	registerStart(cmd)
	registerRecovery(cmd)
	f.solverFlags.register(cmd)
	registerFigures(cmd, &f.options.Figures)
	flags.BoolVar(&f.detail, "detail", false, "keep the feeders' voltages, flows and LMPs, and draw their profiles")
	flags.BoolVar(&f.options.Force, "force", false, "solve afresh, discarding the stored runs")
	flags.BoolVar(&f.options.Prune, "prune", false, "delete the stored runs of earlier builds, and those that the experiment no longer has")
	flags.IntVar(&f.options.Jobs, "jobs", 1, "solve `N` runs at once, and mark their timings")
	flags.StringVar(&f.shard, "shard", "", "solve only part `i/n` of the runs, i from 1 to n")
	flags.BoolVar(&f.onSlurm, "slurm", false, "submit the missing runs to Slurm as a job array")
	flags.StringVar(&f.slurm.Partition, "partition", "", "with --slurm: the partition's `NAME`")
	flags.StringVar(&f.slurm.Time, "time", "", "with --slurm: a task's time `LIMIT`, such as 30, 2:00:00 or 1h30m")
	flags.IntVar(&f.slurm.CPUs, "cpus", 0, "with --slurm: `N` CPUs for a task")
	flags.StringVar(&f.slurm.Memory, "mem", "", "with --slurm: a task's memory `SIZE`, such as 2G")
	flags.IntVar(&f.slurm.Throttle, "throttle", 0, "with --slurm: run at most `N` tasks at once")
	flags.StringArrayVar(&f.slurm.Extra, "sbatch", nil, "with --slurm: a further `OPTION`, as in --sbatch=--account=grid")
	flags.BoolVar(&f.options.Detach, "detach", false, "with --slurm: submit and return")
	return cmd
}

func (f *runFlags) check(cmd *cobra.Command) (err error) {
	o := &f.options
	o.Threads, o.Log = f.threads, cmd.ErrOrStderr()
	if o.Jobs < 1 || o.Jobs > maxParallel {
		return fmt.Errorf("--jobs must be from 1 to %d, not %d", maxParallel, o.Jobs)
	}
	if _, ok := given(cmd, "shard"); ok {
		if o.Shard, err = runner.ParseShard(f.shard); err != nil {
			return fmt.Errorf("--shard: %w", err)
		}
	}
	if info, err := os.Stat(o.Out); err == nil && !info.IsDir() {
		return fmt.Errorf("--out %s is a file, not a folder", o.Out)
	}
	return errors.Join(f.applyThreads(), checkFigures(o.Figures), f.checkSlurm(cmd))
}

var slurmMemory = regexp.MustCompile(`(?i)^\d+[KMGT]?B?$`)

func (f *runFlags) checkSlurm(cmd *cobra.Command) (err error) {
	if !f.onSlurm {
		if f.slurm.Time != "" {
			return errors.New("--time is a Slurm task's limit and needs --slurm; to limit a run, use --set stop.time=" + f.slurm.Time)
		}
		for _, name := range []string{"partition", "cpus", "mem", "throttle", "sbatch", "detach"} {
			if cmd.Flags().Changed(name) {
				return fmt.Errorf("--%s needs --slurm", name)
			}
		}
		return nil
	}
	switch {
	case f.options.Jobs > 1 || f.shard != "":
		return errors.New("--slurm shares out the runs itself, so it excludes --jobs and --shard; --throttle limits how many run at once")
	case f.slurm.CPUs < 0 || f.slurm.CPUs > maxParallel || f.slurm.Throttle < 0:
		return fmt.Errorf("--cpus must be from 1 to %d, and --throttle at least 1", maxParallel)
	case f.slurm.Memory != "" && !slurmMemory.MatchString(f.slurm.Memory):
		return fmt.Errorf("--mem %q is not a size such as 500M or 2G", f.slurm.Memory)
	}
	if f.slurm.Time, err = slurm.TimeLimit(f.slurm.Time); err != nil {
		return fmt.Errorf("--time: %w", err)
	}
	if err := f.slurm.Check(); err != nil {
		return fmt.Errorf("--sbatch: %w", err)
	}
	if f.slurm.CPUs == 0 {
		f.slurm.CPUs = f.threads
	}
	f.options.Slurm = &f.slurm
	return failed(slurm.Available())
}

// prepared is an experiment whose input has all been checked.
type prepared struct {
	*spec.Experiment
	solver engine.Engine
}

func (f *runFlags) prepare(cmd *cobra.Command, args []string) ([]prepared, error) {
	overrides, err := f.overrides(cmd)
	if err != nil {
		return nil, err
	}
	overrides = append(overrides, scalars(cmd, "solver", spec.StartKey, spec.RecoveryKey)...)
	if f.detail {
		overrides = append(overrides, spec.AddReport("--detail", report.DetailKind))
	}
	return f.load(cmd, args, overrides)
}

func (f *runFlags) load(cmd *cobra.Command, args []string, overrides []spec.Override) ([]prepared, error) {
	if text, ok := given(cmd, spec.ShowKey); ok {
		show, err := spec.ParseShow(text)
		if err != nil {
			return nil, err
		}
		overrides = append(overrides, show)
	}
	var all []prepared
	warned, folders := map[string]bool{}, map[string]string{}
	for _, arg := range args {
		e, warnings, err := spec.Load(cmd.Context(), arg, overrides)
		if err != nil {
			return nil, err
		}
		for _, w := range warnings {
			if !warned[w] {
				warned[w] = true
				warn(cmd, w)
			}
		}
		// Some file systems ignore case.
		folder := store.For(f.options.Out, e.Name)
		if other, taken := folders[strings.ToLower(string(folder))]; taken {
			return nil, fmt.Errorf("%s and %s would both write to %s; give them different names", other, arg, folder)
		}
		folders[strings.ToLower(string(folder))] = arg
		solver, err := selectSolver(e.Solver)
		if err != nil {
			return nil, err
		}
		all = append(all, prepared{e, solver})
	}
	return all, nil
}

func (f *runFlags) run(cmd *cobra.Command, args []string) error {
	if err := f.check(cmd); err != nil {
		return err
	}
	all, err := f.prepare(cmd, args)
	if err != nil {
		return err
	}
	return f.runAll(cmd, all)
}

func (f *runFlags) runAll(cmd *cobra.Command, all []prepared) error {
	unsuccessful := 0
	for i, e := range all {
		if i > 0 {
			fmt.Fprintln(cmd.OutOrStdout())
		}
		sum, err := f.runOne(cmd, e)
		if err != nil {
			return err
		}
		unsuccessful += sum.Failed
	}
	if unsuccessful > 0 {
		return failf("%s failed or infeasible", count(unsuccessful, "run"))
	}
	return nil
}

// runOne runs an experiment, and prints its tables.
func (f *runFlags) runOne(cmd *cobra.Command, e prepared) (runner.Summary, error) {
	sum, err := runner.Run(cmd.Context(), e.Experiment, e.solver, f.options)
	switch {
	case err != nil && cmd.Context().Err() != nil && f.onSlurm:
		return sum, interruption("the submitted tasks go on, and the same command picks them up; scancel stops them")
	case err != nil && cmd.Context().Err() != nil:
		return sum, interruption(fmt.Sprintf("finished runs are kept in %s, and the same command%s resumes", sum.Folder, f.withoutForce()))
	case err != nil:
		return sum, failed(err)
	}
	return sum, failed(f.summarise(cmd, sum))
}

func (f *runFlags) withoutForce() string {
	if f.options.Force {
		return " without --force"
	}
	return ""
}

func (f *runFlags) summarise(cmd *cobra.Command, sum runner.Summary) error {
	if !sum.Complete() {
		last := "shard"
		if f.onSlurm {
			last = "task"
		}
		fmt.Fprintf(cmd.ErrOrStderr(), "%s holds %d of %s. The last %s to finish writes the reports, and so does `tdbench report`.\n",
			sum.Folder, len(sum.Runs), count(sum.Manifest.Planned, "run"), last)
		return nil
	}
	if err := report.Print(cmd.OutOrStdout(), screenWidth(cmd), sum.Manifest, sum.Runs); err != nil {
		return err
	}
	printWritten(cmd, sum.Folder, sum.Files)
	return nil
}

func printWritten(cmd *cobra.Command, folder store.Folder, files []string) {
	fmt.Fprintf(cmd.ErrOrStderr(), "wrote to %s: %s\n", folder, strings.Join(files, ", "))
}

func workerCommand() *cobra.Command {
	return &cobra.Command{
		Use: runner.WorkerCommand, Hidden: true, Args: arguments(0, 0),
		RunE: func(cmd *cobra.Command, _ []string) error {
			// If the parent is killed, a write to it must not end the worker
			// before that has ended its own children.
			signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)
			err := runner.Work(cmd.Context(), cmd.InOrStdin(), cmd.OutOrStdout())
			if cmd.Context().Err() != nil {
				os.Exit(exitInterrupted) // the parent tells the user
			}
			return failed(err)
		},
	}
}

func taskCommand() *cobra.Command {
	return &cobra.Command{
		Use: runner.TaskCommand + " INDEX", Hidden: true, Args: arguments(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			return failed(runner.Task(cmd.Context(), args[0], cmd.ErrOrStderr()))
		},
	}
}

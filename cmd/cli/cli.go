// Package cli is tdbench's command line. A program that registers methods of
// its own and then calls [Main] is tdbench with those methods added.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/tdbench/tdbench/internal/data/provenance"
	"github.com/tdbench/tdbench/internal/data/stage"
	"github.com/tdbench/tdbench/internal/data/suggest"
	"github.com/tdbench/tdbench/internal/run/harness"
	"github.com/tdbench/tdbench/internal/sweep/progress"
)

// Exit codes.
const (
	exitFailure     = 1 // a failed run or check, or an infeasible case
	exitUsage       = 2 // bad usage or input
	exitInterrupted = 130
)

// interruptGrace bounds the time from Ctrl-C to the exit. Every write is
// atomic, so it is safe to leave at any moment.
const interruptGrace = 1500 * time.Millisecond

// salvaging is set by a command that prints its best plan after Ctrl-C, which on a
// large case takes longer to work out than interruptGrace.
var salvaging atomic.Bool

// Main runs the command in os.Args and exits.
//
// `tdbench run` solves in worker processes, which are the same program started
// again. So whatever a program does before it calls Main must be safe to repeat.
func Main() {
	spareMemory()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	go func() {
		<-ctx.Done()
		stop() // a second Ctrl-C ends the program at once
		time.Sleep(interruptGrace)
		if salvaging.Load() {
			fmt.Fprintln(os.Stderr, "tdbench: checking the best plan so far; press Ctrl-C again to leave without it")
			time.Sleep(harness.SalvageTime + interruptGrace)
		}
		fmt.Fprintln(os.Stderr, "tdbench: interrupted")
		os.Exit(exitInterrupted)
	}()
	// What a method prints while it is being debugged must not end up in the
	// JSON on standard output.
	stdout := &checkedWriter{w: os.Stdout}
	os.Stdout = os.Stderr

	root := rootCommand()
	root.SetOut(stdout)
	err := root.ExecuteContext(stage.With(ctx, progress.Stages(os.Stderr)))
	if err == nil && stdout.err != nil {
		err = failure{stdout.err}
	}
	os.Exit(exitCode(ctx, err))
}

// exitCode prints err and classifies it.
func exitCode(ctx context.Context, err error) int {
	if err == nil {
		return 0
	}
	if ctx.Err() != nil {
		message := "interrupted"
		if i, ok := errors.AsType[interruption](err); ok {
			message += "; " + string(i)
		}
		fmt.Fprintln(os.Stderr, "tdbench:", message)
		return exitInterrupted
	}
	fmt.Fprintln(os.Stderr, "tdbench:", progress.Printable(err.Error()))
	if _, ok := errors.AsType[failure](err); ok {
		return exitFailure
	}
	return exitUsage
}

// failure marks an error that arose after the input was accepted. Any other
// error is the input's.
type failure struct{ error }

func (f failure) Unwrap() error { return f.error }

func failed(err error) error {
	if err == nil {
		return nil
	}
	return failure{err}
}

func failf(format string, args ...any) error { return failure{fmt.Errorf(format, args...)} }

// interruption says what became of the work after Ctrl-C.
type interruption string

func (i interruption) Error() string { return string(i) }

// checkedWriter keeps the first error, so that output lost to a full disk does
// not pass for success.
type checkedWriter struct {
	w   io.Writer
	err error
}

func (c *checkedWriter) Write(p []byte) (n int, err error) {
	if c.err == nil {
		n, c.err = c.w.Write(p)
	}
	return n, c.err
}

func rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "tdbench",
		Short: "Benchmark methods that coordinate a TSO with its DSOs",
		Example: `  tdbench run illustrative table1        regenerate the paper's results
  tdbench solve --dsos 8 --method slr    solve one case
  tdbench new method mine                start a method of your own`,
		Version:       provenance.Version(),
		SilenceErrors: true,
		SilenceUsage:  true,
		Args:          cobra.ArbitraryArgs,
		RunE:          group,
	}
	root.CompletionOptions.HiddenDefaultCmd = true
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		return fmt.Errorf("%w\nsee `%s --help`", err, cmd.CommandPath())
	})
	root.AddCommand(runCommand(), solveCommand(), verifyCommand(), evaluateCommand(), leaderboardCommand(), tuneCommand(), checkCommand(), reportCommand(), exportCommand(), regionCommand(),
		listCommand(), newCommand(), setupCommand(), versionCommand(), workerCommand(), agentCommand(), taskCommand(), pythonCommand(), readCommand(), settingsCommand())
	return root
}

// group serves a command that only has subcommands, when none of them matched.
func group(cmd *cobra.Command, args []string) error {
	if len(args) == 0 {
		if !cmd.HasParent() {
			return cmd.Help()
		}
		return fmt.Errorf("say what to do\n%s", cmd.UsageString())
	}
	var names []string
	for _, sub := range cmd.Commands() {
		if sub.IsAvailableCommand() {
			names = append(names, sub.Name())
		}
	}
	return suggest.Unknown("command", args[0], names)
}

// arguments is like cobra.RangeArgs, with the usage in its error.
func arguments(least, most int) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		switch {
		case len(args) < least:
			return fmt.Errorf("an argument is missing\nusage: %s", cmd.UseLine())
		case len(args) > most:
			return fmt.Errorf("unexpected argument %q\nusage: %s", args[most], cmd.UseLine())
		}
		return nil
	}
}

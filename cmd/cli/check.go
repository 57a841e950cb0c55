package cli

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tdbench/tdbench/cases"
	"github.com/tdbench/tdbench/internal/data/suggest"
	"github.com/tdbench/tdbench/internal/sweep/progress"
	"github.com/tdbench/tdbench/internal/sweep/spec"
	"github.com/tdbench/tdbench/methods/methodtest"
)

type checkFlags struct {
	methodFlags
	json bool
}

func checkCommand() *cobra.Command {
	var f checkFlags
	cmd := &cobra.Command{
		Use:   "check [FILE]",
		Short: "Check a network, an experiment or a method",
		Long: `Summarise a network (a MATPOWER or OpenDSS file, CSV folder or built-in name) or an
experiment (a YAML file or shipped name) and list all its problems.

With --method or --command, put a method through the conformance suite. Given
an experiment as well, --method names one of its methods or labels.`,
		Example: `  tdbench check case33bw.m --json
  tdbench check mine.yaml
  tdbench check --method slr --param m=25
  tdbench check --command 'python3 mine.py'
  tdbench check mine.yaml --method mine`,
		Args: arguments(0, 1),
		RunE: f.check,
	}
	f.register(cmd, "")
	cmd.Flags().BoolVar(&f.json, "json", false, "print the findings as JSON")
	return cmd
}

func (f *checkFlags) check(cmd *cobra.Command, args []string) error {
	switch {
	case len(args) == 0 && f.name == "" && f.command == "":
		return errors.New("say what to check: a FILE, --method NAME or --command COMMAND")
	case len(args) == 0:
		m, err := f.single(cmd, nil)
		if err != nil {
			return err
		}
		return f.checkMethods(cmd, []spec.Method{m})
	case f.command != "" || len(f.params) > 0:
		return errors.New("--command and --param do not go with a FILE")
	case f.name != "":
		return f.checkMethodIn(cmd, args[0])
	case spec.IsExperiment(args[0]):
		return f.checkExperiment(cmd, args[0])
	}
	return f.checkNetwork(cmd, args[0])
}

func (f *checkFlags) checkNetwork(cmd *cobra.Command, arg string) error {
	s, err := cases.Check(arg)
	if err != nil {
		return err
	}
	return f.conclude(cmd, arg, s, s.Warnings, s.Problems, func(w io.Writer) {
		if s.Buses == 0 {
			return // nothing could be read
		}
		line(w, "Network", fmt.Sprintf("%s (%s)", s.Name, s.Kind))
		line(w, "Buses", fmt.Sprint(s.Buses))
		if s.Nodes > 0 {
			line(w, "Nodes", fmt.Sprint(s.Nodes))
		}
		line(w, "Branches", fmt.Sprintf("%d in service", s.BranchesInService))
		line(w, "Generators", fmt.Sprintf("%d in service", s.Generators))
		if s.Hours > 0 && s.Kind != "feeder" {
			line(w, "Renewables", fmt.Sprint(s.Renewables))
		}
		if s.Hours > 0 {
			line(w, "Hours", fmt.Sprint(s.Hours))
		}
		line(w, "Load", fmt.Sprintf("%.7g MW", s.LoadMW))
		if s.ImportMW != nil && s.VMinPU != nil {
			line(w, "Power flow", fmt.Sprintf("imports %.6f MW; the lowest voltage is %.6f pu", *s.ImportMW, *s.VMinPU))
		}
	})
}

// experimentSummary is what `check --json` prints of an experiment.
type experimentSummary struct {
	Kind      string   `json:"kind"`
	Name      string   `json:"name,omitempty"`
	Cases     int      `json:"cases,omitempty"`
	SweptKeys []string `json:"swept_keys,omitempty"`
	Methods   []string `json:"methods,omitempty"`
	Repeats   int      `json:"repeats,omitempty"`
	Runs      int      `json:"runs,omitempty"`
	Reports   []string `json:"reports,omitempty"`
	Commands  []string `json:"commands,omitempty"` // that running it would execute
	Warnings  []string `json:"warnings"`
	Problems  []string `json:"problems"`
}

func (f *checkFlags) checkExperiment(cmd *cobra.Command, arg string) error {
	e, warnings, err := spec.Load(cmd.Context(), arg, nil)
	if cmd.Context().Err() != nil {
		return err
	}
	s := experimentSummary{Kind: "experiment", Warnings: append([]string{}, warnings...), Problems: leaves(err)}
	if e != nil {
		s.Name, s.Cases, s.SweptKeys, s.Repeats, s.Runs, s.Reports = e.Name, len(e.Cases), e.SweptKeys, e.Repeats, e.Runs(), e.Reports
		for _, m := range e.Methods {
			s.Methods = append(s.Methods, m.Label)
			if command := strings.Join(m.Command, " "); command != "" && !slices.Contains(s.Commands, command) {
				s.Commands = append(s.Commands, command)
			}
		}
	}
	return f.conclude(cmd, arg, s, s.Warnings, s.Problems, func(w io.Writer) {
		if e == nil {
			return
		}
		line(w, "Experiment", s.Name)
		line(w, "Runs", fmt.Sprintf("%d: %s × %s × %s", s.Runs, count(s.Cases, "case"), count(len(s.Methods), "method"), count(s.Repeats, "repeat")))
		line(w, "Swept", strings.Join(s.SweptKeys, ", "))
		line(w, "Methods", strings.Join(s.Methods, ", "))
		line(w, "Executes", strings.Join(s.Commands, "; "))
		line(w, "Reports", strings.Join(s.Reports, ", "))
	})
}

// leaves returns the messages of the errors that err joins.
func leaves(err error) []string {
	messages := []string{}
	if joined, ok := err.(interface{ Unwrap() []error }); ok {
		for _, e := range joined.Unwrap() {
			messages = append(messages, leaves(e)...)
		}
	} else if err != nil {
		messages = append(messages, err.Error())
	}
	return messages
}

// conclude prints a summary. Its problems are also the error.
func (f *checkFlags) conclude(cmd *cobra.Command, arg string, summary any, warnings, problems []string, describe func(io.Writer)) error {
	w := cmd.OutOrStdout()
	if f.json {
		if err := printJSON(w, summary); err != nil {
			return err
		}
	} else {
		describe(w)
		for _, warning := range warnings {
			line(w, "Warning", warning)
		}
		if len(problems) == 0 {
			line(w, "Problems", "none")
		}
	}
	if len(problems) > 0 {
		return fmt.Errorf("%s has %s:\n%s", arg, count(len(problems), "problem"), strings.Join(problems, "\n"))
	}
	return nil
}

// line prints a named value, unless it is empty.
func line(w io.Writer, name, value string) {
	if value != "" {
		fmt.Fprintf(w, "%-14s%s\n", name, progress.Printable(value))
	}
}

func (f *checkFlags) checkMethodIn(cmd *cobra.Command, arg string) error {
	e, _, err := spec.Load(cmd.Context(), arg, nil)
	if err != nil {
		return err
	}
	var chosen []spec.Method
	var labels []string
	for _, m := range e.Methods {
		labels = append(labels, m.Label)
		if m.Name == f.name || m.Label == f.name {
			chosen = append(chosen, m)
		}
	}
	if len(chosen) == 0 {
		return fmt.Errorf("%s: %w", arg, suggest.Unknown("method", f.name, labels))
	}
	return f.checkMethods(cmd, chosen)
}

// verdict is the result of one check of one method.
type verdict struct {
	Method string `json:"method"`
	Check  string `json:"check"`
	Passed bool   `json:"passed"`
	Cause  string `json:"cause,omitempty"`
}

func (f *checkFlags) checkMethods(cmd *cobra.Command, all []spec.Method) error {
	w := cmd.OutOrStdout()
	var verdicts []verdict
	failures := 0
	for _, m := range all {
		m.IsolateAgents = true
		results := methodtest.Check(cmd.Context(), m.New)
		if err := cmd.Context().Err(); err != nil {
			return err
		}
		for _, r := range results {
			v := verdict{Method: m.Label, Check: r.Name, Passed: r.Err == nil}
			text := fmt.Sprintf("ok    %s: %s", m.Label, r.Name)
			if r.Err != nil {
				failures++
				v.Cause = r.Err.Error()
				text = fmt.Sprintf("FAIL  %s: %s\n      %s", m.Label, r.Name, strings.ReplaceAll(v.Cause, "\n", "\n      "))
			}
			verdicts = append(verdicts, v)
			if !f.json {
				fmt.Fprintln(w, progress.Printable(text))
			}
		}
	}
	if f.json {
		if err := printJSON(w, map[string]any{"kind": "method", "passed": failures == 0, "checks": verdicts}); err != nil {
			return err
		}
	}
	if failures > 0 {
		return failf("%d of %s failed", failures, count(len(verdicts), "check"))
	}
	return nil
}

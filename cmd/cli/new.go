package cli

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tdbench/tdbench/experiments"
	"github.com/tdbench/tdbench/internal/data/atomicfile"
	"github.com/tdbench/tdbench/internal/data/suggest"
	"github.com/tdbench/tdbench/internal/data/yamltree"
	"github.com/tdbench/tdbench/internal/sweep/scaffold"
)

func newCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "new method|experiment NAME",
		Short: "Write the working start of a method or an experiment",
		Args:  cobra.ArbitraryArgs,
		RunE:  group,
	}
	cmd.AddCommand(newMethodCommand(), newExperimentCommand())
	return cmd
}

func newMethodCommand() *cobra.Command {
	var lang string
	var agent bool
	cmd := &cobra.Command{
		Use:   "method NAME",
		Short: "Write a working method to edit",
		Args:  arguments(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			write := scaffold.Method
			if agent {
				write = scaffold.MethodWithAgent
			}
			written, next, err := write(".", args[0], strings.ToLower(lang))
			if _, ok := errors.AsType[*fs.PathError](err); ok {
				return failed(err)
			} else if err != nil {
				return err
			}
			fmt.Fprintf(cmd.OutOrStdout(), "Wrote %s.\n%s\n", strings.Join(written, ", "), strings.TrimRight(next, "\n"))
			return nil
		},
	}
	cmd.Flags().StringVar(&lang, "lang", "go", "the `LANGUAGE`: go or python")
	cmd.Flags().BoolVar(&agent, "agent", false, "give it an agent: code of its own at each DSO")
	return cmd
}

const experimentTemplate = `case: {preset: ieee118-34}         # ` + "`tdbench list settings`" + ` shows what else can be set
sweep: {dsos: [1, 8]}              # any case setting; several keys multiply
methods:
  - central
  - slr: {m: [10, 25]}             # a list is a grid
stop: {gap: 1e-6, iterations: 400, time: 10m}
reports: [savings, convergence]
`

func newExperimentCommand() *cobra.Command {
	var from string
	cmd := &cobra.Command{
		Use:   "experiment NAME",
		Short: "Write an experiment file to edit",
		Args:  arguments(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			path := args[0]
			if ext := filepath.Ext(path); ext != ".yaml" && ext != ".yml" {
				path += ".yaml"
			}
			name := strings.TrimSuffix(filepath.Base(path), filepath.Ext(path))
			if strings.TrimSpace(name) == "" {
				return errors.New("the experiment's name is empty")
			}
			source, ok := experiments.Source(from)
			if from == "" {
				source = experimentTemplate
			} else if !ok {
				return suggest.Unknown("experiment", from, experiments.Names())
			}
			if _, err := os.Lstat(path); err == nil {
				return fmt.Errorf("%s exists already; choose another name", path)
			}
			text := "name: " + yamltree.From(name).Flow() + "\n"
			for line := range strings.Lines(source) {
				if !strings.HasPrefix(line, "name:") && !strings.HasPrefix(line, "# yaml-language-server") {
					text += line
				}
			}
			if err := atomicfile.WriteBytes(path, []byte(text)); err != nil {
				return failed(err)
			}
			fmt.Fprintf(cmd.OutOrStdout(), "Wrote %s. Edit it, then:\n  tdbench run %[1]s\n", path)
			return nil
		},
	}
	cmd.Flags().StringVar(&from, "from", "", "copy the shipped experiment `NAME`")
	return cmd
}

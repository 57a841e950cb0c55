package cli

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/report"
	"github.com/tdbench/tdbench/internal/sweep/spec"
	"github.com/tdbench/tdbench/internal/sweep/store"
)

// pythonCommand runs another command for the Python package, which ships with
// the program. KEYWORDS is a JSON object of flags and case settings, so that
// the package need not know which is which. If it is "-", it and the arguments were
// too long for a command line, and come on standard input as a JSON list of texts.
func pythonCommand() *cobra.Command {
	return &cobra.Command{
		Use: "internal-python COMMAND KEYWORDS [ARG...]", Hidden: true, Args: arguments(2, math.MaxInt), DisableFlagParsing: true,
		RunE: func(cmd *cobra.Command, args []string) error {
			sub, _, err := cmd.Root().Find(args[:1])
			if err != nil {
				return err
			}
			words := args[1:]
			if words[0] == "-" {
				if err := json.NewDecoder(cmd.InOrStdin()).Decode(&words); err != nil || len(words) == 0 {
					return errors.Join(errors.New("standard input lacks the keywords"), err)
				}
			}
			var keywords map[string]json.RawMessage
			if err := json.Unmarshal([]byte(words[0]), &keywords); err != nil {
				return fmt.Errorf("the keywords: %w", err)
			}
			solve := solveCommand()
			for _, key := range slices.Sorted(maps.Keys(keywords)) {
				if name := strings.ReplaceAll(key, "_", "-"); sub.Name() == "export" && sub.Flag(name) == nil && solve.Flag(name) != nil {
					continue // so that one dict of keywords serves solve, data and export
				}
				if err := setKeyword(sub, key, keywords[key]); err != nil {
					return err
				}
			}
			// Python holds our input open, so its end means that nobody waits for us.
			ctx, cancel := context.WithCancel(cmd.Context())
			defer cancel()
			go func() {
				_, _ = io.Copy(io.Discard, cmd.InOrStdin())
				cancel()
				time.Sleep(interruptGrace)
				os.Exit(exitInterrupted)
			}()
			sub.SetContext(ctx)
			return sub.RunE(sub, words[1:])
		},
	}
}

// setKeyword sets the flag of that name or, if there is none, the case setting.
func setKeyword(cmd *cobra.Command, key string, value json.RawMessage) error {
	flags, name := cmd.Flags(), strings.ReplaceAll(key, "_", "-")
	// These flags are shorthands that take less than their settings do.
	if flags.Lookup(name) == nil && flags.Lookup("set") == nil {
		return fmt.Errorf("%s takes no keyword %s", cmd.Name(), key)
	}
	if flags.Lookup(name) == nil || slices.Contains([]string{"transmission", "feeder", "dsos"}, key) {
		return flags.Set("set", key+"="+string(value))
	}
	var items []json.RawMessage
	if kind := flags.Lookup(name).Value.Type(); !strings.HasSuffix(kind, "Array") && !strings.HasSuffix(kind, "Slice") || json.Unmarshal(value, &items) != nil {
		items = []json.RawMessage{value}
	}
	var err error
	for _, item := range items {
		text := string(item)
		_ = json.Unmarshal(item, &text) // only a string has quotes to lose
		err = errors.Join(err, flags.Set(name, text))
	}
	return err
}

// readCommand prints a result folder as JSON for the Python package. With a
// name, the folder is that experiment's within DIR.
func readCommand() *cobra.Command {
	return &cobra.Command{
		Use: "internal-read DIR [NAME]", Hidden: true, Args: arguments(1, 2),
		RunE: func(cmd *cobra.Command, args []string) error {
			dir := args[0]
			if len(args) > 1 {
				dir = string(store.For(dir, strings.TrimSpace(args[1])))
			}
			f, _, err := readFolder(cmd, dir)
			if err != nil {
				return err
			}
			columns, rows := report.RunValues(f.Manifest, f.Runs)
			return failed(json.NewEncoder(cmd.OutOrStdout()).Encode(struct {
				Folder   string          `json:"folder"`
				Manifest result.Manifest `json:"manifest"`
				Records  []result.Record `json:"records"`
				Columns  []string        `json:"columns"`
				Rows     [][]any         `json:"rows"`
			}{dir, f.Manifest, f.Runs, columns, rows}))
		},
	}
}

// settingsCommand prints the settings of an experiment's one case as JSON for the Python package.
func settingsCommand() *cobra.Command {
	return &cobra.Command{
		Use: "internal-settings FILE", Hidden: true, Args: arguments(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			e, _, err := spec.Load(cmd.Context(), args[0], nil)
			if err != nil {
				return err
			}
			if len(e.Cases) != 1 {
				return fmt.Errorf("%s has %d cases, and not one", args[0], len(e.Cases))
			}
			return printJSON(cmd.OutOrStdout(), e.Cases[0].Settings.Map())
		},
	}
}

package cli

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/spf13/cobra"

	"github.com/tdbench/tdbench/cases"
	"github.com/tdbench/tdbench/experiments"
	"github.com/tdbench/tdbench/internal/data/suggest"
	"github.com/tdbench/tdbench/internal/data/yamltree"
	"github.com/tdbench/tdbench/internal/library"
	"github.com/tdbench/tdbench/internal/report"
	"github.com/tdbench/tdbench/internal/report/table"
	"github.com/tdbench/tdbench/internal/sweep/spec"
	"github.com/tdbench/tdbench/methods"
)

var (
	topics  = []string{"methods", "experiments", "instances", "cases", "settings", "reports"}
	listers = map[string]func() []entry{
		"methods": listMethods, "experiments": listExperiments, "instances": listInstances, "settings": listSettings,
		"cases":   func() []entry { return []entry{{"", strings.Join(cases.Presets(), ", ")}} },
		"reports": func() []entry { return []entry{{"", strings.Join(report.Kinds(), ", ")}} },
	}
)

func listCommand() *cobra.Command {
	var schema, asJSON bool
	cmd := &cobra.Command{
		Use:       "list [" + strings.Join(topics, "|") + "]",
		Short:     "List the methods, experiments, instances, cases, settings and reports",
		Args:      arguments(0, 1),
		ValidArgs: topics,
		RunE: func(cmd *cobra.Command, args []string) error {
			if schema {
				data, err := spec.Schema(append(methods.All(), methods.Schemes()...))
				if err == nil {
					_, err = cmd.OutOrStdout().Write(data)
				}
				return failed(err)
			}
			if asJSON && !slices.Equal(args, []string{"instances"}) {
				return errors.New("--json is for `list instances`; --schema describes the methods and settings")
			} else if asJSON {
				return printJSON(cmd.OutOrStdout(), library.All())
			}
			if len(args) == 0 {
				args = topics
			} else if !slices.Contains(topics, args[0]) {
				return suggest.Unknown("topic", args[0], topics)
			}
			w := table.Screen{Width: screenWidth(cmd)}
			for i, topic := range args {
				if i > 0 {
					fmt.Fprintln(&w)
				}
				fmt.Fprintf(&w, "%s%s:\n", strings.ToUpper(topic[:1]), topic[1:])
				printEntries(&w, listers[topic]())
			}
			_, err := w.WriteTo(cmd.OutOrStdout())
			return failed(err)
		},
	}
	cmd.Flags().BoolVar(&schema, "schema", false, "print the JSON Schema of experiment files, with this program's methods")
	cmd.Flags().BoolVar(&asJSON, "json", false, "print the instances as JSON, with their settings and best-known values")
	return cmd
}

// An entry is a name and what it means.
type entry struct{ name, text string }

// printEntries sets the texts in a column beside the names. On a narrow screen,
// a long name has its text on the next line.
func printEntries(w *table.Screen, entries []entry) {
	indent := 2
	for _, e := range entries {
		if n := utf8.RuneCountInString(e.name) + 4; e.name != "" && (w.Width == 0 || n <= w.Width/3) {
			indent = max(indent, n)
		}
	}
	for _, e := range entries {
		if e.name != "" && utf8.RuneCountInString(e.name)+4 > indent {
			w.Paragraph("  ", e.name)
			e.name = ""
		}
		w.Paragraph(fmt.Sprintf("  %-*s", indent-2, e.name), e.text)
	}
}

func listMethods() (out []entry) {
	for _, m := range append(methods.All(), methods.Schemes()...) {
		out = append(out, entry{m.Name, m.Summary})
		for _, p := range m.Params {
			values := fmt.Sprintf("%g to %g", p.Min, p.Max)
			switch p.Default.(type) {
			case bool:
				values = "true or false"
			case string:
				values = cmp.Or(strings.Join(p.Choices, ", "), "text or a number")
			}
			out = append(out, entry{fmt.Sprintf("  %s=%v", p.Name, p.Default), fmt.Sprintf("%s (%s)", p.Help, values)})
		}
	}
	return out
}

func listExperiments() (out []entry) {
	for _, name := range experiments.Names() {
		text, _ := experiments.Source(name)
		description := ""
		if root, err := yamltree.Parse(name, text); err == nil && root.Get("description") != nil {
			description = strings.Join(strings.Fields(root.Get("description").Text), " ")
		}
		out = append(out, entry{name, description})
	}
	return out
}

func listSettings() (out []entry) {
	preset, _ := cases.Preset(spec.DefaultPreset)
	defaults := preset.Map()
	for _, k := range cases.Keys() {
		out = append(out, entry{fmt.Sprintf("%s=%s", k.Name, yamltree.From(defaults[k.Name])), k.Help})
	}
	return out
}

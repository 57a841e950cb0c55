package manual

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/tdbench/tdbench/cases"
	"github.com/tdbench/tdbench/internal/data/yamltree"
	"github.com/tdbench/tdbench/internal/report/study"
	"github.com/tdbench/tdbench/internal/sweep/spec"
	"github.com/tdbench/tdbench/methods"
)

// commands describes each flag under the first command that has it in that meaning.
func commands(s Source) (string, error) {
	var b strings.Builder
	first := map[[3]string]string{}
	var describe func(*cobra.Command)
	describe = func(cmd *cobra.Command) {
		if cmd.HasAvailableSubCommands() {
			for _, sub := range cmd.Commands() {
				describe(sub)
			}
			return
		} else if !cmd.IsAvailableCommand() {
			return
		}
		name := strings.TrimPrefix(cmd.CommandPath(), "tdbench ")
		rows, shared := [][]string{{"Flag", "Meaning"}}, map[string][]string{}
		cmd.Flags().VisitAll(func(f *pflag.Flag) {
			key := [3]string{f.Name, f.Usage, f.DefValue}
			if earlier, ok := first[key]; ok {
				shared[earlier] = append(shared[earlier], "--"+f.Name)
			} else if !f.Hidden {
				first[key], rows = name, append(rows, flagRow(f))
			}
		})
		fmt.Fprintf(&b, "### %s\n\n`%s`: %s.", name, strings.TrimSuffix(cmd.UseLine(), " [flags]"), strings.ToLower(cmd.Short[:1])+cmd.Short[1:])
		for _, other := range slices.Sorted(maps.Keys(shared)) {
			fmt.Fprintf(&b, " As for `%s`: %s.", other, code(shared[other]...))
		}
		b.WriteString("\n\n")
		if len(rows) > 1 {
			b.WriteString(table(rows) + "\n")
		}
	}
	// The commands that have most of the flags come first.
	all := slices.Clone(s.Commands.Commands())
	order := []string{"solve", "run", "leaderboard", "tune"}
	slices.SortStableFunc(all, func(a, b *cobra.Command) int {
		return study.Position(order, a.Name()) - study.Position(order, b.Name())
	})
	for _, cmd := range all {
		describe(cmd)
	}
	return b.String(), nil
}

func flagRow(f *pflag.Flag) []string {
	value, usage := pflag.UnquoteUsage(f)
	if !slices.Contains([]string{"", "0", "false", "[]"}, f.DefValue) {
		usage += fmt.Sprintf(" (default: %s)", code(f.DefValue))
	}
	return []string{code(strings.TrimSpace("--" + f.Name + " " + value)), usage}
}

func settings(Source) (string, error) {
	preset, err := cases.Preset(spec.DefaultPreset)
	rows, defaults := [][]string{{"Setting and default", "Meaning"}}, preset.Map()
	for _, k := range cases.Keys() {
		rows = append(rows, []string{code(fmt.Sprintf("%s=%s", k.Name, yamltree.From(defaults[k.Name]))), k.Help})
	}
	return table(rows), err
}

// experimentKeys takes the keys of an experiment file from its schema.
func experimentKeys(Source) (string, error) {
	type entry struct {
		Description string
		Ref         string `json:"$ref"`
	}
	var schema struct{ Properties, Definitions map[string]entry }
	text, err := spec.Schema(nil)
	if err == nil {
		err = json.Unmarshal(text, &schema)
	}
	rows := [][]string{{"Key", "Meaning"}}
	for _, key := range slices.Sorted(maps.Keys(schema.Properties)) {
		e := schema.Properties[key]
		rows = append(rows, []string{code(key), cmp.Or(e.Description, schema.Definitions[strings.TrimPrefix(e.Ref, "#/definitions/")].Description)})
	}
	return table(rows), err
}

// parameters covers the built-in methods alone, so that adding a method edits no other
// file. A parameter that several share has one row.
func parameters(Source) (string, error) {
	var params [][]string
	var owners [][]string
	for _, name := range study.BuiltinMethods {
		def, err := methods.Lookup(name)
		if err != nil {
			continue // this program does not have it
		}
		for _, p := range def.Params {
			row := []string{code(fmt.Sprintf("%s=%v", p.Name, p.Default)), p.Help}
			if p.Choices != nil {
				row[1] += ": " + code(p.Choices...)
			}
			if i := slices.IndexFunc(params, func(other []string) bool { return slices.Equal(other, row) }); i >= 0 {
				owners[i] = append(owners[i], name)
			} else {
				params, owners = append(params, row), append(owners, []string{name})
			}
		}
	}
	rows := [][]string{{"Method", "Parameter and default", "Meaning"}}
	for _, shared := range []bool{false, true} {
		for i, row := range params {
			if len(owners[i]) > 1 == shared {
				rows = append(rows, append([]string{code(owners[i]...)}, row...))
			}
		}
	}
	return table(rows), nil
}

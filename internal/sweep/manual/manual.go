// Package manual writes the parts of the manual that follow from the code or from stored
// results. In a page, each stands between the lines <!-- begin NAME --> and <!-- end -->.
// Only a test of cmd/cli uses it, which `make manual` runs.
package manual

import (
	"errors"
	"fmt"
	"io/fs"
	"regexp"
	"strings"

	"github.com/spf13/cobra"
)

// Source is what the parts are made from.
type Source struct {
	Files    fs.FS // the repository
	Commands *cobra.Command
	Solved   any // a value of the type that `solve --json` prints
}

type part struct {
	write func(Source) (string, error)

	// local marks a part that is made from results/. Anyone's run overwrites those, so a
	// difference is no fault of the page.
	local bool
}

var parts = map[string]part{
	"commands":   {write: commands},
	"settings":   {write: settings},
	"keys":       {write: experimentKeys},
	"parameters": {write: parameters},
	"fields":     {write: fields},
	"columns":    {write: runColumns},
	"scores":     {write: scores},
	"instances":  {write: instances},
	"tiers":      {write: tiers},
	"real":       {write: realGrid, local: true},
	"table1":     {write: table1, local: true},
	"ablation":   {write: ablation, local: true},
}

var marked = regexp.MustCompile(`(?s)<!-- begin (\S+) -->\n.*?<!-- end -->`)

// Stale returns, by path, the new text of the pages whose parts are out of date. Without
// local, the parts that are made from results/ stay as they are.
func (s Source) Stale(local bool) (map[string]string, error) {
	pages, err := fs.Glob(s.Files, "docs/*.md")
	stale := map[string]string{}
	for _, page := range append(pages, "README.md", "library/README.md") {
		old, failure := s.read(page)
		err = errors.Join(err, failure)
		text := marked.ReplaceAllStringFunc(old, func(block string) string {
			name := marked.FindStringSubmatch(block)[1]
			p, ok := parts[name]
			if !ok {
				err = errors.Join(err, fmt.Errorf("%s: there is no part %s", page, name))
			}
			if !ok || p.local && !local {
				return block
			}
			body, failure := p.write(s)
			err = errors.Join(err, failure)
			return fmt.Sprintf("<!-- begin %s -->\n\n%s\n\n<!-- end -->", name, strings.TrimSpace(body))
		})
		if text != old {
			stale[page] = text
		}
	}
	return stale, err
}

func (s Source) read(path string) (string, error) {
	text, err := fs.ReadFile(s.Files, path)
	return strings.ReplaceAll(string(text), "\r\n", "\n"), err
}

// table returns rows as Markdown, under the first as their head.
func table(rows [][]string) string {
	var b strings.Builder
	for i, row := range rows {
		for _, cell := range row {
			fmt.Fprintf(&b, "| %s ", strings.ReplaceAll(cell, "|", `\|`))
		}
		b.WriteString("|\n")
		if i == 0 {
			b.WriteString(strings.Repeat("|---", len(row)) + "|\n")
		}
	}
	return b.String()
}

// code returns a list of names, each in the type of code.
func code(names ...string) string { return "`" + strings.Join(names, "`, `") + "`" }

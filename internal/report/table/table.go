// Package table writes one table as CSV, Markdown or LaTeX, as an image, or
// for a terminal.
package table

import (
	"encoding/csv"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/tdbench/tdbench/internal/report/cell"
	"github.com/tdbench/tdbench/internal/report/seq"
	"github.com/tdbench/tdbench/plots"
)

// A Field is a cell together with the names of its column. A field without a
// Key is left out of CSV files, and one without a Head is in CSV files only.
type Field struct {
	Key  string
	Head string // may have two lines
	cell.Cell
}

// A Row is a list of fields. All rows of a table have the same columns.
type Row []Field

// A Table is written as CSV for programs, and in the other formats for readers.
type Table struct {
	Title string
	Rows  []Row
	Notes []string
}

// WriteCSV streams the rows that are passed to add, of which there may be millions. The
// header comes from the row blank, so that a file without rows still has one.
func WriteCSV(w io.Writer, blank Row, rows func(add func(Row))) error {
	out := csv.NewWriter(w)
	write := func(r Row, format func(Field) string) {
		_ = out.Write(seq.Map(seq.Filter(r, func(f Field) bool { return f.Key != "" }), format)) // out keeps its first error
	}
	write(blank, func(f Field) string { return cell.Text(f.Key).CSV() })
	rows(func(r Row) { write(r, Field.CSV) })
	out.Flush()
	return out.Error()
}

// CSV writes t, which must have a row.
func (t Table) CSV(w io.Writer) error { return WriteCSV(w, t.Rows[0], t.Each) }

// Each passes the rows to add.
func (t Table) Each(add func(Row)) {
	for _, r := range t.Rows {
		add(r)
	}
}

// Visible returns the fields that readers see.
func (r Row) Visible() Row {
	return slices.DeleteFunc(slices.Clone(r), func(f Field) bool { return f.Head == "" })
}

// Layout returns what readers see of t, and which columns are set flush right.
func (t Table) Layout() (heads []string, body [][]string, right []bool) {
	for i, r := range t.Rows {
		var line []string
		for j, f := range r.Visible() {
			if i == 0 {
				heads, right = append(heads, f.Head), append(right, true)
			}
			if _, numeric := cell.ParseNumber(f.Text); f.Format == nil && !numeric && f.Text != "" {
				right[j] = false
			}
			line = append(line, f.String())
		}
		body = append(body, line)
	}
	return heads, body, right
}

// Head returns t cut to n rows.
func (t Table) Head(n int) Table {
	if len(t.Rows) > n {
		t.Notes = append(slices.Clone(t.Notes), fmt.Sprintf("The first %d of %d rows. The CSV files have them all.", n, len(t.Rows)))
		t.Rows = t.Rows[:n]
	}
	return t
}

// Image returns t for drawing.
func (t Table) Image() plots.Table {
	t = t.Head(60)
	heads, body, _ := t.Layout()
	return plots.Table{Title: t.Title, Header: heads, Rows: body, Note: strings.Join(t.Notes, "\n")}
}

var markdownEscaper = strings.NewReplacer(
	`\`, `\\`, "`", "\\`", `*`, `\*`, `_`, `\_`, `[`, `\[`, `]`, `\]`, `|`, `\|`, `~`, `\~`, `$`, `\$`,
	`&`, `&amp;`, `<`, `&lt;`, `>`, `&gt;`,
)

func markdownText(s string) string { return markdownEscaper.Replace(cell.OneLine(s)) }

// Markdown returns t with its title and notes.
func (t Table) Markdown() string {
	var b strings.Builder
	fmt.Fprintf(&b, "**%s**\n\n", markdownText(t.Title))
	heads, body, right := t.Layout()
	if len(body) == 0 {
		return b.String() + "No runs.\n"
	}
	line := func(cells []string) { fmt.Fprintf(&b, "| %s |\n", strings.Join(cells, " | ")) }
	line(seq.Map(heads, markdownText))
	line(seq.Map(right, func(r bool) string { return seq.If(r, "--:", ":--") }))
	for _, cells := range body {
		line(seq.Map(cells, markdownText))
	}
	for _, note := range t.Notes {
		fmt.Fprintf(&b, "\n%s\n", markdownText(note))
	}
	return b.String()
}

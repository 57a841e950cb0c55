package table

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tdbench/tdbench/internal/report/cell"
	"github.com/tdbench/tdbench/internal/report/seq"
)

// The room in a float across an IEEEtran page. Widths are in units of half the
// space between two columns, which is how blocks counts them.
const (
	pointsPerUnit = 3
	pageUnits     = 516/pointsPerUnit - len(gutter)
	pageLines     = 48 // which leaves room for a caption and notes
)

// units returns at least the width of a text in 8-point Times, bold or not.
func units(text string) int {
	points := 0.0
	for _, r := range text {
		switch {
		case strings.ContainsRune(" .,:;()[]-/fijlt", r):
			points += 2.7
		case r >= '0' && r <= '9':
			points += 4
		case r == 'm' || r == 'w' || r == 'M' || r == 'W' || r == '%':
			points += 7.5
		case r >= 'a' && r <= 'z':
			points += 4.1
		default:
			points += 6
		}
	}
	return int(math.Ceil(points / pointsPerUnit))
}

// LaTeX returns a table for \input, which needs no package and has the label
// tab:name. Columns that are too many for a page continue in further blocks, and
// rows in further floats.
func (t Table) LaTeX(name string) string {
	heads, body, right := t.Layout()
	if len(body) == 0 {
		return "% No runs.\n"
	}
	columns := t.latexColumns(heads, right, false)
	if widthOf(columns) > pageUnits {
		columns = t.latexColumns(heads, right, true)
	}
	floats, used := []string{""}, 0
	for _, block := range blocks(columns, stub(heads, body), pageUnits) {
		head, rows := latexBlock(block)
		for len(rows) > 0 {
			if used > 0 && used+head.lines+height(rows) > pageLines {
				floats, used = append(floats, ""), 0
			}
			n := 1
			for n < len(rows) && head.lines+height(rows[:n+1]) <= pageLines {
				n++
			}
			floats[len(floats)-1] += head.text + strings.Join(seq.Map(rows[:n], func(r latexRow) string { return r.text }), "") + "\\hline\n\\end{tabular}\\par\\smallskip\n"
			used, rows = used+head.lines+height(rows[:n]), rows[n:]
		}
	}

	var b strings.Builder
	for i, tabulars := range floats {
		fmt.Fprintf(&b, "\\begin{table*}\n\\centering\\footnotesize\\setlength{\\tabcolsep}{%dpt}\\renewcommand{\\arraystretch}{1.15}\n", pointsPerUnit)
		if i == 0 {
			fmt.Fprintf(&b, "\\caption{%s}\\label{tab:%s}\\smallskip\n", cell.LaTeX(t.Title), name)
		} else {
			fmt.Fprintf(&b, "\\tablename~\\ref{tab:%s}, continued\\par\\smallskip\n", name)
		}
		b.WriteString(tabulars)
		if i == len(floats)-1 {
			b.WriteString("\\raggedright\n")
			for _, note := range t.latexNotes() {
				fmt.Fprintf(&b, "%s\\par\n", cell.LaTeX(note))
			}
		}
		b.WriteString("\\end{table*}\n")
	}
	return b.String()
}

func (t Table) latexNotes() []string {
	if slices.ContainsFunc(slices.Concat(t.Rows...), func(f Field) bool { return f.Bold }) {
		return append([]string{"Bold: the best among those with the same access."}, t.Notes...)
	}
	return t.Notes
}

var headFolder = strings.NewReplacer("-", "-\n", " ", "\n")

// latexColumns returns the columns, with heads that are folded, if need be, where they
// are wider than their cells.
func (t Table) latexColumns(heads []string, right []bool, fold bool) []column {
	columns := make([]column, len(heads))
	for _, r := range t.Rows {
		for j, f := range r.Visible() {
			c := &columns[j]
			c.cells, c.bold, c.width = append(c.cells, f.String()), append(c.bold, f.Bold), max(c.width, units(f.String()))
		}
	}
	for j, head := range heads {
		c := &columns[j]
		for line := range strings.SplitSeq(head, "\n") {
			c.head = append(c.head, strings.Split(seq.If(fold && units(line) > c.width, headFolder.Replace(line), line), "\n")...)
		}
		c.right, c.width = right[j], max(c.width, slices.Max(seq.Map(c.head, units)))
	}
	return columns
}

// A latexRow is source text that takes so many lines on the page.
type latexRow struct {
	text  string
	lines int
}

func height(rows []latexRow) int {
	return int(seq.SumBy(rows, func(r latexRow) float64 { return float64(r.lines) }))
}

// latexBlock returns the start of a tabular, and its rows.
func latexBlock(block []column) (head latexRow, rows []latexRow) {
	align := func(c column) string { return seq.If(c.right, "r", "l") }
	row := func(anchor string, texts func(column) (lines []string, bold bool)) (r latexRow) {
		cells := seq.Map(block, func(c column) string {
			lines, bold := texts(c)
			lines = slices.Concat(seq.Map(lines, c.fit)...)
			r.lines = max(r.lines, len(lines))
			text := strings.Join(seq.Map(lines, cell.LaTeX), `\\`)
			if len(lines) > 1 {
				text = fmt.Sprintf(`\begin{tabular}[%s]{@{}%s@{}}%s\end{tabular}`, anchor, align(c), text)
			}
			return seq.If(bold, `\textbf{`+text+`}`, text)
		})
		r.text = strings.Join(cells, " & ") + " \\\\\n"
		return r
	}
	head = row("b", func(c column) ([]string, bool) { return c.head, false })
	head = latexRow{"\\begin{tabular}{" + strings.Join(seq.Map(block, align), "") + "}\n\\hline\n" + head.text + "\\hline\n", head.lines + 1}
	for i := range block[0].cells {
		rows = append(rows, row("t", func(c column) ([]string, bool) { return c.cells[i : i+1], c.bold[i] }))
	}
	return head, rows
}

// fit breaks a text into lines that are no wider than the column.
func (c column) fit(text string) []string {
	lines := []string{text}
	for n := c.width; n > 0 && slices.Max(seq.Map(lines, units)) > c.width; n-- {
		lines = wrap(text, n)
	}
	return lines
}

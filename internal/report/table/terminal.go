package table

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/olekukonko/tablewriter"
	"github.com/olekukonko/tablewriter/pkg/twwidth"
	"github.com/olekukonko/tablewriter/renderer"
	"github.com/olekukonko/tablewriter/tw"

	"github.com/tdbench/tdbench/internal/report/cell"
	"github.com/tdbench/tdbench/internal/report/seq"
)

// A Screen collects text for a terminal, and loses none of it to the width.
type Screen struct {
	bytes.Buffer
	Width int // in characters; 0 is no limit
}

// Paragraph writes text after a lead, under which further lines are indented.
func (s *Screen) Paragraph(lead, text string) {
	indent := twwidth.Width(lead)
	for _, line := range wrap(cell.OneLine(text), seq.If(s.Width > 0, max(1, s.Width-indent), 0)) {
		fmt.Fprintln(s, lead+line)
		lead = strings.Repeat(" ", indent)
	}
}

// wrap breaks text at spaces, and within words that are wider than a line.
func wrap(text string, width int) (lines []string) {
	for width > 0 && twwidth.Width(text) > width {
		end, used := 0, 0
		for i, r := range text {
			used += twwidth.Width(string(r))
			if used > width && i > 0 {
				end = i
				break
			}
		}
		if end == 0 {
			break
		}
		if space := strings.LastIndex(text[:end+1], " "); space > 0 {
			end = space
		}
		lines, text = append(lines, text[:end]), strings.TrimLeft(text[end:], " ")
	}
	return append(lines, text)
}

// Table writes t in a frame. If that is too wide it leaves the frame out, and
// if need be continues the columns in further blocks.
func (s *Screen) Table(t Table) error {
	if len(t.Rows) == 0 {
		return nil
	}
	heads, body, right := t.Layout()
	columns := make([]column, len(heads))
	framed := 1
	for j := range columns {
		c := column{head: strings.Split(heads[j], "\n"), right: right[j], cells: seq.Map(body, func(row []string) string { return row[j] })}
		c.width = slices.Max(seq.Map(slices.Concat(c.head, c.cells), twwidth.Width))
		columns[j], framed = c, framed+c.width+3
	}
	s.Paragraph("", t.Title)
	if s.Width > 0 && framed > s.Width {
		for i, block := range blocks(columns, stub(heads, body), s.Width) {
			s.WriteString(seq.If(i > 0, "\n", ""))
			s.block(block)
		}
	} else if err := s.frame(heads, body, right); err != nil {
		return err
	}
	for _, note := range t.Notes {
		s.Paragraph("", note)
	}
	fmt.Fprintln(s)
	return nil
}

func (s *Screen) frame(heads []string, body [][]string, right []bool) error {
	align := tw.CellAlignment{PerColumn: seq.Map(right, func(r bool) tw.Align { return seq.If(r, tw.AlignRight, tw.AlignLeft) })}
	out := tablewriter.NewTable(s,
		tablewriter.WithRenderer(renderer.NewBlueprint()),
		tablewriter.WithHeaderAutoFormat(tw.Off),
		tablewriter.WithHeaderAutoWrap(tw.WrapNone),
		tablewriter.WithRowAutoWrap(tw.WrapNone),
		tablewriter.WithHeaderAlignmentConfig(align),
		tablewriter.WithRowAlignmentConfig(align),
	)
	out.Header(heads)
	if err := out.Bulk(body); err != nil {
		return err
	}
	return out.Render()
}

type column struct {
	head, cells []string
	bold        []bool // by cell, in LaTeX
	right       bool
	width       int
}

const gutter = "  "

func widthOf(columns []column) int {
	return int(seq.SumBy(columns, func(c column) float64 { return float64(c.width + len(gutter)) })) - len(gutter)
}

// stub returns how many of the leading columns it takes to name a row: those up
// to the method's, or else as many as tell the rows apart.
func stub(heads []string, body [][]string) int {
	if i := slices.Index(heads, MethodHead); i >= 0 {
		return i + 1
	}
	n := 1
	for n < len(heads)-1 && len(seq.GroupBy(body, func(row []string) string { return strings.Join(row[:n], "\n") })) < len(body) {
		n++
	}
	return n
}

// MethodHead is the head of the column that names a row's method.
const MethodHead = "Method"

// blocks deals the columns out to blocks that fit the width. Each starts with
// the stub, which is narrowed if it would leave the others too little room.
func blocks(columns []column, stub, width int) (out [][]column) {
	if widthOf(columns) <= width {
		return [][]column{columns}
	}
	names, rest := columns[:stub], columns[stub:]
	for widthOf(names) > 2*width/3 {
		widest := slices.MaxFunc(names, func(a, b column) int { return a.width - b.width }).width
		if widest <= 2 {
			// Not even the stub fits, so it is dealt out like the rest.
			names, rest = nil, columns
			break
		}
		names[slices.IndexFunc(names, func(c column) bool { return c.width == widest })].width--
	}
	block := slices.Clone(names)
	for _, c := range rest {
		c.width = max(1, min(c.width, width-widthOf(names)-len(gutter)))
		if len(block) > len(names) && widthOf(block)+len(gutter)+c.width > width {
			out, block = append(out, block), slices.Clone(names)
		}
		block = append(block, c)
	}
	return append(out, block)
}

func (s *Screen) block(columns []column) {
	row := func(texts func(column) []string) {
		cells := seq.Map(columns, func(c column) []string {
			return slices.Concat(seq.Map(texts(c), func(text string) []string { return wrap(text, c.width) })...)
		})
		for i := range slices.Max(seq.Map(cells, func(lines []string) int { return len(lines) })) {
			line := make([]string, len(columns))
			for j, c := range columns {
				if i < len(cells[j]) {
					line[j] = cells[j][i]
				}
				pad := strings.Repeat(" ", max(0, c.width-twwidth.Width(line[j])))
				line[j] = seq.If(c.right, pad+line[j], line[j]+pad)
			}
			fmt.Fprintln(s, strings.TrimRight(strings.Join(line, gutter), " "))
		}
	}
	row(func(c column) []string { return c.head })
	row(func(c column) []string { return []string{strings.Repeat("─", c.width)} })
	for i := range columns[0].cells {
		row(func(c column) []string { return c.cells[i : i+1] })
	}
}

// Package sheet reads CSV tables as people and spreadsheets write them.
//
// It finds the header below any title, with commas, semicolons, tabs or bars
// between the cells, and reads numbers with a decimal point or a decimal
// comma. What could be read in two ways is reported, never guessed.
package sheet

import (
	"encoding/csv"
	"errors"
	"io"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/tdbench/tdbench/cases/internal/draft"
	"github.com/tdbench/tdbench/internal/data/formula"
	"github.com/tdbench/tdbench/internal/data/suggest"
)

// MaxColumns is the most that a table may have.
const MaxColumns = 1000

const (
	maxTitleRows = 100
	maxLineBytes = 64 << 10
)

// Columns names the columns of a table, in lower case with underscores.
type Columns struct {
	Required []string
	Optional []string
	Unused   []string // accepted without a warning, and not read

	// Later holds optional columns that the format did not have at first. A folder
	// from before may have a column that resembles one, and must still be read.
	Later []string

	// Strict makes every unknown column a problem.
	Strict bool

	// Other, unless it is nil, names the column of a heading that is none of the above,
	// or returns "". Such a table may have any number of columns.
	Other func(heading string) string
}

func (c Columns) all() []string { return slices.Concat(c.Required, c.Optional, c.Later, c.Unused) }

// Table is the data below a header.
type Table struct {
	At   draft.Pos // of the header
	Rows []Row

	// HasHeader reports whether the header was found, with every required column.
	HasHeader bool

	log       *draft.Log
	column    map[string]int
	others    []string // the columns that Columns.Other has named
	separator rune
	decimal   byte // '.', ',' or 0 if the table does not show which
}

// Row is one line of a table. Its methods record problems in the table's log.
type Row struct {
	At    draft.Pos
	table *Table
	cells []string
}

// NewRow returns a row that stands in no table, with its cells by column.
func NewRow(log *draft.Log, at draft.Pos, cells map[string]string) Row {
	r := Row{At: at, table: &Table{At: at, log: log, column: map[string]int{}, decimal: '.'}}
	for column, cell := range cells {
		r.table.column[column], r.cells = len(r.cells), append(r.cells, cell)
	}
	return r
}

// AnyGiven reports whether any of the cells is not blank.
func (r Row) AnyGiven(columns ...string) bool {
	return slices.ContainsFunc(columns, func(column string) bool { return r.Text(column) != "" })
}

// Parse reads the table in text. After a problem it returns the rows that it
// could read, which may be none.
func Parse(log *draft.Log, file, text string, want Columns) *Table {
	t := &Table{At: draft.Pos{File: file}, log: log, column: map[string]int{}}
	if !withinLimits(log, file, text) {
		return t
	}
	t.read(text, nil, want, func(r Row) bool {
		t.Rows = append(t.Rows, r)
		return true
	})
	t.findDecimal(want)
	return t
}

// read finds the header in the start of a table, and hands each row to a function until
// that returns false. The table goes on in more, unless that is nil.
func (t *Table) read(start string, more *metered, want Columns, each func(Row) bool) {
	separator, line, rest := findHeader(start, want)
	if line == 0 {
		t.log.Problemf(t.At, "found no header row with the columns %s", strings.Join(want.Required, ", "))
		return
	}
	t.At.Line, t.separator = line, separator
	t.checkTitle(start[:len(start)-len(rest)], separator)

	var text io.Reader = strings.NewReader(blankComments(rest))
	if more != nil {
		text = io.MultiReader(text, more)
	}
	r := csv.NewReader(text)
	r.Comma, r.FieldsPerRecord, r.TrimLeadingSpace = separator, -1, separator != '\t'
	header, err := r.Read()
	if err != nil || len(header) > MaxColumns && want.Other == nil {
		t.log.Problemf(t.At, "the header has a stray quote or more than %d columns", MaxColumns)
		return
	}
	t.HasHeader = t.readHeader(header, want)
	r.ReuseRecord = more != nil
	for t.HasHeader && !t.log.Full() {
		cells, err := r.Read()
		more.reset()
		if err == nil {
			n, _ := r.FieldPos(0)
			at := draft.Pos{File: t.At.File, Line: line - 1 + n}
			if t.isData(at, cells, header) && !each(Row{At: at, table: t, cells: cells}) {
				return
			}
			continue
		}
		pe, ok := errors.AsType[*csv.ParseError](err)
		if !ok {
			if !errors.Is(err, io.EOF) {
				t.log.Problemf(draft.Pos{File: t.At.File}, "%v", err)
			}
			return
		}
		t.log.Problemf(draft.Pos{File: t.At.File, Line: line - 1 + pe.StartLine}, "%v", pe.Err)
	}
}

func withinLimits(log *draft.Log, file, text string) bool {
	n, rows := 0, 0
	for line := range strings.Lines(text) {
		n++
		// A spreadsheet may pad a table with empty rows to its own limit.
		if strings.Trim(line, ",;|\t \n") != "" {
			rows++
		}
		if len(line) > maxLineBytes || rows > draft.MaxRows {
			log.Problemf(draft.Pos{File: file, Line: n}, "the table is beyond the limit of %d rows, of %d KiB each", draft.MaxRows, maxLineBytes>>10)
			return false
		}
	}
	return true
}

// Has reports whether the table has the column.
func (t *Table) Has(column string) bool {
	_, ok := t.column[column]
	return ok
}

// blankComments empties comment lines, whose quotes need not be balanced.
func blankComments(text string) string {
	var b strings.Builder
	for line := range strings.Lines(text) {
		if strings.HasPrefix(line, "# ") {
			line = "\n"
		}
		b.WriteString(line)
	}
	return b.String()
}

// findHeader returns the first of the lines that name the most known columns,
// and the text from there on. The line is zero if none names any.
func findHeader(text string, want Columns) (separator rune, line int, rest string) {
	known := want.all()
	most, offset, n := 0, 0, 0
	for l := range strings.Lines(text) {
		n++
		if n > maxTitleRows {
			break
		}
		for _, sep := range ",;\t|" {
			count := 0
			for cell := range strings.SplitSeq(l, string(sep)) {
				if slices.Contains(known, Name(cell)) {
					count++
				}
			}
			if count > most && !strings.HasPrefix(l, "# ") {
				most, separator, line, rest = count, sep, n, text[offset:]
			}
		}
		offset += len(l)
	}
	return separator, line, rest
}

// checkTitle refuses data above the header, where sorting a sheet can put it.
func (t *Table) checkTitle(title string, separator rune) {
	for i, line := range strings.Split(title, "\n") {
		numbers := 0 // less the cells of text
		for cell := range strings.SplitSeq(line, string(separator)) {
			cell = strings.Trim(cell, `" `)
			if looksNumeric.MatchString(cell) {
				numbers++
			} else if cell != "" {
				numbers--
			}
		}
		if numbers > 1 && !strings.HasPrefix(strings.TrimLeft(line, `" `), "#") {
			t.log.Problemf(draft.Pos{File: t.At.File, Line: i + 1}, "this looks like data, but the header is below it on line %d", t.At.Line)
		}
	}
}

// Name returns a heading in its standard form: "P max (MW)" is "p_max_mw".
func Name(heading string) string {
	words := strings.FieldsFunc(strings.ToLower(heading), func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r)
	})
	return strings.Join(words, "_")
}

func (t *Table) readHeader(header []string, want Columns) (ok bool) {
	known := want.all()
	ok = true
	var unknown []string
	for i, heading := range header {
		name := Name(heading)
		header[i] = name
		other := ""
		if want.Other != nil && !slices.Contains(known, name) {
			other = want.Other(heading)
		}
		switch {
		case other != "" && t.Has(other):
			t.log.Problemf(t.At, "the column %q repeats an earlier one", heading)
			ok = false
		case other != "":
			t.column[other], t.others = i, append(t.others, other)
		case name == "":
		case !slices.Contains(known, name):
			unknown = append(unknown, name)
		case t.Has(name):
			t.log.Problemf(t.At, "the column %s appears twice", name)
			ok = false
		default:
			t.column[name] = i
		}
	}
	for _, name := range unknown {
		// Ignoring a misspelt optional column would put a default in its place.
		near := suggest.Nearest(name, known)
		switch misspelt := !t.Has(near) && resemble(name, near); {
		case misspelt && slices.Contains(want.Later, near):
			t.log.Warnf(t.At, "the column %q is not read; is it %s?", name, near)
		case misspelt, want.Strict:
			t.log.Problemf(t.At, "unknown column %q; is it %s?", name, near)
		default:
			t.log.Warnf(t.At, "the column %q is not read (known: %s)", name, strings.Join(known, ", "))
		}
	}
	for _, name := range want.Required {
		if !t.Has(name) {
			t.log.Problemf(t.At, "the column %s is missing", name)
			ok = false
		}
	}
	return ok
}

// resemble reports whether two names start or end alike.
func resemble(a, b string) bool {
	a, b = strings.ReplaceAll(a, "_", ""), strings.ReplaceAll(b, "_", "")
	return strings.HasPrefix(a, b[:min(3, len(b))]) || strings.HasSuffix(a, b[max(0, len(b)-5):])
}

// isData trims the cells of a row, and reports whether they are data.
func (t *Table) isData(at draft.Pos, cells, header []string) bool {
	used, repeatsHeader := 0, len(cells) == len(header)
	for i, c := range cells {
		numeric := c != "" && isDigit(c[len(c)-1]) && isDigit(c[0]) // as nearly all cells are
		if !numeric {
			cells[i] = strings.TrimFunc(c, func(r rune) bool { return unicode.IsSpace(r) || r == '\u200b' || r == '\ufeff' })
		}
		if cells[i] != "" {
			used = i + 1
		}
		repeatsHeader = repeatsHeader && (c == header[i] || !numeric && Name(c) == header[i])
	}
	named := len(header)
	for named > 0 && header[named-1] == "" {
		named--
	}
	switch {
	case used == 0, repeatsHeader, cells[0] == "#", strings.HasPrefix(cells[0], "# "):
	case strings.HasPrefix(cells[0], "#"):
		t.log.Problemf(at, "%q is neither a value nor a comment; a comment starts with # and a space", cells[0])
	case used > named:
		t.log.Problemf(at, "the row has %d cells and the header %d; is a decimal comma splitting a number?", used, named)
	case len(cells) < named:
		t.log.Problemf(at, "the row has %d cells and the header %d; a blank cell still needs its separator", len(cells), named)
	default:
		return true
	}
	return false
}

// Text returns a cell, or "" if it is blank or the table lacks the column.
func (r Row) Text(column string) string {
	i, ok := r.table.column[column]
	if !ok {
		return ""
	}
	cell := formula.UnguardWithin(r.cells[i])
	if strings.HasPrefix(cell, "'") && needsGuard(cell[1:]) {
		return cell[1:]
	}
	return cell
}

// Guard returns a cell that a spreadsheet shows as text and does not run as a
// formula. Text undoes it.
func Guard(text string) string {
	if needsGuard(text) {
		text = "'" + text
	}
	return formula.GuardWithin(text)
}

func needsGuard(text string) bool {
	first, _ := utf8.DecodeRuneInString(strings.TrimLeft(text, `"`))
	return strings.ContainsRune("=+-@＝＋－＠#'", first)
}

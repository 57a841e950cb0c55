package sheet

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/tdbench/tdbench/cases/internal/draft"
)

const (
	// sampleBytes is the start of a long table, which must show its header and its decimal mark.
	sampleBytes = 256 << 10

	maxLongRowBytes = 16 << 20
)

var errLongRow = fmt.Errorf("a row is longer than the limit of %d MiB; is a quote left open?", maxLongRowBytes>>20)

// Scan is Parse for a table that is too long to hold. Once it has the header it calls start,
// and then what start returns, unless that is nil, for each row. A row does not outlast its call.
func Scan(log *draft.Log, file string, text io.Reader, want Columns, start func(*Table) func(Row)) error {
	more := &metered{text: bufio.NewReaderSize(text, sampleBytes)}
	sample, err := more.lines(sampleBytes)
	if err != nil {
		return err
	}
	if strings.Contains(sample, "\x00") {
		return errors.New("it has a NUL byte: this is not a text file, or must be saved as UTF-8")
	}
	// The sample is read twice, so its faults are left to the second time.
	t := &Table{At: draft.Pos{File: file}, log: &draft.Log{}, column: map[string]int{}}
	t.read(sample, nil, want, func(r Row) bool {
		t.Rows = append(t.Rows, r)
		return true
	})
	t.findDecimal(want)

	t = &Table{At: draft.Pos{File: file}, log: log, column: map[string]int{}, decimal: t.decimal}
	var each func(Row)
	t.read(sample, more, want, func(r Row) bool {
		if each == nil {
			each = start(t)
		}
		if each != nil && t.decimal == 0 {
			t.Rows = append(t.Rows[:0], r)
			t.findDecimal(want)
		}
		if each != nil {
			each(r)
		}
		return each != nil
	})
	return nil
}

// metered is text that fails once a single row has taken too much of it.
type metered struct {
	text  *bufio.Reader
	taken int
}

func (m *metered) Read(p []byte) (int, error) {
	if m.taken > maxLongRowBytes {
		return 0, errLongRow
	}
	n, err := m.text.Read(p)
	m.taken += n
	return n, err
}

func (m *metered) reset() {
	if m != nil {
		m.taken = 0
	}
}

// lines reads whole lines, of at least so many bytes in all unless the text ends.
func (m *metered) lines(bytes int) (string, error) {
	var b strings.Builder
	for b.Len() <= maxLongRowBytes {
		line, err := m.text.ReadSlice('\n')
		b.Write(line)
		switch {
		case errors.Is(err, io.EOF), err == nil && b.Len() >= bytes:
			return b.String(), nil
		case err != nil && !errors.Is(err, bufio.ErrBufferFull):
			return "", err
		}
	}
	return "", errLongRow
}

// Others returns the columns that Columns.Other has named, from left to right.
func (t *Table) Others() []string { return t.others }

// Column is a column that has been looked up once, for the rows of a long table.
type Column struct {
	name  string
	index int // -1 if the table lacks it
}

// Column looks a column up.
func (t *Table) Column(name string) Column {
	if !t.Has(name) {
		return Column{name, -1}
	}
	return Column{name, t.column[name]}
}

// Number returns the number in a cell, or NaN if the cell is blank or a problem.
func (r Row) Number(c Column) float64 {
	if c.index < 0 {
		return math.NaN()
	}
	if v, ok := quickly(r.cells[c.index], r.table.decimal); ok {
		return v
	}
	return r.FloatOr(c.name, math.NaN())
}

// Whole is Int for a Column. It reports whether the cell holds such a number.
func (r Row) Whole(c Column) (int, bool) {
	v, ok := quickly(r.cells[c.index], r.table.decimal)
	if ok && v == float64(int32(v)) {
		return int(v), true
	}
	known := len(r.table.log.Problems)
	n := r.Int(c.name)
	return n, len(r.table.log.Problems) == known
}

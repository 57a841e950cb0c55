package mfile

import (
	"math"
	"slices"
)

// selection is the rows and columns that subscripts pick, counting from zero.
type selection struct {
	rows, cols []int
}

// subscripts reads "(rows, columns)", or a single subscript of a vector.
func (p *parser) subscripts(m *Matrix) selection {
	defer p.parenthesise()()
	if p.twoSubscripts() {
		rows := p.subscript(m.Rows)
		p.expect(",")
		cols := p.subscript(m.Cols)
		p.expect(")")
		return selection{rows, cols}
	}
	if !m.isVector() || p.tok.is(":") {
		p.failf("a matrix needs both a row and a column subscript here. " + useSavecase)
	}
	at := p.subscript(len(m.data))
	p.expect(")")
	if m.Rows == 1 {
		return selection{[]int{0}, at}
	}
	return selection{at, []int{0}}
}

// twoSubscripts looks for a comma before the bracket closes. What "end" means
// in the first subscript depends on it.
func (p *parser) twoSubscripts() bool {
	for ahead := *p; ahead.open >= p.open && ahead.tok.kind != tokEOF; ahead.advance() {
		p.spend(1)
		if ahead.open == p.open && ahead.tok.is(",") {
			return true
		}
	}
	return false
}

func (p *parser) subscript(size int) []int {
	if p.accept(":") {
		p.spend(size)
		return without(size, nil)
	}
	p.end = size
	m := p.matrix(p.expression())
	if !m.isVector() && len(m.data) > 0 {
		p.failf("a subscript must be a number or a vector")
	}
	if m.logical {
		return p.places(m)
	}
	p.spend(len(m.data))
	at := make([]int, len(m.data))
	for i, v := range m.data {
		if v != math.Trunc(v) || v < 1 || v > MaxElements {
			p.failf("the subscript %g is not a whole number from 1 to %d", v, MaxElements)
		}
		at[i] = int(v) - 1
	}
	return at
}

// extent returns the size that a matrix needs to hold the selection.
func (s selection) extent() (rows, cols int) {
	for _, i := range s.rows {
		rows = max(rows, i+1)
	}
	for _, j := range s.cols {
		cols = max(cols, j+1)
	}
	return rows, cols
}

func (p *parser) fetch(a *Matrix, s selection) *Matrix {
	if rows, cols := s.extent(); rows > a.Rows || cols > a.Cols {
		p.failf("row %d, column %d is outside the %d by %d matrix", rows, cols, a.Rows, a.Cols)
	}
	m := p.newMatrix(len(s.rows), len(s.cols))
	m.logical = a.logical
	for i, row := range s.rows {
		m.lines = append(m.lines, a.Line(row))
		for j, col := range s.cols {
			m.Row(i)[j] = a.Row(row)[col]
		}
	}
	return m
}

// store assigns to a part of m, which grows with zeros if it must.
func (p *parser) store(m *Matrix, s selection, v *Matrix, line int) {
	rows, cols := len(s.rows), len(s.cols)
	sameSize := v.Rows == rows && v.Cols == cols
	sameLength := v.isVector() && min(rows, cols) == 1 && len(v.data) == rows*cols
	switch {
	case v.Rows == 0 && v.Cols == 0:
		p.remove(m, s)
		return
	case m.logical && slices.ContainsFunc(v.data, func(x float64) bool { return x != 0 && x != 1 }):
		p.failf("only 0 and 1 can be put among truth values, since MATLAB and Octave differ on other numbers")
	case !v.isScalar() && !sameSize && !sameLength:
		p.failf("cannot assign %d by %d numbers to %d by %d places", v.Rows, v.Cols, rows, cols)
	}
	p.spend(rows * cols)
	v = p.clone(v).(*Matrix) // it may be m itself

	if needRows, needCols := s.extent(); needRows > m.Rows || needCols > m.Cols {
		grown := p.newMatrix(max(needRows, m.Rows), max(needCols, m.Cols))
		for i := range grown.Rows {
			grown.lines = append(grown.lines, line)
			if i < m.Rows {
				copy(grown.Row(i), m.Row(i))
				grown.lines[i] = m.Line(i)
			}
		}
		grown.logical = m.logical
		*m = *grown
	}
	for i, row := range s.rows {
		for j, col := range s.cols {
			m.Row(row)[col] = v.data[(i*cols+j)%len(v.data)]
		}
	}
}

// remove deletes whole rows or whole columns of m.
func (p *parser) remove(m *Matrix, s selection) {
	if rows, cols := s.extent(); rows > m.Rows || cols > m.Cols {
		p.failf("row %d, column %d is outside the %d by %d matrix", rows, cols, m.Rows, m.Cols)
	}
	p.spend(m.Rows + m.Cols)
	keep := selection{without(m.Rows, s.rows), without(m.Cols, s.cols)}
	switch {
	case len(s.rows) == 0 || len(s.cols) == 0:
		return
	case len(keep.cols) == 0:
		keep.cols = without(m.Cols, nil)
	case len(keep.rows) == 0:
		keep.rows = without(m.Rows, nil)
	default:
		p.failf("only whole rows or whole columns can be deleted")
	}
	*m = *p.fetch(m, keep)
}

// without returns the numbers from 0 up to size that are not in at.
func without(size int, at []int) []int {
	gone := make([]bool, size)
	for _, i := range at {
		gone[i] = true
	}
	var rest []int
	for i := range size {
		if !gone[i] {
			rest = append(rest, i)
		}
	}
	return rest
}

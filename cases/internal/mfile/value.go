package mfile

import (
	"maps"
	"slices"
)

// A Value is a *Matrix, a string, a *Struct or Opaque.
type Value any

// Opaque is a cell array or an array of text. Case files keep names in them,
// so they are parsed but their contents are not kept.
type Opaque struct{}

// Struct holds named values: the fields of a struct, or a file's variables.
type Struct struct {
	Fields map[string]Value
	Lines  map[string]int // where each field was last assigned as a whole
}

func newStruct() *Struct { return &Struct{Fields: map[string]Value{}, Lines: map[string]int{}} }

// Matrix is a real matrix. A scalar has one row and one column.
type Matrix struct {
	Rows, Cols int
	data       []float64 // row by row
	lines      []int     // where each row was written; nil or 0 if unknown

	// logical marks truth values. As a subscript they are not the numbers 1 and
	// 0, but say of each place whether it is picked.
	logical bool
}

// Row returns row i, counting from zero.
func (m *Matrix) Row(i int) []float64 { return m.data[i*m.Cols : (i+1)*m.Cols] }

// Line returns the line on which row i was written, or 0 if it was computed.
func (m *Matrix) Line(i int) int {
	if i < len(m.lines) {
		return m.lines[i]
	}
	return 0
}

func (m *Matrix) isScalar() bool { return m.Rows == 1 && m.Cols == 1 }
func (m *Matrix) isVector() bool { return m.Rows == 1 || m.Cols == 1 }

func scalar(v float64) *Matrix { return &Matrix{Rows: 1, Cols: 1, data: []float64{v}} }

// spend charges work to the file's budget.
func (p *parser) spend(elements int) {
	p.work += elements
	if p.work > MaxWork {
		p.stopped = true
		p.failf("the file computes more than the limit of %d numbers", MaxWork)
	}
}

func (p *parser) newMatrix(rows, cols int) *Matrix {
	if rows > MaxElements || cols > MaxElements || rows*cols > MaxElements {
		p.failf("a %d by %d matrix is beyond the limit of %d numbers", rows, cols, MaxElements)
	}
	p.spend(max(rows*cols, rows))
	return &Matrix{Rows: rows, Cols: cols, data: make([]float64, rows*cols)}
}

// clone copies a value, since indexed assignment works in place.
func (p *parser) clone(v Value) Value {
	switch v := v.(type) {
	case *Matrix:
		m := p.newMatrix(v.Rows, v.Cols)
		copy(m.data, v.data)
		m.lines, m.logical = slices.Clone(v.lines), v.logical
		return m
	case *Struct:
		defer p.nest()()
		const costOfField = 100 // a map entry takes far more memory than a number
		p.spend(costOfField * (1 + len(v.Fields)))
		s := &Struct{Fields: map[string]Value{}, Lines: maps.Clone(v.Lines)}
		for name, field := range v.Fields {
			s.Fields[name] = p.clone(field)
		}
		return s
	}
	return v
}

func (p *parser) matrix(v Value) *Matrix {
	m, ok := v.(*Matrix)
	if !ok {
		p.failf("a number or a matrix is needed here, not text, a cell array or a struct. " + useSavecase)
	}
	return m
}

func (p *parser) scalar(v Value) float64 {
	m := p.matrix(v)
	if !m.isScalar() {
		p.failf("a single number is needed here, not a %d by %d matrix", m.Rows, m.Cols)
	}
	return m.data[0]
}

package mfile

import "slices"

// block is the elements between two row ends, side by side.
type block struct {
	line  int
	rows  [][]float64
	lines []int // of the rows of a taller matrix that was put in
}

// literal reads a matrix or a cell array, up to the closing bracket.
func (p *parser) literal(closing string) Value {
	defer func(inMatrix bool) { p.inMatrix = inMatrix }(p.inMatrix)
	p.inMatrix = true
	opening := p.tok.line
	p.advance()

	var blocks []block
	opaque, newRow, separated, count := closing == "}", true, true, 0
	logical := true
	for !p.accept(closing) {
		switch {
		case p.tok.kind == tokEOF, p.tok.is("="):
			panic(failure{opening, "the bracket that opens here is never closed"})
		case p.tok.kind == tokNewline, p.tok.is(";"):
			newRow, separated = true, true
			p.advance()
		case p.tok.is(",") && !separated:
			separated = true
			p.advance()
		case !separated && !p.tok.spaceBefore:
			p.unexpected(`a space, a comma or "` + closing + `"`)
		default:
			line := p.tok.line
			m, numeric := p.element(opening).(*Matrix)
			separated, opaque = false, opaque || !numeric
			count++
			if numeric {
				count += max(0, len(m.data)-1)
			}
			if count > MaxElements || len(blocks) > maxRows {
				p.stopped = true
				p.failf("the array is beyond the limit of %d elements or %d rows", MaxElements, maxRows)
			}
			logical = logical && numeric && m.logical
			if opaque || len(m.data) == 0 {
				continue
			}
			if newRow {
				blocks, newRow = append(blocks, block{line: line, rows: make([][]float64, m.Rows), lines: m.lines}), false
			}
			p.extend(&blocks[len(blocks)-1], m)
		}
	}
	if opaque {
		return Opaque{}
	}
	m := p.stack(blocks)
	m.logical = logical && count > 0
	return m
}

// element reads one element. A mistyped one is logged and taken for 1, so
// that the rest of a table is still checked.
func (p *parser) element(opening int) Value {
	t := p.tok
	if t.kind == tokName && p.startsStatement() {
		panic(failure{opening, "the bracket that opens here is never closed"})
	}
	if t.kind == tokInvalid {
		p.log.Garbledf(p.pos(t.line), "%s", t.text)
		p.advance()
		return scalar(1)
	}
	return p.expression()
}

// startsStatement reports whether the current name begins "a.b =".
func (p *parser) startsStatement() bool {
	ahead := *p
	for ahead.advance(); ahead.accept("."); {
		ahead.advance()
	}
	return ahead.tok.is("=")
}

func (p *parser) extend(b *block, m *Matrix) {
	if m.Rows != len(b.rows) {
		p.failf("a matrix of %d rows cannot stand beside one of %d", m.Rows, len(b.rows))
	}
	for i := range b.rows {
		b.rows[i] = append(b.rows[i], m.Row(i)...)
	}
}

// stack puts the blocks on top of each other. Those of another width than most
// are logged, and cut or padded.
func (p *parser) stack(blocks []block) *Matrix {
	rows, cols, count := 0, 0, map[int]int{}
	for _, b := range blocks {
		width := len(b.rows[0])
		rows += len(b.rows)
		count[width] += len(b.rows)
		if count[width] > count[cols] {
			cols = width
		}
	}
	m := p.newMatrix(rows, cols)
	m.lines = slices.Grow(m.lines, rows)
	for _, b := range blocks {
		if width := len(b.rows[0]); width != cols {
			p.log.Garbledf(p.pos(b.line), "the row has %d numbers, where the others have %d", width, cols)
		}
		for i, row := range b.rows {
			copy(m.Row(len(m.lines)), row)
			line := b.line
			if i < len(b.lines) && len(b.rows) > 1 {
				line = b.lines[i]
			}
			m.lines = append(m.lines, line)
		}
	}
	return m
}

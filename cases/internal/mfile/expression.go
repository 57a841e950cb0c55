package mfile

import "math"

// The methods here follow MATLAB's precedence, from the loosest after logic
// and comparisons: the colon, sums, products, signs, then powers and transposes
// from left to right.

func (p *parser) series() Value {
	first := p.sum()
	if !p.accept(":") {
		return first
	}
	from, step, to := p.scalar(first), 1.0, p.scalar(p.sum())
	if p.accept(":") {
		step, to = to, p.scalar(p.sum())
	}
	n := math.Floor((to-from)/step+1e-10) + 1
	if step == 0 || n < 0 {
		n = 0
	}
	if !(n <= MaxElements) {
		p.failf("the range from %g to %g is beyond the limit of %d numbers", from, to, MaxElements)
	}
	m := p.newMatrix(1, int(n))
	for i := range m.data {
		m.data[i] = from + float64(i)*step
	}
	return m
}

func (p *parser) sum() Value {
	v := p.product()
	for p.tok.is("+") || p.tok.is("-") {
		if p.inMatrix && p.tok.spaceBefore && !p.tok.spaceAfter {
			break // the sign of the next element
		}
		op := p.tok.text
		p.advance()
		v = p.operate(op, v, p.product())
	}
	return v
}

func (p *parser) product() Value {
	v := p.signed(p.power)
	for p.tok.is("*") || p.tok.is("/") || p.tok.is(".*") || p.tok.is("./") {
		op := p.tok.text
		p.advance()
		v = p.operate(op, v, p.signed(p.power))
	}
	return v
}

func (p *parser) signed(operand func() Value) Value {
	defer p.nest()()
	switch {
	case p.accept("-"):
		return p.operate("-", scalar(0), p.signed(operand))
	case p.accept("+"):
		return p.operate("+", scalar(0), p.signed(operand))
	case p.accept("~"), p.accept("!"):
		return p.mask(p.matrix(p.signed(operand)), func(x float64) bool { return !p.truth(x) })
	}
	return operand()
}

func (p *parser) power() Value {
	v := p.primary()
	for {
		switch op := p.tok.text; {
		case p.accept("^"), p.accept(".^"):
			v = p.operate(op, v, p.signed(p.primary))
		case p.accept("'"):
			if _, opaque := v.(Opaque); !opaque {
				v = p.transpose(p.matrix(v))
			}
		default:
			return v
		}
	}
}

func (p *parser) primary() Value {
	switch t := p.tok; {
	case t.kind == tokNumber:
		p.advance()
		return scalar(t.number)
	case t.kind == tokString:
		p.advance()
		return t.text
	case t.isName("end") && p.end >= 0:
		p.advance()
		return scalar(float64(p.end))
	case t.kind == tokName:
		return p.reference()
	case t.is("["):
		return p.literal("]")
	case t.is("{"):
		return p.literal("}")
	case t.is("("):
		defer p.parenthesise()()
		v := p.expression()
		p.expect(")")
		return v
	}
	p.unexpected("a value")
	return nil
}

// parenthesise enters round brackets. The caller defers what it returns.
func (p *parser) parenthesise() (leave func()) {
	inMatrix, end := p.inMatrix, p.end
	p.expect("(")
	p.inMatrix = false
	return func() { p.inMatrix, p.end = inMatrix, end }
}

// atArguments reports whether a bracket follows that belongs to the last name.
func (p *parser) atArguments() bool { return p.tok.is("(") && (!p.inMatrix || !p.tok.spaceBefore) }

// reference reads a variable with its fields and subscripts, or a call.
func (p *parser) reference() Value {
	name := p.identifier()
	v, ok := p.file.Vars.Fields[name]
	if !ok {
		return p.call(name)
	}
	for p.accept(".") {
		s, isStruct := v.(*Struct)
		field := p.identifier()
		if !isStruct || s.Fields[field] == nil {
			p.failf("%s has no field %s", name, field)
		}
		v, name = s.Fields[field], name+"."+field
	}
	if p.atArguments() {
		m := p.matrix(v)
		return p.fetch(m, p.subscripts(m))
	}
	return v
}

var operators = map[string]func(a, b float64) float64{
	"+":  func(a, b float64) float64 { return a + b },
	"-":  func(a, b float64) float64 { return a - b },
	".*": func(a, b float64) float64 { return a * b },
	"./": func(a, b float64) float64 { return a / b },
	".^": math.Pow,
}

func (p *parser) operate(op string, left, right Value) *Matrix {
	a, b := p.matrix(left), p.matrix(right)
	switch {
	case op == "*" && (a.isScalar() || b.isScalar()), op == "/" && b.isScalar(), op == "^" && a.isScalar() && b.isScalar():
		op = "." + op
	case op == "*":
		return p.multiply(a, b)
	case operators[op] == nil:
		p.failf("%s between matrices is not supported, though .%s is. "+useSavecase, op, op)
	}
	return p.combine(op, operators[op], a, b)
}

func (p *parser) multiply(a, b *Matrix) *Matrix {
	if a.Cols != b.Rows {
		p.failf("the sizes %d by %d and %d by %d do not agree for *; .* works element by element", a.Rows, a.Cols, b.Rows, b.Cols)
	}
	m := p.newMatrix(a.Rows, b.Cols)
	p.spend(len(m.data) * a.Cols)
	m.lines = a.lines
	for i := range m.Rows {
		for j := range m.Cols {
			for k, x := range a.Row(i) {
				m.Row(i)[j] += float64(x * b.Row(k)[j]) // not fused, on any platform
			}
		}
	}
	return m
}

// combine applies f element by element. A single row or column is repeated to
// the size of the other operand.
func (p *parser) combine(name string, f func(a, b float64) float64, a, b *Matrix) *Matrix {
	size := func(m, n int) int {
		if m != n && m != 1 && n != 1 {
			p.failf("the sizes %d by %d and %d by %d do not agree", a.Rows, a.Cols, b.Rows, b.Cols)
		}
		if m == 1 {
			return n
		}
		return m
	}
	m := p.newMatrix(size(a.Rows, b.Rows), size(a.Cols, b.Cols))
	m.lines = a.lines
	if a.Rows < m.Rows || a.lines == nil {
		m.lines = b.lines
	}
	for i := range m.Rows {
		for j := range m.Cols {
			x, y := a.Row(i % a.Rows)[j%a.Cols], b.Row(i % b.Rows)[j%b.Cols]
			m.Row(i)[j] = f(x, y)
			if math.IsNaN(m.Row(i)[j]) && !math.IsNaN(x) && !math.IsNaN(y) {
				p.failf("%s of %g and %g is not a real number", name, x, y)
			}
		}
	}
	return m
}

func (p *parser) transpose(a *Matrix) *Matrix {
	m := p.newMatrix(a.Cols, a.Rows)
	m.logical = a.logical
	for i := range a.Rows {
		for j, v := range a.Row(i) {
			m.Row(j)[i] = v
		}
	}
	return m
}

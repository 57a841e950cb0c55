package mfile

import "math"

const degree = math.Pi / 180

var constants = map[string]float64{
	"pi": math.Pi, "eps": 0x1p-52, "true": 1, "false": 0,
	"Inf": math.Inf(1), "inf": math.Inf(1), "NaN": math.NaN(), "nan": math.NaN(),
}

var unary = map[string]func(float64) float64{
	"sqrt": math.Sqrt, "abs": math.Abs, "exp": math.Exp, "log": math.Log, "log10": math.Log10,
	"sin": math.Sin, "cos": math.Cos, "tan": math.Tan, "asin": math.Asin, "acos": math.Acos, "atan": math.Atan,
	"round": math.Round, "floor": math.Floor, "ceil": math.Ceil, "fix": math.Trunc,
	"sind":    func(x float64) float64 { return math.Sin(x * degree) },
	"cosd":    func(x float64) float64 { return math.Cos(x * degree) },
	"tand":    func(x float64) float64 { return math.Tan(x * degree) },
	"asind":   func(x float64) float64 { return math.Asin(x) / degree },
	"acosd":   func(x float64) float64 { return math.Acos(x) / degree },
	"atand":   func(x float64) float64 { return math.Atan(x) / degree },
	"deg2rad": func(x float64) float64 { return x * degree },
	"rad2deg": func(x float64) float64 { return x / degree },
}

var binary = map[string]func(a, b float64) float64{
	"atan2": math.Atan2, "hypot": math.Hypot, "power": math.Pow,
	"min": ignoringNaN(math.Min), "max": ignoringNaN(math.Max),
}

var predicates = map[string]func(float64) bool{
	"isnan":    math.IsNaN,
	"isinf":    func(x float64) bool { return math.IsInf(x, 0) },
	"isfinite": func(x float64) bool { return !math.IsInf(x, 0) && !math.IsNaN(x) },
}

// A reduction folds a vector, or each column of a matrix, into one number.
type reduction struct {
	start   float64 // NaN if an empty vector has no result
	step    func(a, b float64) float64
	logical bool
}

var reductions = map[string]reduction{
	"sum": {0, operators["+"], false},
	"min": {math.NaN(), binary["min"], false},
	"max": {math.NaN(), binary["max"], false},
	"any": {0, func(a, b float64) float64 { return bit(a != 0 || b != 0 && !math.IsNaN(b)) }, true},
	"all": {1, func(a, b float64) float64 { return bit(a != 0 && b != 0) }, true},
}

// counts are the functions of a matrix's size alone.
var counts = map[string]func(rows, cols int) int{
	"numel":  func(rows, cols int) int { return rows * cols },
	"length": func(rows, cols int) int { return min(rows, cols, 1) * max(rows, cols) },
}

func ignoringNaN(f func(a, b float64) float64) func(a, b float64) float64 {
	return func(a, b float64) float64 {
		switch {
		case math.IsNaN(a):
			return b
		case math.IsNaN(b):
			return a
		}
		return f(a, b)
	}
}

// call evaluates a name that is not a variable.
func (p *parser) call(name string) Value {
	v, isConstant := constants[name]
	isTruth := name == "true" || name == "false"
	switch {
	case isConstant:
		m := scalar(v)
		if p.atArguments() && (isTruth || math.IsInf(v, 0) || math.IsNaN(v)) {
			m = p.filled(v, p.arguments(name, 1, 2))
		} else if p.atArguments() {
			break
		}
		m.logical = isTruth
		return m
	case !p.atArguments():
		// Carrying on keeps the rest of a table in view.
		p.log.Garbledf(p.pos(p.line), "%s is not a number, a variable defined above or a supported function", excerpt(name))
		return scalar(1)
	case unary[name] != nil:
		return p.apply(name, p.arguments(name, 1, 1)[0])
	case predicates[name] != nil:
		return p.mask(p.arguments(name, 1, 1)[0], predicates[name])
	case counts[name] != nil:
		a := p.arguments(name, 1, 1)[0]
		return scalar(float64(counts[name](a.Rows, a.Cols)))
	case binary[name] != nil || reductions[name].step != nil:
		return p.fold(name)
	case name == "logical":
		return p.mask(p.arguments(name, 1, 1)[0], p.truth)
	case name == "find":
		return p.find(p.arguments(name, 1, 1)[0])
	case name == "ismember":
		args := p.arguments(name, 2, 2)
		return p.member(args[0], args[1])
	case name == "size":
		return p.size(p.arguments(name, 1, 2))
	case name == "zeros":
		return p.filled(0, p.arguments(name, 1, 2))
	case name == "ones":
		return p.filled(1, p.arguments(name, 1, 2))
	case name == "repmat":
		args := p.arguments(name, 2, 3)
		return p.tile(args[0], args[1:])
	}
	p.failf("the function %s is not supported. "+useSavecase, excerpt(name))
	return nil
}

// fold calls a function of two arguments, or a reduction. min and max are both.
func (p *parser) fold(name string) *Matrix {
	args := p.arguments(name, 1, 2)
	r := reductions[name]
	switch {
	case len(args) == 2 && binary[name] != nil:
		m := p.combine(name, binary[name], args[0], args[1])
		m.logical = r.step != nil && args[0].logical && args[1].logical
		return m
	case len(args) == 2 || r.step == nil:
		p.failf(wrongArguments, name)
	case len(args[0].data) == 0 && math.IsNaN(r.start):
		p.failf("%s of an empty matrix is not supported", name)
	}
	a := args[0]
	if a.Rows == 1 || a.Rows == 0 && a.Cols == 0 {
		a = &Matrix{Rows: len(a.data), Cols: 1, data: a.data}
	}
	p.spend(len(a.data))
	m := p.newMatrix(1, a.Cols)
	m.logical = r.logical || args[0].logical && binary[name] != nil
	for j := range m.data {
		m.data[j] = r.start
		for i := range a.Rows {
			m.data[j] = r.step(m.data[j], a.Row(i)[j])
		}
	}
	return m
}

const wrongArguments = "%s with this number of arguments is not supported. " + useSavecase

func (p *parser) arguments(name string, least, most int) []*Matrix {
	defer p.parenthesise()()
	var args []*Matrix
	for more := true; more; more = len(args) <= most && p.accept(",") {
		args = append(args, p.matrix(p.expression()))
	}
	if len(args) < least || len(args) > most {
		p.failf(wrongArguments, name)
	}
	p.expect(")")
	return args
}

func (p *parser) apply(name string, a *Matrix) *Matrix {
	m := p.clone(a).(*Matrix)
	m.logical = false
	for i, x := range a.data {
		m.data[i] = unary[name](x)
		if math.IsNaN(m.data[i]) && !math.IsNaN(x) {
			p.failf("%s(%g) is not a real number", name, x)
		}
	}
	return m
}

func (p *parser) size(args []*Matrix) *Matrix {
	both := []float64{float64(args[0].Rows), float64(args[0].Cols)}
	if len(args) == 1 {
		return &Matrix{Rows: 1, Cols: 2, data: both}
	}
	dim := p.scalar(args[1])
	if dim != 1 && dim != 2 {
		p.failf("the dimension must be 1 or 2, not %g", dim)
	}
	return scalar(both[int(dim)-1])
}

// dimensions reads a size given as (n), (rows, cols) or ([rows cols]).
func (p *parser) dimensions(args []*Matrix) (rows, cols int) {
	var dims []int
	for _, a := range args {
		for _, n := range a.data {
			if n != math.Trunc(n) || n < 0 || n > MaxElements || len(dims) == 2 {
				p.failf("a size must be one or two whole numbers from 0 to %d", MaxElements)
			}
			dims = append(dims, int(n))
		}
	}
	if dims == nil {
		p.failf("the size is empty")
	}
	return dims[0], dims[len(dims)-1]
}

func (p *parser) filled(v float64, size []*Matrix) *Matrix { return p.tile(scalar(v), size) }

// tile repeats a so many times down and across.
func (p *parser) tile(a *Matrix, times []*Matrix) *Matrix {
	down, across := p.dimensions(times)
	m := p.newMatrix(down*a.Rows, across*a.Cols)
	m.logical = a.logical
	for i := range m.Rows {
		for j := range m.Cols {
			m.Row(i)[j] = a.Row(i % a.Rows)[j%a.Cols]
		}
	}
	return m
}

package solver

import (
	"math"
	"slices"
)

// Square is a variable that tangents hold up toward the square of another, for
// solvers that take linear programs only.
type Square struct {
	Var int

	p       *Program
	of, on  int
	touched []float64
}

// AddSquare adds a square of the variable of, with the given cost. Unless it is
// Absent, on is a binary without which that variable is zero. The tangents are
// then perspective cuts, which are stronger where the binary is fractional.
func AddSquare(p *Program, of, on int, cost float64) *Square {
	return &Square{Var: p.AddVar(0, math.Inf(1), cost), p: p, of: of, on: on, touched: []float64{0}}
}

// Touch adds the tangent at v, unless one is so near that it would add nothing.
func (s *Square) Touch(v float64) {
	if slices.ContainsFunc(s.touched, func(w float64) bool { return math.Abs(v-w) < 1e-5 }) {
		return
	}
	s.touched = append(s.touched, v)
	terms := []Term{{s.Var, 1}, {s.of, -2 * v}}
	if s.on == Absent {
		s.p.AddRow(-v*v, math.Inf(1), terms...)
	} else {
		s.p.AddRow(0, math.Inf(1), With(terms, s.on, v*v)...)
	}
}

// Exclude adds the row that cuts off the values that the binaries have at x, and
// no others.
func (p *Program) Exclude(x []float64) {
	var flips []Term
	least := 1.0
	for j, integer := range p.Integer {
		switch {
		case !integer || p.Lower[j] != 0 || p.Upper[j] != 1:
		case x[j] > 0.5:
			flips, least = append(flips, Term{j, -1}), least-1
		default:
			flips = append(flips, Term{j, 1})
		}
	}
	p.AddRow(least, math.Inf(1), flips...)
}

// Hold fixes the integers as near to x as their bounds allow, until release is called.
func (p *Program) Hold(x []float64) (release func()) {
	lower, upper := slices.Clone(p.Lower), slices.Clone(p.Upper)
	for j, integer := range p.Integer {
		if integer {
			p.Lower[j] = max(lower[j], min(upper[j], math.Round(x[j])))
			p.Upper[j] = p.Lower[j]
		}
	}
	return func() {
		copy(p.Lower, lower)
		copy(p.Upper, upper)
	}
}

// Pattern returns the rounded values that the integers have at x.
func (p *Program) Pattern(x []float64) (values []float64) {
	for j, integer := range p.Integer {
		if integer {
			values = append(values, math.Round(x[j]))
		}
	}
	return values
}

// Patterns is a set of those, in the order in which they came.
type Patterns [][]float64

// Add adds a pattern, and reports whether it is new.
func (s *Patterns) Add(pattern []float64) bool {
	if slices.ContainsFunc(*s, func(known []float64) bool { return slices.Equal(known, pattern) }) {
		return false
	}
	*s = append(*s, pattern)
	return true
}

// SquaresAsCones replaces each quadratic cost by a variable and a cone, for solvers that take
// integers with cones but not with quadratic costs.
func (p *Program) SquaresAsCones() {
	for j, quad := range p.Quad {
		if quad == 0 {
			continue
		}
		square := p.AddVar(0, math.Inf(1), 1)
		p.Quad[j] = 0
		p.Cones = append(p.Cones, Cone{Rotated: true, Exprs: []Expr{{Terms: []Term{{square, 1}}}, {Const: 1}, {Terms: []Term{{j, math.Sqrt(quad / 2)}}}}})
	}
}

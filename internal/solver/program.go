package solver

import "slices"

// Program is the problem of minimising
//
//	Offset + Σ Cost[j]·x[j] + ½ Σ Quad[j]·x[j]²
//
// subject to bounds, rows, cones and integrality. The five slices that describe
// the variables have equal lengths. A missing bound is ±Inf.
type Program struct {
	Offset       float64
	Cost         []float64
	Quad         []float64 // not negative
	Lower, Upper []float64
	Integer      []bool
	Rows         []Row
	Cones        []Cone
	Networks     []Network
	Hours        [][]int // if not nil, some variables of each hour; few rows tie those of two
	Twins        [][]int // groups of binaries of one hour that can mostly stand in for each other
	Labels       *Labels // nil unless the program is for export
}

// Network is free variables without costs, and for each an equation, which together fix
// them once all others are known. They are the angles of a DC network and the balances of
// their buses, so the equations' matrix in these variables is symmetric. A solver may
// eliminate them; the answer is the same. No row has variables of two networks.
type Network struct{ Vars, Rows []int }

// Term is a coefficient on a variable.
type Term struct {
	Var  int
	Coef float64
}

// Row is the constraint Lower ≤ Σ Terms ≤ Upper. No variable appears twice.
type Row struct {
	Terms        []Term
	Lower, Upper float64

	// Lazy marks a row that seldom binds. A solver may leave it out until a
	// solution violates it; the answer is the same.
	Lazy bool

	// Side marks a lazy row as one side of a polygon around the origin, with Upper as its only
	// bound. Sides are so many that even the interior-point method leaves them out.
	Side bool
}

// Expr is the affine expression Const + Σ Terms.
type Expr struct {
	Const float64
	Terms []Term
}

// Cone is the second-order cone constraint ‖Exprs[1:]‖₂ ≤ Exprs[0] or, if
// Rotated, ‖Exprs[2:]‖₂² ≤ Exprs[0]·Exprs[1] with both factors non-negative.
type Cone struct {
	Exprs   []Expr
	Rotated bool
	Lazy    bool // as for a Row
}

// Grow makes room for so many more variables, rows and cones.
func (p *Program) Grow(vars, rows, cones int) {
	p.Cost, p.Quad = slices.Grow(p.Cost, vars), slices.Grow(p.Quad, vars)
	p.Lower, p.Upper = slices.Grow(p.Lower, vars), slices.Grow(p.Upper, vars)
	p.Integer, p.Rows, p.Cones = slices.Grow(p.Integer, vars), slices.Grow(p.Rows, rows), slices.Grow(p.Cones, cones)
}

// AddVar appends a continuous variable and returns its index.
func (p *Program) AddVar(lower, upper, cost float64) int {
	p.Cost = append(p.Cost, cost)
	p.Quad = append(p.Quad, 0)
	p.Lower = append(p.Lower, lower)
	p.Upper = append(p.Upper, upper)
	p.Integer = append(p.Integer, false)
	return len(p.Cost) - 1
}

// AddRow appends a row and returns its index. Terms on the same variable are
// added up and zeros are dropped.
func (p *Program) AddRow(lower, upper float64, terms ...Term) int {
	p.Rows = append(p.Rows, Row{Terms: Merge(terms), Lower: lower, Upper: upper})
	return len(p.Rows) - 1
}

// Merge returns terms in the order of their variables, with one for each, and without zeros.
func Merge(terms []Term) []Term {
	sorted := slices.Clone(terms)
	slices.SortStableFunc(sorted, func(a, b Term) int { return a.Var - b.Var })
	merged := sorted[:0]
	for _, t := range sorted {
		if n := len(merged); n > 0 && merged[n-1].Var == t.Var {
			merged[n-1].Coef += t.Coef
		} else {
			merged = append(merged, t)
		}
	}
	return slices.DeleteFunc(merged, func(t Term) bool { return t.Coef == 0 })
}

// Alike reports whether two programs differ only in what a Model's owner may change in place.
func (p *Program) Alike(q *Program) bool {
	sameExpr := func(a, b Expr) bool { return a.Const == b.Const && slices.Equal(a.Terms, b.Terms) }
	return slices.Equal(p.Integer, q.Integer) &&
		slices.EqualFunc(p.Rows, q.Rows, func(a, b Row) bool { return a.Lazy == b.Lazy && a.Side == b.Side && slices.Equal(a.Terms, b.Terms) }) &&
		slices.EqualFunc(p.Cones, q.Cones, func(a, b Cone) bool {
			return a.Rotated == b.Rotated && a.Lazy == b.Lazy && slices.EqualFunc(a.Exprs, b.Exprs, sameExpr)
		})
}

// Objective returns the objective's value at x.
func (p *Program) Objective(x []float64) float64 {
	sum := p.Offset
	for j, c := range p.Cost {
		sum += (c + p.Quad[j]*x[j]/2) * x[j]
	}
	return sum
}

// At returns the expression's value at x.
func (e Expr) At(x []float64) float64 {
	sum := e.Const
	for _, t := range e.Terms {
		sum += t.Coef * x[t.Var]
	}
	return sum
}

// Add adds factor·other to e.
func (e *Expr) Add(factor float64, other Expr) {
	e.Const += factor * other.Const
	for _, t := range other.Terms {
		e.Terms = append(e.Terms, Term{t.Var, factor * t.Coef})
	}
}

package conic

import (
	"math"

	"github.com/tdbench/tdbench/internal/solver"
)

// role is what a variable, row or cone contributes to the standard form.
type role uint8

const (
	absent   role = 0         // a fixed variable, or a constraint that is left out
	present  role = 1         // with no bit below: a free variable, an equation or a cone
	hasLower role = 2         // of a variable or a row
	hasUpper role = 4         // of a variable or a row
	none          = int32(-1) // in place of an index
)

// presolve finds the fixed variables and turns rows with one other variable
// into bounds. This removes the constraints without an interior that fixing a
// binary leaves behind, such as 0 ≤ d ≤ w·x at x = 0.
type presolve struct {
	lower, upper      []float64 // the tightened bounds
	lowerBy, upperBy  []int32   // the row that gave each, or none
	singletons        []entry   // rows turned into bounds, in order
	roles             []role    // vars, rows and cones, end to end
	vars, rows, cones []role
}

// presolvePasses limits the sweeps over the rows. Whatever a further sweep
// would find is left to the interior-point method.
const presolvePasses = 8

// narrow reports whether an interval is a point, to rounding.
func narrow(lower, upper float64) bool {
	return upper-lower <= 1e-13*math.Abs(upper) && finite(upper)
}

func empty(lower, upper float64) bool {
	return lower > upper && !(finite(lower) && lower-upper <= 1e-13*math.Abs(lower)) ||
		math.IsInf(lower, 1) || math.IsInf(upper, -1)
}

func sides(lower, upper float64) role {
	r := present
	if finite(lower) {
		r |= hasLower
	}
	if finite(upper) {
		r |= hasUpper
	}
	return r
}

// run presolves p with the cones and sides that h has in use. It returns false if it
// finds p infeasible.
func (ps *presolve) run(p *solver.Program, h *History) bool {
	n, m := len(p.Cost), len(p.Rows)
	ps.lower, ps.upper = append(ps.lower[:0], p.Lower...), append(ps.upper[:0], p.Upper...)
	ps.lowerBy, ps.upperBy = zeroed(ps.lowerBy, n), zeroed(ps.upperBy, n)
	ps.singletons = ps.singletons[:0]
	ps.roles = zeroed(ps.roles, n+m+len(p.Cones))
	ps.vars, ps.rows, ps.cones = ps.roles[:n], ps.roles[n:n+m], ps.roles[n+m:]

	for j := range n {
		if empty(p.Lower[j], p.Upper[j]) {
			return false
		}
		ps.lowerBy[j], ps.upperBy[j] = none, none
		ps.classify(j)
	}
	for i, r := range p.Rows {
		switch {
		case empty(r.Lower, r.Upper):
			return false
		case r.Side && h.sides[i] == 0:
		case narrow(r.Lower, r.Upper):
			ps.rows[i] = present
		case finite(r.Lower) || finite(r.Upper):
			ps.rows[i] = sides(r.Lower, r.Upper)
		}
	}
	for range presolvePasses {
		before := len(ps.singletons)
		for i := range p.Rows {
			if ps.rows[i] != absent && !ps.reduce(i, &p.Rows[i]) {
				return false
			}
		}
		if len(ps.singletons) == before {
			break
		}
	}
	for k, c := range p.Cones {
		switch {
		case !h.use[k]:
		case !ps.constant(c):
			ps.cones[k] = present
		case excess(c, ps.lower) > tolerance:
			return false
		}
	}
	return true
}

func (ps *presolve) classify(j int) {
	if narrow(ps.lower[j], ps.upper[j]) {
		ps.vars[j], ps.upper[j] = absent, ps.lower[j]
	} else {
		ps.vars[j] = sides(ps.lower[j], ps.upper[j])
	}
}

// reduce removes row i if it has at most one variable that is not fixed. It
// returns false if the row cannot be met.
func (ps *presolve) reduce(i int, r *solver.Row) bool {
	var only solver.Term
	var fixed, size float64
	for _, t := range r.Terms {
		switch {
		case ps.vars[t.Var] == absent:
			v := t.Coef * ps.lower[t.Var]
			fixed += v
			size += math.Abs(v)
		case t.Coef == 0:
		case only.Coef != 0:
			return true
		default:
			only = t
		}
	}
	ps.rows[i] = absent
	if only.Coef == 0 {
		slack := tolerance * (1 + size)
		return r.Lower-slack <= fixed && fixed <= r.Upper+slack
	}

	j := only.Var
	lo, hi := (r.Lower-fixed)/only.Coef, (r.Upper-fixed)/only.Coef
	if only.Coef < 0 {
		lo, hi = hi, lo
	}
	slack := tolerance * (min(1, math.Abs(only.Coef)) + size) / math.Abs(only.Coef)
	if lo > ps.upper[j]+slack+tolerance*math.Abs(lo) || hi < ps.lower[j]-slack-tolerance*math.Abs(hi) {
		return false
	}
	if lo > ps.lower[j] {
		ps.lower[j], ps.lowerBy[j] = min(lo, ps.upper[j]), int32(i)
	}
	if hi < ps.upper[j] {
		ps.upper[j], ps.upperBy[j] = max(hi, ps.lower[j]), int32(i)
	}
	ps.classify(j)
	ps.singletons = append(ps.singletons, entry{int32(i), int32(j), only.Coef})
	return true
}

func (ps *presolve) constant(c solver.Cone) bool {
	for _, e := range c.Exprs {
		for _, t := range e.Terms {
			if ps.vars[t.Var] != absent {
				return false
			}
		}
	}
	return true
}

// fixedPart returns the sum of the terms whose variables are fixed.
func (ps *presolve) fixedPart(terms []solver.Term) float64 {
	sum := 0.0
	for _, t := range terms {
		if ps.vars[t.Var] == absent {
			sum += t.Coef * ps.lower[t.Var]
		}
	}
	return sum
}

// restoreDuals hands the dual of each tightened bound to the row it came from.
func (ps *presolve) restoreDuals(p *solver.Program, rowDual, varDual []float64) {
	for k := len(ps.singletons) - 1; k >= 0; k-- {
		e := ps.singletons[k]
		d := varDual[e.col]
		if d > 0 && ps.lowerBy[e.col] == e.row || d < 0 && ps.upperBy[e.col] == e.row {
			rowDual[e.row] = d / e.val
			for _, t := range p.Rows[e.row].Terms {
				varDual[t.Var] -= rowDual[e.row] * t.Coef
			}
			varDual[e.col] = 0
		}
	}
}

// excess returns how far x is outside the cone, relative to the cone's size.
// It is negative inside.
func excess(c solver.Cone, x []float64) float64 {
	radius, rest, sum := c.Exprs[0].At(x), c.Exprs[1:], 0.0
	if c.Rotated {
		other := rest[0].At(x)
		half := (radius - other) / 2
		radius, rest, sum = (radius+other)/2, rest[1:], half*half
	}
	for _, e := range rest {
		v := e.At(x)
		sum += v * v
	}
	return (math.Sqrt(sum) - radius) / (1 + math.Abs(radius))
}

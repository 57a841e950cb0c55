package ipopt

import (
	"math"
	"slices"

	"github.com/tdbench/tdbench/internal/solver"
)

// form is a program as Ipopt takes it: a linear objective, bounds, and smooth rows.
type form struct {
	p                         *solver.Nonconvex
	cost, lower, upper, start []float64
	rows                      []row
}

// row is lower ≤ linear + Σ products − weight·atan2(im, re) ≤ upper.
type row struct {
	lower, upper float64
	linear       solver.Expr
	products     []product
	phase        *solver.Phase

	ofRow, ofCone int // of the program, or absent
}

// product is coef·a·b.
type product struct {
	coef float64
	a, b solver.Expr
}

func newForm(p *solver.Nonconvex, usedCones []bool) (*form, error) {
	f := &form{p: p, cost: slices.Clone(p.Cost), lower: slices.Clone(p.Lower), upper: slices.Clone(p.Upper), start: slices.Clone(p.Start)}
	needed, err := presolve(p.Rows, f.lower, f.upper)
	if err != nil {
		return nil, err
	}
	for _, i := range needed {
		r := p.Rows[i]
		f.rows = append(f.rows, row{lower: r.Lower, upper: r.Upper, linear: solver.Expr{Terms: r.Terms}, ofRow: i, ofCone: solver.Absent})
	}
	tight := make([]bool, len(p.Cones))
	for _, k := range p.Tight {
		tight[k] = true
	}
	for k, cone := range p.Cones {
		if usedCones[k] {
			f.addCone(k, cone, tight[k])
		}
	}
	for i, phase := range p.Phases {
		angle := solver.Expr{Const: phase.Weight * phase.Angle.Const}
		for _, t := range phase.Angle.Terms {
			angle.Terms = append(angle.Terms, solver.Term{Var: t.Var, Coef: phase.Weight * t.Coef})
		}
		f.rows = append(f.rows, row{linear: angle, phase: &p.Phases[i], ofRow: solver.Absent, ofCone: solver.Absent})
	}
	for j, q := range p.Quad {
		if q != 0 {
			f.addSquare(j, q/2)
		}
	}
	return f, nil
}

func (f *form) addCone(k int, cone solver.Cone, tight bool) {
	r, rest := row{lower: math.Inf(-1), ofRow: solver.Absent, ofCone: k}, cone.Exprs[1:]
	r.products = []product{{-1, cone.Exprs[0], cone.Exprs[0]}}
	if cone.Rotated {
		r.products[0].b, rest = rest[0], rest[1:]
	}
	for _, e := range rest {
		r.products = append(r.products, product{1, e, e})
	}
	if tight {
		r.lower = 0
	}
	f.rows = append(f.rows, r)
}

// addSquare moves the cost of the square of variable j to a variable of its own.
func (f *form) addSquare(j int, cost float64) {
	of, square := solver.Expr{Terms: []solver.Term{{Var: j, Coef: 1}}}, solver.Expr{Terms: []solver.Term{{Var: len(f.cost), Coef: -1}}}
	f.cost, f.start = append(f.cost, cost), append(f.start, f.start[j]*f.start[j])
	f.lower, f.upper = append(f.lower, math.Inf(-1)), append(f.upper, math.Inf(1))
	f.rows = append(f.rows, row{linear: square, products: []product{{1, of, of}}, ofRow: solver.Absent, ofCone: solver.Absent})
}

func (r *row) value(x []float64) float64 {
	sum := r.linear.At(x)
	for _, p := range r.products {
		sum += p.coef * p.a.At(x) * p.b.At(x)
	}
	if r.phase != nil {
		sum -= r.phase.Weight * math.Atan2(r.phase.Im.At(x), r.phase.Re.At(x))
	}
	return sum
}

// jacobian visits the entries of the rows' gradients, in an order that x does not change.
func (f *form) jacobian(x []float64, visit func(row, variable int, v float64)) {
	for i := range f.rows {
		r := &f.rows[i]
		times := func(e solver.Expr, factor float64) {
			for _, t := range e.Terms {
				visit(i, t.Var, factor*t.Coef)
			}
		}
		times(r.linear, 1)
		for _, p := range r.products {
			times(p.a, p.coef*p.b.At(x))
			times(p.b, p.coef*p.a.At(x))
		}
		if r.phase != nil {
			re, im := r.phase.Re.At(x), r.phase.Im.At(x)
			times(r.phase.Re, r.phase.Weight*im/(re*re+im*im))
			times(r.phase.Im, -r.phase.Weight*re/(re*re+im*im))
		}
	}
}

// hessian does the same for the lower triangle of the Hessian of λ·rows.
func (f *form) hessian(x, lambda []float64, visit func(i, j int, v float64)) {
	// bend visits the Hessian of factor·a·b.
	bend := func(factor float64, a, b solver.Expr) {
		for _, s := range a.Terms {
			for _, t := range b.Terms {
				v := factor * s.Coef * t.Coef
				if s.Var == t.Var {
					v *= 2
				}
				visit(max(s.Var, t.Var), min(s.Var, t.Var), v)
			}
		}
	}
	for i := range f.rows {
		r := &f.rows[i]
		for _, p := range r.products {
			bend(lambda[i]*p.coef, p.a, p.b)
		}
		if r.phase != nil {
			re, im := r.phase.Re.At(x), r.phase.Im.At(x)
			factor := -lambda[i] * r.phase.Weight / ((re*re + im*im) * (re*re + im*im))
			bend(factor*re*im, r.phase.Re, r.phase.Re)
			bend(-factor*re*im, r.phase.Im, r.phase.Im)
			bend(factor*(im*im-re*re), r.phase.Re, r.phase.Im)
		}
	}
}

// solution translates what Ipopt returned. The rows that presolve took out have no dual.
func (f *form) solution(x, lambda, lowerDual, upperDual []float64) solver.Solution {
	p, n := f.p, len(f.p.Cost)
	sol := solver.Solution{
		Status: solver.Optimal, X: x[:n], Objective: p.Objective(x[:n]), Bound: math.Inf(-1),
		RowDual: make([]float64, len(p.Rows)), VarDual: make([]float64, n), ConeDual: make([][]float64, len(p.Cones)),
	}
	for j := range sol.VarDual {
		sol.VarDual[j] = lowerDual[j] - upperDual[j]
	}
	for k, cone := range p.Cones {
		sol.ConeDual[k] = make([]float64, len(cone.Exprs))
	}
	for i, r := range f.rows {
		if r.ofRow != solver.Absent {
			sol.RowDual[r.ofRow] = -lambda[i]
		}
		if r.ofCone == solver.Absent {
			continue
		}
		cone, dual := p.Cones[r.ofCone], sol.ConeDual[r.ofCone]
		for n, e := range cone.Exprs {
			dual[n] = -2 * lambda[i] * e.At(x)
		}
		dual[0] = -dual[0]
		if cone.Rotated {
			dual[0], dual[1] = -dual[1]/2, dual[0]/2
		}
	}
	return sol
}

package conic

import (
	"math"
	"slices"

	"github.com/tdbench/tdbench/internal/solver"
)

// answer is a primal and dual solution in the program's own terms.
type answer struct {
	x, rowDual, varDual []float64
	coneDual            [][]float64
}

// grow makes room for what has been appended to p, and keeps the rest.
func (a *answer) grow(p *solver.Program) {
	a.x = append(a.x, make([]float64, len(p.Cost)-len(a.x))...)
	a.varDual = append(a.varDual, make([]float64, len(p.Cost)-len(a.varDual))...)
	a.rowDual = append(a.rowDual, make([]float64, len(p.Rows)-len(a.rowDual))...)
	added, rows := p.Cones[len(a.coneDual):], 0
	for _, c := range added {
		rows += len(c.Exprs)
	}
	a.coneDual = slices.Grow(a.coneDual, len(added))
	duals := make([]float64, rows)
	for _, c := range added {
		n := len(c.Exprs)
		a.coneDual, duals = append(a.coneDual, duals[:n:n]), duals[n:]
	}
}

// read sets a from a solution v of the form.
func (a *answer) read(p *solver.Program, ps *presolve, f *form, v *point) {
	vars := len(p.Cost)
	for j, node := range f.node[:vars] {
		a.x[j] = ps.lower[j]
		if node != none {
			a.x[j] = clamp(v.xy[node]*f.scale[node]*f.primalUnit, ps.lower[j], ps.upper[j])
		}
		a.varDual[j] = p.Cost[j] + p.Quad[j]*a.x[j]
	}

	// An inequality takes its dual from the bounds of its slack, where it is
	// sure to have the right sign.
	net := f.work
	clear(net)
	f.g[:f.linear].addMulT(net, v.z)
	for i, node := range f.node[vars:] {
		a.rowDual[i] = 0
		if node == none {
			continue
		}
		y := v.xy[node]
		if f.slack[i] != none {
			y = net[f.slack[i]]
		}
		a.rowDual[i] = -y * f.scale[node] * f.dualUnit
		for _, t := range p.Rows[i].Terms {
			a.varDual[t.Var] -= a.rowDual[i] * t.Coef
		}
	}

	for _, y := range a.coneDual {
		clear(y)
	}
	for _, sp := range f.coneRows {
		c, y, z := p.Cones[sp.cone], a.coneDual[sp.cone], v.z[sp.lo:sp.hi]
		var head [2]float64
		head[0], head[1] = rotate(c, z[0], z[1])
		copy(y, z)
		copy(y, head[:])
		scaleTo(y, f.gScale[sp.lo]*f.dualUnit, y)
		for i, e := range c.Exprs {
			for _, t := range e.Terms {
				a.varDual[t.Var] -= y[i] * t.Coef
			}
		}
	}
	ps.restoreDuals(p, a.rowDual, a.varDual)
}

// write is the reverse of read. It sets v.xy and v.z, as a guess at the
// solution of a form that may have changed.
func (a *answer) write(p *solver.Program, ps *presolve, f *form, v *point) {
	vars, net := len(p.Cost), f.work
	clear(v.all)
	for j, node := range f.node[:vars] {
		if node != none {
			v.xy[node] = clamp(a.x[j], ps.lower[j], ps.upper[j]) / (f.scale[node] * f.primalUnit)
			net[node] = -a.varDual[j] * f.scale[node] / f.dualUnit
		}
	}
	for _, e := range ps.singletons {
		if node := f.node[e.col]; node != none {
			net[node] -= a.rowDual[e.row] * e.val * f.scale[node] / f.dualUnit
		}
	}
	f.a.addMul(v.xy, 1, v.xy) // the rows' values, where y will be
	for i, node := range f.node[vars:] {
		if node == none {
			continue
		}
		y := -a.rowDual[i] / (f.scale[node] * f.dualUnit)
		if t := f.slack[i]; t != none {
			v.xy[t], net[t] = v.xy[node], y
		}
		v.xy[node] = y
	}
	for i, e := range f.g[:f.linear] {
		v.z[i] = max(0, e.val*net[e.col])
	}
	for _, sp := range f.coneRows {
		c, z := p.Cones[sp.cone], v.z[sp.lo:sp.hi]
		copy(z, a.coneDual[sp.cone])
		z[0], z[1] = rotate(c, z[0], z[1])
		if c.Rotated {
			z[0], z[1] = 2*z[0], 2*z[1] // the rotation is then not its own inverse
		}
		scaleTo(z, 1/(f.gScale[sp.lo]*f.dualUnit), z)
	}
}

// bound returns the least value of the Lagrangian over the variables' bounds,
// less an allowance for rounding. It is computed from the program itself, so
// it holds whatever the error in the duals.
//
// The exception is a variable with a distant or missing bound, on which the
// smallest error would make the bound useless. Such a variable is kept within
// reach of its value.
func (a *answer) bound(p *solver.Program, f *form) float64 {
	sum, carry, size := p.Offset, 0.0, math.Abs(p.Offset)
	add := func(v float64) { // Kahan's summation
		size += math.Abs(v)
		v -= carry
		next := sum + v
		sum, carry = next, next-sum-v
	}
	for i, y := range a.rowDual {
		if y > 0 {
			add(y * p.Rows[i].Lower)
		} else if y < 0 {
			add(y * p.Rows[i].Upper)
		}
	}
	for _, sp := range f.coneRows {
		for i, e := range p.Cones[sp.cone].Exprs {
			add(-a.coneDual[sp.cone][i] * e.Const)
		}
	}
	for j, x := range a.x {
		reach := a.reach(f, j)
		lo, hi := max(p.Lower[j], x-reach), min(p.Upper[j], x+reach)
		q := p.Quad[j]
		slope, at := a.varDual[j]-q*x, lo
		if q > 0 {
			at = clamp(-slope/q, lo, hi)
		} else if slope < 0 {
			at = hi
		}
		add((slope + q*at/2) * at)
	}
	return sum - 1e-15*size
}

// dropResiduals clears the duals of bounds that are missing or out of reach.
// What stands there is the error in the other duals.
func (a *answer) dropResiduals(p *solver.Program, f *form) {
	for j, d := range a.varDual {
		if x := a.x[j]; d > 0 && p.Lower[j] < x-a.reach(f, j) || d < 0 && p.Upper[j] > x+a.reach(f, j) {
			a.varDual[j] = 0
		}
	}
}

// reach returns how far from a.x[j] an exact solution is taken to be at most:
// the variable's own size plus one scaled unit.
func (a *answer) reach(f *form, j int) float64 {
	if node := f.node[j]; node != none {
		return math.Abs(a.x[j]) + f.scale[node]*f.primalUnit
	}
	return math.Abs(a.x[j]) + 1
}

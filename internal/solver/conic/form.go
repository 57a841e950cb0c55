package conic

import (
	"math"
	"math/bits"
	"slices"

	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/internal/solver/conic/cone"
)

// form is a presolved program in the scaled standard form
//
//	minimise ½xᵀPx + cᵀx  subject to  Ax = b,  Gx + s = h,  s ∈ K,
//
// with P diagonal. An inequality row becomes an equation and a bounded slack
// variable. The first rows of G are the bounds, and the others are the cones.
type form struct {
	n, m     int // columns and rows of A
	slacks   int // index of the first slack in x
	linear   int // number of bounds
	a        matrix
	g        matrix
	quad     []float64 // the diagonal of P
	cb       []float64 // c, then −b
	h        []float64
	cones    cone.Product
	coneRows []span

	// The rows of A are numbered from n, so that x and the duals y of the
	// equations make one vector, whose indices are called nodes.
	node  []int32 // of each variable of the program, then of each row; or none
	slack []int32 // node of each row's slack, or none

	// A variable of the program is primalUnit·scale[j]·x[j]. A row or cone of
	// the form is the program's times its scale over primalUnit, and the
	// objective is the program's over primalUnit·dualUnit.
	scale, gScale        []float64
	primalUnit, dualUnit float64
	offset               float64 // the objective's constant, scaled
	work                 []float64
}

// span locates one of the program's cones in G.
type span struct {
	cone        int
	lo, hi      int // rows
	first, last int // entries
}

// build lays out and equilibrates the matrices. They depend on the roles that
// presolve found, and stay valid while those do.
func (f *form) build(p *solver.Program, ps *presolve) {
	vars := len(p.Cost)
	f.node, f.slack = zeroed(f.node, vars+len(p.Rows)), zeroed(f.slack, len(p.Rows))
	f.reserve(p, ps)
	var next int32
	number := func(wanted bool) int32 {
		if !wanted {
			return none
		}
		next++
		return next - 1
	}
	for j, r := range ps.vars {
		f.node[j] = number(r != absent)
		f.addBounds(f.node[j], r)
	}
	f.slacks = int(next)
	for i, r := range ps.rows {
		f.slack[i] = number(r > present)
		f.addBounds(f.slack[i], r)
	}
	f.n, f.linear = int(next), len(f.g)
	for i, r := range ps.rows {
		f.node[vars+i] = number(r != absent)
		if r != absent {
			f.a = f.addTerms(f.a, int(f.node[vars+i]), 1, p.Rows[i].Terms)
		}
	}
	f.m = int(next) - f.n

	rows := f.linear
	for k, r := range ps.cones {
		if r != absent {
			rows = f.addCone(k, p.Cones[k], rows)
		}
	}
	f.quad, f.cb, f.h = zeroed(f.quad, f.n), zeroed(f.cb, f.n+f.m), zeroed(f.h, rows)

	f.equilibrate()
	for i, t := range f.slack {
		if t != none {
			row := f.node[vars+i]
			f.a = append(f.a, entry{row, t, -1})
			f.scale[t] = 1 / f.scale[row]
		}
	}
	for i, e := range f.g[:f.linear] {
		f.gScale[i] = 1 / f.scale[e.col]
	}
}

// reserve empties the matrices and cones, and makes room for all that build adds.
// Growing them step by step would take a large program a tenth of its solve.
func (f *form) reserve(p *solver.Program, ps *presolve) {
	var a, g, bounds, cones, coneRows int
	for _, r := range ps.roles {
		bounds += bits.OnesCount8(uint8(r & (hasLower | hasUpper)))
	}
	for i, r := range ps.rows {
		if r != absent {
			a += len(p.Rows[i].Terms) + 1
		}
	}
	for k, r := range ps.cones {
		if r == absent {
			continue
		}
		cones, coneRows = cones+1, coneRows+max(2, len(p.Cones[k].Exprs))
		for _, e := range p.Cones[k].Exprs {
			g += 2 * len(e.Terms)
		}
	}
	f.a, f.g, f.coneRows = slices.Grow(f.a[:0], a), slices.Grow(f.g[:0], bounds+g), slices.Grow(f.coneRows[:0], cones)
	f.cones.Reset(bounds, cones, coneRows)
}

func (f *form) addBounds(node int32, r role) {
	if r&hasLower != 0 {
		f.g = append(f.g, entry{int32(len(f.g)), node, -1})
	}
	if r&hasUpper != 0 {
		f.g = append(f.g, entry{int32(len(f.g)), node, 1})
	}
}

func (f *form) addTerms(m matrix, row int, factor float64, terms []solver.Term) matrix {
	for _, t := range terms {
		if j := f.node[t.Var]; j != none && factor*t.Coef != 0 {
			m = append(m, entry{int32(row), j, factor * t.Coef})
		}
	}
	return m
}

// rotation returns the symmetric matrix that takes a cone's first two
// expressions to the coordinates of package cone, and its duals back.
func rotation(c solver.Cone) [2][2]float64 {
	const r = 1 / math.Sqrt2
	if c.Rotated {
		return [2][2]float64{{r, 0}, {0, r}}
	}
	return [2][2]float64{{r, r}, {r, -r}}
}

// addCone puts the k-th cone at the given row of G and returns the next row.
func (f *form) addCone(k int, c solver.Cone, row int) int {
	first, rot := len(f.g), rotation(c)
	for i, e := range c.Exprs {
		if i < 2 {
			f.g = f.addTerms(f.g, row, -rot[0][i], e.Terms)
			f.g = f.addTerms(f.g, row+1, -rot[1][i], e.Terms)
		} else {
			f.g = f.addTerms(f.g, row+i, -1, e.Terms)
		}
	}
	dim := max(2, len(c.Exprs))
	f.cones.Append(dim)
	f.coneRows = append(f.coneRows, span{k, row, row + dim, first, len(f.g)})
	return row + dim
}

// load copies the program's costs and right-hand sides, or with feasibility
// set its right-hand sides alone.
func (f *form) load(p *solver.Program, ps *presolve, feasibility bool) {
	vars, bound := len(p.Cost), 0
	setBounds := func(r role, lower, upper float64) {
		if r&hasLower != 0 {
			f.h[bound] = -lower * f.gScale[bound]
			bound++
		}
		if r&hasUpper != 0 {
			f.h[bound] = upper * f.gScale[bound]
			bound++
		}
	}
	f.offset = p.Offset
	for j, node := range f.node[:vars] {
		if node == none {
			f.offset += (p.Cost[j] + p.Quad[j]*ps.lower[j]/2) * ps.lower[j]
			continue
		}
		d := f.scale[node]
		f.cb[node], f.quad[node] = p.Cost[j]*d, p.Quad[j]*d*d
		setBounds(ps.vars[j], ps.lower[j], ps.upper[j])
	}
	if feasibility {
		clear(f.cb[:f.n])
		clear(f.quad)
	}
	for i, node := range f.node[vars:] {
		if node == none {
			continue
		}
		r := &p.Rows[i]
		fixed := ps.fixedPart(r.Terms)
		if f.slack[i] == none {
			f.cb[node] = (fixed - r.Lower) * f.scale[node]
		} else {
			setBounds(ps.rows[i], r.Lower-fixed, r.Upper-fixed)
		}
	}
	for _, sp := range f.coneRows {
		c, h := p.Cones[sp.cone], f.h[sp.lo:sp.hi]
		h[1] = 0
		for i, e := range c.Exprs {
			h[i] = (e.Const + ps.fixedPart(e.Terms)) * f.gScale[sp.lo]
		}
		h[0], h[1] = rotate(c, h[0], h[1])
	}
	f.normalize()
}

func rotate(c solver.Cone, u, v float64) (float64, float64) {
	r := rotation(c)
	return r[0][0]*u + r[0][1]*v, r[1][0]*u + r[1][1]*v
}

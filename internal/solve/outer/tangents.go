package outer

import (
	"math"
	"slices"

	"github.com/tdbench/tdbench/internal/solver"
)

const (
	// A lazy cone gets tangents at a solution that uses nearCone of it.
	nearCone = 0.95

	// Tangents of a square are at least spacing apart, which leaves an error of a quarter
	// of its square. A cut is made only where one square is short by more than that.
	spacing = 1e-3

	// The first tangents of a square have one on each side, at this share of the cone's
	// size. They give the MILP a rough idea of its curvature.
	firstSpread = 0.25
)

// cone is Σ e² ≤ u·v, written as e² ≤ s·v for each e, with Σ s ≤ u. A cone that is not
// rotated has u = v.
type cone struct {
	solver.Cone
	squares []square // nil until it needs a tangent
}

type square struct {
	s       int
	touched []float64 // values of e/v
}

// parts returns v and the e.
func (c *cone) parts() (v solver.Expr, rest []solver.Expr) {
	if c.Rotated {
		return c.Exprs[1], c.Exprs[2:]
	}
	return c.Exprs[0], c.Exprs[1:]
}

// touch adds the tangents at a solution of the conic program, and with spread, some around it.
func (m *Model) touch(x []float64, spread bool) {
	for k := range m.cones {
		c := &m.cones[k]
		if c.Lazy && c.Use(x) < nearCone {
			continue
		}
		v, rest := c.parts()
		first, at, size := c.squares == nil, make([]float64, len(rest)), 0.0
		for i, e := range rest {
			at[i] = e.At(x) / max(v.At(x), 1e-9)
			size = math.Hypot(size, at[i])
		}
		for i, t := range at {
			m.tangent(c, i, t)
			if first && spread && !c.Lazy {
				m.tangent(c, i, t-firstSpread*size)
				m.tangent(c, i, t+firstSpread*size)
			}
		}
	}
}

// cut adds tangents that cut off a solution of the linear program, and reports whether
// there were any.
func (m *Model) cut(x []float64) (added bool) {
	for k := range m.cones {
		c := &m.cones[k]
		if c.Use(x) <= 1+1e-3 {
			continue
		}
		v, rest := c.parts()
		for i, e := range rest {
			added = m.tangent(c, i, e.At(x)/max(v.At(x), 1e-9)) || added
		}
	}
	return added
}

// tangent adds s ≥ 2t·e − t²·v for the cone's i-th square, unless it has one near.
func (m *Model) tangent(c *cone, i int, t float64) bool {
	v, rest := c.parts()
	if c.squares == nil {
		var sum solver.Expr
		sum.Add(1, c.Exprs[0])
		for range rest {
			c.squares = append(c.squares, square{s: m.linear.AddVar(0, math.Inf(1), 0), touched: []float64{0}})
			sum.Terms = append(sum.Terms, solver.Term{Var: c.squares[len(c.squares)-1].s, Coef: -1})
		}
		m.linear.AddRow(-sum.Const, math.Inf(1), sum.Terms...)
		m.squares += len(rest)
	}
	sq := &c.squares[i]
	if slices.ContainsFunc(sq.touched, func(old float64) bool { return math.Abs(t-old) < spacing }) {
		return false
	}
	sq.touched, m.tangents = append(sq.touched, t), m.tangents+1
	row := solver.Expr{Terms: []solver.Term{{Var: sq.s, Coef: 1}}}
	row.Add(-2*t, rest[i])
	row.Add(t*t, v)
	m.linear.AddRow(-row.Const, math.Inf(1), row.Terms...)
	return true
}

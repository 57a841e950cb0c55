package feeder

import (
	"slices"

	"github.com/tdbench/tdbench/internal/solver"
)

// conic is the branch-flow model under its second-order cone relaxation.
type conic struct{}

func (conic) isLinear() bool { return false }

func (conic) addCurrent(p *solver.Program, br *branch) int {
	if br.r == 0 && br.x == 0 {
		return solver.Absent
	}
	a := p.AddVar(-inf, inf, 0)
	one := func(t solver.Term) solver.Expr { return solver.Expr{Terms: []solver.Term{t}} }
	br.cone = len(p.Cones)
	p.Cones = append(p.Cones, solver.Cone{Rotated: true, Exprs: []solver.Expr{one(term(a, 1)), one(br.w), one(term(br.p, 1)), one(term(br.q, 1))}}) // (4)
	return a
}

func (conic) addLimit(p *solver.Program, l limit) func(int) {
	cone := solver.Cone{Lazy: true, Exprs: []solver.Expr{{Const: l.rating}, {Terms: l.p}, {Terms: l.q}}}
	if l.v != solver.Absent {
		cone.Rotated, cone.Exprs = true, slices.Insert(cone.Exprs, 1, solver.Expr{Terms: []solver.Term{term(l.v, l.rating)}})
	}
	p.Cones = append(p.Cones, cone)
	return func(excess int) { cone.Exprs[0].Terms = []solver.Term{term(excess, 1)} }
}

// Package solvertest generates programs whose status is known by construction,
// and checks solutions with code that shares nothing with any solver.
package solvertest

import (
	"math"
	"math/rand/v2"

	"github.com/tdbench/tdbench/internal/solver"
)

var inf = math.Inf(1)

// Class is a family of programs.
type Class int

// The families that Random draws from.
const (
	LP   Class = iota
	MILP       // integer variables have finite bounds
	QP
	SOCP // with ordinary, rotated and lazy cones, and some quadratic costs
)

func (c Class) String() string { return [...]string{"LP", "MILP", "QP", "SOCP"}[c] }

// Random returns a program of about 2 to size variables that has the given
// status: Optimal, Infeasible or Unbounded. The data are multiples of a
// quarter, so ties, degenerate vertices and dependent rows are common.
func Random(seed uint64, class Class, status solver.Status, size int) *solver.Program {
	g := generator{Rand: rand.New(rand.NewPCG(seed, uint64(class)<<8|uint64(status))), p: new(solver.Program)}
	// Some infeasible programs get an improving ray too, to tempt a solver.
	withRay := status == solver.Unbounded || status == solver.Infeasible && g.IntN(3) == 0
	n := 2 + g.IntN(size-1)
	for j := range n {
		g.addVar(class == MILP && j > 0 && g.IntN(2) == 0, withRay && (j == 0 || g.IntN(4) == 0))
	}
	for range 1 + g.IntN(n) {
		g.addRow()
	}
	if class == SOCP {
		for range 1 + g.IntN(1+n/3) {
			g.addCone()
		}
	}
	for j := range n {
		if class >= QP && g.ray[j] == 0 && g.IntN(2*int(class-MILP)) == 0 {
			g.p.Quad[j] = g.positive()
		}
	}
	if withRay {
		g.p.Cost[0] -= (product(g.p.Cost, g.ray) + g.positive()) / g.ray[0]
	}
	if status == solver.Infeasible {
		g.contradict(class)
	}
	g.p.Offset = g.number()
	return g.p
}

// generator builds a program around a point that satisfies every constraint,
// and a ray, perhaps zero, along which they all stay satisfied. It makes the
// cost a combination of the constraints' normals, which bounds the objective.
type generator struct {
	*rand.Rand
	p          *solver.Program
	point, ray []float64
}

func (g *generator) positive() float64 { return float64(1+g.IntN(12)) / 4 }
func (g *generator) sign() float64     { return float64(2*g.IntN(2) - 1) }
func (g *generator) number() float64   { return g.sign() * g.positive() }

// maybe returns zero or a positive number.
func (g *generator) maybe() float64 { return float64(g.IntN(2)) * g.positive() }

// interval returns bounds around value that admit any move in the direction of
// slope, and a multiplier of a sign that they allow.
func (g *generator) interval(value, slope float64) (lower, upper, dual float64) {
	lower, upper = value-g.maybe(), value+g.maybe()
	if slope < 0 || g.IntN(3) == 0 {
		lower = -inf
	} else {
		dual += g.maybe()
	}
	if slope > 0 || g.IntN(3) == 0 {
		upper = inf
	} else {
		dual -= g.maybe()
	}
	return lower, upper, dual
}

func (g *generator) addVar(integer, onRay bool) {
	x, d := g.number(), 0.0
	if onRay && !integer {
		d = g.sign()
	}
	lower, upper, cost := g.interval(x, d)
	if integer {
		x = float64(g.IntN(3))
		lower, upper, cost = x-float64(g.IntN(3)), x+float64(g.IntN(3)), g.number()
	}
	g.p.Integer[g.p.AddVar(lower, upper, cost)] = integer
	g.point, g.ray = append(g.point, x), append(g.ray, d)
}

func (g *generator) terms() []solver.Term {
	var terms []solver.Term
	for _, j := range g.Perm(len(g.point))[:1+g.IntN(min(5, len(g.point)))] {
		terms = append(terms, solver.Term{Var: j, Coef: g.number()})
	}
	return terms
}

func (g *generator) addCost(dual float64, terms []solver.Term) {
	for _, t := range terms {
		g.p.Cost[t.Var] += dual * t.Coef
	}
}

func (g *generator) addRow() {
	terms := g.terms()
	if len(g.p.Rows) > 0 && g.IntN(8) == 0 {
		terms = g.p.Rows[g.IntN(len(g.p.Rows))].Terms
	}
	lower, upper, dual := g.interval(sum(terms, g.point), sum(terms, g.ray))
	g.p.AddRow(lower, upper, terms...)
	g.addCost(dual, terms)
}

// addCone adds a cone that has the point strictly inside. Only its first
// expression moves along the ray, and that grows.
func (g *generator) addCone() {
	c := solver.Cone{Rotated: g.IntN(2) == 0, Lazy: g.IntN(3) == 0}
	heads := 1
	if c.Rotated {
		heads = 2
	}
	dim := heads + 1 + g.IntN(3)
	for i := range dim {
		var terms []solver.Term
		for _, t := range g.terms() {
			if along := t.Coef * g.ray[t.Var]; along == 0 || i == 0 && along > 0 {
				terms = append(terms, t)
			}
		}
		value, dual := g.sign()*float64(g.IntN(3))/4, g.sign()*float64(g.IntN(3))/4
		if i < heads {
			value, dual = 0.75+g.positive(), 0.75+g.positive()
		}
		c.Exprs = append(c.Exprs, solver.Expr{Const: value - sum(terms, g.point), Terms: terms})
		g.addCost(dual, terms)
	}
	g.p.Cones = append(g.p.Cones, c)
}

// contradict adds constraints that no point satisfies.
func (g *generator) contradict(class Class) {
	p := g.p
	switch {
	case class == MILP && g.IntN(2) == 0: // an even number that is odd
		a, b := p.AddVar(0, 3, 0), p.AddVar(0, 3, 0)
		p.Integer[a], p.Integer[b] = true, true
		p.AddRow(1, 1, solver.Term{Var: a, Coef: 2}, solver.Term{Var: b, Coef: -2})
	case class == SOCP && g.IntN(2) == 0: // a half-plane that misses the unit disc
		u, v := g.terms(), g.terms()
		p.Cones = append(p.Cones, solver.Cone{Lazy: g.IntN(2) == 0, Exprs: []solver.Expr{{Const: 1}, {Terms: u}, {Terms: v}}})
		p.AddRow(1.5, inf, append(u[:len(u):len(u)], v...)...)
	default: // three rows, and their sum out of reach
		var all []solver.Term
		total := 0.0
		for range 3 {
			terms := g.terms()
			value, lower := sum(terms, g.point), -inf
			if g.IntN(2) == 0 {
				lower = value
			}
			p.AddRow(lower, value, terms...)
			all, total = append(all, terms...), total+value
		}
		total += g.positive()
		p.AddRow(total, []float64{total, inf}[g.IntN(2)], all...)
	}
}

func sum(terms []solver.Term, x []float64) float64 { return solver.Expr{Terms: terms}.At(x) }

func product(a, b []float64) (total float64) {
	for i := range a {
		total += a[i] * b[i]
	}
	return total
}

// Rescale changes the units of each continuous variable and each row of p, and
// of its objective, by random factors between 1/spread and spread. It returns
// the factor by which the optimum is multiplied.
func Rescale(p *solver.Program, seed uint64, spread float64) float64 {
	rng := rand.New(rand.NewPCG(seed, 4))
	// Powers of two keep exact ties exact.
	factor := func() float64 { return math.Exp2(math.Round(math.Log2(logUniform(rng, 1/spread, spread)))) }
	objective, unit := factor(), make([]float64, len(p.Cost))
	p.Offset *= objective
	for j := range unit {
		unit[j] = factor()
		if p.Integer[j] {
			unit[j] = 1
		}
		p.Cost[j] *= unit[j] * objective
		p.Quad[j] *= unit[j] * unit[j] * objective
		p.Lower[j] /= unit[j]
		p.Upper[j] /= unit[j]
	}
	scaled := func(terms []solver.Term, by float64) (out []solver.Term) {
		for _, t := range terms {
			out = append(out, term(t.Var, t.Coef*unit[t.Var]*by))
		}
		return out
	}
	for i, r := range p.Rows {
		by := factor()
		p.Rows[i] = solver.Row{Terms: scaled(r.Terms, by), Lower: r.Lower * by, Upper: r.Upper * by}
	}
	for _, c := range p.Cones {
		for i, e := range c.Exprs {
			c.Exprs[i].Terms = scaled(e.Terms, 1)
		}
	}
	return objective
}

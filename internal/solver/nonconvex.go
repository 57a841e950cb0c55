package solver

import (
	"errors"
	"math"
	"slices"
)

// ErrNoLocalSolution is wrapped by the error of a local search that ended without a point.
// That does not prove that there is none.
var ErrNoLocalSolution = errors.New("the local search found no solution")

// Nonconvex is a program with the equations that its cones relax. All its variables
// are continuous.
type Nonconvex struct {
	Program

	// Tight lists the cones that hold with equality. One factor of such a cone must be
	// kept above zero by other means.
	Tight  []int
	Phases []Phase

	// Networks groups tight cones for a solver that puts a price on their slack.
	Networks []Losses

	// Exclusive lists pairs of variables, each from zero up, of which one must be zero. A local
	// solver sees to that with Separate.
	Exclusive [][2]int

	Start []float64 // where a local solver begins
}

// Phase is the equation Angle = atan2(Im, Re). A miss counts Weight times.
type Phase struct {
	Angle, Re, Im Expr
	Weight        float64
}

// Miss returns by how much x misses the equation, times its weight.
func (ph Phase) Miss(x []float64) float64 {
	return ph.Weight * math.Abs(ph.Angle.At(x)-math.Atan2(ph.Im.At(x), ph.Re.At(x)))
}

// AddTangent adds the row that agrees with the equation to first order at x.
func (ph Phase) AddTangent(p *Program, x []float64) {
	re, im := ph.Re.At(x), ph.Im.At(x)
	square := re*re + im*im
	// The angle does not change along (re, im), so the tangent has no further constant.
	right := ph.Weight * math.Atan2(im, re)
	var terms []Term
	add := func(e Expr, factor float64) {
		right -= ph.Weight * factor * e.Const
		for _, t := range e.Terms {
			terms = append(terms, Term{Var: t.Var, Coef: ph.Weight * factor * t.Coef})
		}
	}
	add(ph.Angle, 1)
	add(ph.Im, -re/square)
	add(ph.Re, im/square)
	p.AddRow(right, right, terms...)
}

// NewNonconvex returns p as it stands, without any further equation yet. Variables and
// rows may be added to it, and bounds changed, without changing p.
func NewNonconvex(p *Program, start []float64) *Nonconvex {
	return &Nonconvex{Start: slices.Clone(start), Program: Program{
		Offset: p.Offset, Cost: slices.Clone(p.Cost), Quad: slices.Clone(p.Quad),
		Lower: slices.Clone(p.Lower), Upper: slices.Clone(p.Upper), Integer: slices.Clone(p.Integer),
		Rows: slices.Clone(p.Rows), Cones: slices.Clone(p.Cones),
	}}
}

// negligible is the share of an exclusive pair's range that counts as zero.
const negligible = 1e-4

// Separate reports whether x uses both variables of some exclusive pair. If so, it holds the
// smaller of each pair that is in use at zero. Those that x keeps are among them, or the next
// solution would only break them instead.
func (p *Nonconvex) Separate(x []float64) (broken bool) {
	used := func(pair [2]int, value float64) bool {
		return min(p.Upper[pair[0]], p.Upper[pair[1]]) > 0 && value > negligible*max(p.Upper[pair[0]], p.Upper[pair[1]])
	}
	if !slices.ContainsFunc(p.Exclusive, func(pair [2]int) bool { return used(pair, min(x[pair[0]], x[pair[1]])) }) {
		return false
	}
	for _, pair := range p.Exclusive {
		smaller, larger := pair[0], pair[1]
		if x[smaller] > x[larger] {
			smaller, larger = larger, smaller
		}
		if used(pair, x[larger]) {
			p.Upper[smaller] = 0
		}
	}
	return true
}

// Use returns how much of a cone is used at x: 1 on its boundary, and 0 on its axis.
func (c Cone) Use(x []float64) float64 {
	room, rest := c.Exprs[0].At(x), c.Exprs[1:]
	if c.Rotated {
		room, rest = room*rest[0].At(x), rest[1:]
	} else {
		room *= room
	}
	sum := 0.0
	for _, e := range rest {
		v := e.At(x)
		sum += v * v
	}
	if sum == 0 {
		return 0
	}
	return math.Sqrt(sum / max(room, 0))
}

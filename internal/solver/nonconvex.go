package solver

import (
	"math"
	"slices"
)

// Nonconvex is a program with the equations that its cones relax. All its variables
// are continuous.
type Nonconvex struct {
	Program

	// Tight lists the cones that hold with equality. One factor of such a cone must be
	// kept above zero by other means.
	Tight  []int
	Phases []Phase

	Start []float64 // where a local solver begins
}

// Phase is the equation Angle = atan2(Im, Re). A miss counts Weight times.
type Phase struct {
	Angle, Re, Im Expr
	Weight        float64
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

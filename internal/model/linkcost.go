package model

import (
	"math"

	"github.com/tdbench/tdbench/methods"
)

// LinkCost is what a query makes an operator pay for the value v of one link:
//
//	price·v + abs·|v − target| + ½·quad·(v − target)².
type LinkCost struct {
	Price, Target, Abs, Quad float64
}

// LinkCostOf returns the DSO's cost of link i. The TSO's has the opposite price.
func LinkCostOf(q methods.Query, i int) LinkCost {
	entry := func(v []float64) float64 {
		if v == nil {
			return 0
		}
		return v[i]
	}
	return LinkCost{entry(q.Prices), entry(q.Target), entry(q.Abs), entry(q.Quad)}
}

// At returns the cost of the value v.
func (c LinkCost) At(v float64) float64 {
	d := v - c.Target
	return c.Price*v + c.Abs*math.Abs(d) + c.Quad*d*d/2
}

// Penalised reports whether the cost is more than a price.
func (c LinkCost) Penalised() bool { return c.Abs != 0 || c.Quad != 0 }

// Argmin returns the v between lo and hi that minimises the cost plus
// slope·v. Of several, it returns the nearest to the target.
func (c LinkCost) Argmin(slope, lo, hi float64) float64 {
	v := c.Target
	slope += c.Price
	if pull := math.Abs(slope) - c.Abs; pull > 0 {
		v -= math.Copysign(pull/c.Quad, slope) // infinite if quad is zero
	}
	return max(lo, min(hi, v))
}

// Split writes a value between lo and hi as centre + right − left, with both
// deviations non-negative, and returns the slope of the cost in each. The
// cost is smooth on either side of the centre, with curvature quad.
func (c LinkCost) Split(lo, hi float64) (centre, left, right float64) {
	centre = max(lo, min(hi, c.Target))
	slope := c.Price + c.Quad*(centre-c.Target)
	if centre != c.Target {
		slope += math.Copysign(c.Abs, centre-c.Target)
		return centre, -slope, slope
	}
	return centre, c.Abs - slope, c.Abs + slope
}

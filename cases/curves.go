package cases

import (
	"math"
	"slices"

	"github.com/tdbench/tdbench/cases/internal/draft"
	"github.com/tdbench/tdbench/internal/data/grid"
)

// minSegmentMW keeps rounding error out of the slopes of a curve.
const minSegmentMW = 1e-6

// linearise leaves a unit its price and no other cost.
func linearise(u *grid.Unit) {
	if u.Points != nil {
		u.Price = draft.MeanPrice(*u)
	}
	u.Points, u.NoLoadCost, u.QuadraticCost, u.StartupCost, u.ShutdownCost = nil, 0, 0, 0, 0
	u.ColdStarts = nil
}

// chords says how a quadratic cost is cut: into n equal parts from lo to hi, and beyond
// them into parts that double in width.
type chords struct {
	lo, hi float64
	n      int
}

// corners returns the ends of the chords within a unit's range, in order.
func (c chords) corners(u grid.Unit) []float64 {
	var mw []float64
	for i := 0; i <= c.n; i++ {
		mw = append(mw, c.lo+(c.hi-c.lo)*float64(i)/float64(c.n))
	}
	width := max((c.hi-c.lo)/float64(c.n), minSegmentMW)
	for out := width; c.lo-out > u.PMinMW || c.hi+out < u.PMaxMW; out = 2*out + width {
		mw = append(mw, c.lo-out, c.hi+out)
	}
	slices.Sort(mw)
	return mw
}

// costCurve returns the cost of a running unit from its minimum to its maximum.
func costCurve(u grid.Unit, cut chords) []grid.CostPoint {
	var cost func(mw float64) float64
	var corners []float64
	switch {
	case u.Points != nil:
		cost = func(mw float64) float64 { return draft.Piecewise(u.Points, mw) }
		corners = envelopeCorners(u.Points)
	default:
		cost = func(mw float64) float64 { return u.NoLoadCost + u.Price*mw + u.QuadraticCost*mw*mw }
		if u.QuadraticCost != 0 {
			corners = cut.corners(u)
		}
	}

	curve := []grid.CostPoint{{MW: u.PMinMW, Cost: cost(u.PMinMW)}}
	for _, mw := range corners {
		if mw > curve[len(curve)-1].MW+minSegmentMW && mw < u.PMaxMW-minSegmentMW {
			curve = append(curve, grid.CostPoint{MW: mw, Cost: cost(mw)})
		}
	}
	if u.PMaxMW > u.PMinMW {
		curve = append(curve, grid.CostPoint{MW: u.PMaxMW, Cost: cost(u.PMaxMW)})
	}
	return curve
}

// envelopeCorners returns the outputs at which draft.Piecewise bends. They are
// the inner points, unless rounding has left the data slightly concave.
func envelopeCorners(points []grid.CostPoint) []float64 {
	slope := func(i int) float64 { return draft.Slope(points[i], points[i+1]) }
	line := 0 // far to the left, the least steep is the highest
	for j := range len(points) - 1 {
		if slope(j) < slope(line) || slope(j) == slope(line) && points[j].Cost-points[line].Cost > slope(j)*(points[j].MW-points[line].MW) {
			line = j
		}
	}
	var corners []float64
	for {
		// The next line of the envelope is the steeper one that crosses first.
		next, first := -1, math.Inf(1)
		for j := range len(points) - 1 {
			rise := slope(j) - slope(line)
			if rise <= 1e-10*(1+math.Abs(slope(j))) {
				continue
			}
			above := points[line+1].Cost + slope(line)*(points[j].MW-points[line+1].MW) - points[j].Cost
			if mw := points[j].MW + above/rise; mw < first {
				next, first = j, mw
			}
		}
		if next < 0 {
			return corners
		}
		line, corners = next, append(corners, first)
	}
}

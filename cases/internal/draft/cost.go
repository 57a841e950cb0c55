package draft

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/tdbench/tdbench/internal/data/grid"
)

// convexityTolerance is how far a cost point may lie below the line of
// another segment, relative to the unit's largest cost. Published curves that
// are straight in truth bend by less than this through rounding.
const convexityTolerance = 1e-4

// maxRounding is the most of a unit's largest cost that is put down to rounding,
// however few digits its points have.
const maxRounding = 1e-2

// CheckQuadratic records a problem if the unit's polynomial cost is concave.
func CheckQuadratic(log *Log, at Pos, u grid.Unit) {
	if u.QuadraticCost < 0 && u.PMinMW < u.PMaxMW {
		log.Problemf(at, "the cost of unit %s is not convex: its quadratic term is %g", u.ID, u.QuadraticCost)
	}
}

// CostPoints checks the piecewise-linear cost of a unit, and returns its
// points without repeats, or nil if it has a problem.
func CostPoints(log *Log, at Pos, u grid.Unit, points []grid.CostPoint) []grid.CostPoint {
	if len(points) > MaxCostPoints {
		log.Problemf(at, "unit %s has %d cost points; the limit is %d", u.ID, len(points), MaxCostPoints)
		return nil
	}
	var kept []grid.CostPoint
	var largest float64
	for i, p := range points {
		switch {
		case !(math.Abs(p.MW) <= MaxMagnitude && math.Abs(p.Cost) <= MaxMagnitude):
			log.Problemf(at, "unit %s has the cost point (%g, %g), which is not finite", u.ID, p.MW, p.Cost)
			return nil
		case i > 0 && p == points[i-1]:
			continue
		case i > 0 && p.MW < points[i-1].MW+1/MaxMagnitude:
			log.Problemf(at, "the cost points of unit %s must rise in MW, but %g follows %g", u.ID, p.MW, points[i-1].MW)
			return nil
		}
		kept = append(kept, p)
		largest = max(largest, math.Abs(p.Cost))
	}
	if len(kept) < 2 && u.PMinMW < u.PMaxMW {
		log.Problemf(at, "the piecewise cost of unit %s needs two different points", u.ID)
		return nil
	}
	if slices.ContainsFunc(kept, func(p grid.CostPoint) bool { return Piecewise(kept, p.MW) > p.Cost+convexityTolerance*largest }) {
		return straighten(log, at, u, kept, largest)
	}
	return kept
}

// straighten returns the lower convex hull of points that are not convex, as
// PGLib-UC's model takes it, if rounding explains the difference.
func straighten(log *Log, at Pos, u grid.Unit, points []grid.CostPoint, largest float64) []grid.CostPoint {
	var hull []grid.CostPoint
	stepMW, stepCost := 1.0, 1.0
	for _, p := range points {
		for n := len(hull); n > 1 && Slope(hull[n-2], hull[n-1]) > Slope(hull[n-1], p); n-- {
			hull = hull[:n-1]
		}
		hull, stepMW, stepCost = append(hull, p), min(stepMW, lastDigit(p.MW)), min(stepCost, lastDigit(p.Cost))
	}
	if len(hull) == len(points) { // only the arithmetic made them seem otherwise
		return points
	}
	worst, excess := 1, 0.0
	for i := 1; i < len(points)-1; i++ {
		if above := points[i].Cost - Piecewise(hull, points[i].MW); above > excess {
			worst, excess = i, above
		}
	}
	p := points[worst]
	before, after := Slope(points[worst-1], p), Slope(p, points[worst+1])
	rounding := min(stepCost+stepMW*max(math.Abs(before), math.Abs(after)), maxRounding*largest)
	if excess > max(rounding, convexityTolerance*largest) {
		log.Problemf(at, "the cost of unit %s is not convex: its marginal cost falls from %.6g to %.6g $/MWh at %g MW", u.ID, before, after, p.MW)
		return nil
	}
	log.Warnf(at, "the cost of unit %s is $%.2g above a convex one at %g MW, which is taken for rounding; the convex one is used", u.ID, excess, p.MW)
	return hull
}

// lastDigit returns the value of the last decimal that v needs, or 1 if it is whole.
func lastDigit(v float64) float64 {
	_, decimals, _ := strings.Cut(strconv.FormatFloat(v, 'f', -1, 64), ".")
	return math.Pow10(-len(decimals))
}

// Piecewise returns the cost at an output as MATPOWER's optimal power flow
// has it: the highest of the lines through neighbouring points.
func Piecewise(points []grid.CostPoint, mw float64) float64 {
	if len(points) == 1 {
		return points[0].Cost
	}
	cost := math.Inf(-1)
	for i, p := range points[1:] {
		cost = max(cost, p.Cost+Slope(points[i], p)*(mw-p.MW))
	}
	return cost
}

// Slope returns the marginal cost between two points.
func Slope(a, b grid.CostPoint) float64 { return (b.Cost - a.Cost) / (b.MW - a.MW) }

// MeanPrice returns the unit's mean marginal cost from its minimum to its
// maximum. Where that range is empty or unbounded it takes the range of the
// cost points, or the linear term of a polynomial.
func MeanPrice(u grid.Unit) float64 {
	lo, hi := u.PMinMW, u.PMaxMW
	bounded := lo < hi && -NoLimit < lo && hi < NoLimit
	switch n := len(u.Points); {
	case n == 0 && bounded:
		return u.Price + u.QuadraticCost*(lo+hi)
	case n < 2:
		return u.Price
	case !bounded:
		return Slope(u.Points[0], u.Points[n-1])
	}
	return (Piecewise(u.Points, hi) - Piecewise(u.Points, lo)) / (hi - lo)
}

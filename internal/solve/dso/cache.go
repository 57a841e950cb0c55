package dso

import (
	"cmp"
	"math"
	"slices"

	"github.com/tdbench/tdbench/internal/model"
	"github.com/tdbench/tdbench/internal/model/feeder"
	"github.com/tdbench/tdbench/internal/solver"
)

// cache holds what a single-period block has learnt from its own solves about
// its cost V as a function of its import z, in per unit. V is convex, so it lies
// below the chords between the points and above the tangents. Where the two give
// a new query the same minimum, that is its answer, with a proof and no solve.
type cache struct {
	points   []point   // by z
	tangents []tangent // by slope
	envelope []tangent // those of them that are somewhere the highest
	lo, hi   float64   // no import outside this range is feasible
}

// point says that V(z) ≤ cost.
type point struct {
	z, cost float64
	burns   bool
}

// tangent says that V(z) ≥ intercept + slope·z for all z.
type tangent struct{ slope, intercept float64 }

func (t tangent) at(z float64) float64 { return t.intercept + t.slope*z }

// cacheSize is the most points, and tangents, that are kept. Each query reads them all.
const cacheSize = 64

func (m *cache) addPoint(p point) {
	m.points = insert(m.points, p, func(a, b point) int { return cmp.Compare(a.z, b.z) })
}

func (m *cache) addTangent(t tangent) {
	m.tangents = insert(m.tangents, t, func(a, b tangent) int { return cmp.Compare(a.slope, b.slope) })
	e := m.envelope[:0]
	for _, t := range m.tangents {
		for n := len(e); n > 1 && crossing(e[n-2], t) <= crossing(e[n-2], e[n-1]); n-- {
			e = e[:n-1]
		}
		e = append(e, t)
	}
	m.envelope = e
}

// insert keeps s sorted and short. Prices move on, so the end that is farther
// from the new entry is the less likely to be needed.
func insert[T any](s []T, v T, compare func(a, b T) int) []T {
	i, _ := slices.BinarySearchFunc(s, v, compare)
	s = slices.Insert(s, i, v)
	switch {
	case len(s) <= cacheSize:
		return s
	case i < cacheSize/2:
		return s[:cacheSize]
	}
	return slices.Delete(s, 0, 1)
}

// best returns the point on the chords that costs least under the link cost c.
func (m *cache) best(c model.LinkCost) point {
	best, least := point{cost: inf}, inf
	for i, p := range m.points {
		if next := m.points[min(i+1, len(m.points)-1)]; next.z > p.z {
			chord := (next.cost - p.cost) / (next.z - p.z)
			z := c.Argmin(chord, p.z, next.z)
			p = point{z, p.cost + chord*(z-p.z), p.burns && z < next.z || next.burns && z > p.z}
		}
		if value := p.cost + c.At(p.z); value < least {
			best, least = p, value
		}
	}
	return best
}

// bound returns a lower bound on the minimum of V plus the link cost c.
func (m *cache) bound(c model.LinkCost) float64 {
	// Any division of the range among the tangents gives a valid bound, so
	// rounding in the crossings costs no proof.
	bound, from := inf, m.lo
	for i, t := range m.envelope {
		to := m.hi
		if i+1 < len(m.envelope) {
			to = min(to, crossing(t, m.envelope[i+1]))
		}
		if to >= from {
			z := c.Argmin(t.slope, from, to)
			bound, from = min(bound, t.at(z)+c.At(z)), to
		}
	}
	if bound == inf {
		return -inf
	}
	return bound
}

// crossing returns the z from which b, whose slope is no less, lies above a.
func crossing(a, b tangent) float64 {
	if a == b {
		return inf
	}
	return (a.intercept - b.intercept) / math.Abs(b.slope-a.slope)
}

// touching returns the tangents on both sides of z: the highest just below it and
// the highest just above. At a kink they differ.
func (m *cache) touching(z float64) []tangent {
	var sides []tangent
	for _, y := range []float64{z - 1e-6, z + 1e-6} {
		sides = append(sides, slices.MaxFunc(m.tangents, func(a, b tangent) int { return cmp.Compare(a.at(y), b.at(y)) }))
	}
	return slices.Compact(sides)
}

// learn keeps a solve, and what its duals say about other prices.
//
// The network has no cost, so its duals scale. They give one inequality on the
// injections at its ports, whatever the price, and with it a tangent to V for every
// multiple of the price. The useful ones are where a generator becomes worth
// switching: up to there, the solution stays optimal.
func (m *cache) learn(p *solver.Program, fd *feeder.Model, sol solver.Solution, burns bool) {
	h := fd.Hours[0]
	dual := func(q feeder.Port) float64 { return sol.RowDual[q.Row] * q.Coef }
	price, least := dual(h.Ports[0]), -max(0, sol.Objective-sol.Bound)
	for _, q := range h.Ports {
		least += dual(q) * sol.X[q.Var]
	}
	// at returns the tangent for the duals times scale, and the DG's cost times weight.
	at := func(scale, weight float64) tangent {
		t := tangent{-scale * price, scale * least}
		for _, q := range h.Ports[1:] {
			reduced := model.LinkCost{Price: weight*p.Cost[q.Var] - scale*dual(q), Quad: weight * p.Quad[q.Var]}
			t.intercept += reduced.At(reduced.Argmin(0, p.Lower[q.Var], p.Upper[q.Var]))
		}
		return t
	}
	m.addPoint(point{sol.X[h.Ports[0].Var], fd.Cost(sol.X), burns})
	m.addTangent(at(1, 1))
	if math.Abs(price) < 1e-3 {
		return // the duals are noise
	}

	below, above := 0.0, inf
	for _, q := range h.Ports[1:] {
		if fd.Committed() && p.Lower[q.Var] == p.Upper[q.Var] {
			continue // a schedule holds it
		}
		if scale := (p.Cost[q.Var] + p.Quad[q.Var]*sol.X[q.Var]) / dual(q); scale > 1+1e-6 {
			above = min(above, scale)
		} else if scale < 1-1e-6 {
			below = max(below, scale)
		}
	}
	m.addTangent(at(below, 1))
	if above < 1e3 {
		m.addTangent(at(above, 1))
	}
	m.confine(at(1, 0))
}

// confine takes note of the feasibility cut 0 ≥ intercept + slope·z.
func (m *cache) confine(t tangent) {
	if t.slope < -1e-3 {
		m.lo = max(m.lo, -t.intercept/t.slope)
	} else if t.slope > 1e-3 {
		m.hi = min(m.hi, -t.intercept/t.slope)
	}
}

package methods

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A curve is what is known of one block's cost as a function of its links' values. Its
// vectors have an entry for each link of the block.
type curve struct {
	block    int
	from, to int   // the range of its links
	priced   []int // counted from its first link

	price, size []float64 // of each priced link: the typical price's size, and half the range
	stake       float64   // Σ price·size, in $

	points []*point
}

// A point is an answer: these values cost so much.
type point struct {
	values   []float64
	cost     float64
	tangents []tangent // several at a kink, where different queries drew the same answer
	used     int       // the last round in which it was drawn, or was part of a plan
}

// A tangent is what the query tells of the cost around its answer. A step d from there saves
// at most prices·d + ½·Σ quad·d², and at most prices·d as long as the DSO's units stay as they are.
type tangent struct{ prices, quad []float64 }

const (
	// samePoint is the share of a block's stake within which two answers are one.
	samePoint = 1e-6

	// A curve keeps so many points and two more for each link, and a point so many tangents.
	pointsKept, tangentsKept = 30, 16
)

func newCurves(links scales) []*curve {
	var curves []*curve
	for i, l := range links.all {
		if l.Block == len(curves) {
			curves = append(curves, &curve{block: l.Block, from: i})
		}
		c := curves[l.Block]
		c.to, c.price, c.size = i+1, append(c.price, links.price*links.weight[i]), append(c.size, links.span(i))
	}
	for _, i := range links.priced {
		c := curves[links.all[i].Block]
		c.priced = append(c.priced, i-c.from)
		c.stake += c.price[i-c.from] * c.size[i-c.from]
	}
	return curves
}

// of returns the block's part of a vector for all links.
func (c *curve) of(vector []float64) []float64 { return vector[c.from:c.to] }

// distance returns what the difference between two values is worth, in $.
func (c *curve) distance(a, b []float64) float64 {
	sum := 0.0
	for _, i := range c.priced {
		sum += c.price[i] * math.Abs(a[i]-b[i])
	}
	return sum
}

// add takes note of an answer, and reports whether it is a new point.
func (c *curve) add(values []float64, cost float64, t tangent, round int) bool {
	for _, p := range c.points {
		if c.distance(p.values, values) <= samePoint*c.stake {
			p.cost, p.used = min(p.cost, cost), round
			p.tangents = append(p.tangents[max(0, len(p.tangents)+1-tangentsKept):], t)
			return false
		}
	}
	if len(c.points) >= pointsKept+2*len(c.priced) {
		stalest := slices.MinFunc(c.points, func(a, b *point) int { return cmp.Compare(a.used, b.used) })
		c.points = slices.DeleteFunc(c.points, func(p *point) bool { return p == stalest })
	}
	c.points = append(c.points, &point{values, cost, []tangent{t}, round})
	return true
}

// height returns how far b lies above the highest of p's tangents. A convex cost never lies below one.
func (p *point) height(b *point) float64 {
	least := math.Inf(1)
	for _, t := range p.tangents {
		least = min(least, t.height(p, b))
	}
	return least
}

func (t tangent) height(at, b *point) float64 {
	return b.cost - at.cost + floats.Dot(t.prices, b.values) - floats.Dot(t.prices, at.values)
}

// A chord joins two points. A convex cost lies below it, and above their tangents.
type chord struct{ a, b *point }

// at returns the column that lies a share t of the way along the chord, less a parabola of
// the given sag.
func (ch chord) at(block int, t, sag float64) Column {
	values := slices.Clone(ch.a.values)
	for i := range values {
		values[i] += t * (ch.b.values[i] - values[i])
	}
	return Column{block, values, ch.a.cost + t*(ch.b.cost-ch.a.cost) - sag*t*(1-t)}
}

// chords joins adjacent points of a curve with one priced link, by falling value.
func (c *curve) chords(points []*point) []chord {
	i := c.priced[0]
	points = slices.SortedFunc(slices.Values(points), func(a, b *point) int { return cmp.Compare(b.values[i], a.values[i]) })
	var chords []chord
	for j := 1; j < len(points); j++ {
		chords = append(chords, chord{points[j-1], points[j]})
	}
	return chords
}

// columns returns a column for each point.
func (c *curve) columns() []Column {
	columns := make([]Column, len(c.points))
	for j, p := range c.points {
		columns[j] = Column{c.block, p.values, p.cost}
	}
	return columns
}

// mostSegments is the number of straight segments that may stand for one parabola.
const mostSegments = 16

// interpolate returns columns between the points of a convex curve with one priced link. The
// marginal cost is taken to rise evenly along each chord, as far as the tangents allow, and by
// at most the share bend on either side of its mean.
func (c *curve) interpolate(bend float64) []Column {
	var columns []Column
	for _, ch := range c.chords(c.points) {
		sag := min(ch.a.height(ch.b), ch.b.height(ch.a), bend*math.Abs(ch.a.cost-ch.b.cost))
		// n segments miss the parabola by sag/4n².
		n := min(mostSegments, math.Ceil(math.Sqrt(max(0, sag)/(4*samePoint*c.stake))))
		for j := 1.0; j < n; j++ {
			columns = append(columns, ch.at(c.block, j/n, sag))
		}
	}
	return columns
}

const (
	// A price beyond all that were asked is probed this share further out, and is taken
	// to move the value by the share unseen of its size.
	overshoot, unseen = 0.3, 0.01

	// No probe is expected to gain more than the share mostDoubt of a chord's cost. The hope fades
	// as its price lies the share farSlope away from the chord's slope.
	mostDoubt, farSlope = 0.05, 0.3

	// leastPrice, in typical prices, stands in for a price near zero where a share of it is taken.
	leastPrice = 0.01
)

// probe returns the price whose answer could most lower a curve with one priced link, within
// about the share reach of a given price, and that hope in $.
func (c *curve) probe(reach float64, near ...float64) (price, doubt float64) {
	i := c.priced[0]
	size := func(price float64) float64 { return max(math.Abs(price), leastPrice*c.price[i]) }
	var hull []*point // the answers to plain prices
	low, high := math.Inf(1), math.Inf(-1)
	for _, p := range c.points {
		global := &point{values: p.values, cost: p.cost}
		for _, t := range p.tangents {
			if t.quad[i] == 0 {
				low, high, global.tangents = min(low, t.prices[i]), max(high, t.prices[i]), append(global.tangents, t)
			}
		}
		if global.tangents != nil {
			hull = append(hull, global)
		}
	}
	price = near[0]
	bottom, top := slices.Min(near), slices.Max(near)
	if top > high {
		price, doubt = top+overshoot*size(top), unseen*c.size[i]*(top-high)
	} else if bottom < low {
		price, doubt = bottom-overshoot*size(bottom), unseen*c.size[i]*(low-bottom)
	}
	for _, ch := range c.chords(hull) {
		width := ch.a.values[i] - ch.b.values[i]
		slope := (ch.b.cost - ch.a.cost) / width
		from, to := slope-ch.a.height(ch.b)/width, slope+ch.b.height(ch.a)/width
		for _, wanted := range near {
			for _, x := range []float64{wanted, slope} {
				if x <= from || x >= to {
					continue
				}
				// At worst the cost follows the two tangents down to where they cross.
				depth := min((x-from)*(to-slope), (to-x)*(slope-from)) / (to - from)
				hope := width * min(depth, mostDoubt*size(slope))
				hope *= math.Exp(-math.Abs(x-wanted)/(reach*size(wanted)) - math.Abs(x-slope)/(farSlope*size(slope)))
				if hope > doubt {
					price, doubt = x, hope
				}
			}
		}
	}
	return price, doubt
}

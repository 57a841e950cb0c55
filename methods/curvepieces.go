package methods

import (
	"cmp"
	"context"
	"maps"
	"math"
	"slices"
)

// With on/off DG a block's cost is the least of several convex pieces, one for each choice of its
// units. The method is not told which answer lies on which. But a point below another's tangent
// is on another piece, and so the TSO must not average across that tangent.

// pieces is a curve with what its points show of its pieces.
type pieces struct {
	*curve
	offers []Column
	source []int // by offer: the point on whose piece it lies

	// jump holds, for two points, about how much their average understates the cost. It is
	// zero unless they are known to be on different pieces.
	jump [][]float64
}

// In shares of a block's stake: a jump below leastJump is the solvers' rounding, and a point less
// than leastKink above another's tangent is taken to be on its piece.
const leastJump, leastKink = 1e-5, 1e-3

func newPieces(c *curve) pieces {
	s, n := pieces{curve: c, offers: c.columns()}, len(c.points)
	below := make([][]float64, n) // how far the second point lies below the first one's tangents
	for j, p := range c.points {
		s.source, s.jump, below[j] = append(s.source, j), append(s.jump, make([]float64, n)), make([]float64, n)
		for k, b := range c.points {
			depth := -p.height(b)
			if depth > leastJump*c.stake {
				below[j][k] = depth
			}
		}
	}
	var ends [][2]int // of the pieces to extend
	for j, a := range c.points {
		for k, b := range c.points {
			jump, adjacent := max(below[j][k], below[k][j]), true
			for m, p := range c.points {
				if c.between(a, p, b) {
					jump, adjacent = max(jump, below[m][j], below[m][k]), false
				}
			}
			s.jump[j][k] = jump
			// Only a point above the hull is known to lie inside a piece, and not at its end.
			if adjacent && (below[j][k] > 0 || slices.Max(below[j]) > 0 && a.height(b) > leastKink*c.stake) {
				ends = append(ends, [2]int{j, k})
			}
		}
	}
	for _, pair := range ends {
		s.offers, s.source = append(s.offers, s.extend(pair[0], c.points[pair[1]])), append(s.source, pair[0])
	}
	return s
}

// between reports whether p lies inside the ball that has a and b as its poles.
func (c *curve) between(a, p, b *point) bool {
	sum := 0.0
	for _, i := range c.priced {
		sum += c.price[i] * c.price[i] * (p.values[i] - a.values[i]) * (b.values[i] - p.values[i])
	}
	return sum > 0
}

// extend continues the piece of point j along its tangent toward b, until it would contradict
// an answer. That gives the curve its jump where a unit starts.
func (s pieces) extend(j int, b *point) Column {
	a := s.points[j]
	tip := &point{values: b.values, cost: b.cost - a.height(b)}
	reach := 1.0
	for k, p := range s.points {
		for _, t := range p.tangents {
			// A share x of the way, the line lies u + v·x + w·x² above the least cost that this answer allows.
			u, v, w := max(0, t.height(p, a))+leastJump*s.stake, t.height(p, tip)-t.height(p, a), 0.0
			if s.jump[j][k] > 0 {
				u = t.height(p, a) + leastJump*s.stake
				for _, i := range s.priced {
					from, step := a.values[i]-p.values[i], b.values[i]-a.values[i]
					u, v, w = u+t.quad[i]*from*from/2, v+t.quad[i]*from*step, w+t.quad[i]*step*step/2
				}
			}
			discriminant := v*v - 4*u*w
			if v < 0 && discriminant > 0 {
				reach = min(reach, max(0, 2*u/(math.Sqrt(discriminant)-v)))
			}
		}
	}
	return chord{a, tip}.at(s.block, reach, 0)
}

// A node of the search bars some points of some blocks.
type node struct {
	barred map[*point]bool
	bound  float64
}

// A piecePlan is a choice among the offers that a node allows.
type piecePlan struct {
	ColumnPlan
	columns []Column
	source  []int // by column, as in pieces
}

// branch returns the best plan that it finds in which no block is averaged across a known jump. It
// dives from the most promising node, and starts no dive once its nodes are spent. After idle rounds it has more.
func (r *curveRun) branch(ctx context.Context) (Plan, error) {
	var blocks []pieces
	for _, c := range r.curves {
		blocks = append(blocks, newPieces(c))
	}
	var best piecePlan
	best.Cost = math.Inf(1)
	open, solved := []node{{bound: math.Inf(-1)}}, 0
	for len(open) > 0 && solved < r.params.nodes*(1+r.idle) {
		slices.SortStableFunc(open, func(a, b node) int { return cmp.Compare(a.bound, b.bound) })
		now := open[0]
		open = open[1:]
		for now.bound < best.Cost-r.tolerance {
			plan, err := r.solveNode(ctx, blocks, now)
			if err != nil {
				return Plan{}, err
			}
			solved++
			if plan.Cost >= best.Cost-r.tolerance {
				break
			}
			block, heavy, light := worstJump(blocks, plan)
			if block < 0 {
				best = plan
				break
			}
			open = append(open, now.keeping(blocks[block], light, plan.Cost))
			now = now.keeping(blocks[block], heavy, plan.Cost)
		}
	}
	for o, col := range best.columns {
		if best.Weights[o] > activeWeight {
			blocks[col.Block].points[best.source[o]].used = r.round
		}
	}
	Log(r, "nodes", float64(solved))
	return best.Plan, nil
}

func (r *curveRun) solveNode(ctx context.Context, blocks []pieces, n node) (plan piecePlan, err error) {
	for _, s := range blocks {
		for o, j := range s.source {
			if !n.barred[s.points[j]] {
				plan.columns, plan.source = append(plan.columns, s.offers[o]), append(plan.source, j)
			}
		}
	}
	plan.ColumnPlan, err = r.choose(ctx, plan.columns, false)
	return plan, err
}

// keeping returns the child that bars all points of a block that are on another piece than point j.
func (n node) keeping(s pieces, j int, bound float64) node {
	child := node{map[*point]bool{}, bound}
	maps.Copy(child.barred, n.barred)
	for k, jump := range s.jump[j] {
		if jump > 0 {
			child.barred[s.points[k]] = true
		}
	}
	return child
}

// worstJump returns the two points of a block whose averaging most understates the plan's
// cost, the one with more weight first. The block is -1 if there are none.
func worstJump(blocks []pieces, plan piecePlan) (block, heavy, light int) {
	weights := make([][]float64, len(blocks))
	for b, s := range blocks {
		weights[b] = make([]float64, len(s.points))
	}
	for o, col := range plan.columns {
		weights[col.Block][plan.source[o]] += plan.Weights[o]
	}
	block, worst := -1, 0.0
	for b, w := range weights {
		for j := range w {
			for k := range w {
				miss := w[j] * w[k] * blocks[b].jump[j][k]
				if w[j] >= w[k] && w[k] > activeWeight && miss > worst {
					block, heavy, light, worst = b, j, k, miss
				}
			}
		}
	}
	return block, heavy, light
}

// nearest returns the distance from some values to the nearest point, in $.
func (c *curve) nearest(values []float64) float64 {
	least := math.Inf(1)
	for _, p := range c.points {
		least = min(least, c.distance(p.values, values))
	}
	return least
}

const (
	// A chord is expected to hide a jump of the share jumpShare of its length, but of no more than
	// kinkShare of the depth that its tangents leave room for. That hope halves where the chord is
	// dearer than the best point by the share dearChord of the block's stake.
	jumpShare, kinkShare, dearChord = 0.01, 0.2, 0.003

	// The penalty that draws a block between its answers, in the unit of rho, lies between these.
	leastPull, mostPull = 10, 1e4
)

// explore has a query draw a block with on/off DG to its part of the plan, or into a chord that the TSO
// could come to use at about the given prices, if either promises more than doubt, in $.
func (c *curve) explore(q Query, prices, plan []float64, doubt float64) {
	target, hope := c.unexplored(prices)
	off := c.nearest(plan)
	if jumpShare*off > hope && off > leastJump*c.stake {
		target, hope = plan, jumpShare*off
	}
	if hope > doubt {
		// Falling back to a known point is to cost about a typical price for each unit.
		c.pull(q, prices, target, min(mostPull, max(leastPull, c.stake/c.nearest(target))))
	}
}

// unexplored returns the middle of the chord that most promises to hide a jump, and that hope in $.
func (c *curve) unexplored(prices []float64) (middle []float64, hope float64) {
	s, at := newPieces(c), tangent{prices: prices}
	best := slices.MinFunc(c.points, func(a, b *point) int { return cmp.Compare(at.height(b, a), 0) })
	for j, a := range c.points {
		for k, b := range c.points[:j] {
			if s.jump[j][k] > 0 || slices.ContainsFunc(c.points, func(p *point) bool { return c.between(a, p, b) }) {
				continue
			}
			hidden := min(jumpShare*c.distance(a.values, b.values), kinkShare*min(a.height(b), b.height(a)))
			dear := (at.height(best, a) + at.height(best, b)) / 2
			hidden /= 1 + dear/(dearChord*c.stake)
			if hidden > hope {
				middle, hope = chord{a, b}.at(c.block, 0.5, 0).Values, hidden
			}
		}
	}
	return middle, hope
}

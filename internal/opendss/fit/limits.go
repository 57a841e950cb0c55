package fit

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/opendss"
)

// Distances from a voltage limit, in per unit.
const (
	near      = 2e-3 // a plan this near is shaped by the limit
	violation = 3e-4 // a plan this far beyond is cut off
	redundant = 5e-5 // a plane that cuts off no more is dropped
)

// side is the sign by which a voltage above a limit is an excess.
type side float64

const (
	lower side = -1
	upper side = 1
)

var sides = []side{lower, upper}

func (s side) setting() string {
	if s == upper {
		return "v_max"
	}
	return "v_min"
}

// plane is the constraint offset + slope·x ≤ 0, whose left side stands for the
// excess of a node's voltage over a limit.
type plane struct {
	node   int
	side   side
	offset float64
	slope  []float64
}

func (p plane) at(x []float64) float64 { return p.offset + floats.Dot(p.slope, x) }

func (h *hour) limit(node int, s side) float64 {
	limit, hi := h.feeder.BandAround(h.feeder.Circuit.Nodes[node].Bus, h.base.v[node])
	if s == upper {
		limit = hi
	}
	// A source that is set to the limit must not break it by a rounding.
	if v := h.base.v[node]; math.Abs(v-limit) < redundant {
		return v + float64(s)*redundant
	}
	return limit
}

func (h *hour) excess(at *sample, node int, s side) float64 {
	return float64(s) * (at.v[node] - h.limit(node, s))
}

func (h *hour) worst(at *sample, s side) (node int, excess float64) {
	excess = math.Inf(-1)
	for k := range at.v {
		if e := h.excess(at, k, s); e > excess {
			node, excess = k, e
		}
	}
	return node, excess
}

// beyond returns the largest excess over any limit, which is negative inside them all.
func (h *hour) beyond(at *sample) float64 {
	_, over := h.worst(at, upper)
	_, under := h.worst(at, lower)
	return max(over, under)
}

func (h *hour) tangent(at *sample, slopes [][]float64, node int, s side) plane {
	slope := floats.ScaleTo(make([]float64, len(at.x)), float64(s), slopes[node])
	return plane{node, s, h.excess(at, node, s) - floats.Dot(slope, at.x), slope}
}

func (h *hour) startLimits(slopes [][]float64) {
	for _, s := range sides {
		for k := range h.base.v {
			h.planes = append(h.planes, h.tangent(h.base, slopes, k, s))
		}
	}
	h.prune()
}

// fitLimits moves the planes to where plans meet the limits. Voltage is concave
// in an injection, so an upper limit is not a convex constraint, and no plane is
// right everywhere.
func (h *hour) fitLimits(ctx context.Context) error {
	for _, s := range sides {
		anchor, slopes := h.base, h.baseSlopes
		if centre := h.centre(s); centre != nil {
			at, err := h.run(ctx, centre)
			var there [][]float64
			if err == nil {
				there, err = h.slopes(ctx, at)
			}
			if err == nil {
				anchor, slopes = at, there
			} else if !errors.Is(err, opendss.ErrDiverged) {
				return err
			}
		}
		for i, old := range h.planes {
			if old.side == s {
				h.planes[i] = h.corrected(h.tangent(anchor, slopes, old.node, s), anchor.x)
			}
		}
	}
	return nil
}

// centre returns the mean of the plans that a limit on one side shapes, or nil.
func (h *hour) centre(s side) []float64 {
	sum, total := make([]float64, len(h.axes)), 0.0
	for _, at := range h.plans {
		_, excess := h.worst(at, s)
		if excess > -near || slices.ContainsFunc(h.limits, func(p plane) bool { return p.side == s && p.at(at.x) > -near }) {
			floats.AddScaled(sum, at.weight, at.x)
			total += at.weight
		}
	}
	if total == 0 {
		return nil
	}
	floats.Scale(1/total, sum)
	return sum
}

// corrected returns the tangent p at x, with the least change that has it agree
// with the samples that are near its limit.
func (h *hour) corrected(p plane, x []float64) plane {
	const ridge, far = 0.01, 5 * near
	n := len(x)
	var normal *mat.SymDense
	var right, pivot *mat.VecDense
	for _, s := range h.samples {
		excess, guess := h.excess(s, p.node, p.side), p.at(s.x)
		if max(excess, guess) < -far {
			continue
		}
		if normal == nil {
			normal, right, pivot = diagonal(n+1, ridge), mat.NewVecDense(n+1, nil), mat.NewVecDense(n+1, nil)
		}
		weight := s.weight / (1 + math.Pow(excess/near, 4))
		features := vector(append(floats.SubTo(make([]float64, n, n+1), s.x, x), 1))
		normal.SymRankOne(normal, weight, features)
		right.AddScaledVec(right, weight*(excess-guess), features)
		pivot.AddScaledVec(pivot, weight, features)
	}
	if normal == nil {
		return p // the base state is among the samples, so it is far inside
	}
	change := mat.Col(nil, 0, solve(normal, right))
	floats.Add(p.slope, change[:n])
	p.offset += change[n] - floats.Dot(change[:n], x)
	mean := pivot.RawVector().Data
	return h.trueToBase(p, floats.AddScaledTo(mean[:n], x, 1/mean[n], mean[:n]))
}

// trueToBase turns p about the point pivot, if it must, so that the model and
// OpenDSS agree on whether the base state is within the limit.
func (h *hour) trueToBase(p plane, pivot []float64) plane {
	excess := h.excess(h.base, p.node, p.side)
	if excess <= 0 && p.offset <= excess/2 || excess > 0 && p.offset >= excess/2 {
		return p
	}
	shift := excess/2 - p.offset
	p.offset += shift
	if length := floats.Dot(pivot, pivot); length > 1e-4 {
		floats.AddScaled(p.slope, -shift/length, pivot)
	}
	return p
}

// surprise returns the limit that a plan breaks most, and by how much. That is
// zero if the model knows the plan to be outside, and only had no better one.
func (h *hour) surprise(at *sample) (node int, s side, excess float64) {
	if slices.ContainsFunc(h.limits, func(p plane) bool { return p.at(at.x) > violation/2 }) {
		return 0, upper, 0
	}
	node, excess = h.worst(at, upper)
	if k, e := h.worst(at, lower); e > excess {
		return k, lower, e
	}
	return node, upper, excess
}

// limitsHold reports whether the limits that shape likely plans are true there.
func (h *hour) limitsHold() bool {
	for _, at := range h.plans {
		for _, p := range h.limits {
			if guess := p.at(at.x); at.weight == likely && guess > -violation && p.node != grid.NoNode &&
				math.Abs(guess-h.excess(at, p.node, p.side)) > redundant {
				return false
			}
		}
	}
	return true
}

// cutOffViolations adds a tangent wherever a plan breaks a limit that the model
// says it keeps.
func (h *hour) cutOffViolations(ctx context.Context) error {
	for _, at := range h.plans {
		node, s, excess := h.surprise(at)
		if excess <= violation || slices.ContainsFunc(h.cuts, func(p plane) bool { return p.at(at.x) > violation/2 }) {
			continue
		}
		slopes, err := h.slopes(ctx, at)
		if errors.Is(err, opendss.ErrDiverged) {
			h.cutOffBeyond(floats.ScaleTo(make([]float64, len(at.x)), 0.9, at.x))
			continue
		} else if err != nil {
			return err
		}
		h.cuts = append(h.cuts, h.trueToBase(h.tangent(at, slopes, node, s), at.x))
	}
	return nil
}

// prune sets the limits to the planes that neither the units' ranges nor another
// plane make redundant. Of the thousands in a large feeder, few remain.
func (h *hour) prune() {
	type candidate struct {
		plane
		depth float64 // the share of its rise over the ranges that is cut off
	}
	var candidates []candidate
	for _, p := range slices.Concat(h.planes, h.cuts) {
		if most := h.highest(p); most > 1e-9 {
			candidates = append(candidates, candidate{p, most / (most - min(p.offset, 0))})
		}
	}
	slices.SortStableFunc(candidates, func(a, b candidate) int {
		return cmp.Or(cmp.Compare(b.depth, a.depth), cmp.Compare(b.offset, a.offset))
	})
	h.limits = nil
	for _, c := range candidates {
		if !slices.ContainsFunc(h.limits, func(kept plane) bool { return h.implies(kept, c.plane) }) {
			h.limits = append(h.limits, c.plane)
		}
	}
}

// highest returns the maximum of a plane over the units' ranges.
func (h *hour) highest(p plane) float64 {
	most := p.offset
	for i, a := range h.axes {
		most += max(p.slope[i]*a.lo, p.slope[i]*a.hi) / a.scale
	}
	return most
}

// implies reports whether p is all but met wherever q is, within the ranges. It
// is the continuous knapsack problem: from the corner where p is highest, q is
// brought down to zero along the axes that lower p least.
func (h *hour) implies(q, p plane) bool {
	type move struct{ p, q float64 } // how far each falls
	var buffer [16]move
	moves, most, over := buffer[:0], p.offset, q.offset
	for i, a := range h.axes {
		from, to := a.hi/a.scale, a.lo/a.scale
		if p.slope[i] < 0 {
			from, to = to, from
		}
		most, over = most+p.slope[i]*from, over+q.slope[i]*from
		if fall := q.slope[i] * (from - to); fall > 0 {
			moves = append(moves, move{p.slope[i] * (from - to), fall})
		}
	}
	slices.SortFunc(moves, func(a, b move) int { return cmp.Compare(a.p*b.q, b.p*a.q) })
	for _, m := range moves {
		if over <= m.q {
			return most-m.p*max(over, 0)/m.q <= redundant
		}
		most, over = most-m.p, over-m.q
	}
	return over > 0 || most <= redundant
}

// cutOffBeyond keeps plans from going further than x in its direction.
func (h *hour) cutOffBeyond(x []float64) {
	// On the scale of the voltages, which move by a tenth over an axis's scale.
	length := floats.Norm(x, 2)
	h.cuts = append(h.cuts, plane{grid.NoNode, upper, -length / 10, floats.ScaleTo(make([]float64, len(x)), 0.1/length, x)})
}

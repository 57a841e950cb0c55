package methods

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// hullSearch looks for the convex-hull prices of the TSO and the curves. Those of the TSO's
// relaxation fall short where its units cannot be partly on for nothing. It is a proximal bundle
// method in which only the TSO answers, so it takes no round. Its vectors hold the priced links.
type hullSearch struct {
	planes []plane   // the TSO's, which hold whatever the curves
	best   []float64 // the last search's prices
}

const (
	// firstReach is a search's first proximal parameter, in typical prices.
	firstReach = 0.3

	// So many of the TSO's latest planes are kept, beside those that are active.
	planesKept = 40

	// A search ends after so many steps in a row without a gain.
	patience = 20
)

// tsoPlane returns the plane of one of the TSO's solutions.
func (r *curveRun) tsoPlane(values []float64, cost float64) plane {
	pl := plane{owner: len(r.curves), cost: cost}
	for e, i := range r.links.priced {
		pl.index, pl.slope = append(pl.index, e), append(pl.slope, -values[i])
	}
	return pl
}

func (h *hullSearch) note(pl plane) {
	h.planes = append(slices.DeleteFunc(h.planes, pl.repeats), pl)
}

// dualModel is the DSOs' part of the dual function as the curves have it.
type dualModel struct {
	planes []plane
	blocks int

	// With a track it is less by ½·Σ softness·(λ − slopes)².
	slopes, softness []float64
}

func newDualModel(r *curveRun, columns []Column, t *track) dualModel {
	n := len(r.links.priced)
	m := dualModel{blocks: len(r.curves), slopes: make([]float64, n), softness: make([]float64, n)}
	for _, col := range columns {
		c, pl := r.curves[col.Block], plane{owner: col.Block, cost: col.Cost}
		first, _ := slices.BinarySearch(r.links.priced, c.from)
		for e, i := range c.priced {
			pl.index, pl.slope = append(pl.index, first+e), append(pl.slope, col.Values[i])
		}
		m.planes = append(m.planes, pl)
	}
	for e, i := range r.links.priced {
		if t != nil {
			m.slopes[e], m.softness[e] = t.slopes[i], 1/t.curvature(r.links, i)
		}
	}
	return m
}

func (m dualModel) bend(prices []float64) float64 {
	sum := 0.0
	for e, price := range prices {
		sum += m.softness[e] * (price - m.slopes[e]) * (price - m.slopes[e]) / 2
	}
	return sum
}

func (m dualModel) at(prices []float64) float64 {
	least := slices.Repeat([]float64{math.Inf(1)}, m.blocks)
	for _, pl := range m.planes {
		least[pl.owner] = min(least[pl.owner], pl.at(prices))
	}
	return floats.Sum(least) - m.bend(prices)
}

// improve returns prices that are at least as good as start, for all links. It stops near ceiling,
// which is the cost of a plan.
func (h *hullSearch) improve(ctx context.Context, r *curveRun, m dualModel, start []float64, ceiling float64) ([]float64, error) {
	links, tolerance := r.links, r.tolerance
	value := func(prices []float64) (float64, error) {
		a, err := r.SolveTSO(ctx, Query{Prices: links.expand(prices), Gap: r.tolerance / 4})
		if err != nil {
			return 0, err
		}
		pl := r.tsoPlane(a.Values, a.Cost)
		h.note(pl)
		tolerance = max(tolerance, pl.at(prices)-a.Bound) // the run may ask for less than we do
		return pl.at(prices) + m.at(prices), nil
	}
	best := math.Inf(-1)
	for _, prices := range [][]float64{links.pick(start), h.best} {
		if prices == nil {
			continue
		}
		v, err := value(prices)
		if err != nil {
			return nil, err
		}
		if v > best {
			best, h.best = v, prices
		}
	}
	usual, first := firstReach*links.price, best
	reach, idle := usual, 0
	for step := 0; step < r.params.hullSteps && idle < patience && ceiling-best > tolerance; step++ {
		trial, predicted, err := h.step(ctx, links, m, reach)
		if err != nil {
			return nil, err
		}
		promise := predicted - best
		if promise <= tolerance/2 {
			if reach >= mostReach*usual {
				break
			}
			reach = min(10*reach, mostReach*usual) // or it is the short reach that promises so little
			continue
		}
		v, err := value(trial)
		if err != nil {
			return nil, err
		}
		idle++
		switch rise := v - best; {
		case rise > promise/2:
			h.best, best, idle, reach = trial, v, 0, min(2*reach, mostReach*usual)
		case rise > promise/10:
			h.best, best, idle = trial, v, 0
		case rise < -promise:
			reach = max(boxShrink*reach, leastReach*usual)
		}
	}
	if best > first+tolerance {
		r.idle = 0
	}
	return links.expand(h.best), nil
}

// step returns the next prices to try with the model's value there, and forgets idle planes.
func (h *hullSearch) step(ctx context.Context, links scales, m dualModel, reach float64) (trial []float64, predicted float64, err error) {
	// The proximal term and the track's are one quadratic.
	centre, quad := slices.Clone(h.best), proximalWeights(links, reach)
	for e, soft := range m.softness {
		quad[e] += soft
		centre[e] += soft / quad[e] * (m.slopes[e] - centre[e])
	}
	trial, weights, predicted, err := proximalStep(ctx, slices.Concat(h.planes, m.planes), centre, quad)
	if err != nil {
		return nil, 0, err
	}
	var kept []plane
	for j, pl := range h.planes {
		if weights[j] > activeWeight || j >= len(h.planes)-planesKept {
			kept = append(kept, pl)
		}
	}
	h.planes = kept
	floats.Add(trial, centre)
	return trial, predicted - m.bend(trial), nil
}

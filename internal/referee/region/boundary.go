package region

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"
)

const (
	// compass is the number of directions that every boundary starts from.
	compass = 8

	// An edge is split if the boundary lies further from it than a share of the region's width. That of
	// the region itself is also held to fineMW, as far as mostSearches allow.
	fineShare, coarseShare = 1e-3, 2e-3
	fineMW                 = 4e-3
	mostSearches           = 200

	// An edge that bends inward is halved at most so many times.
	mostHalvings = 4

	// The gains, in sizes of the feeder, at which the searches for the region and for a contour end.
	fineGain, coarseGain = 2e-5, 3e-4
)

// outline is the states that have been found, of which only the import need be known.
type outline []*state

func (o outline) furthest(direction complex128) *state {
	return slices.MaxFunc(o, func(a, b *state) int { return cmp.Compare(along(direction, a.mva), along(direction, b.mva)) })
}

func (o outline) width() (w float64) {
	for _, d := range []complex128{1, 1i} {
		w = max(w, along(d, o.furthest(d).mva-o.furthest(-d).mva))
	}
	return w
}

// outward returns the normal of the edge from a to b, on a boundary that runs anticlockwise.
func outward(a, b *state) complex128 { return cmplx.Rect(1, cmplx.Phase(b.mva-a.mva)-math.Pi/2) }

// hull returns the corners of the convex hull, anticlockwise, less those that stand out by at most flat.
func (o outline) hull(flat float64) (corners outline) {
	o = slices.SortedStableFunc(slices.Values(o), func(a, b *state) int {
		return cmp.Or(cmp.Compare(real(a.mva), real(b.mva)), cmp.Compare(imag(a.mva), imag(b.mva)))
	})
	for range 2 { // the lower side, and then the upper
		var side outline
		for _, p := range o {
			for n := len(side); n >= 2 && along(outward(side[n-2], p), side[n-1].mva-p.mva) <= 0; n-- {
				side = side[:n-1]
			}
			side = append(side, p)
		}
		corners = append(corners, side[:max(1, len(side)-1)]...)
		slices.Reverse(o)
	}
	near := func(a, b *state) bool { return cmplx.Abs(a.mva-b.mva) <= flat }
	kept := corners[:1]
	for _, p := range corners[1:] {
		if !near(p, kept[len(kept)-1]) && !near(p, kept[0]) {
			kept = append(kept, p)
		}
	}
	return kept
}

// refine returns the hull once no edge can be pushed out by more than within. reach returns a
// state that is as far as possible in a direction, or nil.
func (o outline) refine(within float64, reach func(direction complex128, from *state) *state) outline {
	done := map[[2]*state]bool{}
	for grown := true; grown && len(done) < mostSearches; {
		grown = false
		o = o.hull(within / 4)
		corners := slices.Clone(o)
		for i, a := range corners {
			b := corners[(i+1)%len(corners)]
			if a == b || done[[2]*state{a, b}] {
				continue
			}
			done[[2]*state{a, b}] = true
			for _, from := range []*state{a, b} {
				p := reach(outward(a, b), from)
				if p != nil && along(outward(a, b), p.mva-a.mva) > within {
					o, grown = append(o, p), true
					break
				}
			}
		}
	}
	return o.hull(within / 4)
}

func compassPoint(k int) complex128 { return cmplx.Rect(1, 2*math.Pi*float64(k)/compass) }

// boundary returns that of the imports that cost at most so much, given one such state.
func (s *search) boundary(first *state, mostCost float64) outline {
	g, whole := goal{mostCost: mostCost, gain: coarseGain}, math.IsInf(mostCost, 1)
	if whole {
		g.gain = min(fineGain, fineMW/10/s.size)
	}
	found := outline{first}
	for k := range compass {
		g.direction = compassPoint(k)
		for _, start := range s.starts(g, found.furthest(g.direction), whole) {
			if p := s.reach(g, start); p != nil {
				found = append(found, p)
			}
		}
		if whole {
			found = append(found, s.flip(g, found.furthest(g.direction)))
		}
	}
	within := max(coarseShare*found.width(), coarseGain*s.size)
	if whole {
		within = max(min(fineShare*found.width(), fineMW), g.gain*s.size)
	}
	corners := found.refine(within, func(direction complex128, from *state) *state {
		g.direction = direction
		return s.reach(g, from)
	})
	if s.Committed() { // whose holes would cut into the edges
		return corners
	}
	within = max(within, fineShare*found.width())
	var all outline
	for i, a := range corners {
		b := corners[(i+1)%len(corners)]
		g.direction = outward(a, b)
		all = append(append(all, a), s.bend(g, a, b, within, mostHalvings)...)
	}
	return all
}

// starts returns where to look for the furthest state in a direction. Losses are convex, so a
// direction that gains from them has several local optima, at the ends of the reactive ranges.
func (s *search) starts(g goal, best *state, thorough bool) []*state {
	starts := []*state{best}
	if !thorough || max(real(g.direction), imag(g.direction)) < tolerance {
		return starts
	}
	for _, sign := range []float64{-1, 1} {
		step := make([]float64, len(best.controls))
		_, mvar, _, _ := s.split(step)
		for i := range mvar {
			mvar[i] = 2 * sign
		}
		starts = append(starts, s.at(s.moved(g, best, step)))
	}
	return starts
}

// flip tries each control at the other end of its range, for as long as that leads further.
func (s *search) flip(g goal, best *state) *state {
	for i, c := range s.controls {
		if c.lo == c.hi {
			continue
		}
		controls := slices.Clone(best.controls)
		controls[i] = c.lo
		if best.controls[i] < (c.lo+c.hi)/2 {
			controls[i] = c.hi
		}
		flipped := s.at(controls)
		if flipped == nil || along(g.direction, flipped.mva-best.mva) <= g.gain*s.size {
			continue
		}
		if p := s.reach(g, flipped); p != nil && along(g.direction, p.mva-best.mva) > 0 {
			best = p
		}
	}
	return best
}

// bend returns the states between two on a boundary, where that lies inside the edge between them.
// All are sought in the goal's direction, so that the boundary cannot turn back on itself.
func (s *search) bend(g goal, a, b *state, within float64, halvings int) outline {
	const shortest = 8 // times within
	length := along(1i*g.direction, b.mva-a.mva)
	if halvings == 0 || length < shortest*within {
		return nil
	}
	g.through, g.width = (a.mva+b.mva)/2, within
	between := make([]float64, len(a.controls))
	for i := range between {
		between[i] = (a.controls[i] + b.controls[i]) / 2
	}
	var found outline
	for _, start := range []*state{s.at(between), a, b} {
		p := s.reach(g, start)
		if p == nil || along(g.direction, g.through-p.mva) > length/2 { // so deep a notch is a search that got stuck
			continue
		}
		if math.Abs(along(g.direction, p.mva-g.through)) <= within {
			return nil
		}
		found = append(found, p)
	}
	if found == nil {
		return nil
	}
	p := found.furthest(g.direction)
	return slices.Concat(s.bend(g, a, p, within, halvings-1), outline{p}, s.bend(g, p, b, within, halvings-1))
}

package draft

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"github.com/tdbench/tdbench/internal/data/grid"
)

// grow fills in the feeder's buses and branches, breadth first from the root.
// The ends of the edges are indices into d.Buses.
func (d *Feeder) grow(log *Log, f *grid.Feeder, root int, edges []Row[Branch]) {
	type pair [2]int
	between := map[pair][]Row[Branch]{}
	key := func(i, j int) pair { return pair{min(i, j), max(i, j)} }
	neighbours := make([][]int, len(d.Buses))
	parts := grid.NewPartition(len(d.Buses))
	var chords []Row[Branch]
	for _, e := range edges {
		i, j := e.Item.From, e.Item.To
		switch {
		case parts.Join(i, j):
			neighbours[i], neighbours[j] = append(neighbours[i], j), append(neighbours[j], i)
		case between[key(i, j)] == nil:
			chords = append(chords, e)
		}
		between[key(i, j)] = append(between[key(i, j)], e)
	}

	parent := slices.Repeat([]int{-1}, len(d.Buses)) // -1 until reached
	position := make([]int, len(d.Buses))
	parent[root] = root
	order := []int{root}
	f.Buses = append(f.Buses, d.Buses[root].Item)
	for next := 0; next < len(order); next++ {
		i := order[next]
		for _, j := range neighbours[i] {
			if parent[j] >= 0 {
				continue
			}
			parent[j], position[j] = i, len(order)
			order = append(order, j)
			b := combine(log, i, between[key(i, j)])
			b.From, b.To = position[i], position[j]
			f.Buses, f.Branches = append(f.Buses, d.Buses[j].Item), append(f.Branches, b)
		}
	}

	for _, e := range chords[:min(len(chords), maxMessages+1)] {
		if parent[e.Item.From] >= 0 {
			log.Problemf(e.At, "a feeder must be radial, but this branch closes the loop of buses %s; open one of its branches",
				List(d.loop(parent, position, e.Item.From, e.Item.To)))
		}
	}
	d.reportCutOff(log, parent)
}

// loop returns the bus numbers around the tree's path from i to j.
func (d *Feeder) loop(parent, position []int, i, j int) []int {
	var up, down []int
	for i != j {
		if position[i] > position[j] {
			up, i = append(up, d.Buses[i].Item.ID), parent[i]
		} else {
			down, j = append(down, d.Buses[j].Item.ID), parent[j]
		}
	}
	slices.Reverse(down)
	return slices.Concat(up, []int{d.Buses[i].Item.ID}, down)
}

// reportCutOff deals with the buses that have no path to the root. They are
// dropped unless they have load.
func (d *Feeder) reportCutOff(log *Log, parent []int) {
	var ids []int
	var at Pos
	loaded := false
	for i, r := range d.Buses {
		if parent[i] >= 0 {
			continue
		}
		if ids == nil {
			at = r.At
		}
		ids = append(ids, r.Item.ID)
		loaded = loaded || r.Item.LoadMW != 0 || r.Item.LoadMvar != 0 || r.Item.Series != nil
	}
	if loaded {
		log.Problemf(at, "load is cut off: no branch in service connects the root, bus %d, to buses %s", d.Root, List(ids))
	} else if ids != nil {
		log.Warnf(at, "buses with no load and no path to the root are left out: %s", List(ids))
	}
}

// combine returns the one branch, leaving bus from, that is equivalent to
// parallel branches.
func combine(log *Log, from int, parallel []Row[Branch]) grid.Branch {
	var sum Branch
	for n, r := range parallel {
		b := r.Item
		if b.From != from {
			if b.RatioMin != b.RatioMax {
				log.Problemf(r.At, "a regulator must be written from its root side: swap the two buses")
			}
			b = reverse(b)
		}
		switch {
		case n == 0:
			sum = b
		case b.RatioMin != b.RatioMax || sum.RatioMin != sum.RatioMax ||
			math.Abs(b.RatioMin-sum.RatioMin) > 1e-9 || b.ShiftDeg != sum.ShiftDeg:
			log.Problemf(r.At, "this branch and the one on line %d form a loop: they are parallel, but have no fixed ratio and shift in common",
				parallel[0].At.Line)
		default:
			sum.Branch = merge(sum.Branch, b.Branch)
			log.finite(r.At, "the impedance of the parallel branches", sum.R, sum.X)
		}
	}
	return sum.Branch
}

// reverse turns a branch round. Its transformer moves to the other end, so
// the π section is referred to the transformer's other side.
func reverse(b Branch) Branch {
	squared := b.RatioMin * b.RatioMin
	b.R, b.X, b.B = b.R/squared, b.X/squared, b.B*squared
	b.RatioMin, b.RatioMax = 1/b.RatioMax, 1/b.RatioMin
	b.ShiftDeg = -b.ShiftDeg
	return b
}

// merge joins two parallel branches. The current divides by admittance, so
// the pair is full when the first of the two is.
func merge(a, b grid.Branch) grid.Branch {
	za, zb := complex(a.R, a.X), complex(b.R, b.X)
	joint := func(x, y float64) float64 { return x + y }
	if za != 0 || zb != 0 {
		z, total := za*zb/(za+zb), cmplx.Abs(za+zb)
		a.R, a.X = real(z), imag(z)
		joint = func(x, y float64) float64 { return min(x*total/cmplx.Abs(zb), y*total/cmplx.Abs(za)) }
	}
	a.B += b.B
	a.LimitMVA = joint(a.LimitMVA, b.LimitMVA)
	a.CurrentMVA = joint(cmp.Or(a.CurrentMVA, math.Inf(1)), cmp.Or(b.CurrentMVA, math.Inf(1)))
	if math.IsInf(a.CurrentMVA, 1) {
		a.CurrentMVA = 0
	}
	return a
}

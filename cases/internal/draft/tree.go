package draft

import (
	"cmp"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"github.com/tdbench/tdbench/internal/data/grid"
)

// grow fills in the feeder's buses, breadth first from its roots, and its branches. The roots
// and the ends of the edges are indices into d.Buses.
func (d *Feeder) grow(log *Log, f *grid.Feeder, roots []int, edges []Row[Branch]) {
	neighbours := make([][]int, len(d.Buses))
	between := map[pair][]Row[Branch]{}
	for _, e := range edges {
		i, j := e.Item.From, e.Item.To
		if between[pairOf(i, j)] == nil {
			neighbours[i], neighbours[j] = append(neighbours[i], j), append(neighbours[j], i)
		}
		between[pairOf(i, j)] = append(between[pairOf(i, j)], e)
	}
	parent, position := slices.Repeat([]int{-1}, len(d.Buses)), make([]int, len(d.Buses)) // -1 until reached
	order := slices.Clone(roots)
	for r, bus := range roots {
		parent[bus], position[bus] = bus, r
	}
	for next := 0; next < len(order); next++ {
		for _, j := range neighbours[order[next]] {
			if parent[j] < 0 {
				parent[j], position[j], order = order[next], len(order), append(order, j)
			}
		}
	}
	d.reportCutOff(log, parent)
	for _, i := range order {
		f.Buses = append(f.Buses, d.Buses[i].Item)
	}
	f.InterfaceMW = d.Roots[0].Item.InterfaceMW
	for r := 1; r < len(roots); r++ {
		f.OtherRoots = append(f.OtherRoots, grid.Root{Bus: r, InterfaceMW: d.Roots[r].Item.InterfaceMW})
	}

	edges = slices.DeleteFunc(edges, func(e Row[Branch]) bool { return parent[e.Item.From] < 0 })
	add := func(b grid.Branch) {
		b.From, b.To = position[b.From], position[b.To]
		f.Branches = append(f.Branches, b)
	}
	meshed := slices.ContainsFunc(edges, func(e Row[Branch]) bool {
		i, j := e.Item.From, e.Item.To
		return parent[i] != j && parent[j] != i || !alike(between[pairOf(i, j)][0].Item, e.Item)
	})
	if !meshed {
		for _, j := range order[len(roots):] {
			b := combine(log, parent[j], between[pairOf(parent[j], j)])
			b.From, b.To = parent[j], j
			add(b)
		}
	}
	// With angles the model depends on the side of a ratio, so branches stay as they are written.
	for i := 0; meshed && i < len(edges); i++ {
		add(edges[i].Item.Branch)
	}
	d.checkShifts(log, roots, edges)
}

// pair is two buses, in either order.
type pair [2]int

func pairOf(i, j int) pair { return pair{min(i, j), max(i, j)} }

// alike reports whether b is a, or is parallel to it with the same fixed ratio.
func alike(a, b Branch) bool {
	if a == b { // also for two regulators, which are then taken to move together
		return true
	}
	if b.From != a.From {
		b = reverse(b)
	}
	return a.RatioMin == a.RatioMax && b.RatioMin == b.RatioMax && math.Abs(a.RatioMin-b.RatioMin) <= 1e-9
}

// checkShifts refuses phase shifts that do not cancel round a loop, or between two roots. Those
// would drive a flow, and the model has none.
func (d *Feeder) checkShifts(log *Log, roots []int, branches []Row[Branch]) {
	const toleranceRad = 1e-6
	var edges []edge
	for _, r := range roots[1:] {
		edges = append(edges, edge{roots[0], r, 0})
	}
	for _, b := range branches {
		edges = append(edges, edge{b.Item.From, b.Item.To, b.Item.ShiftDeg * math.Pi / 180})
	}
	for k, sum := range loopShifts(len(d.Buses), edges)[len(roots)-1:] {
		if rest := math.Abs(sum - wholeTurns(sum)); rest > toleranceRad {
			log.Problemf(branches[k].At, "this branch closes a loop, or a path between two roots, whose phase shifts add up to %.6g°; in a feeder they must cancel",
				rest*180/math.Pi)
		}
	}
}

// reportCutOff deals with the buses that have no path to a root. They are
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
	root := "any root"
	if len(d.Roots) == 1 {
		root = fmt.Sprintf("the root, bus %d,", d.Roots[0].Item.Bus)
	}
	if loaded {
		log.Problemf(at, "load is cut off: no branch in service connects %s to buses %s", root, List(ids))
	} else if ids != nil {
		log.Warnf(at, "buses with no load and no path to the root are left out: %s", List(ids))
	}
}

// combine returns the one branch, leaving bus from, that is equivalent to
// parallel branches that are alike.
func combine(log *Log, from int, parallel []Row[Branch]) grid.Branch {
	var sum grid.Branch
	for n, r := range parallel {
		b := r.Item
		if b.From != from {
			if b.RatioMin != b.RatioMax {
				log.Problemf(r.At, "a regulator must be written from its root side: swap the two buses")
			}
			b = reverse(b)
		}
		if n == 0 {
			sum = b.Branch
			continue
		}
		sum = merge(sum, b.Branch)
		log.finite(r.At, "the impedance of the parallel branches", sum.R, sum.X)
	}
	return sum
}

// reverse turns a branch round. Its transformer moves to the other end, so
// the π section is referred to the transformer's other side.
func reverse(b Branch) Branch {
	squared := b.RatioMin * b.RatioMin
	b.R, b.X, b.B = b.R/squared, b.X/squared, b.B*squared
	b.RatioMin, b.RatioMax = 1/b.RatioMax, 1/b.RatioMin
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

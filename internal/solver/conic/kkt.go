package conic

import (
	"slices"

	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/internal/solver/conic/ldl"
)

// kkt is the Newton matrix with the bounds and cones eliminated,
//
//	⎡ P + GᵀW⁻²G + ρI   Aᵀ  ⎤
//	⎣ A                 −δI ⎦.
//
// A cone makes a dense block of its variables, which suits small cones.
type kkt struct {
	ldl.Factor

	// programOrder eliminates the variables and rows of the whole program.
	// Leaving some out cannot add fill, so it serves every form of the program.
	programOrder []int32

	order    []int32
	edges    []ldl.Edge
	diagonal []int32 // slot of each node
	aSlots   []int32 // slot of each entry of A
	least    []float64

	members []int32 // each cone's distinct variables
	sizes   []int   // how many those are
	local   []int32 // for each entry of a cone in G, its variable's place among them
	pairs   []pair  // the upper triangle of each cone's block, by rows
	work    []float64
}

// pair is an entry of a cone's block.
type pair struct {
	slot int32
	gjg  float64 // the entry of GᵀJG
}

// reorder computes the elimination order for p.
func (k *kkt) reorder(p *solver.Program) {
	vars := len(p.Cost)
	terms := 0
	for _, r := range p.Rows {
		terms += len(r.Terms)
	}
	edges := slices.Grow(k.edges[:0], terms+6*len(p.Cones))
	for i, r := range p.Rows {
		for _, t := range r.Terms {
			edges = append(edges, ldl.Edge{I: int32(vars + i), J: int32(t.Var)})
		}
	}
	var members []int32
	for _, c := range p.Cones {
		members = members[:0]
		for _, e := range c.Exprs {
			for _, t := range e.Terms {
				members = append(members, int32(t.Var))
			}
		}
		slices.Sort(members)
		edges = appendClique(edges, slices.Compact(members))
	}
	k.programOrder, k.edges = ldl.Order(vars+len(p.Rows), edges), edges
}

func appendClique(edges []ldl.Edge, nodes []int32) []ldl.Edge {
	for a, i := range nodes {
		for _, j := range nodes[:a] {
			edges = append(edges, ldl.Edge{I: i, J: j})
		}
	}
	return edges
}

// analyze does the symbolic work for f.
func (k *kkt) analyze(f *form) {
	k.order, k.edges = slices.Grow(k.order[:0], f.n+f.m), k.edges[:0]
	for t := f.slacks; t < f.n; t++ {
		k.order = append(k.order, int32(t))
	}
	for _, i := range k.programOrder {
		if f.node[i] != none {
			k.order = append(k.order, f.node[i])
		}
	}
	for _, e := range f.a {
		k.edges = append(k.edges, ldl.Edge{I: e.row, J: e.col})
	}
	k.members, k.sizes = slices.Grow(k.members[:0], len(f.g)-f.linear), slices.Grow(k.sizes[:0], len(f.coneRows))
	k.local = zeroed(k.local, len(f.g))
	for _, sp := range f.coneRows {
		base := len(k.members)
		for q := sp.first; q < sp.last; q++ {
			at := slices.Index(k.members[base:], f.g[q].col)
			if at < 0 {
				at = len(k.members) - base
				k.members = append(k.members, f.g[q].col)
			}
			k.local[q] = int32(at)
		}
		k.sizes = append(k.sizes, len(k.members)-base)
		k.edges = appendClique(k.edges, k.members[base:])
	}
	k.Analyze(k.order, k.edges)

	k.least, k.work = zeroed(k.least, f.n+f.m), zeroed(k.work, f.n)
	k.diagonal, k.aSlots = zeroed(k.diagonal, f.n+f.m), zeroed(k.aSlots, len(f.a))
	for i := range k.diagonal {
		k.diagonal[i] = k.Slot(int32(i), int32(i))
	}
	for q, e := range f.a {
		k.aSlots[q] = k.Slot(e.row, e.col)
	}
	k.pairs = slices.Grow(k.pairs[:0], len(k.edges)-len(f.a)+len(k.members))
	members := k.members
	for c, sp := range f.coneRows {
		k.addPairs(f, sp, members[:k.sizes[c]])
		members = members[k.sizes[c]:]
	}
}

func (k *kkt) addPairs(f *form, sp span, members []int32) {
	base, size := len(k.pairs), int32(len(members))
	for a, i := range members {
		for _, j := range members[a:] {
			k.pairs = append(k.pairs, pair{slot: k.Slot(i, j)})
		}
	}
	for q := sp.first; q < sp.last; q++ {
		for r := sp.first; r < sp.last; r++ {
			a, b := k.local[q], k.local[r]
			if a > b {
				continue
			}
			at := base + int(a*size-a*(a+1)/2+b)
			switch i, j := int(f.g[q].row)-sp.lo, int(f.g[r].row)-sp.lo; {
			case i+j == 1:
				k.pairs[at].gjg += f.g[q].val * f.g[r].val
			case i == j && i >= 2:
				k.pairs[at].gjg -= f.g[q].val * f.g[r].val
			}
		}
	}
}

// factorize assembles and factorises the matrix at the cones' present scaling.
// It returns the number of pivots lost to rounding.
func (k *kkt) factorize(f *form, rho, delta float64) int {
	val := k.Values
	clear(val)
	for q, e := range f.a {
		val[k.aSlots[q]] += e.val
	}
	for i, d := range f.cones.Diagonal() {
		val[k.diagonal[f.g[i].col]] += d
	}
	pairs := k.pairs
	for c, sp := range f.coneRows {
		weight, p := f.cones.Block(c)
		gp := k.work[:k.sizes[c]]
		for i := range gp {
			gp[i] = 0
		}
		for q := sp.first; q < sp.last; q++ {
			gp[k.local[q]] += f.g[q].val * p[int(f.g[q].row)-sp.lo]
		}
		for ; len(gp) > 0; gp = gp[1:] {
			twice := 2 * gp[0]
			for b, pr := range pairs[:len(gp)] {
				val[pr.slot] += weight * (twice*gp[b] - pr.gjg)
			}
			pairs = pairs[len(gp):]
		}
	}
	// The relative part covers the rounding of the cones' blocks, which are
	// close to singular near a solution.
	for j, slot := range k.diagonal[:f.slacks] {
		val[slot] += f.quad[j] + rho + 1e-15*val[slot]
		k.least[j] = rho
	}
	// Slacks are eliminated first, from positive pivots.
	for t := f.slacks; t < f.n; t++ {
		k.least[t] = val[k.diagonal[t]]
	}
	for i := f.n; i < f.n+f.m; i++ {
		val[k.diagonal[i]], k.least[i] = -delta, -delta
	}
	return k.Factorize(k.least)
}

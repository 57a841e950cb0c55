package ldl

import (
	"math"
	"slices"
)

// Edge is an off-diagonal entry of a symmetric matrix, in either triangle.
type Edge struct{ I, J int32 }

// Order returns an elimination order of the n nodes that keeps the factor
// sparse, by the approximate minimum degree method of Amestoy, Davis and Duff
// (1996). A tree is eliminated from its leaves, without fill. Dense nodes go
// last, since they would make the search quadratic. Edges may repeat.
func Order(n int, edges []Edge) []int32 {
	q := newQuotient(n, edges)
	for q.left > 0 {
		q.eliminate(q.popMinimum())
	}
	return postorder(append(q.order, q.dense...), edges)
}

const none = -1

type state uint8

const (
	variable state = iota // not eliminated yet
	element               // eliminated: stands for the clique of its neighbours
	gone                  // merged into a variable, absorbed by an element, or dense
)

// quotient is the elimination graph with its cliques left implicit.
type quotient struct {
	state    []state
	vars     [][]int32 // adjacent variables; of an element, its members
	elems    [][]int32 // adjacent elements
	weight   []int32   // number of indistinguishable nodes that a variable stands for
	degree   []int32   // bound on a variable's external degree; an element's weight
	followed []int32   // next node merged into the same variable
	last     []int32   // end of that chain

	head, next, prev []int32 // variables by degree
	minimum          int32

	member  []int32 // the latest pivot that had this variable in its clique
	touched []int32 // the latest pivot for which outside was computed
	outside []int32 // weight of an element's members outside the pivot's clique
	seen    []int   // stamps for comparing adjacency lists
	stamp   int
	keys    []uint64

	left         int32
	order, dense []int32
}

func filled(n int, v int32) []int32 { return slices.Repeat([]int32{v}, n) }

func newQuotient(n int, edges []Edge) *quotient {
	q := &quotient{
		state: make([]state, n), vars: adjacency(n, edges), elems: make([][]int32, n),
		weight: filled(n, 1), degree: filled(n, 0), followed: filled(n, none), last: filled(n, 0),
		head: filled(n+1, none), next: filled(n, none), prev: filled(n, none),
		member: filled(n, none), touched: filled(n, none), outside: filled(n, 0), seen: make([]int, n),
		order: make([]int32, 0, n),
	}
	limit := denseLimit(q.vars)
	for i, adj := range q.vars {
		if len(adj) > limit {
			q.state[i] = gone
			q.dense = append(q.dense, int32(i))
		}
	}
	const usual = 3 // elements at a variable
	room := make([]int32, usual*n)
	for i := int32(n) - 1; i >= 0; i-- {
		if q.state[i] == variable {
			if q.dense != nil {
				q.vars[i] = slices.DeleteFunc(q.vars[i], func(j int32) bool { return q.state[j] == gone })
			}
			q.elems[i], room = room[:0:usual], room[usual:]
			q.degree[i], q.last[i] = int32(len(q.vars[i])), i
			q.push(i)
			q.left++
		}
	}
	return q
}

// A node of longList neighbours takes the search a million steps.
const longList = 1000

// denseLimit returns the most neighbours of a node that is not dense. Long lists count as dense too
// if they are so few that even a full block of them would be a small part of the factor.
func denseLimit(neighbours [][]int32) int {
	root, long := math.Sqrt(float64(len(neighbours))), 0.0
	for _, list := range neighbours {
		if len(list) > longList {
			long++
		}
	}
	limit := max(16, int(10*root))
	if long <= root/2 {
		return min(limit, longList)
	}
	return limit
}

// adjacency returns each node's distinct neighbours.
func adjacency(n int, edges []Edge) [][]int32 {
	count := make([]int, n)
	for _, e := range edges {
		count[e.I]++
		count[e.J]++
	}
	adj, pool := make([][]int32, n), make([]int32, 2*len(edges))
	for i, c := range count {
		adj[i], pool = pool[:0:c], pool[c:]
	}
	for _, e := range edges {
		if e.I != e.J {
			adj[e.I] = append(adj[e.I], e.J)
			adj[e.J] = append(adj[e.J], e.I)
		}
	}
	seenBy := count
	clear(seenBy)
	for i, all := range adj {
		distinct := all[:0]
		for _, j := range all {
			if seenBy[j] != i+1 {
				seenBy[j], distinct = i+1, append(distinct, j)
			}
		}
		adj[i] = distinct
	}
	return adj
}

func (q *quotient) push(i int32) {
	d := q.degree[i]
	q.prev[i], q.next[i] = none, q.head[d]
	if q.head[d] != none {
		q.prev[q.head[d]] = i
	}
	q.head[d] = i
	q.minimum = min(q.minimum, d)
}

func (q *quotient) unlink(i int32) {
	if q.prev[i] == none {
		q.head[q.degree[i]] = q.next[i]
	} else {
		q.next[q.prev[i]] = q.next[i]
	}
	if q.next[i] != none {
		q.prev[q.next[i]] = q.prev[i]
	}
}

func (q *quotient) popMinimum() int32 {
	for q.head[q.minimum] == none {
		q.minimum++
	}
	p := q.head[q.minimum]
	q.unlink(p)
	return p
}

// eliminate turns the variable p into an element and updates its neighbours.
func (q *quotient) eliminate(p int32) {
	for i := p; i != none; i = q.followed[i] {
		q.order = append(q.order, i)
	}
	q.left -= q.weight[p]
	q.state[p] = element

	clique, size := q.gather(p)
	for _, i := range clique {
		for _, e := range q.elems[i] {
			if q.touched[e] != p {
				q.touched[e], q.outside[e] = p, q.degree[e]
			}
			q.outside[e] -= q.weight[i]
		}
	}
	q.keys = q.keys[:0]
	for _, i := range clique {
		q.keys = append(q.keys, uint64(q.prune(i, p))<<32|uint64(i))
	}
	q.mergeTwins()

	clique = slices.DeleteFunc(clique, func(i int32) bool { return q.state[i] != variable })
	for _, i := range clique {
		q.degree[i] = min(q.degree[i]+size, q.left) - q.weight[i]
		q.push(i)
	}
	q.vars[p], q.elems[p], q.degree[p] = clique, nil, size
}

// gather returns the variables that p reaches and their total weight, and
// absorbs the elements through which it reaches them.
func (q *quotient) gather(p int32) (clique []int32, size int32) {
	add := func(list []int32) {
		for _, i := range list {
			if q.state[i] == variable && q.member[i] != p {
				q.member[i] = p
				q.unlink(i)
				clique = append(clique, i)
				size += q.weight[i]
			}
		}
	}
	clique = q.vars[p][:0]
	add(q.vars[p])
	for _, e := range q.elems[p] {
		if q.state[e] == element {
			add(q.vars[e])
			q.state[e], q.vars[e] = gone, nil
		}
	}
	return clique, size
}

// prune drops from i's lists what the new element p covers, bounds i's degree
// outside p's clique, and returns a hash of the lists.
func (q *quotient) prune(i, p int32) (hash uint32) {
	degree := 0
	elems, vars := q.elems[i][:0], q.vars[i][:0]
	for _, e := range q.elems[i] {
		switch {
		case q.state[e] != element:
		case q.outside[e] == 0:
			q.state[e], q.vars[e] = gone, nil
		default:
			elems = append(elems, e)
			degree += int(q.outside[e])
			hash += uint32(e)
		}
	}
	for _, j := range q.vars[i] {
		if q.state[j] == variable && q.member[j] != p {
			vars = append(vars, j)
			degree += int(q.weight[j])
			hash += uint32(j)
		}
	}
	q.elems[i], q.vars[i] = append(elems, p), vars
	q.degree[i] = int32(min(int(q.degree[i]), degree))
	return hash
}

// mergeTwins merges the variables in q.keys that have the same neighbours.
func (q *quotient) mergeTwins() {
	slices.Sort(q.keys)
	for a, key := range q.keys {
		i := int32(uint32(key))
		for _, other := range q.keys[a+1:] {
			if other>>32 != key>>32 || q.state[i] != variable {
				break
			}
			if j := int32(uint32(other)); q.state[j] == variable && q.same(q.vars[i], q.vars[j]) && q.same(q.elems[i], q.elems[j]) {
				q.weight[i] += q.weight[j]
				q.followed[q.last[i]], q.last[i] = j, q.last[j]
				q.state[j], q.vars[j], q.elems[j] = gone, nil, nil
			}
		}
	}
}

// same reports whether two lists without repeats hold the same nodes.
func (q *quotient) same(a, b []int32) bool {
	if len(a) != len(b) {
		return false
	}
	q.stamp++
	for _, i := range a {
		q.seen[i] = q.stamp
	}
	return !slices.ContainsFunc(b, func(i int32) bool { return q.seen[i] != q.stamp })
}

// postorder returns an order with the same fill in which every subtree of the
// elimination tree is contiguous, for the sake of supernodes and the cache.
func postorder(order []int32, edges []Edge) []int32 {
	var t tree
	t.build(order, edges)
	size := filled(len(order), 1)
	for k, p := range t.parent {
		if p != none {
			size[p] += size[k]
		}
	}
	// Each subtree takes the last free places in its parent's range.
	post, end := make([]int32, len(order)), make([]int32, len(order))
	free := int32(len(order))
	for k, p := range slices.Backward(t.parent) {
		room := &free
		if p != none {
			room = &end[p]
		}
		end[k] = *room - 1
		*room -= size[k]
		post[end[k]] = order[k]
	}
	return post
}

package branch

import (
	"container/heap"
	"context"
	"math"
	"slices"

	"github.com/tdbench/tdbench/internal/solver"
)

const (
	// integral is how far from a whole number an integer variable may lie.
	integral = 1e-7

	// provable is the least relative gap that the relaxations' accuracy allows.
	provable = 5e-9

	// stalled is the share of its gap that a large search may keep over the second
	// half of its nodes before the fallback takes over.
	stalled = 0.85
)

// node is a subproblem. It stores its differences from its parent, so that an
// open node takes little memory.
type node struct {
	parent  *node
	changes []change
	bound   float64

	branched int     // the variable, or -1 at the root
	pushed   float64 // its signed distance from the parent's solution

	// from is the parent's basis, if another node will be solved in between.
	from solver.Basis
}

type change struct {
	variable     int
	lower, upper float64
}

type search struct {
	*Model
	opt          solver.Options
	integers     []int
	lower, upper []float64 // the integers' bounds at the root
	open         queue
	closed       float64         // least bound among the nodes that are done with
	best         solver.Solution // without a point, its objective is the one to beat
	mostNodes    int             // if positive, the search stops there

	checkAt int     // the number of nodes at which the search is next judged
	excess  float64 // its gap beyond the one asked for, when it last was

	// The number of nodes at which a neighbourhood is next searched, and how many came before.
	neighbourhoodAt, wait int
}

func (m *Model) newSearch(opt solver.Options) *search {
	p := m.Program
	s := &search{Model: m, opt: opt, closed: math.Inf(1), checkAt: m.MaxNodes / 2}
	s.best.Objective = math.Inf(1)
	for j, is := range p.Integer {
		if is {
			s.integers = append(s.integers, j)
			s.lower, s.upper = append(s.lower, p.Lower[j]), append(s.upper, p.Upper[j])
		}
	}
	m.down = append(m.down, make([]pseudoCost, len(p.Cost)-len(m.down))...)
	m.up = append(m.up, make([]pseudoCost, len(p.Cost)-len(m.up))...)
	return s
}

// run returns the status Stopped without an error if it ran out of nodes.
func (s *search) run(ctx context.Context) (solver.Solution, error) {
	defer s.restore()
	var err error
	n := &node{bound: math.Inf(-1), branched: -1}
	if s.Interior != nil {
		err = s.startInside(ctx, n)
		n = s.next(n)
	}
	for err == nil && n != nil && s.best.Status != solver.Unbounded {
		if n.parent != nil {
			if s.givesUp(n) {
				break
			}
			s.best.Nodes++
		}
		var child *node
		if child, err = s.visit(ctx, n); err != nil {
			break
		}
		n = s.next(child)
		if s.Large {
			solver.ProgressOf(ctx)(s.result(n).Bound, s.best.Objective)
		}
	}
	return s.result(n), err
}

// setGap turns a relative gap into an absolute one, given the root's bound.
func (s *search) setGap(bound float64) {
	if s.opt.RelGap > 0 && bound > 0 {
		s.opt.AbsGap, s.opt.RelGap = s.opt.RelGap*bound, 0
	}
}

// givesUp reports whether the search is to stop before node n, for the fallback if there is one.
func (s *search) givesUp(n *node) bool {
	switch {
	case s.mostNodes > 0:
		return s.best.Nodes >= s.mostNodes
	case s.Fallback == nil || s.opt.Nodes > 0:
		return false
	case !s.Large:
		return s.best.Nodes >= s.MaxNodes
	case s.best.Nodes < s.checkAt:
		return false
	}
	before := s.excess
	s.excess, s.checkAt = s.best.Objective-s.result(n).Bound-s.opt.AbsGap, 2*s.checkAt
	return s.best.Nodes >= s.MaxNodes && s.excess >= stalled*before
}

// result sums up a search that ended before node n, which is nil if it is over.
func (s *search) result(n *node) solver.Solution {
	sol := s.best
	sol.Bound = min(s.closed, sol.Objective)
	switch {
	case sol.Status == solver.Unbounded:
	case n != nil:
		sol.Bound = min(sol.Bound, n.bound)
		if len(s.open) > 0 {
			sol.Bound = min(sol.Bound, s.open[0].bound)
		}
	case sol.X == nil:
		sol.Status = solver.Infeasible
	default:
		sol.Status = s.opt.StatusAt(sol)
	}
	return sol
}

// next continues the dive at n if that is worthwhile, or else starts another.
func (s *search) next(n *node) *node {
	for n == nil || s.prune(n.bound) {
		if len(s.open) == 0 {
			return nil
		}
		n = heap.Pop(&s.open).(*node)
	}
	return n
}

// prune reports whether a part of the tree with the given bound can be left,
// and if so counts that bound toward the final one.
func (s *search) prune(bound float64) bool {
	best := s.best.Objective
	content := s.best.X != nil && (s.opt.Content(best) || s.opt.Nodes > 0 && s.best.Nodes >= s.opt.Nodes)
	if math.IsInf(best, 1) || bound < best-max(s.opt.AbsGap, provable*(1+math.Abs(best))) && !content {
		return false
	}
	s.closed = min(s.closed, bound)
	return true
}

// visit solves a node and returns the child to dive into, if it has any.
func (s *search) visit(ctx context.Context, n *node) (*node, error) {
	s.apply(n)
	sol, err := s.relax(ctx, n.from)
	n.from = nil
	if err != nil {
		return nil, err
	}
	if sol.Status == solver.Infeasible {
		if s.Large && !math.IsInf(s.best.Objective, 1) {
			s.learn(n, s.best.Objective)
		}
		return nil, nil
	}
	if sol.Status == solver.Unbounded {
		s.best.Status = solver.Unbounded
		return nil, nil
	}
	s.learn(n, sol.Bound)
	n.bound = max(n.bound, sol.Bound)
	if n.parent == nil {
		s.setGap(n.bound)
	}

	j := s.choose(sol.X)
	if j < 0 {
		s.offer(sol)
		s.closed = min(s.closed, n.bound)
		return nil, nil
	}
	var basis solver.Basis
	if s.Large && sol.Basis != nil {
		basis = sol.Basis()
	}
	if n.parent == nil {
		sol.X, sol.VarDual = slices.Clone(sol.X), slices.Clone(sol.VarDual)
		if err := s.guess(ctx, n, basis, sol.X); err != nil {
			return nil, err
		}
		s.apply(n)
	}
	for s.New != nil && s.best.Nodes >= s.neighbourhoodAt && !s.prune(n.bound) {
		if err := s.searchNeighbourhood(ctx, sol.X, s.result(n).Bound); err != nil {
			return nil, err
		}
		s.apply(n)
	}
	if s.prune(n.bound) {
		return nil, nil
	}
	s.fixByReducedCost(n, sol)

	p, x := s.Program, sol.X[j]
	near := &node{parent: n, bound: n.bound, branched: j, pushed: math.Ceil(x) - x, changes: []change{{j, math.Ceil(x), p.Upper[j]}}}
	far := &node{parent: n, bound: n.bound, branched: j, pushed: math.Floor(x) - x, changes: []change{{j, p.Lower[j], math.Floor(x)}}}
	if near.pushed > 0.5 {
		near, far = far, near
	}
	far.from = basis
	if n.parent == nil {
		near.from = basis
	}
	heap.Push(&s.open, far)
	return near, nil
}

// learn notes how far a branch has raised the bound.
func (s *search) learn(n *node, bound float64) {
	if n.pushed > 0 {
		s.up[n.branched].add(max(0, bound-n.bound) / n.pushed)
	} else if n.pushed < 0 {
		s.down[n.branched].add(max(0, bound-n.bound) / -n.pushed)
	}
}

// binary reports whether the ith integer has two values at most.
func (s *search) binary(i int) bool { return s.upper[i]-s.lower[i] <= 1 }

// guess looks for a first integer point by fixing the binaries: as the caller
// says, then as the relaxed solution rounds to the nearest, then as it rounds up.
// In a large program, whose nodes are slow, a point must end the search to end this.
func (s *search) guess(ctx context.Context, root *node, from solver.Basis, relaxed []float64) error {
	up := func(v float64) float64 { return math.Ceil(v - whole) }
	nearest := relaxed
	if s.Large {
		nearest = nil // it is seldom feasible, and slow to prove so
	}
	for _, g := range []struct {
		x     []float64
		round func(float64) float64
	}{{s.opt.Start, math.Round}, {nearest, math.Round}, {relaxed, up}} {
		if g.x == nil {
			continue
		}
		s.apply(root)
		p := s.Program
		for i, j := range s.integers {
			if s.binary(i) {
				v := max(p.Lower[j], min(p.Upper[j], g.round(g.x[j])))
				p.Lower[j], p.Upper[j] = v, v
			}
		}
		sol, err := s.relax(ctx, from)
		if err != nil {
			return err
		}
		if sol.Status == solver.Optimal && s.choose(sol.X) < 0 {
			s.offer(sol)
			if !s.Large || s.prune(root.bound) {
				return nil
			}
		}
	}
	return nil
}

func (s *search) relax(ctx context.Context, from solver.Basis) (solver.Solution, error) {
	for _, j := range s.integers {
		if s.Program.Lower[j] > s.Program.Upper[j] {
			return solver.Solution{Status: solver.Infeasible}, nil
		}
	}
	opt := solver.Options{Relax: true, From: from}
	if s.Large && !math.IsInf(s.best.Objective, 1) {
		opt.Cutoff = new(s.best.Objective)
	}
	sol, err := s.Relaxation.Solve(ctx, opt)
	s.best.Iterations += sol.Iterations
	return sol, err
}

func (s *search) offer(sol solver.Solution) {
	if sol.Objective < s.best.Objective {
		s.best.X, s.best.Objective = append(s.best.X[:0], sol.X...), sol.Objective
	}
}

// choose returns the fractional variable that promises to raise both children's
// bounds most, or -1 if there is none. General integers go first, as they tend to
// sum up binaries.
func (s *search) choose(x []float64) int {
	var all pseudoCost
	for _, j := range s.integers {
		all.sum += s.down[j].sum + s.up[j].sum
		all.n += s.down[j].n + s.up[j].n
	}
	typical := max(all.mean(1), 1e-6)
	best, most, general := -1, 0.0, false
	for i, j := range s.integers {
		f := x[j] - math.Floor(x[j])
		if min(f, 1-f) <= integral || x[j] <= s.Program.Lower[j] || x[j] >= s.Program.Upper[j] {
			continue
		}
		if !general && !s.binary(i) {
			general, most = true, 0
		} else if general && s.binary(i) {
			continue
		}
		floor := 1e-3 * typical
		if score := f * max(s.down[j].mean(typical), floor) * (1 - f) * max(s.up[j].mean(typical), floor); score > most {
			best, most = j, score
		}
	}
	return best
}

// fixByReducedCost holds, below n, the variables that cannot leave their bound
// without costing more than the best point does.
func (s *search) fixByReducedCost(n *node, sol solver.Solution) {
	p := s.Program
	for _, j := range s.integers {
		d, at := sol.VarDual[j], p.Lower[j]
		if d < 0 {
			at = p.Upper[j]
		}
		if p.Lower[j] < p.Upper[j] && math.Abs(sol.X[j]-at) <= integral && s.prune(sol.Bound+math.Abs(d)) {
			n.changes = append(n.changes, change{j, at, at})
		}
	}
}

// apply gives the program the bounds of node n.
func (s *search) apply(n *node) {
	p := s.Program
	for i, j := range s.integers {
		p.Lower[j], p.Upper[j] = math.Ceil(s.lower[i]), math.Floor(s.upper[i])
	}
	for ; n != nil; n = n.parent {
		for _, c := range n.changes {
			p.Lower[c.variable] = max(p.Lower[c.variable], c.lower)
			p.Upper[c.variable] = min(p.Upper[c.variable], c.upper)
		}
	}
}

func (s *search) restore() {
	for i, j := range s.integers {
		s.Program.Lower[j], s.Program.Upper[j] = s.lower[i], s.upper[i]
	}
}

// queue is a heap of nodes, least bound first.
type queue []*node

func (q queue) Len() int           { return len(q) }
func (q queue) Less(i, j int) bool { return q[i].bound < q[j].bound }
func (q queue) Swap(i, j int)      { q[i], q[j] = q[j], q[i] }
func (q *queue) Push(n any)        { *q = append(*q, n.(*node)) }

func (q *queue) Pop() any {
	last := len(*q) - 1
	n := (*q)[last]
	*q = (*q)[:last]
	return n
}

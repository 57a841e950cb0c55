package split

import (
	"slices"

	"github.com/tdbench/tdbench/internal/solver"
)

// leastVars is the fewest variables that are worth a solver of their own.
const leastVars = 200

// layout is a division of a program into parts.
type layout struct {
	extent  solver.Extent
	fixed   []int // the variables that are in no part
	settled []int // the rows that have no others
	place   []int // of each variable in its part, or solver.Absent
	parts   []*part
}

// part is some variables, with the rows, cones and networks that have any of them.
type part struct {
	vars, rows, cones, networks []int

	p     *solver.Program // made when first needed
	model solver.Model
}

func (part *part) close() {
	if part.model != nil {
		part.model.Close()
	}
	part.p, part.model = nil, nil
}

// fits reports whether the layout still divides p.
func (l *layout) fits(p *solver.Program) bool {
	return l.extent == p.Extent() && !slices.ContainsFunc(l.fixed, func(j int) bool { return p.Lower[j] != p.Upper[j] })
}

// takenOut says which variables the parts do without: the fixed ones that could tie rows
// together. One that an earlier layout had to keep stays in, so that few layouts are made.
// So does one of a cone, whose constants cannot change.
func takenOut(p *solver.Program, earlier *layout) []bool {
	uses, out := make([]int, len(p.Cost)), make([]bool, len(p.Cost))
	for _, r := range p.Rows {
		for _, t := range r.Terms {
			uses[t.Var]++
		}
	}
	for j := range out {
		kept := earlier != nil && j < len(earlier.place) && earlier.place[j] != solver.Absent
		out[j] = p.Lower[j] == p.Upper[j] && uses[j] > 1 && !kept
	}
	for _, c := range p.Cones {
		for _, e := range c.Exprs {
			for _, t := range e.Terms {
				out[t.Var] = false
			}
		}
	}
	return out
}

func newLayout(p *solver.Program, earlier *layout) *layout {
	out, sets := takenOut(p, earlier), newForest(len(p.Cost))
	// join puts the variables of some terms in one set with member, and returns one of the set.
	join := func(member int, terms []solver.Term) int {
		for _, t := range terms {
			if !out[t.Var] {
				member = sets.join(member, t.Var)
			}
		}
		return member
	}
	ofRow, ofCone := make([]int, len(p.Rows)), slices.Repeat([]int{solver.Absent}, len(p.Cones))
	for i, r := range p.Rows {
		ofRow[i] = join(solver.Absent, r.Terms)
	}
	for k, c := range p.Cones {
		for _, e := range c.Exprs {
			ofCone[k] = join(ofCone[k], e.Terms)
		}
	}
	for _, n := range p.Networks {
		for i, j := range n.Vars {
			ofRow[n.Rows[i]] = sets.join(ofRow[n.Rows[i]], sets.join(j, n.Vars[0]))
		}
	}

	l := &layout{extent: p.Extent(), place: slices.Repeat([]int{solver.Absent}, len(p.Cost))}
	small := &part{} // of all sets that are too small alone
	l.parts = append(l.parts, small)
	partOf := make([]*part, len(p.Cost)) // by a set's root
	for j := range p.Cost {
		root := sets.root(j)
		switch {
		case out[j]:
			l.fixed = append(l.fixed, j)
			continue
		case partOf[root] != nil:
		case sets.size[root] < leastVars:
			partOf[root] = small
		default:
			partOf[root] = &part{}
			l.parts = append(l.parts, partOf[root])
		}
		l.place[j], partOf[root].vars = len(partOf[root].vars), append(partOf[root].vars, j)
	}
	of := func(member int) *part {
		if member == solver.Absent {
			return small
		}
		return partOf[sets.root(member)]
	}
	for i, member := range ofRow {
		if member == solver.Absent {
			l.settled = append(l.settled, i)
		} else {
			of(member).rows = append(of(member).rows, i)
		}
	}
	for k, member := range ofCone {
		of(member).cones = append(of(member).cones, k)
	}
	for k, n := range p.Networks {
		of(n.Vars[0]).networks = append(of(n.Vars[0]).networks, k)
	}
	if len(small.vars)+len(small.cones) == 0 {
		l.parts = l.parts[1:]
	}
	return l
}

// load gives a part the costs and bounds that the whole program has now.
func (l *layout) load(part *part, whole *solver.Program) {
	if part.p == nil {
		l.build(part, whole)
	}
	p := part.p
	for k, j := range part.vars {
		p.Cost[k], p.Quad[k], p.Lower[k], p.Upper[k] = whole.Cost[j], whole.Quad[j], whole.Lower[j], whole.Upper[j]
	}
	for k, i := range part.rows {
		r, fixed := &whole.Rows[i], 0.0
		for _, t := range r.Terms {
			if l.place[t.Var] == solver.Absent {
				fixed += t.Coef * whole.Lower[t.Var]
			}
		}
		p.Rows[k].Lower, p.Rows[k].Upper = r.Lower-fixed, r.Upper-fixed
	}
}

func (l *layout) build(part *part, whole *solver.Program) {
	p := &solver.Program{}
	p.Grow(len(part.vars), len(part.rows), len(part.cones))
	local := func(terms []solver.Term) []solver.Term {
		kept := make([]solver.Term, 0, len(terms))
		for _, t := range terms {
			if k := l.place[t.Var]; k != solver.Absent {
				kept = append(kept, solver.Term{Var: k, Coef: t.Coef})
			}
		}
		return kept
	}
	for range part.vars {
		p.AddVar(0, 0, 0)
	}
	for _, i := range part.rows {
		p.Rows = append(p.Rows, solver.Row{Terms: local(whole.Rows[i].Terms), Lazy: whole.Rows[i].Lazy})
	}
	for _, k := range part.cones {
		c := whole.Cones[k]
		c.Exprs = slices.Clone(c.Exprs)
		for i := range c.Exprs {
			c.Exprs[i].Terms = local(c.Exprs[i].Terms)
		}
		p.Cones = append(p.Cones, c)
	}
	for _, k := range part.networks {
		var n solver.Network
		for i, j := range whole.Networks[k].Vars {
			row, _ := slices.BinarySearch(part.rows, whole.Networks[k].Rows[i])
			n.Vars, n.Rows = append(n.Vars, l.place[j]), append(n.Rows, row)
		}
		p.Networks = append(p.Networks, n)
	}
	part.p = p
}

// forest is disjoint sets of variables.
type forest struct{ parent, size []int }

func newForest(n int) forest {
	f := forest{make([]int, n), slices.Repeat([]int{1}, n)}
	for j := range f.parent {
		f.parent[j] = j
	}
	return f
}

func (f forest) root(j int) int {
	for f.parent[j] != j {
		f.parent[j] = f.parent[f.parent[j]]
		j = f.parent[j]
	}
	return j
}

// join unites the sets of a, unless it is absent, and b. It returns their root.
func (f forest) join(a, b int) int {
	if b = f.root(b); a == solver.Absent {
		return b
	}
	if a = f.root(a); a != b {
		f.parent[b], f.size[a] = a, f.size[a]+f.size[b]
	}
	return a
}

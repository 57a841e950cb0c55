package split

import (
	"slices"

	"github.com/tdbench/tdbench/internal/data/grid"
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
	solver.Part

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
	out, sets := takenOut(p, earlier), grid.NewPartition(len(p.Cost))
	// unite puts a variable in one set with member, unless that is absent, and returns it.
	unite := func(member, j int) int {
		if member != solver.Absent {
			sets.Join(member, j)
		}
		return j
	}
	// join does so for the variables of some terms, and returns one of the set.
	join := func(member int, terms []solver.Term) int {
		for _, t := range terms {
			if !out[t.Var] {
				member = unite(member, t.Var)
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
			ofRow[n.Rows[i]] = unite(ofRow[n.Rows[i]], unite(n.Vars[0], j))
		}
	}
	size := make([]int, len(p.Cost)) // by a set's root
	for j := range size {
		size[sets.Find(j)]++
	}

	l := &layout{extent: p.Extent(), place: slices.Repeat([]int{solver.Absent}, len(p.Cost))}
	small := &part{Part: solver.Part{Place: l.place}} // of all sets that are too small alone
	l.parts = append(l.parts, small)
	partOf := make([]*part, len(p.Cost)) // by a set's root
	for j := range p.Cost {
		root := sets.Find(j)
		switch {
		case out[j]:
			l.fixed = append(l.fixed, j)
			continue
		case partOf[root] != nil:
		case size[root] < leastVars:
			partOf[root] = small
		default:
			partOf[root] = &part{Part: solver.Part{Place: l.place}}
			l.parts = append(l.parts, partOf[root])
		}
		l.place[j], partOf[root].Vars = len(partOf[root].Vars), append(partOf[root].Vars, j)
	}
	of := func(member int) *part {
		if member == solver.Absent {
			return small
		}
		return partOf[sets.Find(member)]
	}
	for i, member := range ofRow {
		if member == solver.Absent {
			l.settled = append(l.settled, i)
		} else {
			of(member).Rows = append(of(member).Rows, i)
		}
	}
	for k, member := range ofCone {
		of(member).Cones = append(of(member).Cones, k)
	}
	for k, n := range p.Networks {
		of(n.Vars[0]).Networks = append(of(n.Vars[0]).Networks, k)
	}
	if len(small.Vars)+len(small.Cones) == 0 {
		l.parts = l.parts[1:]
	}
	return l
}

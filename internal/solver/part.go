package solver

import "slices"

// Part is some of a program's variables, rows, cones and networks, each in their order.
// The other variables of its rows must be fixed, and its cones must have no others.
type Part struct {
	Vars, Rows, Cones, Networks []int

	// Place gives the index in Vars of each variable of its rows and cones, or Absent for one
	// that is left out. The parts of a program may share it.
	Place []int
}

// Program returns the part as a program of its own. Load gives that its costs and bounds.
func (part *Part) Program(whole *Program) *Program {
	p := &Program{}
	p.Grow(len(part.Vars), len(part.Rows), len(part.Cones))
	local := func(terms []Term) []Term {
		kept := make([]Term, 0, len(terms))
		for _, t := range terms {
			if k := part.Place[t.Var]; k != Absent {
				kept = append(kept, Term{k, t.Coef})
			}
		}
		return kept
	}
	for _, j := range part.Vars {
		p.Integer[p.AddVar(0, 0, 0)] = whole.Integer[j]
	}
	for _, i := range part.Rows {
		p.Rows = append(p.Rows, Row{Terms: local(whole.Rows[i].Terms), Lazy: whole.Rows[i].Lazy, Side: whole.Rows[i].Side})
	}
	for _, k := range part.Cones {
		c := whole.Cones[k]
		c.Exprs = slices.Clone(c.Exprs)
		for i := range c.Exprs {
			c.Exprs[i].Terms = local(c.Exprs[i].Terms)
		}
		p.Cones = append(p.Cones, c)
	}
	for _, k := range part.Networks {
		var n Network
		for i, j := range whole.Networks[k].Vars {
			row, _ := slices.BinarySearch(part.Rows, whole.Networks[k].Rows[i])
			n.Vars, n.Rows = append(n.Vars, part.Place[j]), append(n.Rows, row)
		}
		p.Networks = append(p.Networks, n)
	}
	return p
}

// Load gives the part's program p the costs and bounds that the whole has now.
func (part *Part) Load(p, whole *Program) {
	for k, j := range part.Vars {
		p.Cost[k], p.Quad[k], p.Lower[k], p.Upper[k] = whole.Cost[j], whole.Quad[j], whole.Lower[j], whole.Upper[j]
	}
	for k, i := range part.Rows {
		r, fixed := &whole.Rows[i], 0.0
		for _, t := range r.Terms {
			if part.Place[t.Var] == Absent {
				fixed += t.Coef * whole.Lower[t.Var]
			}
		}
		p.Rows[k].Lower, p.Rows[k].Upper = r.Lower-fixed, r.Upper-fixed
	}
}

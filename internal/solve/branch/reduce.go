package branch

import (
	"math"
	"slices"

	"github.com/tdbench/tdbench/internal/solver"
)

// slight is by how much a row may miss a bound and still count as met.
const slight = 1e-9

// reduction is a linear program without the variables that its bounds fix, directly or through
// its rows, and without the rows that can then no longer bind. Of a unit whose hours are all
// decided, little more than the bounds of its output is left.
type reduction struct {
	solver.Program // the whole, with bounds of its own
	part           solver.Part
}

// reduce returns nil if it finds that p has no solution.
func reduce(p *solver.Program) *reduction {
	r := &reduction{Program: *p}
	r.Lower, r.Upper = slices.Clone(p.Lower), slices.Clone(p.Upper)
	// A network's variables must stay free, so a row that has any is left as it is.
	ofNetwork := make([]bool, len(p.Cost))
	for k, n := range p.Networks {
		r.part.Networks = append(r.part.Networks, k)
		for _, j := range n.Vars {
			ofNetwork[j] = true
		}
	}
	for i := range p.Rows {
		r.part.Rows = append(r.part.Rows, i)
	}
	feasible := true
	for before := -1; feasible && before != len(r.part.Rows); {
		before = len(r.part.Rows)
		r.part.Rows = slices.DeleteFunc(r.part.Rows, func(i int) bool {
			if slices.ContainsFunc(p.Rows[i].Terms, func(t solver.Term) bool { return ofNetwork[t.Var] }) {
				return false
			}
			done, met := r.tighten(p.Rows[i])
			feasible = feasible && met
			return done
		})
	}
	if !feasible {
		return nil
	}
	r.part.Place = slices.Repeat([]int{solver.Absent}, len(p.Cost))
	for j := range p.Cost {
		if r.Lower[j] < r.Upper[j] {
			r.part.Place[j], r.part.Vars = len(r.part.Vars), append(r.part.Vars, j)
		}
	}
	return r
}

// tighten moves what a row says into its variables' bounds, if they can say it all. It reports
// whether the row is then done with, and whether it can be met.
func (r *reduction) tighten(row solver.Row) (done, met bool) {
	var least, most, fixed float64
	var last solver.Term
	free := 0
	for _, t := range row.Terms {
		lower, upper := t.Coef*r.Lower[t.Var], t.Coef*r.Upper[t.Var]
		least, most = least+min(lower, upper), most+max(lower, upper)
		if lower == upper {
			fixed += lower
		} else {
			free, last = free+1, t
		}
	}
	switch {
	case least > row.Upper+slight || most < row.Lower-slight:
		return false, false
	case least >= row.Lower-slight && most <= row.Upper+slight:
	case least >= row.Upper-slight || most <= row.Lower+slight:
		for _, t := range row.Terms {
			if (t.Coef > 0) == (least >= row.Upper-slight) {
				r.Upper[t.Var] = r.Lower[t.Var]
			} else {
				r.Lower[t.Var] = r.Upper[t.Var]
			}
		}
	case free == 1:
		j, a, b := last.Var, (row.Lower-fixed)/last.Coef, (row.Upper-fixed)/last.Coef
		lower, upper := min(a, b), max(a, b)
		if r.Integer[j] {
			lower, upper = math.Ceil(lower-integral), math.Floor(upper+integral)
		}
		r.Lower[j], r.Upper[j] = max(r.Lower[j], lower), min(r.Upper[j], upper)
		return true, r.Lower[j] <= r.Upper[j]
	default:
		return false, true
	}
	return true, true
}

// program returns what is left, which has the whole's objective.
func (r *reduction) program() *solver.Program {
	p := r.part.Program(&r.Program)
	r.part.Load(p, &r.Program)
	p.Offset = r.Objective(r.expand(make([]float64, len(p.Cost))))
	return p
}

// expand returns a point of what is left as one of the whole.
func (r *reduction) expand(x []float64) []float64 {
	whole := slices.Clone(r.Lower)
	for k, j := range r.part.Vars {
		whole[j] = x[k]
	}
	return whole
}

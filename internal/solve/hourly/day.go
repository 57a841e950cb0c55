package hourly

import (
	"math"
	"slices"

	"github.com/tdbench/tdbench/internal/solver"
)

// day is a program divided into hours.
type day struct {
	p        *solver.Program
	extent   solver.Extent
	newModel func(*solver.Program) solver.Model

	hours  []*hour
	hourOf []int // by variable; solver.Absent for one of loose
	loose  []int // the variables that only ties have, such as the starts
	ties   []int // the rows that belong to no one hour
	broken bool  // some cone belongs to none either
}

// divide divides p. The hours remember the integers that those of an earlier day found.
func divide(p *solver.Program, newModel func(*solver.Program) solver.Model, earlier *day) *day {
	earlier.close()
	d := &day{p: p, extent: p.Extent(), newModel: newModel, hourOf: spread(p)}
	place := make([]int, len(p.Cost))
	for t := range p.Hours {
		d.hours = append(d.hours, &hour{Part: solver.Part{Place: place}})
		if earlier != nil && t < len(earlier.hours) {
			d.hours[t].found = earlier.hours[t].found
		}
	}
	used := slices.Clone(p.Integer)
	own := func(terms []solver.Term) *hour {
		if len(terms) == 0 || slices.ContainsFunc(terms, func(t solver.Term) bool {
			return d.hourOf[t.Var] == solver.Absent || d.hourOf[t.Var] != d.hourOf[terms[0].Var]
		}) {
			return nil
		}
		for _, t := range terms {
			used[t.Var] = true
		}
		return d.hours[d.hourOf[terms[0].Var]]
	}
	for i, r := range p.Rows {
		if h := own(r.Terms); h != nil {
			h.Rows = append(h.Rows, i)
		} else {
			d.ties = append(d.ties, i)
		}
	}
	for k, c := range p.Cones {
		if h := own(termsOf(c)); h != nil {
			h.Cones = append(h.Cones, k)
		} else {
			d.broken = true
		}
	}
	for j, t := range d.hourOf {
		if t == solver.Absent || !used[j] {
			d.hourOf[j], d.loose = solver.Absent, append(d.loose, j)
		} else {
			place[j], d.hours[t].Vars = len(d.hours[t].Vars), append(d.hours[t].Vars, j)
		}
	}
	for _, twins := range p.Twins {
		h := d.hours[d.hourOf[twins[0]]]
		h.twins = append(h.twins, nil)
		for _, j := range twins {
			h.twins[len(h.twins)-1] = append(h.twins[len(h.twins)-1], place[j])
		}
	}
	return d
}

// spread returns the hour of each variable: that of the nearest one which the program has
// put in an hour. Integers lead no further, so a unit's starts are in no hour unless they limit
// its output. Any division would give valid bounds.
func spread(p *solver.Program) []int {
	var groups [][]solver.Term
	for _, r := range p.Rows {
		groups = append(groups, r.Terms)
	}
	for _, c := range p.Cones {
		groups = append(groups, termsOf(c))
	}
	groupsOf := make([][]int, len(p.Cost))
	for g, terms := range groups {
		for _, t := range terms {
			groupsOf[t.Var] = append(groupsOf[t.Var], g)
		}
	}
	hourOf := slices.Repeat([]int{solver.Absent}, len(p.Cost))
	for t, vars := range p.Hours {
		for _, j := range vars {
			hourOf[j] = t
		}
	}
	for queue := slices.Concat(p.Hours...); len(queue) > 0; queue = queue[1:] {
		from := queue[0]
		for k := 0; k < len(groupsOf[from]) && !p.Integer[from]; k++ {
			for _, t := range groups[groupsOf[from][k]] {
				if hourOf[t.Var] == solver.Absent {
					hourOf[t.Var], queue = hourOf[from], append(queue, t.Var)
				}
			}
		}
	}
	return hourOf
}

func termsOf(c solver.Cone) (terms []solver.Term) {
	for _, e := range c.Exprs {
		terms = append(terms, e.Terms...)
	}
	return terms
}

// usable reports whether any prices on the ties give a finite bound.
func (d *day) usable() bool {
	return !d.broken && !slices.ContainsFunc(d.loose, func(j int) bool {
		return math.IsInf(d.p.Upper[j]-d.p.Lower[j], 0)
	})
}

func (d *day) close() {
	for t := 0; d != nil && t < len(d.hours); t++ {
		if h := d.hours[t]; h.model != nil {
			h.model.Close()
			h.model = nil
		}
	}
}

// paid returns what prices on the ties pay each variable.
func (d *day) paid(prices []float64) []float64 {
	paid := make([]float64, len(d.p.Cost))
	for k, i := range d.ties {
		for _, t := range d.p.Rows[i].Terms {
			paid[t.Var] += prices[k] * t.Coef
		}
	}
	return paid
}

package solver

import (
	"fmt"
	"strconv"
)

// Labels says what a program's rows and cones are, for an export. The program's builder
// describes those that it is about to add. A program has no Labels unless it is given
// them, and then their methods do nothing.
type Labels struct {
	owner, state, step string
	marks              []mark
}

// mark names what was added from some extent on.
type mark struct {
	Extent
	name string
}

// Owner sets the unit or DSO, counted from 0, that the next labels are about. For
// none, n is Absent.
func (l *Labels) Owner(prefix string, n int) {
	if l != nil {
		l.owner = numbered("_"+prefix, n)
	}
}

// Step sets the step likewise. A state such as "_called" tells apart two copies of one.
func (l *Labels) Step(t int, state string) {
	if l != nil {
		l.step, l.state = numbered("_t", t), state
	}
}

// Label names the rows and cones that follow after their kind and their item, which
// may be Absent, as in drop3_d1_t2.
func (p *Program) Label(kind string, item int) {
	if l := p.Labels; l != nil {
		l.marks = append(l.marks, mark{p.Extent(), kind + numbered("", item) + l.state + l.owner + l.step})
	}
}

func numbered(prefix string, n int) string {
	if n == Absent {
		return ""
	}
	return prefix + strconv.Itoa(n+1)
}

// RowNames returns a name for each row and each cone, which may repeat. Without a label,
// the i-th row is ri and the k-th cone qk, counting from 1.
func (p *Program) RowNames() (rows, cones []string) {
	var marks []mark
	if p.Labels != nil {
		marks = p.Labels.marks
	}
	list := func(prefix string, n int, from func(mark) int) []string {
		names, next := make([]string, n), 0
		for i := range names {
			for next < len(marks) && from(marks[next]) <= i {
				next++
			}
			names[i] = fmt.Sprint(prefix, i+1)
			if next > 0 {
				names[i] = marks[next-1].name
			}
		}
		return names
	}
	return list("r", len(p.Rows), func(m mark) int { return m.Rows }), list("q", len(p.Cones), func(m mark) int { return m.Cones })
}

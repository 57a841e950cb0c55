package feeder

import (
	"math"

	"github.com/tdbench/tdbench/internal/solver"
)

// linear is LinDistFlow: the branch-flow model without the squared current, and so without losses.
type linear struct{}

// A rating is the regular polygon of so many sides inside its circle, with a corner on the P axis.
const sides = 16

func (linear) isLinear() bool { return true }

func (linear) addCurrent(*solver.Program, *branch) int { return solver.Absent }

// addLimit takes the voltage of a rating of current as (1 + v)/2.
func (linear) addLimit(p *solver.Program, l limit) func(int) {
	first, reach := len(p.Rows), l.rating*math.Cos(math.Pi/sides)
	terms := make([]solver.Term, 0, len(l.p)+len(l.q)+1)
	for k := range sides {
		sin, cos := math.Sincos(float64(2*k+1) * math.Pi / sides)
		side, most := solver.Expr{Terms: terms}, reach
		side.Add(cos, solver.Expr{Terms: l.p})
		side.Add(sin, solver.Expr{Terms: l.q})
		if l.v != solver.Absent {
			side.Terms, most = append(side.Terms, term(l.v, -reach/2)), reach/2
		}
		row := p.AddRow(-inf, most, side.Terms...)
		p.Rows[row].Lazy, p.Rows[row].Side = true, true
	}
	return func(excess int) {
		for i := first; i < first+sides; i++ {
			p.Rows[i].Terms = solver.With(p.Rows[i].Terms, excess, -1)
		}
	}
}

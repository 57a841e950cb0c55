package transmission

import (
	"slices"

	"github.com/tdbench/tdbench/internal/solver"
)

// count is an integer variable for the number of like units that are running.
type count struct {
	variable, hour int
	running        solver.Expr
}

// addCounts gives branch-and-bound something to branch on where many units are
// alike. Switching one of them off raises no bound, as the next takes its place,
// but running one fewer of them does. Like units at one bus are also the program's twins.
func (tr *Part) addCounts() {
	p, units, least := tr.p, tr.sys.Case.Transmission.Units, 2
	if tr.sys.Case.Periods() == 1 {
		least = 3 // a small search finds its way round a pair
	}
	for _, class := range tr.network.alike(tr.classes()) {
		for t := range tr.sys.Case.Periods() {
			var running solver.Expr
			var twins []int
			for _, u := range class {
				if on := tr.units[u][t].on; p.Integer[on] {
					running.Terms, twins = append(running.Terms, term(on, 1)), append(twins, on)
				}
			}
			if len(running.Terms) >= least {
				n := p.AddVar(0, float64(len(running.Terms)), 0)
				p.Integer[n] = true
				p.Labels.Step(t, "")
				p.Label("count_like_u", class[0])
				p.AddRow(0, 0, solver.With(running.Terms, n, -1)...)
				if !slices.ContainsFunc(class, func(u int) bool { return units[u].Bus != units[class[0]].Bus }) {
					p.Twins = append(p.Twins, twins)
				}
				tr.counts = append(tr.counts, count{n, t, running})
			}
		}
	}
}

// classes groups the units that can stand in for each other. In a single period
// they need the same cost. Over several, the same range of output is enough, since
// one start outweighs the differences in their prices.
func (tr *Part) classes() [][]int {
	curves := tr.sys.Case.Curves
	var classes [][]int
	byRange := map[[2]float64][]int{}
	for u, curve := range curves {
		span := [2]float64{curve[0].MW, curve[len(curve)-1].MW}
		i := slices.IndexFunc(byRange[span], func(k int) bool {
			return tr.sys.Case.Periods() > 1 || slices.Equal(curves[classes[k][0]], curve)
		})
		if i < 0 {
			i = len(byRange[span])
			byRange[span], classes = append(byRange[span], len(classes)), append(classes, nil)
		}
		k := byRange[span][i]
		classes[k] = append(classes[k], u)
	}
	return classes
}

package transmission

import (
	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/methods"
)

// supply returns the active power that each bus is given in step t.
func (tr *Part) supply(t int) []solver.Expr {
	net := tr.sys.Case.Transmission
	supply := make([]solver.Expr, len(net.Buses))
	for u, unit := range net.Units {
		supply[unit.Bus].Add(1, tr.output(u, t))
	}
	tr.addRenewables(t, supply)
	for b := 0; b < len(supply) && tr.short != nil; b++ {
		supply[b].Terms = append(supply[b].Terms, term(tr.short[t][b], 1), term(tr.long[t][b], -1))
	}
	return supply
}

// addRenewables adds the renewables of step t to the buses' supply. The plants
// at a bus share one variable, for their output above their minimums.
func (tr *Part) addRenewables(t int, supply []solver.Expr) {
	plants := tr.sys.Case.Transmission.Renewables
	if len(plants) == 0 {
		return
	}
	room := make([]float64, len(supply))
	for _, w := range plants {
		supply[w.Bus].Const += w.MinMW[t]
		room[w.Bus] += w.MaxMW[t] - w.MinMW[t]
	}
	vars := make([]int, len(supply))
	for b, mw := range room {
		if vars[b] = solver.Absent; mw > 0 {
			vars[b] = tr.p.AddVar(0, mw, 0)
			supply[b].Terms = append(supply[b].Terms, term(vars[b], 1))
		}
	}
	tr.renewable = append(tr.renewable, vars)
}

// renewableMW returns each plant's output in step t. The plants at a bus are
// curtailed by the same share of their range.
func (tr *Part) renewableMW(t int, x []float64) []float64 {
	var out []float64
	for _, w := range tr.sys.Case.Transmission.Renewables {
		mw := w.MinMW[t]
		if j := tr.renewable[t][w.Bus]; j != solver.Absent {
			mw += (w.MaxMW[t] - mw) * x[j] / tr.p.Upper[j]
		}
		out = append(out, mw)
	}
	return out
}

// addReserve requires the spinning reserve of step t.
func (tr *Part) addReserve(t int) {
	needed := tr.sys.Case.Transmission.ReserveMW
	if needed == nil || needed[t] == 0 && !tr.sys.Case.DSOReserve {
		tr.reserve = append(tr.reserve, solver.Absent)
		return
	}
	var spare []solver.Term
	for _, vars := range tr.units {
		spare = append(spare, vars[t].spare...)
	}
	tr.p.Label("reserve", solver.Absent)
	tr.reserve = append(tr.reserve, tr.addRow(needed[t], inf, spare, 1, tr.linksOf(t, methods.Reserve)))
}

// addImbalances lets every bus be short or long of power, if the case has scenarios.
func (tr *Part) addImbalances() {
	c := tr.sys.Case
	for t := 0; t < c.Steps() && c.Scenarios != nil; t++ {
		short, long := make([]int, len(c.Transmission.Buses)), make([]int, len(c.Transmission.Buses))
		for b := range short {
			price := c.Step(t).Probability * c.ImbalancePrice
			short[b], long[b] = tr.p.AddVar(0, inf, price), tr.p.AddVar(0, inf, price)
		}
		tr.short, tr.long = append(tr.short, short), append(tr.long, long)
	}
}

package transmission

import (
	"github.com/tdbench/tdbench/internal/solver"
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

// addImbalances lets every bus be short or long of power, if that has a price.
func (tr *Part) addImbalances() {
	c := tr.sys.Case
	for t := 0; t < c.Steps() && c.ImbalancePrice > 0; t++ {
		short, long := make([]int, len(c.Transmission.Buses)), make([]int, len(c.Transmission.Buses))
		for b := range short {
			price := c.Step(t).Probability * c.ImbalancePrice
			short[b], long[b] = tr.p.AddVar(0, inf, price), tr.p.AddVar(0, inf, price)
		}
		tr.short, tr.long = append(tr.short, short), append(tr.long, long)
	}
}

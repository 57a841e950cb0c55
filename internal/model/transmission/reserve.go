package transmission

import (
	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/methods"
)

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

package transmission

import "github.com/tdbench/tdbench/internal/solver"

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
		vars[b] = solver.Absent
		if mw > 0 {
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

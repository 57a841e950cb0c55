package feeder

import "github.com/tdbench/tdbench/internal/solver"

// LMPs returns the duals of hour t's active balances, in $/MWh, for the buses that
// have a balance of their own.
func (fd *Model) LMPs(sol solver.Solution, t int) map[int]float64 {
	lmps := map[int]float64{}
	for _, port := range fd.Hours[t].Ports {
		if _, known := lmps[port.Bus]; !known { // at the root, the import's row comes first
			lmps[port.Bus] = sol.RowDual[port.Row] / fd.cond.costScale(t)
		}
	}
	for bus, row := range fd.Hours[t].network.balances() {
		lmps[bus] = sol.RowDual[row] / fd.cond.costScale(t)
	}
	return lmps
}

func (h *flows) balances() []int { return h.balanceP }

func (*fitted) balances() []int { return nil }

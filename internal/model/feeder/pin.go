package feeder

import "github.com/tdbench/tdbench/internal/solver"

// Pin charges a price, in $/MWh, on the distance from what the equipment injects at each bus in the
// t-th step to mw, by bus.
func (fd *Model) Pin(p *solver.Program, t int, mw []float64, price float64) {
	op := &fd.Hours[t].Operation
	sums := make([][]solver.Term, len(fd.Buses))
	for _, port := range op.Ports {
		if port.Kind == "" {
			sums[port.Bus] = append(sums[port.Bus], port.Term)
		}
	}
	for b, sum := range sums {
		if sum != nil {
			above, below := p.AddVar(0, inf, price*op.costScale), p.AddVar(0, inf, price*op.costScale)
			p.AddRow(mw[b]/fd.Base, mw[b]/fd.Base, append(sum, term(above, -1), term(below, 1))...)
		}
	}
}

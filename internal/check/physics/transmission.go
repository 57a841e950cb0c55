package physics

import (
	"math"

	"github.com/tdbench/tdbench/internal/data/grid"
)

func (f *Findings) transmission(c *grid.Case, t int) place {
	return place{findings: f, name: c.StepName(t) + ", transmission", sizeMW: 100, copies: 1}
}

// network checks the power flow and the nodal balances, (17)-(20), the
// renewables and the reserve.
func (f *Findings) network(c *grid.Case, p grid.Point, t int) {
	net, s, at := c.Transmission, p.Transmission[t], f.transmission(c, t)
	surplus := make([]float64, len(net.Buses))
	for u, unit := range net.Units {
		surplus[unit.Bus] += s.OutputMW[u]
	}
	for i, w := range net.Renewables {
		at.power(s.RenewableMW[i], w.MinMW[t], w.MaxMW[t], "the output of unit %s", w.ID)
		surplus[w.Bus] += s.RenewableMW[i]
	}
	for b := 0; b < len(surplus) && c.ImbalancePrice > 0; b++ {
		surplus[b] += s.ImbalanceMW[b]
		f.pay(&f.TSOCost, c.Step(t), c.ImbalancePrice*math.Abs(s.ImbalanceMW[b]))
		f.Scenarios[c.Step(t).Scenario].ImbalanceMWh += math.Abs(s.ImbalanceMW[b])
	}
	if net.ReserveMW != nil {
		at.reserve(c, p, t)
	}
	if net.AC {
		at.acNetwork(c, p, t, surplus)
		return
	}
	stiffest := 0.0 // the most MW that a radian drives through a line
	for _, line := range net.Lines {
		if line.X != 0 {
			stiffest = max(stiffest, net.BaseMVA/math.Abs(line.X))
		}
	}
	for l, line := range net.Lines {
		from, to := net.Buses[line.From].ID, net.Buses[line.To].ID
		flow, across := s.FlowMW[l], s.AngleRad[line.From]-s.AngleRad[line.To]
		surplus[line.From] -= flow
		surplus[line.To] += flow
		if line.X == 0 {
			at.tolerate(stiffest * at.within(across, line.ShiftRad, line.ShiftRad, 1, "the angle across line %d-%d", from, to))
		} else {
			dc := net.BaseMVA * (across - line.ShiftRad) / line.X
			at.power(flow, dc, dc, "the flow on line %d-%d, by its angles,", from, to)
		}
		at.power(flow, -line.LimitMW, line.LimitMW, "the flow on line %d-%d", from, to)
		at.tolerate(stiffest * at.within(across, line.AngleMinRad, line.AngleMaxRad, 1, "the angle across line %d-%d", from, to))
	}
	scale := make([]float64, len(net.Buses))
	for j, d := range c.DSOs {
		for r, b := range d.Buses() {
			surplus[b] -= p.Copies[j] * p.Feeders[j][t].Root(r).ImportMW
			scale[b] += p.Copies[j] * f.size(d.Feeder)
		}
	}
	for b, bus := range net.Buses {
		load, _ := c.BusLoad(b, t)
		load += bus.ShuntMW
		at.tolerate(at.within(surplus[b], load, load, max(at.sizeMW, scale[b]), "the supply at bus %d", bus.ID))
	}
}

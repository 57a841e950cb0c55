package settlement

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/model"
	"github.com/tdbench/tdbench/internal/referee/exact"
	"github.com/tdbench/tdbench/methods"
)

// dsoCosts returns, by DSO, the cost of its resources plus what it pays on its links. A potential
// has a price, but is nothing that it buys.
func dsoCosts(sys *model.System, a exact.Account) []float64 {
	costs := slices.Clone(a.DSOCosts)
	for i, l := range sys.Links {
		if !l.Potential {
			costs[l.DSO] += a.Prices.Links[i] * a.Values[i]
		}
	}
	return costs
}

// payments settles an account at its prices.
func payments(sys *model.System, a exact.Account) *result.Payments {
	c := sys.Case
	penalty := c.ImbalancePrice * exact.ImbalanceMWh(c, a.Transmission)
	out := &result.Payments{Consumers: penalty, GeneratorProfit: penalty - a.TSOCost}
	for t, state := range a.Transmission {
		m := market{c, t, state, a.Prices.LMP[t], make([]float64, len(c.Transmission.Buses))}
		if c.Transmission.AC {
			m.reactive = a.Prices.Reactive[t]
		}
		p, reserve := c.Step(t).Probability, a.Prices.Reserve[t]*floats.Sum(state.ReserveMW)
		out.Consumers += p * (m.consumers() + reserve)
		out.GeneratorProfit += p * (m.generators() + reserve)
		out.CongestionRent += p * m.rent()
	}
	for i, l := range sys.Links {
		if l.Kind == methods.Reserve { // whose price is zero or below
			out.Consumers -= a.Prices.Links[i] * a.Values[i]
		}
	}
	return out
}

// market is one step of the transmission network, with its prices by bus.
type market struct {
	c    *grid.Case
	step int
	grid.TransmissionState
	lmp, reactive []float64
}

// worth returns what some power at a bus is worth.
func (m market) worth(bus int, mw, mvar float64) float64 { return m.lmp[bus]*mw + m.reactive[bus]*mvar }

func (m market) squaredVoltage(bus int) float64 {
	if m.V == nil {
		return 1
	}
	return m.V[bus] * m.V[bus]
}

// consumers returns what the loads pay for the power that they get.
func (m market) consumers() (sum float64) {
	for b, bus := range m.c.Transmission.Buses {
		mw, mvar := m.c.BusLoad(b, m.step)
		if m.ImbalanceMW != nil {
			mw -= m.ImbalanceMW[b]
		}
		sum += m.worth(b, mw+bus.ShuntMW*m.squaredVoltage(b), mvar)
	}
	return sum
}

// generators returns what the units and the renewables are paid for their power.
func (m market) generators() (sum float64) {
	for u, unit := range m.c.Transmission.Units {
		mvar := 0.0
		if m.OutputMvar != nil {
			mvar = m.OutputMvar[u]
		}
		sum += m.worth(unit.Bus, m.OutputMW[u], mvar)
	}
	for i, w := range m.c.Transmission.Renewables {
		sum += m.worth(w.Bus, m.RenewableMW[i], 0)
	}
	return sum
}

// rent returns what the network earns by buying at one end of each line and selling at the other.
// An AC network also buys its losses, and sells the Mvar of its shunts.
func (m market) rent() (sum float64) {
	net := m.c.Transmission
	for l, line := range net.Lines {
		mw := m.FlowMW[l]
		if !net.AC {
			sum += m.worth(line.To, mw, 0) - m.worth(line.From, mw, 0)
			continue
		}
		current := m.CurrentSquared[l] * net.BaseMVA
		charging := line.B / 2 * net.BaseMVA * (m.squaredVoltage(line.From)/(line.Tap*line.Tap) + m.squaredVoltage(line.To))
		sum += m.worth(line.To, mw-line.R*current, m.FlowMvar[l]-line.SeriesX*current+charging) - m.worth(line.From, mw, m.FlowMvar[l])
	}
	for b, bus := range net.Buses {
		sum += m.worth(b, 0, bus.ShuntMvar*m.squaredVoltage(b))
	}
	return sum
}

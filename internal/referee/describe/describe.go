// Package describe turns a point and its prices into a result, under the names and bus
// numbers of the case's sources.
package describe

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/model"
	"github.com/tdbench/tdbench/internal/model/transmission"
)

// Uncoordinated is the links' values and the prices without coordination.
type Uncoordinated struct {
	Values []float64
	Prices transmission.Prices
}

// noiseMW is the imbalance that a solver's tolerances can leave at a bus.
const noiseMW = 1e-5

// Point describes a point, with series by step. base may be nil.
func Point(sys *model.System, p grid.Point, prices transmission.Prices, base *Uncoordinated) *result.Point {
	c, net := sys.Case, sys.Case.Transmission
	out := &result.Point{Dispatch: []result.Dispatch{}, Flows: []result.Flow{}}
	for u, unit := range net.Units {
		out.Dispatch = append(out.Dispatch, result.Dispatch{
			Unit: unit.ID, Kind: "generator", Bus: net.Buses[unit.Bus].ID,
			MW: series(p.Transmission, func(s grid.TransmissionState) float64 { return s.OutputMW[u] }),
			On: series(p.Transmission, func(s grid.TransmissionState) bool { return s.On[u] }),
		})
		if net.ReserveMW != nil {
			out.Dispatch[u].ReserveMW = series(p.Transmission, func(s grid.TransmissionState) float64 { return s.ReserveMW[u] })
		}
	}
	for i, w := range net.Renewables {
		out.Dispatch = append(out.Dispatch, result.Dispatch{
			Unit: w.ID, Kind: "renewable", Bus: net.Buses[w.Bus].ID, AvailableMW: w.MaxMW,
			MW: series(p.Transmission, func(s grid.TransmissionState) float64 { return s.RenewableMW[i] }),
		})
	}
	for b := 0; b < len(net.Buses) && c.ImbalancePrice > 0; b++ {
		if mw := series(p.Transmission, func(s grid.TransmissionState) float64 { return s.ImbalanceMW[b] }); floats.Norm(mw, 1) > noiseMW {
			out.Dispatch = append(out.Dispatch, result.Dispatch{Unit: "imbalance", Kind: "imbalance", Bus: net.Buses[b].ID, MW: mw})
		}
	}
	for l, line := range net.Lines {
		out.Flows = append(out.Flows, result.Flow{
			From: net.Buses[line.From].ID, To: net.Buses[line.To].ID,
			MW: series(p.Transmission, func(s grid.TransmissionState) float64 { return s.FlowMW[l] }),
		})
		if !math.IsInf(line.LimitMW, 1) {
			out.Flows[l].LimitMW = &line.LimitMW
		}
		out.Flows[l].Loading = lineLoading(net, l, p.Transmission)
		out.Flows[l].ShadowPrice = series(prices.Lines, func(hour []float64) float64 { return hour[l] })
	}
	for b, bus := range net.Buses {
		at := func(hour []float64) float64 { return hour[b] }
		price := result.LMP{Bus: bus.ID, Price: series(prices.LMP, at)}
		if base != nil {
			price.Uncoordinated = series(base.Prices.LMP, at)
		}
		out.LMPs = append(out.LMPs, price)
	}
	for j := range c.DSOs {
		out.Dispatch = append(out.Dispatch, equipment(c, p, j)...)
	}
	out.Exchanges = exchanges(sys, p, prices, base)
	if net.AC {
		addAC(sys, p, prices, out)
	}
	if net.ReserveMW != nil {
		out.Reserve = &result.Reserve{RequiredMW: net.ReserveMW, Price: prices.Reserve}
	}
	return out
}

func series[S, V any](hours []S, get func(S) V) []V {
	out := make([]V, len(hours))
	for t, s := range hours {
		out[t] = get(s)
	}
	return out
}

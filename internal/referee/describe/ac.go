package describe

import (
	"gonum.org/v1/gonum/floats"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/model"
	"github.com/tdbench/tdbench/internal/model/transmission"
)

// addAC adds what an AC network has beyond a DC one to a point's description.
func addAC(sys *model.System, p grid.Point, prices transmission.Prices, out *result.Point) {
	c, net := sys.Case, sys.Case.Transmission
	for u := range net.Units {
		out.Dispatch[u].Mvar = series(p.Transmission, func(s grid.TransmissionState) float64 { return s.OutputMvar[u] })
	}
	out.LossMW = make([]float64, c.Steps())
	for l, line := range net.Lines {
		f := &out.Flows[l]
		f.Mvar = series(p.Transmission, func(s grid.TransmissionState) float64 { return s.FlowMvar[l] })
		f.LossMW = series(p.Transmission, func(s grid.TransmissionState) float64 { return line.R * s.CurrentSquared[l] * net.BaseMVA })
		floats.Add(out.LossMW, f.LossMW)
	}
	for b, bus := range net.Buses {
		out.LMPs[b].Reactive = series(prices.Reactive, func(step []float64) float64 { return step[b] })
		out.Voltages = append(out.Voltages, result.Voltage{
			Bus:       bus.ID,
			VoltagePU: series(p.Transmission, func(s grid.TransmissionState) float64 { return s.V[b] }),
			AngleRad:  series(p.Transmission, func(s grid.TransmissionState) float64 { return s.AngleRad[b] }),
		})
	}
}

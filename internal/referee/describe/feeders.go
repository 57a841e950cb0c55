package describe

import (
	"context"
	"math"
	"strings"

	"github.com/tdbench/tdbench/internal/check/physics"
	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/data/result"
)

// Feeders adds the feeders' voltages, flows and LMPs to a point's description. The
// LMPs are by DSO, period and bus.
func Feeders(ctx context.Context, c *grid.Case, p grid.Point, lmps [][]map[int]float64, out *result.Point) error {
	replay, err := physics.RunCircuits(ctx, c, p)
	if err != nil {
		return err
	}
	for j, d := range c.DSOs {
		f := result.Feeder{DSO: j + 1, Name: d.Feeder.Name, Copies: p.Copies[j], Flows: feederFlows(d.Feeder, p.Feeders[j])}
		voltages := series(p.Feeders[j], func(s grid.FeederState) []float64 { return s.V })
		for t := 0; t < len(voltages) && d.Feeder.Circuit != nil; t++ {
			if v := replay.V[j][t]; v != nil { // or else the run has a warning, and the model's must do
				voltages[t] = v
			}
		}
		f.Buses = feederBuses(d.Feeder, voltages, lmps[j])
		out.Feeders = append(out.Feeders, f)
	}
	return nil
}

// feederBuses takes voltages by period and then bus, or node in a circuit.
func feederBuses(f *grid.Feeder, voltages [][]float64, lmps []map[int]float64) []result.FeederBus {
	distance := f.Distances(series(f.Roots(), func(r grid.Root) int { return r.Bus })...)
	buses := make([]result.FeederBus, len(voltages[0]))
	for k := range buses {
		b, bus := &buses[k], k
		if f.Circuit == nil {
			b.DistancePU = &distance[bus]
		} else {
			bus = f.Circuit.Nodes[k].Bus
			b.Phase = strings.TrimPrefix(f.Circuit.NodeName(k), f.BusName(bus)+".")
		}
		b.Bus, b.VMin, b.VMax = f.BusName(bus), f.Buses[bus].VMin, f.Buses[bus].VMax
		b.VoltagePU = series(voltages, func(v []float64) float64 { return v[k] })
		if _, ok := lmps[0][bus]; ok {
			b.LMP = series(lmps, func(hour map[int]float64) float64 { return hour[bus] })
		}
	}
	for r, root := range f.Roots() {
		if root.Substation != nil && f.Circuit == nil {
			buses[root.Bus].VMin, buses[root.Bus].VMax = f.RootBandOf(r)
		}
	}
	return buses
}

func feederFlows(f *grid.Feeder, states []grid.FeederState) []result.FeederFlow {
	flows := make([]result.FeederFlow, len(f.Branches))
	for l, br := range f.Branches {
		flows[l] = result.FeederFlow{
			From: f.BusName(br.From), To: f.BusName(br.To),
			MW:     series(states, func(s grid.FeederState) float64 { return s.FlowMW[l] }),
			Mvar:   series(states, func(s grid.FeederState) float64 { return s.FlowMvar[l] }),
			LossMW: series(states, func(s grid.FeederState) float64 { return br.R * s.CurrentSquared[l] * f.BaseMVA }),

			Loading: branchLoading(f, l, states),
		}
		if !math.IsInf(br.LimitMVA, 1) {
			flows[l].LimitMVA = &br.LimitMVA
		}
	}
	return flows
}

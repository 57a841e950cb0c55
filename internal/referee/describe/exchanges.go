package describe

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/model"
	"github.com/tdbench/tdbench/internal/model/transmission"
	"github.com/tdbench/tdbench/methods"
)

func exchanges(sys *model.System, p grid.Point, prices transmission.Prices, base *Uncoordinated) []result.Exchange {
	c, all := sys.Case, []result.Exchange{}
	for j, own := range connections(sys, p, prices, base) {
		f, first := c.DSOs[j].Feeder, own[0]
		e := result.Exchange{
			DSO: j + 1, Bus: first.Bus, Feeder: f.Name, Copies: p.Copies[j],
			ImportMW:        total(own, func(c result.Connection) []float64 { return c.ImportMW }),
			UncoordinatedMW: total(own, func(c result.Connection) []float64 { return c.UncoordinatedMW }),
			ImportMvar:      total(own, func(c result.Connection) []float64 { return c.ImportMvar }),
		}
		switch {
		case len(own) > 1:
			e.Connections, e.ThroughMW = own, through(f, own)
		case c.Transmission.AC:
			e.VoltagePU, e.RootVoltagePU = first.VoltagePU, first.RootVoltagePU
			e.Price, e.ReactivePrice, e.VoltagePrice = first.Price, first.ReactivePrice, first.VoltagePrice
		}
		if c.DSOReserve {
			e.ReserveMW = series(p.Feeders[j], func(s grid.FeederState) float64 { return p.Copies[j] * s.ReserveMW })
			e.ReservePrice = prices.Reserve
		}
		all = append(all, e)
	}
	return all
}

// connections returns them by DSO and root.
func connections(sys *model.System, p grid.Point, prices transmission.Prices, base *Uncoordinated) [][]result.Connection {
	c := sys.Case
	all := make([][]result.Connection, len(c.DSOs))
	for j, d := range c.DSOs {
		for r := range d.Buses() {
			all[j] = append(all[j], connection(c, p, prices, j, r))
		}
	}
	for i, l := range sys.Links {
		enter := func(to *[]float64, weighted float64) {
			if *to == nil {
				*to = make([]float64, c.Steps())
			}
			(*to)[sys.StepOf(i)] = weighted / l.Weight
		}
		switch at := &all[l.DSO][l.Root]; {
		case l.Kind == methods.Balance && base != nil:
			enter(&at.UncoordinatedMW, base.Values[i])
		case l.Kind == methods.Voltage:
			enter(&at.VoltagePrice, prices.Links[i])
		case l.Kind == methods.Angle:
			enter(&at.AnglePrice, prices.Links[i])
		}
	}
	return all
}

func connection(c *grid.Case, p grid.Point, prices transmission.Prices, dso, r int) result.Connection {
	f, steps := c.DSOs[dso].Feeder, p.Feeders[dso]
	root, host := f.Roots()[r].Bus, c.DSOs[dso].Buses()[r]
	atHost := func(byBus []float64) float64 { return byBus[host] }
	out := result.Connection{
		Root: f.Buses[root].ID, Bus: c.Transmission.Buses[host].ID, Price: series(prices.LMP, atHost),
		ImportMW: series(steps, func(s grid.FeederState) float64 { return p.Copies[dso] * s.Root(r).ImportMW }),
	}
	if f.FirstRoot(r) != r {
		out.AngleRad = series(steps, func(s grid.FeederState) float64 { return s.AngleRad[root] })
	}
	if !c.Transmission.AC {
		return out
	}
	out.ImportMvar = series(steps, func(s grid.FeederState) float64 { return p.Copies[dso] * s.Root(r).ImportMvar })
	out.ReactivePrice = series(prices.Reactive, atHost)
	out.VoltagePU = series(p.Transmission, func(s grid.TransmissionState) float64 { return s.V[host] })
	out.RootVoltagePU = series(steps, func(s grid.FeederState) float64 {
		if f.Circuit != nil {
			return s.SourceV
		}
		return s.V[root]
	})
	return out
}

// total adds up a series, which may be nil, over a DSO's connections.
func total(own []result.Connection, of func(result.Connection) []float64) []float64 {
	sum := slices.Clone(of(own[0]))
	for _, c := range own[1:] {
		floats.Add(sum, of(c))
	}
	return sum
}

// through returns the power that enters each connected part of a feeder at some roots and
// leaves it at others.
func through(f *grid.Feeder, own []result.Connection) []float64 {
	mw := make([]float64, len(own[0].ImportMW))
	for t := range mw {
		in, out := make([]float64, len(own)), make([]float64, len(own))
		for r, c := range own {
			in[f.FirstRoot(r)] += max(0, c.ImportMW[t])
			out[f.FirstRoot(r)] += max(0, -c.ImportMW[t])
		}
		for part := range in {
			mw[t] += min(in[part], out[part])
		}
	}
	return mw
}

package dso

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/model"
	"github.com/tdbench/tdbench/internal/model/feeder"
	"github.com/tdbench/tdbench/methods"
)

// losslessPrices is the most steps of a feeder's merit order that get a cut.
const losslessPrices = 4

// LosslessCuts returns what the DSOs know without a solve: their costs and least
// imports as they would be without losses and network limits. The cuts have no IDs.
func (d *Operators) LosslessCuts() []methods.Cut {
	var cuts []methods.Cut
	for i, b := range d.blocks {
		feasibility, optimality := b.losslessCuts()
		cuts = append(cuts, d.cuts(i, feasibility, optimality)...)
	}
	return cuts
}

func (b *block) losslessCuts() (feasibility, optimality []cut) {
	optimality = []cut{{intercept: b.cheapest}}
	base, steps, hours := feeder.Base(b.feeder), len(b.cond.Steps), b.cond.Hours()

	// By step: the least MW that the network takes beyond what equipment gives that is taken to be
	// free, and the most that can be shifted.
	demand, shifted := make([]float64, steps), make([]float64, steps)
	for t, step := range b.cond.Steps {
		var ok bool
		if demand[t], ok = feeder.LeastLoad(b.feeder, step); !ok {
			return nil, optimality
		}
		for _, e := range b.feeder.Equipment() {
			_, priced := e.(*grid.DG)
			if r := e.Range(step.Index); r.Shifts {
				shifted[t] += r.MaxMW
			} else if !priced {
				demand[t] -= r.MaxMW
			}
		}
	}
	var dgMW, spareMWh float64
	for _, e := range b.feeder.Equipment() {
		spareMWh += e.Range(grid.Nominal).SpareMWh
	}
	var prices []float64
	for _, g := range b.feeder.DG {
		dgMW += g.PMaxMW
		price := g.Price + g.QuadraticCost*g.PMaxMW
		if g.Commitment != nil {
			price += g.Commitment.NoLoadCost
		}
		if price > 0 {
			prices = append(prices, price)
		}
	}
	// An hour's import, less its reserve, is no lower than with all units at their most.
	called := map[methods.LinkKind]float64{methods.Balance: -1, methods.Reserve: 1}
	for t := 0; t < steps && len(b.priced) > 1; t++ {
		feasibility = append(feasibility, cut{b.slopes(t, t+1, called), (demand[t] - dgMW - shifted[t]) / base})
	}
	// Over a whole scenario, what is shifted adds up to no more than is spare.
	for t := 0; t < steps; t += hours {
		feasibility = append(feasibility, cut{b.slopes(t, t+hours, onImport(-1)), (floats.Sum(demand[t:t+hours]) - float64(hours)*dgMW - spareMWh) / base})
	}
	for t, step := range b.cond.Steps {
		demand[t] *= step.Weight
	}
	slices.Sort(prices)
	prices = slices.Compact(prices)
	n := min(len(prices), losslessPrices)
	for i := range n {
		price := prices[i*len(prices)/n]
		profit := price * spareMWh / float64(hours)
		for _, g := range b.feeder.DG {
			profit += mostProfit(g, price)
		}
		slope := b.slopes(0, steps, onImport(-price))
		for n, i := range b.priced {
			slope[n] *= b.weightOf(i)
		}
		optimality = append(optimality, cut{slope, (price*floats.Sum(demand) - b.cond.Weight()*profit) / base})
	}
	return feasibility, optimality
}

// slopes returns a cut's slope that is the given one, by kind, in a range of steps.
func (b *block) slopes(from, to int, byKind map[methods.LinkKind]float64) []float64 {
	slope := make([]float64, len(b.priced))
	for n, i := range b.priced {
		if t := b.stepOf(i); from <= t && t < to {
			slope[n] = byKind[b.links[i].Kind]
		}
	}
	return slope
}

func onImport(slope float64) map[methods.LinkKind]float64 {
	return map[methods.LinkKind]float64{methods.Balance: slope}
}

// mostProfit returns the most that a unit can earn in an hour at a price.
func mostProfit(g grid.DG, price float64) float64 {
	loss := model.LinkCost{Price: g.Price - price, Quad: 2 * g.QuadraticCost}
	if c := g.Commitment; c != nil {
		return max(0, -loss.At(loss.Argmin(0, c.MinOutput*g.PMaxMW, g.PMaxMW))-c.NoLoadCost*g.PMaxMW)
	}
	return -loss.At(loss.Argmin(0, g.PMinMW, g.PMaxMW))
}

package model

import (
	"cmp"
	"math"
	"slices"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/methods"
)

// meritOrder serves the load from the renewables and then the units in order of
// average cost, ignoring the networks, the DSOs' equipment and the units' minimums. It
// returns the size of the cost, and the mean size of the last unit's price.
func (s *System) meritOrder() (cost, price float64) {
	c := s.Case
	hourly := slices.ContainsFunc(c.Transmission.Units, func(u grid.Unit) bool { return u.Prices != nil })
	var full []grid.CostPoint
	for t := range c.Load {
		if t == 0 || hourly {
			full = fullOutputs(c, t)
		}
		left, last := s.thermalLoad(t), 0.0
		for _, u := range full {
			// Where free units suffice, the first that costs something sets the scale.
			if left > 0 || last == 0 {
				last = math.Abs(u.Cost / u.MW)
			}
			mw := min(left, u.MW)
			cost, left = cost+c.Step(t).Probability*mw*u.Cost/u.MW, left-mw
		}
		price += c.Step(t).Probability * last / float64(c.Periods())
	}
	return math.Abs(cost), price
}

// fullOutputs returns the units' points of full output in a step, by average cost.
func fullOutputs(c *grid.Case, t int) (full []grid.CostPoint) {
	for u := range c.Curves {
		curve := c.Curve(u, t)
		if last := curve[len(curve)-1]; last.MW > 0 {
			full = append(full, last)
		}
	}
	slices.SortStableFunc(full, func(a, b grid.CostPoint) int { return cmp.Compare(a.Cost/a.MW, b.Cost/b.MW) })
	return full
}

// priceScale rounds a price to the paper's times a power of two, so that cases
// with like prices get the same steps.
func priceScale(price float64) float64 {
	if price == 0 {
		return methods.PaperPrice
	}
	doublings := math.Round(math.Log2(price / methods.PaperPrice))
	return math.Ldexp(methods.PaperPrice, int(max(-16, min(doublings, 16))))
}

// thermalLoad returns the load that the renewables leave to the units in a period.
// It is at least what must run in any case, and the reserve.
func (s *System) thermalLoad(t int) float64 {
	c := s.Case
	net, load, least := c.Transmission, c.LoadMW()*c.Load[t], 0.0
	for _, b := range net.Buses {
		if b.Series != nil {
			load += b.Series.MW[t] - b.LoadMW*c.Load[t]
		}
	}
	for j, d := range c.DSOs {
		if d.Copies != 0 || d.Feeder.HasSeries() { // which may be most of the load
			load += s.loadMW(j, t) - d.ReplacedMW*c.Load[t]
		}
	}
	for _, w := range net.Renewables {
		load -= w.MaxMW[t]
	}
	for _, u := range net.Units {
		if u.MustRun {
			least += max(0, u.PMinMW)
		}
	}
	if net.ReserveMW != nil {
		least += net.ReserveMW[t]
	}
	return max(load, least)
}

// loadMW returns a DSO's load in a step.
func (s *System) loadMW(dso, t int) float64 {
	c, d := s.Case, s.Case.DSOs[dso]
	if d.Sized() && !d.Feeder.HasSeries() {
		return d.ReplacedMW * c.FeederLoad(d.Feeder)[t]
	}
	sum := 0.0
	for b := range d.Feeder.Buses {
		mw, _ := c.FeederBusLoad(d.Feeder, b, t)
		sum += mw
	}
	return sum * s.Copies[dso]
}

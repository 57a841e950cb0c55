package cases

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tdbench/tdbench/cases/internal/splitmix"
	"github.com/tdbench/tdbench/internal/data/grid"
)

// How far a DSO may differ from its feeder's data at a variety of 1. Published
// cases depend on these and on the order of the draws.
const (
	shiftHours    = 3
	flattening    = 0.5
	pvSpread      = 0.75
	batterySpread = 0.75
	sizeSpread    = 0.5
	priceSpread   = 0.25
	costSpread    = 0.25 // of a TSO's unit, at a cost_variety of 1
)

// draws are one DSO's random numbers.
//
// Every product that feeds a sum here is converted to float64, which keeps a
// compiler from fusing the two and so rounding otherwise on some platforms.
type draws struct {
	seed    uint64
	variety float64
}

// signed returns draw k, which lies between −variety and variety.
func (d draws) signed(k int) float64 {
	return float64(d.variety * (float64(splitmix.At(d.seed, uint64(k))>>11)/(1<<52) - 1))
}

// factor returns draw k as a factor within spread of 1.
func (d draws) factor(k int, spread float64) float64 { return 1 + float64(spread*d.signed(k)) }

// storage returns the factor on all that shifts energy.
func (d draws) storage() float64 { return d.factor(3, batterySpread) }

// vary returns the feeder of a DSO, counted from 0, under the setting variety.
// It shares f's network.
func (s Settings) vary(f *grid.Feeder, dso int, profile []float64, periods int) *grid.Feeder {
	// The complement keeps these draws apart from those of a random placement.
	d := draws{splitmix.At(^uint64(s.whole("seed")), uint64(dso)), s.number("variety")}
	v := f.CloneEquipment()
	first := s.firstHour()
	if f.Load != nil {
		profile, first = f.Load, 0
	}
	if periods > 1 {
		shift, flat := float64(shiftHours*d.signed(0)), flattening*math.Abs(d.signed(1))
		v.Load = reshape(profile, periods, float64(first)+shift, flat)
		mapLoads(v, func(series []float64) []float64 { return reshape(series, periods, shift, flat) })
	}
	for _, k := range equipmentKinds {
		k.vary(v, d)
	}
	return v
}

// varyCosts multiplies all the costs of each of the TSO's units by a draw of its own.
func (s Settings) varyCosts(t *grid.Transmission) {
	// The seed is that of a DSO whose number no case reaches.
	d := draws{splitmix.At(^uint64(s.whole("seed")), math.MaxUint32), s.number("cost_variety")}
	for i := range t.Units {
		u, k := &t.Units[i], d.factor(i, costSpread)
		u.NoLoadCost, u.Price, u.QuadraticCost = k*u.NoLoadCost, k*u.Price, k*u.QuadraticCost
		if u.Prices != nil {
			u.Prices = scaledBy(k)(u.Prices)
		}
		u.StartupCost, u.ShutdownCost = k*u.StartupCost, k*u.ShutdownCost
		u.Points, u.ColdStarts = slices.Clone(u.Points), slices.Clone(u.ColdStarts)
		for p := range u.Points {
			u.Points[p].Cost *= k
		}
		for c := range u.ColdStarts {
			u.ColdStarts[c].Cost *= k
		}
	}
}

// reshape returns the first n hours of a profile that repeats, after it has been
// brought forward by shift hours and moved the share flat of the way to its mean.
// No hour leaves the profile's range, in which the feeder is meant to work.
func reshape(profile []float64, n int, shift, flat float64) []float64 {
	between := func(a, b, share float64) float64 { return a + float64(share*(b-a)) }
	at := func(h int) float64 { return profile[(h%len(profile)+len(profile))%len(profile)] }
	mean, whole := floats.SumCompensated(profile)/float64(len(profile)), math.Floor(shift)
	load := make([]float64, n)
	for t := range load {
		h := t + int(whole)
		load[t] = between(between(at(h), at(h+1), shift-whole), mean, flat)
	}
	return load
}

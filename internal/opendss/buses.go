package opendss

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/tdbench/tdbench/internal/data/grid"
)

// A node that is fed is live above liveVolts, and above liveShare of the highest
// voltage in its zone.
const (
	liveShare = 0.1
	liveVolts = 10
)

func (w wiring) live(n node) bool {
	return w.wires[n].fed && cmplx.Abs(w.volts[n]) > max(liveShare*w.zones[n.bus].volts, liveVolts)
}

// across returns the voltage between two nodes of a bus, of which 0 is the ground.
func (w wiring) across(bus int, pair [2]int) float64 {
	return cmplx.Abs(w.volts[node{bus, pair[0]}] - w.volts[node{bus, pair[1]}])
}

// served returns the share of a load's phases that have a supply.
func (w wiring) served(l load) float64 {
	ends, count := l.ends[0], 0.0
	for k, a := range ends[:l.phases] {
		b := ends[len(ends)-1]
		if len(ends) == l.phases { // a delta
			b = ends[(k+1)%l.phases]
		}
		if a != openWire && b != openWire && (w.live(a) || w.live(b)) &&
			cmplx.Abs(w.volts[a]-w.volts[b]) > liveShare*w.zones[l.buses[0]].volts {
			count++
		}
	}
	return count / float64(l.phases)
}

// describeBus returns a bus without its base voltage, and the pairs of its nodes
// between which the voltage limits hold.
func (w wiring) describeBus(b int, nodes []node) (bus grid.CircuitBus, limited [][2]int) {
	bus.Name = w.buses[b]
	z, neutral := w.zones[b], node{}
	for _, n := range nodes {
		if n.number <= 3 && w.live(n) {
			bus.Phases = append(bus.Phases, n.number)
		} else if w.wires[n].neutral && (neutral.number == 0 || n.number < neutral.number) {
			neutral = n
		}
	}
	slices.Sort(bus.Phases)
	var toGround, toNeutral, between [][2]int
	for i, p := range bus.Phases {
		toGround, toNeutral = append(toGround, [2]int{p, 0}), append(toNeutral, [2]int{p, neutral.number})
		for _, q := range bus.Phases[i+1:] {
			between = append(between, [2]int{p, q})
		}
	}
	bus.Pairs, limited = toNeutral, toNeutral
	switch {
	case between != nil && w.skewed(b, toNeutral, between):
		bus.Ungrounded, bus.Pairs, limited = true, between, between
	case neutral.number != 0:
		bus.Ungrounded = !w.wires[neutral].earthed || cmplx.Abs(w.volts[neutral]) > liveShare*z.volts
	case between != nil && !z.earthReturn:
		bus.Ungrounded, bus.Pairs, limited = !z.earthed, between, between
	default:
		bus.Ungrounded = !z.earthed
	}
	if !bus.Ungrounded {
		limited = toGround
	}
	return bus, limited
}

// farRatio lies between the ratio of two voltages of one level and √3.
const farRatio = 1.4

// skewed reports whether a bus is on a delta that is earthed away from its centre:
// at a corner, or in the middle of one side, which leaves a high leg.
func (w wiring) skewed(b int, toNeutral, between [][2]int) bool {
	lo, hi := math.Inf(1), 0.0
	for _, pair := range toNeutral {
		lo, hi = min(lo, w.across(b, pair)), max(hi, w.across(b, pair))
	}
	if hi < farRatio*lo {
		return len(between) == 1 && within(w.across(b, between[0]), hi, farRatio)
	}
	return slices.ContainsFunc(w.zones[b].feeding, func(by winding) bool {
		return !by.wye && w.live(by.ends[0]) && w.live(by.ends[1])
	})
}

func within(a, b, ratio float64) bool { return a < ratio*b && b < ratio*a }

// nearRatio is how far the highest voltage of a level may be from its base. It is
// less than from 208 V to 240 V.
const nearRatio = 1.12

// baseNear returns the base between phases, in kV, for a level of a zone whose highest
// voltage is kV: one of the script's, or else a winding's rating, or else zero.
func (z *zone) baseNear(kV float64, bases []float64) float64 {
	var ratings []float64
	for _, by := range z.feeding {
		ratings = append(ratings, by.lineKV(), by.kV)
	}
	for _, list := range [][]float64{bases, ratings} {
		best := 0.0
		for _, base := range list {
			if within(kV, base, nearRatio) && math.Abs(kV-base) < math.Abs(kV-best) {
				best = base
			}
		}
		if best > 0 {
			return best
		}
	}
	return 0
}

// ratings returns the voltages between phases that the zones are rated for, in kV.
func (w wiring) ratings() (kVs []float64) {
	for _, z := range w.zones {
		if len(z.feeding) > 0 && z.feeding[0].kV > 0 && !slices.Contains(kVs, z.feeding[0].lineKV()) {
			kVs = append(kVs, z.feeding[0].lineKV())
		}
	}
	return kVs
}

// betweenPhases reports whether a pair of nodes ends at a phase, and not at the
// neutral or the ground.
func betweenPhases(bus grid.CircuitBus, pair [2]int) bool {
	return slices.Contains(bus.Phases, pair[1])
}

func baseVolts(bus grid.CircuitBus, pair [2]int) float64 {
	if betweenPhases(bus, pair) {
		return 1e3 * bus.BaseKV * math.Sqrt(3)
	}
	return 1e3 * bus.BaseKV
}

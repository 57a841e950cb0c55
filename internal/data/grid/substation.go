package grid

import (
	"math"
	"slices"
)

// Substation is the ideal tap changer between a feeder and an AC network. Reactive power
// crosses it, within the interface limit.
type Substation struct {
	// The root's voltage lies between 1 − Tap and 1 + Tap times that of the transmission
	// bus, which lies between VMin and VMax.
	Tap, VMin, VMax float64
}

// RootBandOf returns the limits of a root's voltage behind its substation, which are the widest
// of the buses that are no roots. If there are none, they are what the substation can give.
func (f *Feeder) RootBandOf(root int) (lo, hi float64) {
	if len(f.Buses) == 1+len(f.OtherRoots) {
		return f.Roots()[root].Substation.Reach()
	}
	lo = math.Inf(1)
	for i, b := range f.Buses {
		if f.RootAt(i) < 0 {
			lo, hi = min(lo, b.VMin), max(hi, b.VMax)
		}
	}
	return lo, hi
}

// BusBandOf returns the voltages of a root's transmission bus that keep its limits, and from which
// the substation can reach the root's. If there are none or but one, it returns the bus's limits.
func (f *Feeder) BusBandOf(root int) (lo, hi float64) {
	s := f.Roots()[root].Substation
	lo, hi = f.RootBandOf(root)
	lo, hi = max(s.VMin, lo/(1+s.Tap)), min(s.VMax, hi/(1-s.Tap))
	if lo >= hi {
		return s.VMin, s.VMax
	}
	return lo, hi
}

// Reach returns the lowest and the highest voltage that the substation can give.
func (s *Substation) Reach() (lo, hi float64) { return (1 - s.Tap) * s.VMin, (1 + s.Tap) * s.VMax }

// SourceRange returns the least and the most that can be added to the squared voltage
// of a circuit's source, behind a substation.
func (f *Feeder) SourceRange() (lo, hi float64) {
	lo, hi = f.RootBandOf(0)
	least, most := f.Substation.Reach()
	lo, hi = min(max(lo, least), most), max(min(hi, most), least)
	own := f.Circuit.SourcePU * f.Circuit.SourcePU
	return lo*lo - own, hi*hi - own
}

// Alone returns the feeder without its substations, and so at its own root voltages.
func (f *Feeder) Alone() *Feeder {
	alone := *f
	alone.Substation, alone.OtherRoots = nil, slices.Clone(f.OtherRoots)
	for r := range alone.OtherRoots {
		alone.OtherRoots[r].Substation = nil
	}
	return &alone
}

package grid

// NoWorseSlack is how much worse, in per unit, a voltage may get that must get no
// worse. It keeps the base state inside its limits after rounding.
const NoWorseSlack = 5e-5

// NoWorseAdvice ends a message about a base state that is outside its limits.
const NoWorseAdvice = "with voltage_limits: no-worse, a voltage that is outside its limits in the base state must only get no worse"

// BandAt returns the voltage limits of a balanced feeder's bus in a step, which may be Nominal.
func (f *Feeder) BandAt(bus, step int) (lo, hi float64) {
	if root := f.RootAt(bus); root >= 0 && f.Substation != nil {
		return f.RootBandOf(root)
	}
	b := &f.Buses[bus]
	base := b.NominalV
	if step != Nominal && b.BaseV != nil {
		base = b.BaseV[step]
	}
	if base == 0 {
		return b.VMin, b.VMax
	}
	return f.BandAround(bus, base)
}

// BandAround returns the limits of a voltage at a bus, given its value in the base state.
func (f *Feeder) BandAround(bus int, base float64) (lo, hi float64) {
	lo, hi = f.Buses[bus].VMin, f.Buses[bus].VMax
	if f.NoWorse && base < lo {
		lo = max(0, base-NoWorseSlack)
	}
	if f.NoWorse && base > hi {
		hi = base + NoWorseSlack
	}
	return lo, hi
}

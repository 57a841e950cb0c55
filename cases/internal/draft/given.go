package draft

// Given says what the settings supply in place of a source's own data. A reader
// passes over that data, since faults in it do not matter.
type Given struct {
	Units, Profile        bool
	DG, Batteries, PV     bool
	VMin, VMax, Interface bool

	// QuadraticDG has DG keep a polynomial cost, and not its mean slope.
	QuadraticDG bool

	// AC asks for a transmission network's AC data, which are otherwise passed over.
	AC bool
}

// Band returns the voltage limits of a bus other than the root. It reads only
// those that are not given, and leaves the others wide open.
func (g Given) Band(vMin, vMax func() float64) (lo, hi float64) {
	lo, hi = 0, MaxVoltage
	if !g.VMin {
		lo = vMin()
	}
	if !g.VMax {
		hi = vMax()
	}
	return lo, hi
}

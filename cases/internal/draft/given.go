package draft

// Given says what the settings supply in place of a source's own data. A reader
// passes over that data, since faults in it do not matter.
type Given struct {
	Units, Profile, DG    bool
	VMin, VMax, Interface bool

	// QuadraticDG has DG keep a polynomial cost, and not its mean slope.
	QuadraticDG bool

	// AC asks for a transmission network's AC data, which are otherwise passed over.
	AC bool

	// Hours are those that are wanted of a load series.
	Hours Hours
}

// Hours are Count hours, of which the first comes after Skip others. The zero value stands
// for all the hours of a table, from hour 1, with NaN in those that it lacks.
type Hours struct{ Skip, Count int }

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

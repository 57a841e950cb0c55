package grid

// Flexible is a load that can come early or wait, such as heat pumps or a fleet of cars.
// In each step its bus draws u − d more than its load, at unity power factor. With S the
// sum of u − d up to the end of the step,
//
//	0 ≤ u ≤ UpMW,  0 ≤ d ≤ DownMW,  −BehindMWh ≤ S ≤ AheadMWh,
//
// and S is zero after the last hour. Without coordination u and d are zero.
type Flexible struct {
	ID  string
	Bus int

	// The limits are finite and not negative. In a Case they have one entry per step.
	UpMW, DownMW, AheadMWh, BehindMWh []float64

	Price float64 // $ for each MWh of d
}

// Limits returns the four series.
func (x *Flexible) Limits() []*[]float64 {
	return []*[]float64{&x.UpMW, &x.DownMW, &x.AheadMWh, &x.BehindMWh}
}

func (d *digester) flexible(x Flexible) {
	d.record(func() {
		exact(d, "ID", x.ID)
		exact(d, "Bus", x.Bus)
		d.numbers("UpMW", x.UpMW)
		d.numbers("DownMW", x.DownMW)
		d.numbers("AheadMWh", x.AheadMWh)
		d.numbers("BehindMWh", x.BehindMWh)
		d.number("Price", x.Price)
	})
}

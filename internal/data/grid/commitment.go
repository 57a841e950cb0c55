package grid

import "slices"

// Commitment holds the on/off rules of a DG unit. The unit is off before the
// first period and free to start. Its reactive range is there either way.
type Commitment struct {
	MinOutput        float64 // when on, as a share of PMaxMW
	NoLoadCost       float64 // $/h for each MW of PMaxMW
	StartupCost      float64 // $ for each MW of PMaxMW
	MinUpH, MinDownH int     // at least 1
}

// TiesHours reports whether the rules make one period depend on another.
func (c *Commitment) TiesHours() bool {
	return c != nil && (c.StartupCost != 0 || c.MinUpH > 1 || c.MinDownH > 1)
}

// TiesHours reports whether storage, flexible loads or on/off rules make one of the feeder's
// periods depend on another.
func (f *Feeder) TiesHours() bool {
	return len(f.Batteries) > 0 || len(f.Flexible) > 0 || slices.ContainsFunc(f.DG, func(g DG) bool { return g.Commitment.TiesHours() })
}

// Committed reports whether any of the feeder's DG units is on or off, which
// makes its DSO's problem non-convex.
func (f *Feeder) Committed() bool {
	return slices.ContainsFunc(f.DG, func(g DG) bool { return g.Commitment != nil })
}

// Convex reports whether no DSO has committed DG.
func (c *Case) Convex() bool {
	return !slices.ContainsFunc(c.DSOs, func(d DSO) bool { return d.Feeder.Committed() })
}

// FeederLoad returns the factor on a feeder's loads in each step.
func (c *Case) FeederLoad(f *Feeder) []float64 {
	if f.Load != nil {
		return f.Load
	}
	return c.Load
}

package grid

import "slices"

// DG is a dispatchable distributed generator, (2)-(3). Its limits are finite.
type DG struct {
	ID                 string
	Bus                int
	PMinMW, PMaxMW     float64
	QMinMvar, QMaxMvar float64
	Price              float64 // $/MWh
	QuadraticCost      float64 // $/MW²h, not negative; an hour costs Price·p + QuadraticCost·p²

	// Commitment is nil unless the unit is on or off in each period. In a Case
	// such a unit has a PMinMW of zero, which is what it makes when off.
	Commitment *Commitment

	// Load marks a dispatchable load: a unit that its source lets only draw power.
	Load bool
}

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

// PassiveMW returns the unit's output without coordination. A dispatchable load
// is served in full, and any other unit stays as near to idle as it can.
func (g DG) PassiveMW() float64 {
	if g.Load {
		return g.PMinMW
	}
	return max(g.PMinMW, min(0, g.PMaxMW))
}

// IdleMvar returns the reactive output that is nearest to zero.
func (g DG) IdleMvar() float64 { return max(g.QMinMvar, min(0, g.QMaxMvar)) }

// Range implements Equipment.
func (g *DG) Range(int) Range {
	return Range{Bus: g.Bus, MinMW: g.PMinMW, MaxMW: g.PMaxMW, MinMvar: g.QMinMvar, MaxMvar: g.QMaxMvar, PassiveMW: g.PassiveMW()}
}

// Place implements Equipment.
func (g *DG) Place() (string, int) { return g.ID, g.Bus }

// MoveTo implements Equipment.
func (g *DG) MoveTo(bus int) { g.Bus = bus }

// Limit implements Equipment. A committed unit keeps its maximum, of which its minimum
// and its costs are shares.
func (g *DG) Limit(takeMW, giveMW float64, _ int) {
	if g.Commitment == nil {
		g.PMaxMW = min(g.PMaxMW, max(giveMW, g.PMinMW))
		g.PMinMW = max(g.PMinMW, min(-takeMW, g.PMaxMW))
	}
}

func (g *DG) asDG(*Case, Step) []DG { return []DG{*g} }

func (g *DG) mapSeries(Replace) {}

func (g *DG) dataSize() int {
	n := 6
	if g.QuadraticCost != 0 {
		n++
	}
	if g.Commitment != nil {
		n += 5
	}
	return n
}

func (d *digester) dg(g DG) {
	exact(d, "ID", g.ID)
	exact(d, "Bus", g.Bus)
	d.number("PMinMW", g.PMinMW)
	d.number("PMaxMW", g.PMaxMW)
	d.number("QMinMvar", g.QMinMvar)
	d.number("QMaxMvar", g.QMaxMvar)
	d.number("Price", g.Price)
	d.number("QuadraticCost", g.QuadraticCost)
	optional(d, "Commitment", g.Commitment, func(c *Commitment) {
		d.number("MinOutput", c.MinOutput)
		d.number("NoLoadCost", c.NoLoadCost)
		d.number("StartupCost", c.StartupCost)
		exact(d, "MinUpH", c.MinUpH)
		exact(d, "MinDownH", c.MinDownH)
	})
	exact(d, "Load", g.Load)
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

package cases

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tdbench/tdbench/cases/internal/draft"
	"github.com/tdbench/tdbench/internal/data/grid"
)

// feederCaps works out the limits of one feeder. Its figures are for one copy.
type feederCaps struct {
	*grid.Feeder
	hours  int
	buses  []busBounds
	joined bool // power may pass through it, from one root to another

	fixed float64 // MVA of the loads, shunts and charging, with the units at their passive output
	units []reach
	flows flowBounds

	own      reach   // at the root
	sizedMW  float64 // a bound from above on the import by which copies are counted
	needMvar float64 // the most that the feeder's network and loads can take or give

	// needed is the most that any of the feeder's DSOs can exchange, and guessed
	// whether that rests on a guess.
	needed  float64
	guessed bool
}

// busBounds hold in every step, and in the state in which the feeder is sized.
type busBounds struct{ loadMVA, vMin, vMax float64 }

func boundsOfBuses(c *grid.Case, f *grid.Feeder) []busBounds {
	peak, all := max(1, slices.Max(c.FeederLoad(f))), make([]busBounds, len(f.Buses))
	for i, b := range f.Buses {
		load := math.Hypot(peakOf(b.Series, peak*b.LoadMW, peak*b.LoadMvar))
		lo, hi := f.BandAt(i, grid.Nominal)
		for t := range b.BaseV {
			l, h := f.BandAt(i, t)
			lo, hi = min(lo, l), max(hi, h)
		}
		all[i] = busBounds{max(load, math.Hypot(b.LoadMW, b.LoadMvar)), lo, hi}
	}
	return all
}

// newFeederCaps brings the interface limit down to what the feeder can exchange.
func newFeederCaps(in *grid.Case, f *grid.Feeder) *feederCaps {
	c := &feederCaps{Feeder: f, hours: in.Periods(), buses: boundsOfBuses(in, f), joined: f.OtherRoots != nil && f.HasAngles()}
	for i, b := range f.Buses {
		c.fixed += c.buses[i].loadMVA + math.Hypot(b.ShuntMW, b.ShuntMvar)
	}
	for _, b := range f.Branches {
		c.fixed += math.Abs(b.B) * f.BaseMVA
	}
	if f.Circuit != nil { // its losses and its own generators
		c.fixed += math.Abs(f.Circuit.ImportMW - f.Circuit.LoadMW)
	}
	var ranges, idle []grid.Range
	var units reach
	for _, e := range f.Equipment() {
		r := e.Range(grid.Nominal)
		c.fixed += math.Abs(r.PassiveMW) + forced(r.MinMvar, r.MaxMvar)
		c.units = append(c.units, rangeOf(r.MinMW, r.MaxMW))
		units = units.plus(rangeOf(r.MinMW, r.MaxMW))
		ranges = append(ranges, r)
		r.MinMW, r.MaxMW = r.PassiveMW, r.PassiveMW
		idle = append(idle, r)
	}
	c.flows = c.boundFlows(ranges)
	c.sizedMW = max(margin*c.fixed, c.boundFlows(idle).root.take)
	c.needMvar = c.flows.networkMvar + margin*c.fixed

	// The margin also covers the linear model, and keeps an overloaded branch from passing
	// for too small an interface.
	connected := func(mw float64) float64 { return margin * max(c.fixed, min(c.fixed+mw, c.flows.rootMVA)) }
	c.own = reach{max(connected(units.take), c.flows.root.take), max(connected(units.give), c.flows.root.give)}
	most := max(c.own.take, c.own.give)
	if f.Substation != nil { // where the limit is on Mvar too
		most = max(most, c.flows.rootMVA)
	}
	for r, root := range f.Roots() {
		own := most
		if c.joined {
			own = max(most, margin*c.passing(root.Bus))
		}
		f.SetRoot(r, min(unlimited(root.InterfaceMW), cmp.Or(own, f.BaseMVA)), root.Substation)
	}
	c.own = reach{min(c.interfaceMW(), c.own.take), min(c.interfaceMW(), c.own.give)}
	return c
}

// interfaceMW returns the sum of the roots' limits.
func (c *feederCaps) interfaceMW() (mw float64) {
	for _, root := range c.Roots() {
		mw += root.InterfaceMW
	}
	return mw
}

// passing returns the most that the branches at a bus can carry, in MVA.
func (c *feederCaps) passing(bus int) (mva float64) {
	for k, b := range c.Branches {
		if b.From == bus || b.To == bus {
			mva += c.flows.branchMVA[k]
		}
	}
	return mva
}

// flowBounds hold in every power flow of a feeder that keeps its limits. Any but networkMvar
// may be infinite.
type flowBounds struct {
	root, losses reach
	rootMVA      float64
	networkMvar  float64   // what the shunts and branches can take or give
	branchMVA    []float64 // at either end, and also the current there as MVA at 1 pu
}

// boundFlows adds up currents, as MVA at 1 pu, from the leaves to the root. Unlike powers they
// are not lost on the way, and a bus's is at most its power over its lowest voltage. In a
// meshed feeder only its own limits bound a branch, and only ratios change the currents' sum.
func (c *feederCaps) boundFlows(units []grid.Range) flowBounds {
	out := flowBounds{branchMVA: make([]float64, len(c.Branches))}
	current := make([]float64, len(c.Buses))
	draw := func(bus int, mva float64) { current[bus] += product(mva, 1/c.buses[bus].vMin) }
	for i, b := range c.Buses {
		load, v := c.buses[i].loadMVA, c.buses[i].vMax
		draw(i, load)
		current[i] += math.Hypot(b.ShuntMW, b.ShuntMvar) * v
		out.root = out.root.plus(reach{load + max(0, b.ShuntMW)*v*v, load + max(0, -b.ShuntMW)*v*v})
		out.networkMvar += math.Abs(b.ShuntMvar) * v * v
	}
	for _, u := range units {
		r := rangeOf(u.MinMW, u.MaxMW)
		draw(u.Bus, math.Hypot(max(r.take, r.give), unlimited(max(0, u.MaxMvar, -u.MinMvar))))
		out.root = out.root.plus(r)
	}
	for k, b := range slices.Backward(c.Branches) {
		near, far := b.RatioMax*c.buses[b.From].vMax, c.buses[b.To].vMax
		charging := math.Abs(b.B) / 2 * c.BaseMVA
		series := c.carries(b)
		if c.HasAngles() {
			current[b.From] += product(max(b.RatioMax-1, 1-b.RatioMin), series) + charging*(b.RatioMax*near+far)
		} else {
			series = min(series, current[b.To]+charging*far)
			current[b.From] += b.RatioMax * (series + charging*near)
			current[b.To] = 0
		}
		out.branchMVA[k] = max(1, near, far, b.RatioMax) * (series + charging*max(near, far))
		out.losses = out.losses.plus(lossIn(b.R, series, c.BaseMVA))
		if b.R != 0 || b.X != 0 {
			out.networkMvar += 2 * max(near, far) * series
		}
		out.networkMvar += charging * (near*near + far*far)
	}
	rootV := 0.0
	for _, root := range c.Roots() {
		rootV = max(rootV, c.buses[root.Bus].vMax)
	}
	out.rootMVA = rootV * floats.Sum(current)
	out.root = out.root.plus(out.losses)
	if c.Circuit != nil { // whose losses are not known here; its fit lowers the interface limit
		out.root = reach{out.rootMVA, out.rootMVA}
	}
	if !c.joined { // or else the roots' voltages differ, and a current between them carries power
		out.root = reach{min(out.root.take, out.rootMVA), min(out.root.give, out.rootMVA)}
	}
	return out
}

// carries returns the most current in a branch's impedance, as MVA at 1 pu. No more flows
// than its ratings allow, or than the voltages at its ends would drive if they were opposed.
func (c *feederCaps) carries(b grid.Branch) float64 {
	from, to := c.buses[b.From], c.buses[b.To]
	return min(
		unlimited(b.LimitMVA)/max(to.vMin, b.RatioMin*from.vMin),
		cmp.Or(b.CurrentMVA, math.Inf(1))+math.Abs(b.B)/2*c.BaseMVA*to.vMax,
		c.BaseMVA*(b.RatioMax*from.vMax+to.vMax)/math.Hypot(b.R, b.X),
	)
}

// copies returns bounds on the number of a DSO's feeders, which the model may have yet to find.
func (c *feederCaps) copies(d grid.DSO) (fewest, most float64) {
	if !d.Sized() {
		return cmp.Or(d.Copies, 1), cmp.Or(d.Copies, 1)
	}
	if c.Circuit != nil {
		return d.ReplacedMW / c.Circuit.ImportMW, d.ReplacedMW / c.Circuit.ImportMW
	}
	// The margin in a feeder's own reach covers what negative resistances can give, up to half.
	return d.ReplacedMW / c.sizedMW, d.ReplacedMW / netLoadMW(c.Feeder)
}

// face notes what a DSO can exchange with the rest of the system, whose buses need so many Mvar.
func (c *feederCaps) face(d grid.DSO, all, partial reach, mvar []float64) {
	copies, _ := c.copies(d)
	room, guessed := roomFor(c.own, all, partial)
	c.needed = max(c.needed, min(c.own.take, room.take/copies), min(c.own.give, room.give/copies))
	for _, bus := range d.Buses() {
		c.needed = max(c.needed, mvar[bus]/copies)
	}
	c.guessed = c.guessed || guessed
}

// apply sets the feeder's limits, once it has faced the system in all its DSOs.
func (c *feederCaps) apply(log *draft.Log) {
	for r, root := range c.Roots() {
		// What one root takes another may give, so the system bounds only their sum.
		if c.OtherRoots == nil || math.IsInf(root.InterfaceMW, 1) {
			c.guessed = c.guessed || c.OtherRoots != nil
			c.SetRoot(r, min(root.InterfaceMW, cmp.Or(margin*max(c.needed, c.fixed), c.BaseMVA)), root.Substation)
		}
	}
	rest := c.interfaceMW() + c.fixed
	all, partial := others(c.units, reach{rest, rest})
	for i, e := range c.Equipment() {
		room, guessed := roomFor(c.units[i], all[i], partial[i])
		c.guessed = c.guessed || guessed
		room = room.times(margin).plus(reach{c.flows.losses.give, c.flows.losses.take})
		e.Limit(room.take, room.give, c.hours)
	}
	for i := range c.DG {
		g := &c.DG[i]
		mvar := margin * (c.needMvar + c.interfaceMW())
		if c.Circuit != nil { // whose fit finds how far each unit can go
			mvar = draft.NoLimit
		}
		g.QMinMvar, g.QMaxMvar = capRange(g.QMinMvar, g.QMaxMvar, mvar)
	}
	c.Branches = slices.Clone(c.Branches) // which other feeders may share
	for k := range c.Branches {
		b, most := &c.Branches[k], min(max(outOfReach*rest, margin*c.flows.branchMVA[k]), draft.NoLimit)
		if b.LimitMVA >= most {
			b.LimitMVA = math.Inf(1)
		}
		if b.CurrentMVA >= most {
			b.CurrentMVA = 0
		}
	}
	if c.guessed && c.OtherRoots != nil {
		log.Warnf(draft.Pos{File: c.Name}, "nothing limits the flow between the roots, so it is held to %g MW, which may bind; give each root an interface_mw", c.InterfaceMW)
	} else if c.guessed {
		log.Warnf(draft.Pos{File: c.Name}, "unlimited DG faces an unlimited source or sink, so the exchange is held to %g MW and the DG to about twice that, which may bind", c.InterfaceMW)
	}
}

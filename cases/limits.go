package cases

import (
	"cmp"
	"math"
	"slices"

	"github.com/tdbench/tdbench/cases/internal/draft"
	"github.com/tdbench/tdbench/internal/data/grid"
)

// Files write "no limit" as Inf, 1e9, 9999 or any other large number. Taken at
// its word, such a limit spoils the solvers' scaling, the chords of a cost, and
// the steps of every method that scales by the range of a link. So each limit is
// brought down here to what the rest of the case could ever ask of it.

// outOfReach is the factor on all the power in a network from which a limit on
// a flow counts as none. Flows round loops can exceed that power, but not by this.
const outOfReach = 1e3

// A reach is the most that something can take from a network and give to it, in
// MW. Either may be infinite.
type reach struct{ take, give float64 }

func (r reach) plus(s reach) reach { return reach{r.take + s.take, r.give + s.give} }

func (r reach) finite() reach { return reach{finiteOrZero(r.take), finiteOrZero(r.give)} }

// rangeOf returns the reach of a unit.
func rangeOf(pMin, pMax float64) reach {
	return reach{unlimited(max(0, -pMin)), unlimited(max(0, pMax))}
}

// unlimited makes a limit infinite if it is written to mean none.
func unlimited(limit float64) float64 {
	if limit >= draft.NoLimit {
		return math.Inf(1)
	}
	return limit
}

func finiteOrZero(v float64) float64 {
	if math.IsInf(v, 0) {
		return 0
	}
	return v
}

// others returns for each party the joint reach of all the rest. Where that is
// infinite, partial leaves out the parties that make it so.
func others(parties []reach, rest reach) (all, partial []reach) {
	sums := func(of func(reach) reach) []reach {
		// Subtracting each from the total would lose small ones beside large ones.
		out, before, after := make([]reach, len(parties)), rest, reach{}
		for i, p := range parties {
			out[i], before = before, before.plus(of(p))
		}
		for i, p := range slices.Backward(parties) {
			out[i], after = out[i].plus(after), after.plus(of(p))
		}
		return out
	}
	return sums(func(r reach) reach { return r }), sums(reach.finite)
}

// capLimits makes all limits on power finite, save those of lines and branches.
// It returns the number of chords for each unit.
func capLimits(log *draft.Log, c *grid.Case, segments int) (chords []int) {
	t, peak := c.Transmission, max(1, slices.Max(c.Load))
	var load float64
	for _, b := range t.Buses {
		load += peak*math.Abs(b.LoadMW) + math.Abs(b.ShuntMW)
	}
	if t.AC {
		load *= lossRoom
	}
	var parties []reach
	for _, u := range t.Units {
		parties = append(parties, rangeOf(u.PMinMW, u.PMaxMW))
	}
	var feeders []*feederCaps
	capsOf := map[*grid.Feeder]*feederCaps{}
	for _, d := range c.DSOs {
		if capsOf[d.Feeder] == nil {
			capsOf[d.Feeder] = newFeederCaps(d.Feeder, c.FeederLoad(d.Feeder))
			feeders = append(feeders, capsOf[d.Feeder])
		}
		parties = append(parties, capsOf[d.Feeder].reachOf(d))
	}
	all, partial := others(parties, datedReach(t).plus(reach{load, load}))

	for j, d := range c.DSOs {
		capsOf[d.Feeder].face(d, all[len(t.Units)+j], partial[len(t.Units)+j])
	}
	for _, f := range feeders {
		f.apply(log)
	}
	power := load
	for _, p := range parties {
		power += finiteOrZero(p.take)
	}
	if t.AC {
		capReactive(t, power)
	}
	outlets := make([]float64, len(t.Buses))
	for i := range t.Lines {
		l := &t.Lines[i]
		if l.LimitMW > outOfReach*max(power, t.BaseMVA) {
			l.LimitMW = math.Inf(1)
		}
		if l.CurrentMVA > outOfReach*max(power, t.BaseMVA) {
			l.CurrentMVA = 0
		}
		outlets[l.From] += finiteOrZero(l.LimitMW)
		outlets[l.To] += finiteOrZero(l.LimitMW)
	}
	for i := range t.Units {
		u := &t.Units[i]
		room, guessed := roomFor(parties[i], all[i], partial[i].plus(reach{outlets[u.Bus], outlets[u.Bus]}))
		rated := unlimited(u.PMaxMW)
		chords = append(chords, capUnit(u, room, segments))
		c.CutMW += rated - u.PMaxMW
		if guessed {
			log.Warnf(draft.Pos{File: t.Name}, "output is unlimited both upwards and downwards, so %s is held from %g to %g MW, which may bind", u.ID, u.PMinMW, u.PMaxMW)
		}
	}
	return chords
}

// roomFor returns the most that a party can take and give, when the others have
// the reach all. An unlimited source that faces an unlimited sink has no such
// bound, and gets the guess.
func roomFor(own, all, guess reach) (room reach, guessed bool) {
	room = reach{take: all.give, give: all.take}
	if math.IsInf(min(own.take, room.take), 0) {
		room.take, guessed = guess.give, true
	}
	if math.IsInf(min(own.give, room.give), 0) {
		room.give, guessed = guess.take, true
	}
	return room, guessed
}

// capUnit cuts a unit's range down to the room that it has, if it is far beyond
// that, and returns the number of its chords. A cut end gets one more chord than
// it can use, since a limit that is just reached would leave the price open.
func capUnit(u *grid.Unit, room reach, segments int) int {
	const far = 2
	own, lo, hi := rangeOf(u.PMinMW, u.PMaxMW), u.PMinMW, u.PMaxMW
	cutLow, cutHigh := own.take > far*room.take+1, own.give > far*room.give+1
	if cutLow {
		lo = min(-room.take, hi)
	}
	if cutHigh {
		hi = max(room.give, lo)
	}
	if u.QuadraticCost == 0 {
		segments = 1
	}
	step := max(hi-lo, 1) / float64(segments)
	if cutLow {
		u.PMinMW, segments = max(u.PMinMW, lo-step), segments+1
	}
	if cutHigh {
		u.PMaxMW, segments = min(u.PMaxMW, hi+step), segments+1
	}
	return segments
}

// feederCaps works out the limits of one feeder. Its figures are for one copy.
type feederCaps struct {
	*grid.Feeder
	hours int

	fixed float64 // the size of all that is connected, with the DG at its passive output
	dg    []reach
	own   reach // at the root

	// needed is the most that any of the feeder's DSOs can exchange, and guessed
	// whether that rests on a guess.
	needed  float64
	guessed bool
}

// lossRoom is the factor on a feeder's power that leaves room for its losses.
// They reach the load only at voltage collapse.
const lossRoom = 2

// newFeederCaps brings the interface limit down to what the feeder can exchange.
func newFeederCaps(f *grid.Feeder, load []float64) *feederCaps {
	c, peak := &feederCaps{Feeder: f, hours: len(load)}, max(1, slices.Max(load))
	size := make([]float64, len(f.Buses))
	add := func(bus int, mva float64) { size[bus], c.fixed = size[bus]+mva, c.fixed+mva }
	for i, b := range f.Buses {
		add(i, peak*math.Hypot(b.LoadMW, b.LoadMvar)+math.Hypot(b.ShuntMW, b.ShuntMvar))
	}
	for _, b := range f.Branches {
		add(b.From, math.Abs(b.B)*f.BaseMVA)
	}
	if f.Circuit != nil { // its losses and its own generators
		add(0, math.Abs(f.Circuit.ImportMW-f.Circuit.LoadMW))
	}
	for _, b := range f.Batteries {
		add(b.Bus, min(max(b.ChargeMW, b.DischargeMW), b.EnergyMWh/b.Efficiency))
	}
	for _, p := range f.PV {
		add(p.Bus, p.CapacityMW)
	}
	var dg reach
	for _, g := range f.DG {
		r := rangeOf(g.PMinMW, g.PMaxMW)
		add(g.Bus, max(0, g.QMinMvar, -g.QMaxMvar))
		size[g.Bus], c.fixed = size[g.Bus]+max(r.take, r.give), c.fixed+math.Abs(g.PassiveMW())
		c.dg, dg = append(c.dg, r), dg.plus(r)
	}
	total := 0.0
	for _, b := range slices.Backward(f.Branches) {
		size[b.From], size[b.To] = size[b.From]+min(size[b.To], carries(f, b)), 0
	}
	for _, mva := range size {
		total += mva
	}
	total = max(total, c.fixed) // or an overloaded branch would pass for too small an interface
	f.InterfaceMW = min(unlimited(f.InterfaceMW), cmp.Or(lossRoom*total, f.BaseMVA))
	c.own = reach{min(f.InterfaceMW, lossRoom*(c.fixed+dg.take)), min(f.InterfaceMW, lossRoom*(c.fixed+dg.give))}
	return c
}

// carries returns the most that can pass a branch, in MVA. No more current flows
// than the voltages at its ends would drive if they were opposed.
func carries(f *grid.Feeder, b grid.Branch) float64 {
	v := b.RatioMax * f.Buses[b.From].VMax
	return min(unlimited(b.LimitMVA), f.BaseMVA*v*(v+f.Buses[b.To].VMax)/math.Hypot(b.R, b.X))
}

// reachOf returns the reach of a DSO on the transmission network.
func (c *feederCaps) reachOf(d grid.DSO) reach {
	copies := 1.0 // or more than the model will find
	if d.ReplacedMW > 0 {
		copies = d.ReplacedMW / netLoadMW(c.Feeder)
	}
	return reach{copies * c.own.take, copies * c.own.give}
}

// face notes what a DSO can exchange with the rest of the system.
func (c *feederCaps) face(d grid.DSO, all, partial reach) {
	copies := 1.0 // or fewer than the model will find
	if d.ReplacedMW > 0 {
		copies = d.ReplacedMW / (lossRoom * c.fixed)
	}
	room, guessed := roomFor(c.own, all, partial)
	c.needed = max(c.needed, min(c.own.take, room.take/copies), min(c.own.give, room.give/copies))
	c.guessed = c.guessed || guessed
}

// apply sets the feeder's limits, once it has faced the system in all its DSOs.
func (c *feederCaps) apply(log *draft.Log) {
	// Twice, so that what a feeder can exchange decides, unless the system is far smaller.
	c.InterfaceMW = min(c.InterfaceMW, cmp.Or(2*max(c.needed, c.fixed), c.BaseMVA))
	rest := c.InterfaceMW + c.fixed
	all, partial := others(c.dg, reach{rest, rest})
	for i := range c.DG {
		g := &c.DG[i]
		room, guessed := roomFor(c.dg[i], all[i], partial[i])
		c.guessed = c.guessed || guessed
		// A committed unit's minimum and costs are shares of its maximum.
		if g.Commitment == nil {
			g.PMaxMW = min(g.PMaxMW, max(lossRoom*room.give, g.PMinMW))
			g.PMinMW = max(g.PMinMW, min(-lossRoom*room.take, g.PMaxMW))
		}
		// Holding a voltage can take several times the power that flows.
		mvar := 10 * (rest + max(g.PMaxMW, -g.PMinMW))
		g.QMaxMvar = min(g.QMaxMvar, max(mvar, g.QMinMvar))
		g.QMinMvar = max(g.QMinMvar, min(-mvar, g.QMaxMvar))
	}
	for i, b := range c.Branches {
		if b.LimitMVA > outOfReach*rest {
			c.Branches[i].LimitMVA = math.Inf(1)
		}
		if b.CurrentMVA > outOfReach*rest {
			c.Branches[i].CurrentMVA = 0
		}
	}
	for i := range c.Batteries {
		b := &c.Batteries[i]
		b.ChargeMW, b.DischargeMW = min(b.ChargeMW, outOfReach*rest), min(b.DischargeMW, outOfReach*rest)
		b.EnergyMWh = min(b.EnergyMWh, outOfReach*rest*float64(c.hours))
	}
	if c.guessed {
		log.Warnf(draft.Pos{File: c.Name}, "unlimited DG faces an unlimited source or sink, so the exchange is held to %g MW and the DG to about twice that, which may bind", c.InterfaceMW)
	}
}

package cases

import (
	"math"
	"slices"

	"github.com/tdbench/tdbench/cases/internal/draft"
	"github.com/tdbench/tdbench/internal/data/grid"
)

// Files write "no limit" as Inf, 1e9, 9999 or any other large number. Taken at
// its word, such a limit spoils the solvers' scaling, the chords of a cost, and
// the steps of every method that scales by the range of a link. So each limit is
// brought down here to what the rest of the case could ever ask of it. Every such cap
// follows from Kirchhoff's laws and the case's own limits, so it cuts off no plan that
// holds in the exact equations, but for ones in which free reactive power only goes round.

// outOfReach is the factor on the most that can flow from which a limit on that flow is dropped.
const outOfReach = 1e3

// margin is the factor by which a cap exceeds the power that is connected, even if less
// can be proven. A cap that was just reached would leave a price open.
const margin = 2

// A reach is the most that something can take from a network and give to it, in
// MW. Either may be infinite.
type reach struct{ take, give float64 }

func (r reach) plus(s reach) reach { return reach{r.take + s.take, r.give + s.give} }

// times returns the reach of so many copies, which may be infinite.
func (r reach) times(copies float64) reach {
	return reach{product(r.take, copies), product(r.give, copies)}
}

// product takes zero times infinity for zero.
func product(a, b float64) float64 {
	if a == 0 || b == 0 {
		return 0
	}
	return a * b
}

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
// It returns the chords of each unit.
func capLimits(log *draft.Log, c *grid.Case, segments int) []chords {
	t, load := c.Transmission, peakLoadMW(c)
	if t.AC {
		load *= margin
	}
	var parties []reach
	for _, u := range t.Units {
		parties = append(parties, rangeOf(u.PMinMW, u.PMaxMW))
	}
	var feeders []*feederCaps
	capsOf := map[*grid.Feeder]*feederCaps{}
	for _, d := range c.DSOs {
		if capsOf[d.Feeder] == nil {
			capsOf[d.Feeder] = newFeederCaps(c, d.Feeder)
			feeders = append(feeders, capsOf[d.Feeder])
		}
		_, most := capsOf[d.Feeder].copies(d)
		parties = append(parties, capsOf[d.Feeder].own.times(most))
	}
	all, partial := others(parties, datedReach(t).plus(reach{load, load}))
	losses := lineLosses(t)
	beyond := func(room reach) reach { return withImbalance(c, room.plus(losses)) }

	mvar := reactiveNeeds(c, capsOf)
	for j, d := range c.DSOs {
		party := len(t.Units) + j
		capsOf[d.Feeder].face(d, beyond(all[party]), partial[party], mvar)
	}
	for _, f := range feeders {
		f.apply(log)
	}
	power := load
	for _, p := range parties {
		power += finiteOrZero(p.take)
	}
	dropLineLimits(t, power)
	outlets := make([]float64, len(t.Buses))
	for _, l := range t.Lines {
		outlets[l.From] += finiteOrZero(l.LimitMW)
		outlets[l.To] += finiteOrZero(l.LimitMW)
	}
	cuts := make([]chords, len(t.Units))
	for i := range t.Units {
		u := &t.Units[i]
		guess := partial[i].plus(reach{outlets[u.Bus], outlets[u.Bus]})
		likely, _ := roomFor(parties[i], all[i], guess)
		room, guessed := roomFor(parties[i], beyond(all[i]), guess)
		rated := unlimited(u.PMaxMW)
		cuts[i] = capUnit(u, likely, room, segments)
		c.CutMW += rated - u.PMaxMW
		if guessed {
			log.Warnf(draft.Pos{File: t.Name}, "output is unlimited both upwards and downwards, so %s is held from %g to %g MW, which may bind", u.ID, u.PMinMW, u.PMaxMW)
		}
		u.QMinMvar, u.QMaxMvar = capRange(u.QMinMvar, u.QMaxMvar, margin*max(mvar[u.Bus], t.BaseMVA))
	}
	return cuts
}

// peakLoadMW returns the sum of the most that each transmission bus draws or gives.
func peakLoadMW(c *grid.Case) (load float64) {
	peak := max(1, slices.Max(c.Load))
	for _, b := range c.Transmission.Buses {
		mw, _ := peakOf(b.Series, peak*b.LoadMW, 0)
		load += mw + math.Abs(b.ShuntMW)*max(1, b.VMax*b.VMax/margin)
	}
	return load
}

// peakOf returns the largest magnitudes in a bus's series, or else those of the given load.
func peakOf(s *grid.LoadSeries, mw, mvar float64) (peakMW, peakMvar float64) {
	if s == nil {
		return math.Abs(mw), math.Abs(mvar)
	}
	return max(slices.Max(s.MW), -slices.Min(s.MW)), max(slices.Max(s.Mvar), -slices.Min(s.Mvar))
}

// withImbalance widens the reach of a party's surroundings by what the buses can be long
// or short. Leaving all loads unserved is a plan too, so no better one pays more than that
// for power that it spills. Only a price beyond the imbalance price escapes this bound.
func withImbalance(c *grid.Case, r reach) reach {
	price := c.ImbalancePrice
	if price == 0 {
		return r
	}
	paid, bid := 0.0, 0.0 // the most that a MWh earns when it is made, and when it is drawn
	note := func(minMW, maxMW, least, most float64) {
		if maxMW > 0 {
			paid = max(paid, -least)
		}
		if minMW < 0 {
			bid = max(bid, most)
		}
	}
	for _, u := range c.Transmission.Units {
		least, most := priceRange(u)
		note(u.PMinMW, u.PMaxMW, least, most)
	}
	for _, d := range c.DSOs {
		for _, g := range d.Feeder.DG {
			note(g.PMinMW, g.PMaxMW, g.Price, g.Price)
		}
	}
	return reach{product(r.take, 2*price/max(0, price-paid)), product(r.give, 2*price/max(0, price-bid))}
}

// priceRange returns a bound from below on a unit's marginal cost while it makes power, and
// one from above while it draws power.
func priceRange(u grid.Unit) (least, most float64) {
	switch n := len(u.Points); {
	case u.Prices != nil:
		return slices.Min(u.Prices), slices.Max(u.Prices)
	case n > 1:
		return draft.Slope(u.Points[0], u.Points[1]), draft.Slope(u.Points[n-2], u.Points[n-1])
	}
	return u.Price, u.Price
}

// dropLineLimits takes away the limits that no flow comes near, given all the power that
// the network's loads can take.
func dropLineLimits(t *grid.Transmission, power float64) {
	// No DC flow exceeds the injections, with two for each phase shift, unless a reactance is negative.
	for _, l := range t.Lines {
		power += product(math.Abs(l.ShiftRad), t.BaseMVA/math.Abs(l.X))
		if l.X < 0 {
			power = math.Inf(1)
		}
	}
	t.Lines = slices.Clone(t.Lines) // which the case's trials share
	for i := range t.Lines {
		l := &t.Lines[i]
		most := outOfReach * max(power, t.BaseMVA)
		if t.AC {
			most = max(finiteOrZero(most), margin*lineMVA(t, *l))
		}
		most = min(most, draft.NoLimit)
		if l.LimitMW >= most {
			l.LimitMW = math.Inf(1)
		}
		if l.CurrentMVA >= most {
			l.CurrentMVA = 0
		}
	}
}

// capRange cuts a range down to ± most, but keeps its point that is nearest to zero.
func capRange(lo, hi, most float64) (float64, float64) {
	hi = min(hi, max(most, lo))
	return max(lo, min(-most, hi)), hi
}

// forced returns the least magnitude in a range.
func forced(lo, hi float64) float64 { return max(0, lo, -hi) }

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

// capUnit cuts a unit's range down to the room that it has, if it is far beyond what it is
// likely to use. The likely range, which is that without great losses or spilt power, gets
// the equal chords. A cut end gets one more than it can use, since a limit that is just
// reached would leave the price open.
func capUnit(u *grid.Unit, likely, room reach, segments int) chords {
	own, lo, hi := rangeOf(u.PMinMW, u.PMaxMW), u.PMinMW, u.PMaxMW
	cutLow, cutHigh := own.take > margin*likely.take+1, own.give > margin*likely.give+1
	if cutLow {
		lo = min(-likely.take, hi)
	}
	if cutHigh {
		hi = max(likely.give, lo)
	}
	if u.QuadraticCost == 0 {
		segments = 1
	}
	step := max(hi-lo, 1) / float64(segments)
	if cutLow {
		lo, segments = max(u.PMinMW, lo-step), segments+1
		u.PMinMW = max(u.PMinMW, min(lo, -room.take-step))
	}
	if cutHigh {
		hi, segments = min(u.PMaxMW, hi+step), segments+1
		u.PMaxMW = min(u.PMaxMW, max(hi, room.give+step))
	}
	return chords{lo, hi, segments}
}

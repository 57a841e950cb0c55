package physics

import "github.com/tdbench/tdbench/internal/data/grid"

// dg checks DG unit i, (2)-(3) and its on/off rules, in the last of the given
// hours, which begin with the first. It returns the unit's cost in that hour.
func (at place) dg(g grid.DG, i int, hours []grid.FeederState) float64 {
	t := len(hours) - 1
	mw := hours[t].DGMW[i]
	on := func(t int) bool { return t >= 0 && i < len(hours[t].DGOn) && hours[t].DGOn[i] }
	at.dgOutput(g, i, hours[t], on(t))
	cost := g.Price*mw + g.QuadraticCost*mw*mw
	rules := g.Commitment
	if rules == nil {
		return cost
	}
	if on(t) {
		cost += rules.NoLoadCost * g.PMaxMW
	}
	if on(t) == on(t-1) {
		return cost
	}
	since := 0 // hours in the state that it leaves
	for since < t && on(t-1-since) == on(t-1) {
		since++
	}
	if !on(t) {
		at.within(float64(since), float64(rules.MinUpH), inf, 0, "the time that %s has been on", g.ID)
		return cost
	}
	if since < t { // its first start is free of the minimum down time
		at.within(float64(since), float64(rules.MinDownH), inf, 0, "the time that %s has been off", g.ID)
	}
	return cost + rules.StartupCost*g.PMaxMW
}

// dgOutput checks the output of DG unit i in a state. on matters if the unit is committed.
func (at place) dgOutput(g grid.DG, i int, s grid.FeederState, on bool) {
	at.power(s.DGMvar[i], g.QMinMvar, g.QMaxMvar, "the reactive output of %s", g.ID)
	switch {
	case g.Commitment == nil:
		at.power(s.DGMW[i], g.PMinMW, g.PMaxMW, "the output of %s", g.ID)
	case on:
		at.power(s.DGMW[i], g.Commitment.MinOutput*g.PMaxMW, g.PMaxMW, "the output of %s", g.ID)
	default:
		at.power(s.DGMW[i], 0, 0, "the output of %s, which is off,", g.ID)
	}
}

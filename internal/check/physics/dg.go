package physics

import "github.com/tdbench/tdbench/internal/data/grid"

var dg = Kind{
	Name: "dg", Key: "dg",
	Units: func(f *grid.Feeder) []Unit {
		return unitsOf(f.DG, func(g grid.DG) Unit {
			return Unit{ID: g.ID, Bus: g.Bus, Committed: g.Commitment != nil, Price: g.Price + 2*g.QuadraticCost*g.PMaxMW}
		})
	},
	Series: []Series{
		{Key: "mw", Of: func(s *grid.FeederState) *[]float64 { return &s.DGMW }},
		{Key: "mvar", Of: func(s *grid.FeederState) *[]float64 { return &s.DGMvar }},
	},
	MW:   func(s *grid.FeederState, i int) float64 { return s.DGMW[i] },
	Mvar: func(s *grid.FeederState, i int) float64 { return s.DGMvar[i] },
	On:   func(s *grid.FeederState) *[]bool { return &s.DGOn },
	HeadroomMW: func(at Moment, i int) float64 {
		if at.DG[i].Commitment != nil && !at.now().DGOn[i] {
			return 0
		}
		return at.DG[i].PMaxMW - at.now().DGMW[i]
	},
	check:       feederStep.dg,
	checkCalled: feederStep.dgOutput,
}

// dg checks (2)-(3) and the on/off rules.
func (at feederStep) dg(i int) float64 {
	g, t, mw := at.DG[i], at.Hour, at.now().DGMW[i]
	on := func(t int) bool { return t >= 0 && at.Hours[t].DGOn[i] }
	at.dgOutput(i, at.now())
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

// dgOutput checks a unit's output in the step's scheduled or called state.
func (at feederStep) dgOutput(i int, s *grid.FeederState) {
	g := at.DG[i]
	at.power(s.DGMvar[i], g.QMinMvar, g.QMaxMvar, "the reactive output of %s", g.ID)
	switch {
	case g.Commitment == nil:
		at.power(s.DGMW[i], g.PMinMW, g.PMaxMW, "the output of %s", g.ID)
	case at.now().DGOn[i]:
		at.power(s.DGMW[i], g.Commitment.MinOutput*g.PMaxMW, g.PMaxMW, "the output of %s", g.ID)
	default:
		at.power(s.DGMW[i], 0, 0, "the output of %s, which is off,", g.ID)
	}
}

package feeder

import (
	"slices"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/solver"
)

// batteries charge c and discharge d, and their energy changes by ηc − d/η.
type batteries struct{ plain }

var (
	chargeMW    = &quantity{name: "charge", scheduled: true, field: func(s *grid.FeederState) *[]float64 { return &s.ChargeMW }}
	dischargeMW = &quantity{name: "discharge", scheduled: true, field: func(s *grid.FeederState) *[]float64 { return &s.DischargeMW }}
	storedMWh   = &quantity{name: "stored", scheduled: true, level: true, field: func(s *grid.FeederState) *[]float64 { return &s.StoredMWh }}
)

func (batteries) quantities() []*quantity { return []*quantity{chargeMW, dischargeMW, storedMWh} }

// span is a range of MW or MWh.
type span struct{ lo, hi float64 }

func (batteries) add(at site) {
	for _, b := range at.Batteries {
		charge, discharge, stored := span{0, b.ChargeMW}, span{0, b.DischargeMW}, span{0, b.EnergyMWh}
		switch {
		case at.op.called || at.cond.Slice:
		case at.cond.Passive:
			charge, discharge, stored = passiveBattery(b, at.step)
		case at.isLast():
			stored = lastCharge(b)
			if !at.cond.canShift() {
				charge, discharge = withinOneHour(b, stored)
			}
		}
		at.addPort(chargeMW, b.Bus, -1, charge.lo, charge.hi)
		at.addPort(dischargeMW, b.Bus, 1, discharge.lo, discharge.hi)
		if !at.op.called {
			at.addVar(storedMWh, stored.lo, stored.hi)
		}
	}
}

// lastCharge returns what a battery may hold after the last hour.
func lastCharge(b grid.Battery) span {
	switch {
	case b.EndMWh != nil:
		return span{*b.EndMWh, b.EnergyMWh}
	case b.StartMWh != nil:
		return span{*b.StartMWh, *b.StartMWh}
	}
	return span{0, b.EnergyMWh}
}

// withinOneHour returns the powers that take a battery from its start to its last charge. If
// those are one, it could only burn power.
func withinOneHour(b grid.Battery, last span) (charge, discharge span) {
	if b.StartMWh == nil {
		return span{}, span{}
	}
	start := *b.StartMWh
	charge.hi = min(b.ChargeMW, (last.hi-start)/b.Efficiency)
	charge.lo = min(charge.hi, max(0, last.lo-start)/b.Efficiency)
	return charge, span{0, min(b.DischargeMW, max(0, start-last.lo)*b.Efficiency)}
}

// passiveBattery returns how a battery runs without coordination: evenly from its start to its end.
func passiveBattery(b grid.Battery, step Step) (charge, discharge, stored span) {
	c, d, level := 0.0, 0.0, lastCharge(b).lo
	if b.StartMWh != nil && step.Index != grid.Nominal {
		mw := b.PassiveMW(step.Case.Periods())
		c, d = max(0, -mw), max(0, mw)
		level = *b.StartMWh + float64(step.Hour+1)*(b.Efficiency*c-d/b.Efficiency)
	}
	return span{c, c}, span{d, d}, span{level, level}
}

// storedBefore returns the energy that the i-th battery starts the step with.
func (at site) storedBefore(i int) solver.Expr {
	if start := at.Batteries[i].StartMWh; start != nil && at.step.Hour == 0 {
		return solver.Expr{Const: *start / at.Base}
	}
	return solver.Expr{Terms: []solver.Term{term(at.before(at.t).vars[storedMWh][i], 1)}}
}

func (batteries) tie(p *solver.Program, fd *Model) {
	for t := 0; t < len(fd.Hours) && fd.cond.tiesSteps(); t++ {
		at := fd.site(p, &fd.Hours[t].Operation, t)
		p.Labels.Step(t, "")
		for i, b := range fd.Batteries {
			now := at.op.vars
			row := solver.Expr{Terms: []solver.Term{term(now[storedMWh][i], 1), term(now[chargeMW][i], -b.Efficiency), term(now[dischargeMW][i], 1/b.Efficiency)}}
			row.Add(-1, at.storedBefore(i))
			p.Label("storage", i)
			p.AddRow(-row.Const, -row.Const, row.Terms...)
		}
	}
}

// limitCalled lets a battery give what it had at the start of the hour. It may go on charging, so
// that the scheduled state is a called one too.
func (batteries) limitCalled(at site) {
	p, called := at.p, at.op.vars
	for i := 0; i < len(at.Batteries) && !at.cond.Slice; i++ {
		if scheduled := at.Hours[at.t].vars[chargeMW][i]; p.Upper[scheduled] == 0 {
			p.Upper[called[chargeMW][i]] = 0
		} else {
			p.Label("called_charge", i)
			p.AddRow(0, inf, term(scheduled, 1), term(called[chargeMW][i], -1))
		}
		p.Label("called_energy", i)
		spare := solver.Expr{Terms: []solver.Term{term(called[dischargeMW][i], -1)}}
		spare.Add(at.Batteries[i].Efficiency, at.storedBefore(i))
		p.AddRow(-spare.Const, inf, spare.Terms...)
	}
}

func (k batteries) hold(at site, s Setting) {
	if !at.cond.Slice {
		return
	}
	if !at.op.called {
		at.fix(s, k.quantities()...)
		return
	}
	for i, b := range at.Batteries {
		before := s.value(storedMWh, i) - b.Efficiency*s.value(chargeMW, i) + s.value(dischargeMW, i)/b.Efficiency
		at.p.Upper[at.op.vars[chargeMW][i]] = max(0, s.value(chargeMW, i))
		at.p.Upper[at.op.vars[dischargeMW][i]] = max(0, min(b.DischargeMW/at.Base, b.Efficiency*before))
	}
}

// exclusive keeps a battery that has losses from burning power by charging and discharging at once.
func (batteries) exclusive(at site) (pairs [][2]int) {
	for i, charge := range at.op.vars[chargeMW] {
		if at.Batteries[i].Efficiency < 1 {
			pairs = append(pairs, [2]int{charge, at.op.vars[dischargeMW][i]})
		}
	}
	return pairs
}

func (batteries) uncoordinate(f *grid.Feeder) {
	f.Batteries = slices.DeleteFunc(f.Batteries, func(b grid.Battery) bool { return b.PassiveMW(1) == 0 })
}

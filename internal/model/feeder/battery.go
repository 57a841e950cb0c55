package feeder

import (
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

func (batteries) add(at site) {
	if at.cond.Passive {
		return
	}
	for _, b := range at.Batteries {
		if at.cond.Hours() == 1 && !at.cond.Slice && !at.op.called {
			b.ChargeMW, b.DischargeMW = 0, 0 // within one hour it could only burn power
		}
		at.addPort(chargeMW, b.Bus, -1, 0, b.ChargeMW)
		at.addPort(dischargeMW, b.Bus, 1, 0, b.DischargeMW)
		if !at.op.called {
			at.addVar(storedMWh, 0, b.EnergyMWh)
		}
	}
}

func (batteries) tie(p *solver.Program, fd *Model) {
	for t := 0; t < len(fd.Hours) && !fd.cond.Slice; t++ {
		now := fd.Hours[t].vars
		p.Labels.Step(t, "")
		for i, stored := range now[storedMWh] {
			eta, before := fd.Batteries[i].Efficiency, fd.before(t).vars[storedMWh][i]
			p.Label("storage", i)
			p.AddRow(0, 0, term(stored, 1), term(before, -1), term(now[chargeMW][i], -eta), term(now[dischargeMW][i], 1/eta))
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
		p.AddRow(0, inf, term(at.before(at.t).vars[storedMWh][i], at.Batteries[i].Efficiency), term(called[dischargeMW][i], -1))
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

func (batteries) uncoordinate(f *grid.Feeder) { f.Batteries = nil }

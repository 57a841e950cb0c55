package feeder

import (
	"slices"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/solver"
)

// generators are the DG, (2)-(3). A committed unit is on or off in each hour.
type generators struct{ plain }

var (
	dgMW   = &quantity{name: "dgp", field: func(s *grid.FeederState) *[]float64 { return &s.DGMW }}
	dgMvar = &quantity{name: "dgq", field: func(s *grid.FeederState) *[]float64 { return &s.DGMvar }}
)

func (generators) quantities() []*quantity { return []*quantity{dgMW, dgMvar} }

func (generators) add(at site) {
	for _, g := range at.DG {
		least, most := g.PMinMW, g.PMaxMW
		if at.cond.Passive {
			least, most = g.PassiveMW(), g.PassiveMW()
		}
		at.charge(at.addPort(dgMW, g.Bus, 1, least, most), g.Price, g.QuadraticCost)
	}
}

func (generators) addMvar(at site) {
	for i, g := range at.DG {
		lo, hi := g.QMinMvar, g.QMaxMvar
		switch {
		case at.step.Mvar != nil:
			lo, hi = at.step.Mvar[i], at.step.Mvar[i]
		case at.cond.Passive && at.Circuit != nil: // as in the base state, where it is not there
			lo, hi = g.IdleMvar(), g.IdleMvar()
		}
		at.op.mvar = append(at.op.mvar, Port{Term: term(at.addVar(dgMvar, lo, hi), 1), Bus: g.Bus})
	}
}

func (generators) uncoordinate(f *grid.Feeder) {
	for i := range f.DG {
		f.DG[i].Commitment = nil
	}
}

// tie adds the binaries of the committed units, under Conditions.Commit.
func (generators) tie(p *solver.Program, fd *Model) {
	if !fd.cond.Commit {
		return
	}
	hours := fd.cond.Hours()
	for t := range fd.Hours {
		h := &fd.Hours[t]
		if t < hours {
			h.on, h.start = slices.Repeat([]int{solver.Absent}, len(fd.DG)), slices.Repeat([]int{solver.Absent}, len(fd.DG))
		} else {
			h.on, h.start = fd.Hours[t-hours].on, fd.Hours[t-hours].start
		}
	}
	for i, g := range fd.DG {
		rules := g.Commitment
		if rules == nil {
			continue
		}
		size := g.PMaxMW / fd.Base
		for t, h := range fd.Hours {
			if t < hours {
				h.on[i] = p.AddVar(0, 1, rules.NoLoadCost*size*fd.cond.CostScale)
				p.Integer[h.on[i]] = true
			}
			on := h.on[i]
			fd.switches[h.vars[dgMW][i]] = on
			for _, op := range h.Operations() {
				p.Labels.Step(t, op.suffix())
				p.Label("dgmax", i)
				full := p.AddRow(-inf, 0, term(op.vars[dgMW][i], 1), term(on, -size))
				if rules.MinOutput == 1 {
					p.Rows[full].Lower = 0
				} else if rules.MinOutput > 0 {
					p.Label("dgmin", i)
					p.AddRow(0, inf, term(op.vars[dgMW][i], 1), term(on, -rules.MinOutput*size))
				}
			}
			if startup := rules.StartupCost * size * fd.cond.CostScale; t == 0 {
				p.Cost[on] += startup // the unit was off
			} else if rules.TiesHours() && t < hours {
				h.start[i] = p.AddVar(0, 1, startup)
				p.Labels.Step(t, "")
				p.Label("dgswitch", i)
				p.AddRow(0, inf, term(h.start[i], 1), term(on, -1), term(fd.Hours[t-1].on[i], 1))
				fd.addMinimumTimes(p, i, t)
			}
		}
	}
}

// addMinimumTimes adds the turn-on and turn-off inequalities that end in hour t.
// They describe the convex hull of a unit's schedules.
func (fd *Model) addMinimumTimes(p *solver.Program, unit, t int) {
	starts := func(hours int) (terms []solver.Term) {
		for s := max(0, t+1-hours); s <= t; s++ {
			if h := fd.Hours[s]; s == 0 {
				terms = append(terms, term(h.on[unit], 1))
			} else {
				terms = append(terms, term(h.start[unit], 1))
			}
		}
		return terms
	}
	rules := fd.DG[unit].Commitment
	if rules.MinUpH > 1 {
		p.Label("dgmin_up", unit)
		p.AddRow(-inf, 0, append(starts(rules.MinUpH), term(fd.Hours[t].on[unit], -1))...)
	}
	p.Label("dgmin_down", unit)
	switch before := t - rules.MinDownH; {
	case rules.MinDownH == 1:
	case before >= 0:
		p.AddRow(-inf, 1, append(starts(rules.MinDownH), term(fd.Hours[before].on[unit], 1))...)
	case t == fd.cond.Hours()-1:
		p.AddRow(-inf, 1, starts(rules.MinDownH)...)
	}
}

// Cost returns the no-load and start-up costs, in $/MWh times per unit.
func (s Schedule) Cost(f *grid.Feeder, cond Conditions) float64 {
	s, sum := s[:cond.Hours()], 0.0 // they are the same in every scenario
	for i, g := range f.DG {
		for t := 0; t < len(s) && g.Commitment != nil; t++ {
			if s[t].On[i] {
				sum += g.Commitment.NoLoadCost * g.PMaxMW
			}
			if s[t].On[i] && (t == 0 || !s[t-1].On[i]) {
				sum += g.Commitment.StartupCost * g.PMaxMW
			}
		}
	}
	return sum / Base(f)
}

// hold fixes the binaries or, in a model without them, gives the committed units the range that
// goes with a setting.
func (generators) hold(at site, s Setting) {
	p := at.p
	for i, g := range at.DG {
		switch {
		case g.Commitment == nil:
		case at.cond.Commit:
			on := at.Hours[at.t].on[i]
			p.Lower[on], p.Upper[on] = solver.Bit(s.On[i]), solver.Bit(s.On[i])
		default:
			j := at.op.vars[dgMW][i]
			p.Upper[j] = solver.Bit(s.On[i]) * g.PMaxMW / at.Base
			p.Lower[j] = g.Commitment.MinOutput * p.Upper[j]
		}
	}
}

// running returns, by unit, whether it is on at an integer point of a model with binaries.
func (h *Hour) running(x []float64) (on []bool) {
	for _, j := range h.on {
		on = append(on, j == solver.Absent || x[j] > 0.5)
	}
	return on
}

// Start enters a schedule's binaries in a solver's starting point.
func (fd *Model) Start(x []float64, s Schedule) {
	for t, setting := range s {
		for i, on := range fd.Hours[t].on {
			if on != solver.Absent && setting.On[i] {
				x[on] = 1
			}
		}
	}
}

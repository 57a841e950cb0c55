package feeder

import (
	"math"
	"slices"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/solver"
)

// addCommitment adds the binaries of the committed DG.
func (fd *Model) addCommitment(p *solver.Program) {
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
			for _, op := range h.Operations() {
				p.Labels.Step(t, op.suffix())
				p.Label("dgmax", i)
				full := p.AddRow(-inf, 0, term(op.DG[i], 1), term(on, -size))
				if rules.MinOutput == 1 {
					p.Rows[full].Lower = 0
				} else if rules.MinOutput > 0 {
					p.Label("dgmin", i)
					p.AddRow(0, inf, term(op.DG[i], 1), term(on, -rules.MinOutput*size))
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

// Schedule holds, by step, the decisions that make a feeder's problem non-convex
// or tie its hours together. Under a schedule each hour is a convex problem of its
// own. A schedule is never modified.
type Schedule []Setting

// Setting is one hour of a Schedule.
type Setting struct {
	On                        []bool    // by DG unit; true unless it is committed
	Charge, Discharge, Stored []float64 // by battery, in per unit
}

// Schedule reads the schedule at an integer point of a model with binaries.
func (fd *Model) Schedule(x []float64) Schedule {
	s := make(Schedule, len(fd.Hours))
	for t, h := range fd.Hours {
		for _, on := range h.on {
			s[t].On = append(s[t].On, on == solver.Absent || x[on] > 0.5)
		}
	}
	return fd.WithStorage(s, x)
}

// WithStorage returns s with the batteries run as they are at x.
func (fd *Model) WithStorage(s Schedule, x []float64) Schedule {
	// Without a solver's noise, equal settings are seen to be equal.
	read := func(vars []int) []float64 {
		values := solver.Pick(x, vars, 1)
		for i, v := range values {
			values[i] = max(0, math.Round(v*1e10)/1e10)
		}
		return values
	}
	s = slices.Clone(s)
	for t, h := range fd.Hours {
		s[t].Charge, s[t].Discharge, s[t].Stored = read(h.charge), read(h.discharge), read(h.stored)
	}
	return s
}

// SameCommitment reports whether two schedules switch the DG alike.
func (s Schedule) SameCommitment(other Schedule) bool {
	return slices.EqualFunc(s, other, func(a, b Setting) bool { return slices.Equal(a.On, b.On) })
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

// Hold fixes the commitment of a schedule, and in a slice its batteries too.
func (fd *Model) Hold(p *solver.Program, s Schedule) {
	for t, setting := range s {
		h := fd.Hours[t]
		for i, on := range h.on {
			if on != solver.Absent {
				p.Lower[on], p.Upper[on] = solver.Bit(setting.On[i]), solver.Bit(setting.On[i])
			}
		}
		if !fd.cond.Commit {
			fd.holdDG(p, &h.Operation, setting)
		}
		if h.Called != nil && !fd.cond.Commit {
			fd.holdDG(p, h.Called, setting)
		}
		if h.Called != nil && fd.cond.Slice {
			fd.limitCalled(p, h.Called, setting)
		}
		for i := 0; i < len(h.stored) && fd.cond.Slice; i++ {
			p.Lower[h.charge[i]], p.Upper[h.charge[i]] = setting.Charge[i], setting.Charge[i]
			p.Lower[h.discharge[i]], p.Upper[h.discharge[i]] = setting.Discharge[i], setting.Discharge[i]
			p.Lower[h.stored[i]], p.Upper[h.stored[i]] = setting.Stored[i], setting.Stored[i]
		}
	}
}

// holdDG gives the committed DG of an operation the range that goes with a setting.
func (fd *Model) holdDG(p *solver.Program, op *Operation, s Setting) {
	for i, g := range fd.DG {
		if g.Commitment != nil {
			p.Upper[op.DG[i]] = solver.Bit(s.On[i]) * g.PMaxMW / fd.Base
			p.Lower[op.DG[i]] = g.Commitment.MinOutput * p.Upper[op.DG[i]]
		}
	}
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

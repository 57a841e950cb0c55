package transmission

import (
	"slices"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/solver"
)

// roundingMW keeps a limit that equals another in the source from passing for a
// tighter one.
const roundingMW = 1e-9

// limits holds a unit's limits in MW above its minimum. All are finite.
type limits struct {
	span     float64 // at its maximum
	was      float64 // before the first hour, if the case says
	up, down float64 // on the change in an hour

	// first and last limit output plus reserve in the hour of a start and the
	// hour before a stop. lastOutput limits the output alone.
	first, last, lastOutput float64
	canStart, canStop       bool

	// canStopAtOnce is for a unit that is below its minimum before the first hour.
	canStopAtOnce bool
}

func limitsOf(u grid.Unit, curve []grid.CostPoint) limits {
	pMin := curve[0].MW
	l := limits{span: curve[len(curve)-1].MW - pMin, up: u.RampMW, down: u.RampMW}
	if u.Before != nil && u.Before.On {
		l.was = u.Before.MW - pMin
	}
	l.first = max(0, u.RampMW-pMin)
	l.last, l.lastOutput = l.first, l.first
	if r := u.Ramps; r != nil {
		l.up, l.down = r.UpMW, r.DownMW
		l.first, l.last, l.lastOutput = min(r.StartMW-pMin, l.up), r.StopMW-pMin, min(r.StopMW-pMin, l.down)
	}
	l.canStart, l.canStop = l.first > -roundingMW, l.last > -roundingMW
	l.canStopAtOnce = l.last > l.was-roundingMW
	l.up, l.down = min(l.up, l.span-min(0, l.was)), min(l.down, l.span)
	for _, limit := range []*float64{&l.first, &l.last, &l.lastOutput} {
		*limit = max(0, min(*limit, l.span))
	}
	return l
}

// reach returns the most that output plus reserve can be in period t.
func (u *unit) reach(t int) float64 {
	if u.Before == nil {
		return u.span
	}
	return min(u.span, max(u.was+u.up, u.first)+float64(t)*u.up)
}

// ceilings returns one or two upper limits on the part of the output between lo
// and hi in period t, or on that of output plus reserve. They are (16), less what
// is out of reach soon after a start and shortly before a stop.
func (u *unit) ceilings(t int, lo, hi float64, withReserve bool) [][]solver.Term {
	hi = max(lo, min(hi, u.reach(t)))
	// An event less than the minimum up time away means that the unit is on now.
	lost := func(event func(unitVars) int, from, step, most int, level, ramp float64) (terms []solver.Term) {
		for h := from; h >= 0 && h < len(u.vars) && len(terms) < min(most, max(1, u.listed())) && event(u.vars[h]) != solver.Absent; h += step {
			beyond := hi - max(lo, level+float64(len(terms))*ramp)
			if beyond <= roundingMW {
				break
			}
			terms = append(terms, term(event(u.vars[h]), -beyond))
		}
		return terms
	}
	last, ahead := u.lastOutput, u.MinUpH
	if withReserve {
		last, ahead = u.last, 1 // ramping down takes no reserve away
	}
	on := []solver.Term{term(u.vars[t].on, hi-lo)}
	starts := lost(u.starts.of, t, -1, u.MinUpH, u.first, u.up)
	stops := lost(u.stops.of, t+1, 1, ahead, last, u.down)
	if len(starts)+len(stops) <= u.MinUpH {
		return [][]solver.Term{slices.Concat(on, starts, stops)}
	}
	// A short run may have both events, and must not lose the capacity twice.
	return [][]solver.Term{
		slices.Concat(on, starts, stops[:u.MinUpH-len(starts)]),
		slices.Concat(on, starts[:u.MinUpH-len(stops)], stops),
	}
}

// atMost adds the row Σ terms ≤ Σ ceiling.
func (u *unit) atMost(terms, ceiling []solver.Term) {
	row := solver.Expr{Terms: slices.Clone(terms)}
	row.Add(-1, solver.Expr{Terms: ceiling})
	u.p.AddRow(-inf, 0, row.Terms...)
}

// addCapacity limits each segment. In a lean program those rows wait behind one for their
// sum, which says as much unless the unit is partly on.
func (u *unit) addCapacity(t int) {
	v, first := u.vars[t], len(u.p.Rows)
	for s, segment := range v.segments {
		u.p.Label("capacity", s)
		for _, ceiling := range u.ceilings(t, u.curve[s].MW-u.curve[0].MW, u.curve[s+1].MW-u.curve[0].MW, false) {
			u.atMost([]solver.Term{term(segment, 1)}, ceiling)
		}
	}
	if !u.lean || len(v.segments) < 2 {
		return
	}
	for i := first; i < len(u.p.Rows); i++ {
		u.p.Rows[i].Lazy = true
	}
	for _, ceiling := range u.ceilings(t, 0, u.span, false) {
		u.atMost(v.above(nil, 1), ceiling)
	}
}

// addReserve works out a unit's spare capacity. For most units that is simply
// the room under one ceiling.
func (u *unit) addReserve(t int) {
	v, ceilings, most, simple := &u.vars[t], u.ceilings(t, 0, u.span, true), u.span, !u.slowUp(t)
	if u.SimpleReserve {
		ceilings, most, simple = [][]solver.Term{{term(v.on, u.span)}}, min(u.span, u.RampMW), u.RampMW >= u.span
	}
	if len(ceilings) == 1 && simple {
		v.spare = v.above(ceilings[0], -1)
		return
	}
	u.p.Label("headroom", solver.Absent)
	v.reserve = u.p.AddVar(0, most, 0)
	v.spare = []solver.Term{term(v.reserve, 1)}
	if most < u.span {
		u.atMost(v.spare, []solver.Term{term(v.on, most)})
	}
	for _, ceiling := range ceilings {
		u.atMost(v.above(slices.Clone(v.spare), 1), ceiling)
	}
}

// slowUp reports whether the ramp can keep the unit from its maximum in period t.
func (u *unit) slowUp(t int) bool {
	if t == 0 {
		return u.Before != nil && u.Before.On && u.was+u.up < u.span
	}
	return u.up < u.span
}

// addRamps limits the change of the output above the minimum into period t.
func (u *unit) addRamps(t int) {
	p, now := u.p, u.vars[t]
	rise := now.above(nil, 1)
	if !u.SimpleReserve {
		rise = solver.With(rise, now.reserve, 1)
	}
	if t == 0 {
		if u.slowUp(t) {
			p.Label("ramp_up", solver.Absent)
			u.atMost(rise, []solver.Term{term(now.on, u.was+u.up)})
		}
		if u.was > u.down {
			p.Label("ramp_down", solver.Absent)
			p.AddRow(0, inf, now.above([]solver.Term{term(now.on, u.down-u.was)}, 1)...)
		}
		return
	}
	before, long := u.vars[t-1], u.MinUpH > 1
	if u.slowUp(t) {
		limit := solver.With([]solver.Term{term(now.on, u.up)}, now.start, u.first-u.up)
		if long && t+1 < len(u.vars) {
			limit = solver.With(limit, u.vars[t+1].stop, min(0, u.last-u.up))
		}
		p.Label("ramp_up", solver.Absent)
		u.atMost(before.above(rise, -1), limit)
	}
	if u.down < u.span {
		limit := solver.With([]solver.Term{term(before.on, u.down)}, now.stop, u.lastOutput-u.down)
		if long {
			limit = solver.With(limit, before.start, min(0, u.first-u.down))
		}
		p.Label("ramp_down", solver.Absent)
		u.atMost(now.above(before.above(nil, 1), -1), limit)
	}
}

package transmission

import (
	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/solver"
)

// unitVars are a unit's variables in one step. Its output is its minimum times
// on, plus the segments.
type unitVars struct {
	on          int
	start, stop int // absent if the unit is always on, or the hour has no past
	segments    []int

	// reserve is absent unless the unit's spare capacity needs a variable.
	reserve int
	spare   []solver.Term // what counts as reserve, in MW
}

// unit builds one unit over the whole horizon. The formulation is the tight one of
// Knueven, Ostrowski and Watson, "On Mixed-Integer Programming Formulations for the
// Unit Commitment Problem": start and stop indicators, minimum times as sums of
// them, the ramps after a start and before a stop taken off each cost segment,
// and warm starts as a matching of stops to starts.
type unit struct {
	grid.Unit
	p     *solver.Program
	lean  bool // as its Part
	curve []grid.CostPoint
	limits
	vars          []unitVars // by hour, in the scenario that is being built
	starts, stops events
}

func (tr *Part) addUnit(i int) {
	c, p := tr.sys.Case, tr.p
	u := &unit{Unit: c.Transmission.Units[i], p: p, lean: tr.lean, curve: c.Curves[i], vars: make([]unitVars, c.Periods())}
	u.MinUpH, u.MinDownH, u.MustRun = max(1, u.MinUpH), max(1, u.MinDownH), u.MustRun || c.AllOn
	u.limits = limitsOf(u.Unit, u.curve)
	u.starts.of, u.stops.of = func(v unitVars) int { return v.start }, func(v unitVars) int { return v.stop }

	// A unit that can idle for free gains nothing by stopping.
	idles := u.curve[0].MW == 0 && u.curve[0].Cost <= 0 && u.StartupCost >= 0 && u.ShutdownCost >= 0 && u.QMinMvar <= 0 && u.QMaxMvar >= 0
	switched := !u.MustRun && !idles || u.wasOff()

	for t := range u.vars {
		v := unitVars{on: p.AddVar(1, 1, c.Curve(i, t)[0].Cost), start: solver.Absent, stop: solver.Absent, reserve: solver.Absent}
		switch {
		case !switched || u.MustRun:
		case !u.bound(t):
			p.Lower[v.on], p.Integer[v.on] = 0, true
			tr.binaries = append(tr.binaries, v.on)
		case u.wasOff():
			p.Lower[v.on], p.Upper[v.on] = 0, 0
		}
		switch {
		case !switched || u.Before == nil && len(u.vars) == 1:
		case t == 0 && u.Before == nil: // on before the first hour, and free to stop
			v.stop = p.AddVar(0, 1, 0)
		default:
			v.start = p.AddVar(0, solver.Bit(u.canStart && !u.bound(t)), u.coldestStart(t))
			v.stop = p.AddVar(0, solver.Bit(u.canStop || t == 0 && u.canStopAtOnce), u.ShutdownCost)
		}
		v.segments = u.addSegments(c.Curve(i, t), c.Step(t).Probability)
		u.vars[t] = v
	}
	var steps []unitVars
	for first := 0; first < c.Steps(); first += len(u.vars) {
		// Each further scenario has outputs of its own, under the same on/off decisions.
		for t := 0; t < len(u.vars) && first > 0; t++ {
			u.vars[t].segments, u.vars[t].reserve, u.vars[t].spare = u.addSegments(c.Curve(i, first+t), c.Step(first).Probability), solver.Absent, nil
		}
		for t, v := range u.vars {
			p.Labels.Step(first+t, "")
			if switched {
				u.addCapacity(t)
			}
			if v.stop != solver.Absent && first == 0 {
				u.addMinimumTimes(t)
			}
			if reserve := c.Transmission.ReserveMW; reserve != nil && reserve[first+t] > 0 {
				u.addReserve(t)
			}
			u.addRamps(t)
		}
		steps = append(steps, u.vars...)
	}
	tr.units = append(tr.units, steps)
	if switched {
		u.addWarmStarts()
	}
}

// addSegments adds the segments of the unit's cost in a step of the given probability.
func (u *unit) addSegments(curve []grid.CostPoint, probability float64) (segments []int) {
	for s := 1; s < len(curve); s++ {
		width := curve[s].MW - curve[s-1].MW
		segments = append(segments, u.p.AddVar(0, width, probability*(curve[s].Cost-curve[s-1].Cost)/width))
	}
	return segments
}

func (u *unit) wasOff() bool { return u.Before != nil && !u.Before.On }

// bound reports whether the unit must still be as it was before the first hour,
// because of a minimum time or because it cannot have ramped down yet.
func (u *unit) bound(t int) bool {
	switch {
	case u.Before == nil:
		return false
	case u.wasOff():
		return u.Before.Hours+t < u.MinDownH
	}
	return u.Before.Hours+t < u.MinUpH || u.was > u.lastOutput+float64(t)*u.down+roundingMW
}

// output returns a unit's output in a step.
func (tr *Part) output(u, t int) solver.Expr {
	v := tr.units[u][t]
	return solver.Expr{Terms: v.above([]solver.Term{term(v.on, tr.sys.Case.Curves[u][0].MW)}, 1)}
}

// above appends factor times the output above the minimum.
func (v unitVars) above(terms []solver.Term, factor float64) []solver.Term {
	for _, s := range v.segments {
		terms = append(terms, term(s, factor))
	}
	return terms
}

func (u *unit) addMinimumTimes(t int) {
	p, v := u.p, u.vars[t]
	change := solver.With([]solver.Term{term(v.on, 1), term(v.stop, 1)}, v.start, -1)
	p.Label("switch", solver.Absent)
	if t == 0 {
		p.AddRow(solver.Bit(!u.wasOff()), solver.Bit(!u.wasOff()), change...)
	} else {
		p.AddRow(0, 0, append(change, term(u.vars[t-1].on, -1))...)
	}
	if v.start == solver.Absent {
		return
	}
	p.Label("min_up", solver.Absent)
	p.AddRow(-inf, 0, u.window([]solver.Term{term(v.on, -1)}, 1, &u.starts, t, u.MinUpH)...)
	p.Label("min_down", solver.Absent)
	p.AddRow(-inf, 1, u.window([]solver.Term{term(v.on, 1)}, 1, &u.stops, t, u.MinDownH)...)
}

// startCost returns the cost of a start after so many hours off, and the hours
// from which a colder cost applies, which are 0 if none does.
func (u *unit) startCost(offH int) (cost float64, untilH int) {
	cost = u.StartupCost
	for _, colder := range u.ColdStarts {
		if offH < colder.OffH {
			return cost, colder.OffH
		}
		cost = colder.Cost
	}
	return cost, 0
}

// coldestStart returns the cost of a start in period t if the unit has been off
// for as long as it can have been.
func (u *unit) coldestStart(t int) float64 {
	if u.wasOff() {
		t += max(1, u.Before.Hours) // PGLib-UC's model prices 0 hours as 1
	}
	cost, _ := u.startCost(t)
	return cost
}

// tooEarly reports whether a start in period t cannot have the cost that lasts until
// untilH hours off. In PGLib-UC's model a stop counts only once the horizon is that
// long. Until then the time off before the horizon does.
func (u *unit) tooEarly(t, untilH int) bool { return u.wasOff() && t+1 < untilH }

// addWarmStarts refunds a part of the coldest cost to a start that is paired with
// a recent stop.
func (u *unit) addWarmStarts() {
	if n := len(u.ColdStarts); n > 0 && u.isLong(u.ColdStarts[n-1].OffH-u.MinDownH) {
		u.addWarmStartsByLag()
		return
	}
	byStop := make([][]solver.Term, len(u.vars))
	for t, v := range u.vars {
		var pairs []solver.Term
		for stop := t - u.MinDownH; stop >= 0; stop-- {
			cost, untilH := u.startCost(t - stop)
			if cost >= u.coldestStart(t) || u.tooEarly(t, untilH) || u.wasOff() && stop < u.MinUpH {
				break
			}
			pair := term(u.p.AddVar(0, 1, cost-u.coldestStart(t)), 1)
			pairs, byStop[stop] = append(pairs, pair), append(byStop[stop], pair)
		}
		if pairs != nil {
			u.p.Labels.Step(t, "")
			u.p.Label("warm_start", solver.Absent)
			u.p.AddRow(-inf, 0, append(pairs, term(v.start, -1))...)
		}
	}
	for t, pairs := range byStop {
		if pairs != nil {
			u.p.Labels.Step(t, "")
			u.p.Label("warm_stop", solver.Absent)
			u.p.AddRow(-inf, 0, append(pairs, term(u.vars[t].stop, -1))...)
		}
	}
}

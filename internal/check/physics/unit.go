package physics

import "github.com/tdbench/tdbench/internal/data/grid"

// unitHour is what a unit does in one hour.
type unitHour struct {
	on          bool
	mw, reserve float64
}

// unit checks a unit's limits, ramps and minimum times, and adds up its cost, in the
// scenario that begins with step first.
func (f *Findings) unit(c *grid.Case, steps []grid.TransmissionState, first, u int) {
	pay := func(cost float64) { f.pay(&f.TSOCost, c.Step(first), cost) }
	unit, curve := c.Transmission.Units[u], c.Curves[u]
	pMin, pMax := curve[0].MW, curve[len(curve)-1].MW
	was, held := unitHour{on: true}, unit.MinUpH // held counts the hours since the last switch
	if b := unit.Before; b != nil {
		was, held = unitHour{on: b.On, mw: b.MW}, b.Hours
	}
	for t, s := range steps[first : first+c.Periods()] {
		at, now := f.transmission(c, first+t), unitHour{on: s.On[u], mw: s.OutputMW[u]}
		at.firstStage("unit "+unit.ID, now.on, steps[t].On[u])
		if s.ReserveMW != nil {
			now.reserve = s.ReserveMW[u]
		}
		if now.on {
			at.power(now.mw, pMin, pMax, "the output of unit %s", unit.ID)
			at.power(now.reserve, 0, max(0, pMax-now.mw), "the reserve of unit %s", unit.ID)
			if unit.SimpleReserve {
				at.power(now.reserve, -inf, unit.RampMW, "the reserve of unit %s, by its ramp,", unit.ID)
				now.reserve = 0 // it takes nothing from the ramps
			}
			pay(costAt(c.Curve(u, first+t), now.mw))
		} else {
			at.power(now.mw, 0, 0, "the output of unit %s, which is off,", unit.ID)
			at.power(now.reserve, 0, 0, "the reserve of unit %s, which is off,", unit.ID)
			if c.AllOn || unit.MustRun {
				at.within(0, 1, 1, 0, "the status of unit %s", unit.ID)
			}
		}
		hasPast := t > 0 || unit.Before != nil
		if hasPast {
			at.ramps(unit, pMin, was, now)
		}
		if now.on != was.on {
			minimum := unit.MinUpH
			if now.on {
				minimum = unit.MinDownH
				pay(startCost(unit, t+1, held))
			} else if hasPast {
				pay(unit.ShutdownCost)
			}
			at.within(float64(held), float64(minimum), inf, 0, "the time since unit %s last switched", unit.ID)
			held = 0
		}
		was, held = now, held+1
	}
}

// ramps checks the step from one hour to the next.
func (at place) ramps(unit grid.Unit, pMin float64, was, now unitHour) {
	edge := max(pMin, unit.RampMW)
	r := grid.Ramps{UpMW: unit.RampMW, DownMW: unit.RampMW, StartMW: edge, StopMW: edge}
	if unit.Ramps != nil {
		r = *unit.Ramps
	}
	switch {
	case now.on && !was.on:
		at.power(now.mw+now.reserve, -inf, r.StartMW, "the output of unit %s as it starts", unit.ID)
		was.mw = pMin
	case was.on && !now.on:
		at.power(was.mw+was.reserve, -inf, r.StopMW, "the last output of unit %s before it stops", unit.ID)
		now.mw = pMin
	}
	if now.on && was.on || now.on != was.on && unit.Ramps != nil {
		at.power(now.mw-was.mw, -r.DownMW, r.UpMW-now.reserve, "the ramp of unit %s", unit.ID)
	}
}

// startCost returns the cost of a start in an hour, from 1, after offH hours off.
func startCost(unit grid.Unit, hour, offH int) float64 {
	cost, b := unit.StartupCost, unit.Before
	wasOff := b != nil && !b.On
	isFirst := wasOff && offH == b.Hours+hour-1
	for _, colder := range unit.ColdStarts {
		// Before this lag has passed, PGLib-UC's model sees no stop in the horizon.
		// It prices 0 hours off before the horizon as 1.
		if isFirst || wasOff && hour < colder.OffH {
			offH = max(1, b.Hours) + hour - 1
		}
		if offH < colder.OffH {
			break
		}
		cost = colder.Cost
	}
	return cost
}

func costAt(curve []grid.CostPoint, mw float64) float64 {
	for i := 1; i < len(curve); i++ {
		if a, b := curve[i-1], curve[i]; mw <= b.MW || i == len(curve)-1 {
			return a.Cost + (b.Cost-a.Cost)*(mw-a.MW)/(b.MW-a.MW)
		}
	}
	return curve[0].Cost
}

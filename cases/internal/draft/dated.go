package draft

import (
	"math"

	"github.com/tdbench/tdbench/internal/data/grid"
)

// roundingMW is how far an output may lie outside a unit's range because both
// were rounded.
const roundingMW = 1e-3

// ColdStarts checks a unit's start-up costs by time off, and sets them. The first
// is the cost of any start that comes too early for the second.
func ColdStarts(log *Log, at Pos, u *grid.Unit, starts []grid.ColdStart) {
	if len(starts) == 0 || len(starts) > MaxCostPoints {
		log.Problemf(at, "unit %s has %d start-up costs; it needs 1 to %d", u.ID, len(starts), MaxCostPoints)
		return
	}
	for i, s := range starts {
		log.finite(at, "the start-up cost of unit "+u.ID, s.Cost)
		switch {
		case s.OffH < 0:
			log.Problemf(at, "unit %s has a start-up cost after %d hours off, which is negative", u.ID, s.OffH)
		case i == 0:
		case s.OffH <= starts[i-1].OffH:
			log.Problemf(at, "the start-up costs of unit %s must rise in time off, but %d hours follow %d", u.ID, s.OffH, starts[i-1].OffH)
		case s.Cost < starts[i-1].Cost:
			log.Problemf(at, "the start-up cost of unit %s must not fall with the time off, but $%g follows $%g", u.ID, s.Cost, starts[i-1].Cost)
		}
	}
	if first := starts[0].OffH; first > max(1, u.MinDownH) {
		note := ""
		if len(starts) > 1 {
			note = "; this departs from PGLib-UC's model, in which it mostly pays the last"
		}
		log.Warnf(at, "unit %s has no start-up cost for less than %d hours off, so such a start pays its first one%s", u.ID, first, note)
	}
	if u.MinUpH == 0 && len(starts) > 1 {
		log.Warnf(at, "unit %s has a minimum up time of 0, which is taken as 1; this departs from PGLib-UC's model, in which it can stay warm by starting and stopping at once", u.ID)
	}
	u.StartupCost = starts[0].Cost
	u.ColdStarts = append(u.ColdStarts, starts[1:]...)
}

// ramps checks a unit's separate ramp limits.
func (l *Log) ramps(at Pos, u *grid.Unit) {
	if u.Ramps == nil {
		return
	}
	r := *u.Ramps
	for _, limit := range []*float64{&r.UpMW, &r.DownMW, &r.StartMW, &r.StopMW} {
		if !(*limit >= 0) {
			l.Problemf(at, "a ramp limit of unit %s must be zero or more, not %g", u.ID, *limit)
		} else if *limit > MaxMagnitude {
			*limit = math.Inf(1)
		}
	}
	u.Ramps = &r
}

// before checks a unit's state before hour 1.
func (l *Log) before(at Pos, u *grid.Unit) {
	if u.Before == nil {
		return
	}
	b := *u.Before
	// A minimum time of 0 will be raised to 1, and must still hold nothing back.
	if b.Hours == 0 && (b.On && u.MinUpH == 0 || !b.On && u.MinDownH == 0) {
		b.Hours = 1
	}
	l.finite(at, "the output of unit "+u.ID+" before hour 1", b.MW)
	switch {
	case b.Hours < 0:
		l.Problemf(at, "unit %s has been on or off for %d hours, which is negative", u.ID, b.Hours)
	case !b.On && math.Abs(b.MW) > roundingMW:
		l.Problemf(at, "unit %s is off before hour 1, and yet makes %g MW", u.ID, b.MW)
	case !b.On && u.MustRun && b.Hours < u.MinDownH:
		l.Problemf(at, "unit %s must run, but has been off for only %d of its minimum of %d hours", u.ID, b.Hours, u.MinDownH)
	case !b.On:
		b.MW = 0
	case b.MW > u.PMaxMW+roundingMW:
		l.Problemf(at, "unit %s makes %g MW before hour 1, above its maximum of %g MW", u.ID, b.MW, u.PMaxMW)
	case u.Ramps != nil && b.MW < u.PMinMW-max(u.Ramps.UpMW, roundingMW):
		l.Problemf(at, "unit %s makes %g MW before hour 1 (power_output_t0 or mw_before), which is further below its minimum of %g MW than its ramp-up limit of %g MW; "+
			"it can neither run nor stop in hour 1", u.ID, b.MW, u.PMinMW, u.Ramps.UpMW)
	case b.MW < u.PMinMW-roundingMW:
		l.Warnf(at, "unit %s makes %g MW before hour 1, below its minimum of %g MW; it ramps from there", u.ID, b.MW, u.PMinMW)
	default:
		b.MW = min(max(b.MW, u.PMinMW), u.PMaxMW)
	}
	u.Before = &b
}

// finishSeries checks the renewables and the reserve, and adds them to t.
func (d *Transmission) finishSeries(log *Log, t *grid.Transmission, index busIndex, ids names) {
	hours := len(d.Profile)
	covers := func(at Pos, what string, n int) {
		if hours == 0 {
			hours = n
		} else if n != hours {
			log.Problemf(at, "%s has %d hours, and the network's other series have %d", what, n, hours)
		}
	}
	for _, r := range d.Renewables {
		w := r.Item
		ids.claim(log, r.At, w.ID)
		w.Bus = index.find(log, r.At, w.Bus)
		covers(r.At, "unit "+w.ID, len(w.MaxMW))
		for h := range min(len(w.MinMW), len(w.MaxMW)) {
			if lo, hi := w.MinMW[h], w.MaxMW[h]; !(-MaxMagnitude <= lo && lo <= hi && hi <= MaxMagnitude) {
				log.Problemf(r.At, "unit %s, hour %d: the minimum of %g MW and the maximum of %g MW must be finite and in that order", w.ID, h+1, lo, hi)
				break
			}
		}
		t.Renewables = append(t.Renewables, w)
	}
	t.ReserveMW = d.Reserve.Item
	if t.ReserveMW != nil {
		covers(d.Reserve.At, "the reserve", len(t.ReserveMW))
	}
	for h, mw := range t.ReserveMW {
		if !(mw >= 0 && mw <= MaxMagnitude) {
			log.Problemf(d.Reserve.At, "the reserve in hour %d must be finite and zero or more, not %g", h+1, mw)
			break
		}
	}
}

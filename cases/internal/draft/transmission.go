package draft

import (
	"math"

	"github.com/tdbench/tdbench/internal/data/grid"
)

// Transmission is a transmission network as a file gives it, in-service
// equipment only. Any number of buses may be marked as references, and the
// limits of a unit may be infinite.
type Transmission struct {
	Name    string
	At      Pos
	BaseMVA float64
	Buses   []Row[grid.Bus]
	Lines   []Row[grid.Line]
	Units   []Row[grid.Unit]
	Profile []float64 // nil if the source has none

	Renewables []Row[grid.Renewable]
	Reserve    Row[[]float64]

	AC bool // its buses, lines and units have their AC data
}

// Finish returns the network, or nil if the log has problems afterwards. The
// limits of its units may still be infinite.
func (d *Transmission) Finish(log *Log) *grid.Transmission {
	log.positive(d.At, "the base MVA", d.BaseMVA)
	index := indexBuses(log, d.At, d.Buses, func(b grid.Bus) int { return b.ID })
	if index == nil {
		return nil
	}
	t := &grid.Transmission{Name: d.Name, BaseMVA: d.BaseMVA, Profile: d.Profile, AC: d.AC}
	for _, r := range d.Buses {
		log.finite(r.At, "the load and the shunt", r.Item.LoadMW, r.Item.ShuntMW)
		t.Buses = append(t.Buses, r.Item)
	}
	for _, r := range d.Lines {
		l := r.Item
		l.From, l.To = index.ends(log, r.At, l.From, l.To)
		log.finite(r.At, "the reactance and the phase shift", l.X, l.ShiftRad)
		l.LimitMW, l.CurrentMVA = log.rating(r.At, l.LimitMW), log.currentRating(r.At, l.CurrentMVA)
		if !d.AC && l.CurrentMVA > 0 { // every voltage is 1 pu
			l.LimitMW, l.CurrentMVA = min(l.LimitMW, l.CurrentMVA), 0
		}
		l.AngleMinRad, l.AngleMaxRad = log.interval(r.At, "angle difference in radians", l.AngleMinRad, l.AngleMaxRad)
		t.Lines = append(t.Lines, l)
	}
	ids := names{}
	for _, r := range d.Units {
		u := r.Item
		ids.claim(log, r.At, u.ID)
		u.Bus = index.find(log, r.At, u.Bus)
		u.PMinMW, u.PMaxMW = log.interval(r.At, "output in MW", u.PMinMW, u.PMaxMW)
		log.finite(r.At, "a cost", u.NoLoadCost, u.Price, u.QuadraticCost, u.StartupCost, u.ShutdownCost)
		if u.StartupCost < 0 || u.ShutdownCost < 0 {
			log.Problemf(r.At, "unit %s has a negative start-up or shutdown cost", u.ID)
		}
		if !(u.RampMW >= 0) {
			log.Problemf(r.At, "the ramp must be zero or more, not %g", u.RampMW)
		}
		if min(u.MinUpH, u.MinDownH) < 0 {
			log.Problemf(r.At, "a minimum up or down time is negative")
		}
		log.ramps(r.At, &u)
		log.before(r.At, &u)
		u.MinUpH, u.MinDownH = max(u.MinUpH, 1), max(u.MinDownH, 1)
		t.Units = append(t.Units, u)
	}
	d.finishSeries(log, t, index, ids)
	if d.AC {
		d.finishAC(log, t)
	}
	if log.Failed() {
		return nil
	}
	d.chooseReferences(log, t)
	unwindShifts(t)
	return t
}

// finishAC checks the AC data of t, whose equipment is in the order of d's.
func (d *Transmission) finishAC(log *Log, t *grid.Transmission) {
	for _, r := range d.Buses {
		b := r.Item
		log.finite(r.At, "the reactive load and the shunt", b.LoadMvar, b.ShuntMvar)
		if !(0 < b.VMin && b.VMin <= b.VMax && b.VMax <= MaxVoltage) {
			log.Problemf(r.At, "network: ac needs voltage limits with 0 < min <= max <= %g pu, and bus %d has %g to %g", MaxVoltage, b.ID, b.VMin, b.VMax)
		}
	}
	for _, r := range d.Lines {
		l := r.Item
		log.finite(r.At, "the impedance and the charging", l.R, l.SeriesX, l.B)
		log.positive(r.At, "the tap ratio", l.Tap)
		if l.Tap > MaxVoltage || 0 < l.Tap && l.Tap < 1/MaxVoltage {
			log.Warnf(r.At, "branch %d-%d has a tap ratio of %g; is that in per unit, where 1 is the nominal ratio?", l.From, l.To, l.Tap)
		}
		if math.Hypot(l.R, l.SeriesX) < 1/MaxMagnitude {
			log.Problemf(r.At, "network: ac needs an impedance, and branch %d-%d has none; join its buses, or give it a small reactance", l.From, l.To)
		}
	}
	for i, r := range d.Units {
		t.Units[i].QMinMvar, t.Units[i].QMaxMvar = log.interval(r.At, "reactive output in Mvar", r.Item.QMinMvar, r.Item.QMaxMvar)
	}
}

// rating checks the flow limit of a branch.
func (l *Log) rating(at Pos, limit float64) float64 {
	if !(limit > 0) {
		l.Problemf(at, "the branch limit must be positive, not %g", limit)
	}
	if limit > MaxMagnitude {
		return math.Inf(1)
	}
	return limit
}

// currentRating checks the rating of a branch's current, of which zero means none.
func (l *Log) currentRating(at Pos, mva float64) float64 {
	if !(mva >= 0) {
		l.Problemf(at, "the rating of current must be zero or more, not %g", mva)
	}
	if mva > MaxMagnitude {
		return 0
	}
	return mva
}

// chooseReferences leaves each island exactly one reference bus.
func (d *Transmission) chooseReferences(log *Log, t *grid.Transmission) {
	islands := t.Islands()
	reference, supplied, load := map[int]int{}, map[int]bool{}, map[int]float64{}
	mvar := map[int]float64{}
	for _, u := range t.Units {
		supplied[islands[u.Bus]] = true
	}
	for _, w := range t.Renewables {
		supplied[islands[w.Bus]] = true
	}
	for i, b := range t.Buses {
		island := islands[i]
		load[island] += b.LoadMW
		mvar[island] += b.LoadMvar
		if first, ok := reference[island]; b.Reference && ok {
			log.Warnf(d.Buses[i].At, "bus %d is a second reference in the island of bus %d; its angle is left free", b.ID, first)
			t.Buses[i].Reference = false
		} else if b.Reference {
			reference[island] = b.ID
		}
	}
	for i, b := range t.Buses {
		if islands[i] != i {
			continue
		}
		if _, ok := reference[i]; !ok {
			t.Buses[i].Reference = true
		}
		if !supplied[i] && load[i] != 0 {
			log.Warnf(d.Buses[i].At, "the island of bus %d has %g MW of load and no unit in service", b.ID, load[i])
		} else if !supplied[i] && mvar[i] != 0 {
			log.Warnf(d.Buses[i].At, "the island of bus %d has %g Mvar of load and no unit in service", b.ID, mvar[i])
		}
	}
	if len(load) > 1 {
		log.Warnf(d.At, "the network has %d islands; each balances on its own", len(load))
	}
}

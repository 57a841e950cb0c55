package draft

import (
	"slices"

	"github.com/tdbench/tdbench/internal/data/grid"
)

// Feeder is a distribution network as a file gives it, in-service equipment
// only. Branches may point either way and run in parallel.
type Feeder struct {
	Name     string
	At       Pos
	BaseMVA  float64
	Roots    []Row[Root]
	Buses    []Row[grid.FeederBus]
	Branches []Row[Branch]
	DG       []Row[grid.DG]
	// Equip, unless it is nil, adds the equipment that a source has in place of DG.
	Equip func(*Site)

	RootReactive bool

	// Setpoints is how the source runs each of its DG units in a power flow;
	// nil if it does not say.
	Setpoints []Setpoint

	// SetpointsByID is the same for a source that names its units, of any kind.
	SetpointsByID map[string]Row[Setpoint]

	Load []float64 // the factor on its loads by hour; nil if it has no shape of its own
}

// Root is a bus at which a feeder meets the transmission network.
type Root struct {
	Bus         int     // its number
	InterfaceMW float64 // +Inf if the source sets no limit

	// Its voltage in the source's power flow. A V of zero is the middle of its limits.
	V, AngleDeg float64
}

// IsRoot reports whether a bus, by its number, is a root.
func (d *Feeder) IsRoot(id int) bool {
	return slices.ContainsFunc(d.Roots, func(r Row[Root]) bool { return r.Item.Bus == id })
}

// Setpoint is the output of a generator in a power flow.
type Setpoint struct {
	MW, Mvar float64
	V        float64 // if positive, Mvar gives way to hold this voltage
}

// Branch is a feeder branch with its transformer at the From end.
type Branch struct {
	grid.Branch

	// ShiftDeg changes no magnitude and no flow, as long as the shifts cancel round every loop.
	ShiftDeg float64
}

// Finish returns the feeder, or nil if the log has problems afterwards. Its
// interface and DG limits may still be infinite.
func (d *Feeder) Finish(log *Log) *grid.Feeder {
	log.positive(d.At, "the base MVA", d.BaseMVA)
	if len(d.Roots) > MaxRoots {
		log.Problemf(d.At, "%d roots are more than the limit of %d", len(d.Roots), MaxRoots)
		return nil
	}
	index := indexBuses(log, d.At, d.Buses, func(b grid.FeederBus) int { return b.ID })
	if index == nil {
		return nil
	}
	for _, r := range d.Buses {
		b := r.Item
		log.finite(r.At, "loads, shunts and voltages", b.LoadMW, b.LoadMvar, b.ShuntMW, b.ShuntMvar, b.BaseKV)
		log.interval(r.At, "voltage", b.VMin, b.VMax)
		if b.VMin < 0 || b.VMax <= 0 || b.VMax > MaxVoltage {
			hint := "; the settings v_min and v_max can replace it"
			if d.IsRoot(b.ID) {
				hint = ""
			}
			log.Problemf(r.At, "the voltage band %g to %g is not in per unit (above 0, at most %g)%s", b.VMin, b.VMax, MaxVoltage, hint)
		}
	}
	var edges []Row[Branch]
	for _, r := range d.Branches {
		b := &r.Item
		b.From, b.To = index.ends(log, r.At, b.From, b.To)
		log.finite(r.At, "r, x, b and the phase shift", b.R, b.X, b.B, b.ShiftDeg)
		log.positive(r.At, "the ratio", b.RatioMin)
		log.finite(r.At, "the ratio", b.RatioMax)
		log.interval(r.At, "ratio", b.RatioMin, b.RatioMax)
		b.LimitMVA, b.CurrentMVA = log.rating(r.At, b.LimitMVA), log.currentRating(r.At, b.CurrentMVA)
		if b.R < 0 {
			log.Warnf(r.At, "the resistance is negative, so the conic relaxation may not be exact")
		}
		edges = append(edges, r)
	}
	var roots []int
	for _, r := range d.Roots {
		if !(r.Item.InterfaceMW > 0) {
			log.Problemf(r.At, "the interface limit must be positive, not %g", r.Item.InterfaceMW)
		}
		log.finite(r.At, "the angle", r.Item.AngleDeg)
		root := index.find(log, r.At, r.Item.Bus)
		if slices.Contains(roots, root) && !log.Failed() {
			log.Problemf(r.At, "bus %d is a root twice", r.Item.Bus)
		}
		roots = append(roots, root)
	}

	f := &grid.Feeder{Name: d.Name, BaseMVA: d.BaseMVA, RootReactive: d.RootReactive || len(roots) > 1, Load: d.Load}
	if !log.Failed() {
		d.grow(log, f, roots, edges)
	}
	if log.Failed() {
		// The equipment's own problems are still worth listing.
		f.Buses = nil
		for _, r := range d.Buses {
			f.Buses = append(f.Buses, r.Item)
		}
	}
	site := NewSite(log, f)
	for _, r := range d.DG {
		r.Item.Bus = site.Place(r.At, r.Item.ID, r.Item.Bus)
		site.AddDG(r.At, r.Item)
	}
	if d.Equip != nil {
		d.Equip(site)
	}
	if log.Failed() {
		return nil
	}
	return f
}

// MaxVoltage is the highest voltage limit, in per unit, that is not taken for
// a figure in kilovolts or percent.
const MaxVoltage = 2.0
